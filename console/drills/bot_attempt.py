"""A bot takes a drill with no window, and is judged as a person is."""

from collections.abc import Iterator
from typing import NamedTuple

from console.drills import verdicts
from console.drills.attempt import goals_of
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from emulator.bots.process import Program, running_bot
from emulator.model.events import Event, Rejected
from emulator.model.scenario import Scenario
from emulator.store.journal import Progress
from emulator.store.session import Session


class BotAttempt(NamedTuple):
    missed: list[str]
    """The bot did not meet these goals."""
    goals: int
    rejected: list[str]
    """The exchange gave these reasons for refusing the bot's steps."""
    fault: str | None

    @property
    def passed(self) -> bool:
        return not (self.missed or self.fault)


def attempt(scenario: Scenario, program: Program, progress: Progress = lambda _: None) -> BotAttempt:
    view, rejected = judged_view(scenario), list[str]()
    with running_bot(Session.start(scenario, None), program) as runner:
        for events in runner.play(scenario.until):
            apply_events(view, events, runner.market.now)
            rejected += _refusals(events, scenario.user)
            progress((view.now - scenario.start) / max(1, scenario.until - scenario.start))
    judged = zip(goals_of(view), verdicts.outcomes(view), strict=True)
    return BotAttempt(
        [each.goal.text for each, found in judged if found != "met"], len(goals_of(view)), rejected, runner.fault
    )


def _refusals(events: list[Event], user: str) -> Iterator[str]:
    return (each.message for each in events if isinstance(each, Rejected) and each.member == user)
