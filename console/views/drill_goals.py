"""A drill's goals, judged from the events so far."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from console.views.positions.account import total_profit
from emulator.model.drill import Goal
from emulator.model.events import Event
from emulator.model.scenario import Scenario

if TYPE_CHECKING:
    from console.views.view import View

Outcome = Literal["open", "met", "failed"]


@dataclass(slots=True, eq=False)
class Attempt:
    goal: Goal
    ends: int
    counted: int = 0
    reached_at: int | None = None
    final_profit: int | None = None

    @property
    def needed(self) -> int:
        return self.goal.contracts or self.goal.count

    def profit(self, view: "View") -> int:
        return total_profit(view) if self.final_profit is None else self.final_profit

    def outcome(self, view: "View") -> Outcome:
        if self.reached_at is not None:
            return "failed" if self.goal.never else "met"
        if view.now < self.ends:
            return "open"
        met = self.goal.never if self.goal.profit is None else self.profit(view) >= self.goal.profit
        return "met" if met else "failed"


def attempts(scenario: Scenario) -> list[Attempt]:
    goals = scenario.drill.goals if scenario.drill else ()
    return [Attempt(goal, min(goal.by or scenario.until, scenario.until)) for goal in goals]


def judge(view: "View", event: Event) -> None:
    """It sees an event before the rest of the view does. Later goals go first, so that `after` means a later event."""
    for attempt in reversed(view.goals):
        goal = attempt.goal
        ready = not goal.after or view.goals[goal.after - 1].reached_at is not None
        if event.at > attempt.ends:
            if goal.profit is not None and attempt.final_profit is None:
                attempt.final_profit = total_profit(view)
        elif attempt.reached_at is None and ready and goal.suits(event):
            attempt.counted += getattr(event, "qty", 0) if goal.contracts else 1
            attempt.reached_at = event.at if attempt.counted >= attempt.needed else None


def result(view: "View") -> Outcome:
    outcomes = {attempt.outcome(view) for attempt in view.goals}
    return "failed" if "failed" in outcomes else "open" if "open" in outcomes else "met"
