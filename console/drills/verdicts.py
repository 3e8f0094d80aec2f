"""A verdict says whether a drill's goals are met, failed or still open. The lesson says what to learn from it."""

from typing import Literal

from console.drills import measures
from console.drills.attempt import GoalProgress, goals_of
from console.drills.judging import standing
from console.views import figures
from console.views.positions.pnl import total_profit
from console.views.view import View
from emulator.model.drill import Condition, Drill

Verdict = Literal["open", "met", "failed"]
_IN_DOLLARS = ("widest", "narrowest", "behind", "off_value", "edge", "curve_error")


def profit(view: View, progress: GoalProgress) -> int:
    return total_profit(view) if progress.final_profit is None else progress.final_profit


def outcome(view: View, progress: GoalProgress) -> Verdict:
    """Give the verdict on one of the view's goals, or on one from their `standing`."""
    progress = standing(view)[goals_of(view).index(progress)] if progress in goals_of(view) else progress
    goal, reached = progress.goal, progress.reached_at is not None
    if progress.broken_at is not None or (reached and goal.never):
        return "failed"
    if reached and goal.most is None:
        return "met"
    if view.now < progress.ends:
        return "open"
    if goal.profit is not None:
        return "met" if profit(view, progress) >= goal.profit else "failed"
    return "met" if reached or goal.never or goal.judged == "always" else "failed"


def outcomes(view: View) -> list[Verdict]:
    return [outcome(view, progress) for progress in standing(view)]


def result(view: View) -> Verdict:
    found = outcomes(view)
    return "failed" if "failed" in found else "open" if "open" in found else "met"


def decided_at(view: View) -> int | None:
    """Return the time at which the first goal failed, or the last was met."""
    times: dict[Verdict, list[int]] = {"open": [], "met": [], "failed": []}
    for each in standing(view):
        reached = each.reached_at if each.goal.most is None else None
        time = next(time for time in (each.broken_at, reached, each.ends) if time is not None)
        times[outcome(view, each)].append(time)
    return min(times["failed"]) if times["failed"] else None if times["open"] else max(times["met"])


def needs_an_act(view: View, progress: GoalProgress) -> bool:
    """Say whether a goal will be failed if things stay as they are."""
    goal = progress.goal
    if outcome(view, progress) != "open":
        return False
    if goal.event:
        return not goal.never and progress.reached_at is None
    return not measures.holds(view, goal.state)


def lesson(view: View, drill: Drill) -> str:
    """Join the remarks that are true of this attempt to the lesson that is true of every one."""
    found, said = outcomes(view), []
    for remark in drill.remarks:
        wanted = ((remark.met, "met"), (remark.failed, "failed"))
        if all(found[number - 1] == state for number, state in wanted if number) and measures.holds(
            view, remark.only_if
        ):
            text = remark.text
            for name, condition in remark.figures.items():
                text = text.replace(f"{{{name}}}", figure_text(view, condition))
            said.append(text)
    return " ".join([*said, drill.lesson]).strip()


def figure_text(view: View, condition: Condition) -> str:
    found = measures.figure(view, condition)
    if found is None:
        return "none"
    if condition.measure == "profit":
        return figures.money(100 * found)
    return f"{found:,.2f}" if condition.measure in _IN_DOLLARS else f"{found:,.1f}".removesuffix(".0")
