"""How far a drill, and each of its goals, has got."""

from dataclasses import dataclass

from emulator.model.drill import Goal, Match
from emulator.model.scenario import Scenario


@dataclass(slots=True, eq=False)
class GoalProgress:
    goal: Goal
    ends: int
    starts: int | None = None
    """None while it waits for an event or for another goal."""
    cued_at: int | None = None
    """When the event that it waits for came."""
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
    counts: list[EventCount]
    last_event: int = -1
    judged_to: int = -1
    """The latest instant whose state has been judged."""
    first_profit: int | None = None
    """The P&L as the person took over."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Attempt | None":
        if (drill := scenario.drill) is None:
            return None
        unless_said = ("exchange", "members") if scenario.edition == 1 else ()
        allow = unless_said if drill.allow is None else drill.allow
        return cls(drill.begins or scenario.start, scenario.until, allow, [EventCount(x) for x in drill.matches()])


def goals_of(scenario: Scenario) -> list[GoalProgress]:
    goals = scenario.drill.goals if scenario.drill else ()
    return [GoalProgress(goal, min(goal.by or scenario.until, scenario.until)) for goal in goals]
