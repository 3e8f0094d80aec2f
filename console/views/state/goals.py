"""How far each of a drill's goals has got."""

from dataclasses import dataclass

from emulator.model.drill import Goal
from emulator.model.scenario import Scenario


@dataclass(slots=True, eq=False)
class GoalProgress:
    goal: Goal
    ends: int
    counted: int = 0
    reached_at: int | None = None
    final_profit: int | None = None

    @property
    def needed(self) -> int:
        return self.goal.contracts or self.goal.count


def goals_of(scenario: Scenario) -> list[GoalProgress]:
    goals = scenario.drill.goals if scenario.drill else ()
    return [GoalProgress(goal, min(goal.by or scenario.until, scenario.until)) for goal in goals]
