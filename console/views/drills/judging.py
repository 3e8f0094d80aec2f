"""Events and state, held against a drill's goals.

State is judged as each instant ends, so what lasts no time, such as half of a mass quote, neither meets a goal nor
fails one. It is judged at instants that have events, and at each goal's own times, however the clock is moved.
"""

from copy import copy

from console.views.drills.measures import holds
from console.views.positions.pnl import total_profit
from console.views.state.goals import Attempt, GoalProgress
from console.views.view import View
from emulator.model.events import Event


def see(view: View, event: Event) -> None:
    """It sees an event before the rest of the view does. Later goals go first, so that `after` means a later event."""
    attempt = view.attempt
    assert attempt is not None
    pass_time(view, event.at)
    view.now = attempt.last_event = event.at
    for progress in reversed(view.goals):
        goal = progress.goal
        if event.at > progress.ends:
            if goal.profit is not None and progress.final_profit is None:
                progress.final_profit = total_profit(view)
            continue
        if goal.event and goal.suits(event):
            _count(view, progress, event)
        if goal.upon and progress.cued_at is None and event.at >= attempt.begins and goal.upon.suits(event):
            progress.cued_at = event.at
    for count in attempt.counts if attempt.begins <= event.at <= attempt.until else ():
        if count.match.suits(event):
            count.events += 1
            count.contracts += getattr(event, "qty", 0)


def _count(view: View, progress: GoalProgress, event: Event) -> None:
    goal = progress.goal
    if goal.after and view.goals[goal.after - 1].reached_at is None:  # Its state may have come at this instant.
        view.goals[goal.after - 1].reached_at = standing(view)[goal.after - 1].reached_at
    _start(view, view.goals, progress)
    if progress.starts is None or not progress.starts <= event.at <= progress.ends:
        return
    if (progress.reached_at is None or goal.most is not None) and holds(view, goal.state):
        progress.counted += getattr(event, "qty", 0) if goal.contracts else 1
        if progress.reached_at is None and progress.counted >= progress.needed:
            progress.reached_at = event.at
        if progress.broken_at is None and goal.most is not None and progress.counted > goal.most:
            progress.broken_at = event.at


def _start(view: View, goals: list[GoalProgress], progress: GoalProgress) -> None:
    """Sets a goal's times, once all that it waits for has come."""
    goal = progress.goal
    if progress.starts is not None or view.attempt is None:
        return
    waits = [goals[goal.after - 1].reached_at] if goal.after else []
    waits += [progress.cued_at] if goal.upon else []
    if None not in waits:
        come = [time for time in (*waits, goal.since) if time is not None]
        cue = max([*come, view.attempt.begins])
        # Unless it says otherwise, a goal also counts the events from before the person took over.
        progress.starts = max(come, default=0) if goal.event and not goal.delay else cue + goal.delay
        if goal.within is not None:
            progress.ends = min(progress.ends, cue + goal.within)


def pass_time(view: View, to: int) -> None:
    """Judge the instants before `to`."""
    attempt, now = view.attempt, view.now
    assert attempt is not None
    if attempt.first_profit is None and to >= attempt.begins:
        attempt.first_profit = total_profit(view)
    while now < to and (instant := _next_instant(view, attempt)) is not None and instant < to:
        view.now = attempt.judged_to = instant
        _judge(view, view.goals, over=True)
    view.now = now


def _next_instant(view: View, attempt: Attempt) -> int | None:
    times = [attempt.last_event, attempt.begins]
    for each in view.goals:
        if each.starts is not None and not each.goal.event:
            times += [each.starts, each.ends - 1, (each.holds_since or 0) + each.goal.hold]
    return min((time for time in times if attempt.judged_to < time <= attempt.until), default=None)


def _judge(view: View, goals: list[GoalProgress], *, over: bool) -> None:
    """Until the instant is `over`, a goal that must always hold can still be mended."""
    now = view.now
    for progress in goals:
        _start(view, goals, progress)
        goal, decided = progress.goal, progress.reached_at is not None or progress.broken_at is not None
        if goal.event or not goal.state or decided or progress.starts is None:
            continue
        if not progress.starts <= now < progress.ends:
            continue
        if goal.judged == "ever":
            began = now if progress.holds_since is None else progress.holds_since
            progress.holds_since = began if holds(view, goal.state) else None
            if progress.holds_since is not None and now - began >= goal.hold:
                progress.reached_at = now
        elif over and goal.judged == "always" and not holds(view, goal.state):
            progress.broken_at = now
        elif over and goal.judged == "end" and now == progress.ends - 1 and holds(view, goal.state):
            progress.reached_at = progress.ends


def standing(view: View) -> list[GoalProgress]:
    """The goals as they will be if nothing more happens at this instant."""
    goals = [copy(each) for each in view.goals]
    _judge(view, goals, over=False)
    return goals
