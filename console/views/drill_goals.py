"""Whether a drill's goals are met, failed or still open."""

from typing import Literal

from console.views.positions.pnl import total_profit
from console.views.state.goals import GoalProgress
from console.views.view import View

Outcome = Literal["open", "met", "failed"]


def profit(view: View, progress: GoalProgress) -> int:
    return total_profit(view) if progress.final_profit is None else progress.final_profit


def outcome(view: View, progress: GoalProgress) -> Outcome:
    if progress.reached_at is not None:
        return "failed" if progress.goal.never else "met"
    if view.now < progress.ends:
        return "open"
    met = progress.goal.never if progress.goal.profit is None else profit(view, progress) >= progress.goal.profit
    return "met" if met else "failed"


def result(view: View) -> Outcome:
    outcomes = {outcome(view, progress) for progress in view.goals}
    return "failed" if "failed" in outcomes else "open" if "open" in outcomes else "met"
