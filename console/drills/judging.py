"""A drill is judged here: events and the desk's state are held against its goals.

State is judged as each instant ends, so what lasts no time, such as half of a mass quote, neither meets a goal nor
fails one. It is judged at instants that have events, and at each goal's own times, however the clock is moved.
"""

from copy import copy
from dataclasses import dataclass

from console.drills.attempt import Attempt, EventCount, GoalProgress, attempt_of, goals_of
from console.drills.measures import holds
from console.views.positions.pnl import total_profit
from console.views.view import View
from emulator.model.events import Event
from emulator.model.scenario import Scenario


def judged_view(scenario: Scenario) -> View:
    """Make the view at a scenario's start. If the scenario is a drill, a judge watches the view."""
    view = View.of(scenario)
    if (drill := scenario.drill) is not None:
        unless_said = ("exchange", "members") if scenario.edition == 1 else ()
        allow = unless_said if drill.allow is None else drill.allow
        goals = [GoalProgress(goal, min(goal.by or scenario.until, scenario.until)) for goal in drill.goals]
        counts = [EventCount(match) for match in drill.matches()]
        view.watcher = Judge(drill.begins or scenario.start, scenario.until, allow, goals, counts)
    return view


@dataclass(slots=True, eq=False)
class Judge(Attempt):
    """The judge keeps an attempt's goals up to date as the market goes on."""

    def see(self, view: View, event: Event) -> None:
        """Count an event towards the goals. Later goals go first, so that `after` means a later event."""
        self.pass_time(view, event.at)
        view.now = self.last_event = event.at
        for progress in reversed(self.goals):
            goal = progress.goal
            if event.at > progress.ends:
                if goal.profit is not None and progress.final_profit is None:
                    progress.final_profit = total_profit(view)
                continue
            if goal.event and goal.suits(event):
                _count(view, self, progress, event)
            if goal.upon and progress.cued_at is None and event.at >= self.begins and goal.upon.suits(event):
                progress.cued_at = event.at
        for count in self.counts if self.begins <= event.at <= self.until else ():
            if count.match.suits(event):
                count.events += 1
                count.contracts += getattr(event, "qty", 0)

    def pass_time(self, view: View, to: int) -> None:
        """Judge the instants before `to`."""
        now = view.now
        if self.first_profit is None and to >= self.begins:
            self.first_profit = total_profit(view)
        while now < to and (instant := _next_instant(self)) is not None and instant < to:
            view.now = self.judged_to = instant
            _judge(view, self, self.goals, over=True)
        view.now = now


def _count(view: View, attempt: Attempt, progress: GoalProgress, event: Event) -> None:
    goal = progress.goal
    if goal.after and attempt.goals[goal.after - 1].reached_at is None:  # Its state may have come at this instant.
        attempt.goals[goal.after - 1].reached_at = standing(view)[goal.after - 1].reached_at
    _start(attempt, attempt.goals, progress)
    if progress.starts is None or not progress.starts <= event.at <= progress.ends:
        return
    if (progress.reached_at is None or goal.most is not None) and holds(view, goal.state):
        progress.counted += getattr(event, "qty", 0) if goal.contracts else 1
        if progress.reached_at is None and progress.counted >= progress.needed:
            progress.reached_at = event.at
        if progress.broken_at is None and goal.most is not None and progress.counted > goal.most:
            progress.broken_at = event.at


def _start(attempt: Attempt, goals: list[GoalProgress], progress: GoalProgress) -> None:
    """Set a goal's times, once all that it waits for has come."""
    goal = progress.goal
    if progress.starts is not None:
        return
    waits = [goals[goal.after - 1].reached_at] if goal.after else []
    waits += [progress.cued_at] if goal.upon else []
    if None not in waits:
        come = [time for time in (*waits, goal.since) if time is not None]
        cue = max([*come, attempt.begins])
        # Unless it says otherwise, a goal also counts the events from before the person took over.
        progress.starts = max(come, default=0) if goal.event and not goal.delay else cue + goal.delay
        if goal.within is not None:
            progress.ends = min(progress.ends, cue + goal.within)


def _next_instant(attempt: Attempt) -> int | None:
    times = [attempt.last_event, attempt.begins]
    for each in attempt.goals:
        if each.starts is not None and not each.goal.event:
            times += [each.starts, each.ends - 1, (each.holds_since or 0) + each.goal.hold]
    return min((time for time in times if attempt.judged_to < time <= attempt.until), default=None)


def _judge(view: View, attempt: Attempt, goals: list[GoalProgress], *, over: bool) -> None:
    """Judge the goals on the desk's state. Until the instant is `over`, one that must always hold can be mended."""
    now = view.now
    for progress in goals:
        _start(attempt, goals, progress)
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
    """Return the goals as they will be if nothing more happens at this instant."""
    goals = [copy(each) for each in goals_of(view)]
    if attempt := attempt_of(view):
        _judge(view, attempt, goals, over=False)
    return goals
