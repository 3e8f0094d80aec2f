"""An attempt records how far a drill, and each of its goals, has got."""

from dataclasses import dataclass

from console.views.view import View
from emulator.model.drill import Goal, Match


@dataclass(slots=True, eq=False)
class GoalProgress:
    goal: Goal
    ends: int
    starts: int | None = None
    """A goal's start is None while it waits for an event or for another goal."""
    cued_at: int | None = None
    """The event that the goal waits for came at this time."""
    counted: int = 0
    holds_since: int | None = None
    reached_at: int | None = None
    broken_at: int | None = None
    final_profit: int | None = None

    @property
    def needed(self) -> int:
        return self.goal.contracts or self.goal.count


@dataclass(slots=True, eq=False)
class EventCount:
    match: Match
    events: int = 0
    contracts: int = 0


@dataclass(slots=True, eq=False)
class Attempt:
    begins: int
    until: int
    allow: tuple[str, ...]
    goals: list[GoalProgress]
    counts: list[EventCount]
    last_event: int = -1
    judged_to: int = -1
    """The desk's state has been judged up to this instant."""
    first_profit: int | None = None
    """The P&L stood at this when the person took over."""


def attempt_of(view: View) -> Attempt | None:
    """Return the attempt that is being judged on this view, or None outside a drill."""
    return view.watcher if isinstance(view.watcher, Attempt) else None


def goals_of(view: View) -> list[GoalProgress]:
    return attempt.goals if (attempt := attempt_of(view)) else []
