"""This module scores the user's side on each of several seeds of one market."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple

from console.review.debrief.results import Debrief
from console.system import worker_pool
from emulator.bots.process import Program, running_bot
from emulator.model.scenario import Scenario, on_seed
from emulator.store.journal import Progress
from emulator.store.session import Session


class Score(NamedTuple):
    seed: int
    profit: int
    contracts: int
    time_to_open: float | None
    """The user's classes as PMM opened this long after their stocks, on average. A shut one counts to the end."""
    left_shut: int
    removals: int
    time_quoted: float | None
    """The user had a two-sided quote within the maximum width for this share of series and of open time."""
    fault: str | None
    shares: int
    """This counts the shares of stock bought and sold."""
    auto_quoted: list[str]
    """A bot had still left these classes to the desk's auto-quoter at the end."""


def score(scenario: Scenario, program: Program | None, progress: Progress = lambda _: None) -> Score:
    session, debrief, runner = Session.start(scenario, None), Debrief(scenario), None
    with ExitStack() as stack:
        if program is not None:
            runner = stack.enter_context(running_bot(session, program))
        for events in (runner or session).play(scenario.until):
            debrief.apply(events)
            progress((session.market.now - scenario.start) / max(1, scenario.until - scenario.start))
    debrief.apply(session.market.finish_reviews())  # Or a bot would keep what it gouged in the last minute.
    debrief.finish(scenario.until)
    own = {each.symbol for each in scenario.classes if each.pmm == scenario.user}
    openings = [each for each in debrief.openings if each.symbol in own]
    duties = [(each.share, each.open_for) for each in debrief.obligations if each.share is not None]
    open_for = sum(time for _, time in duties)
    return Score(
        scenario.seed,
        debrief.profit,
        debrief.own_volume.total(),
        sum(each.waited for each in openings) / len(openings) if openings else None,
        sum(each.opened_at is None for each in openings),
        len(debrief.removals),
        sum(share * time for share, time in duties) / open_for if open_for else None,
        runner.fault if runner else None,
        sum(each.bought + each.sold for each in debrief.view.account.shares.values()),
        [symbol for symbol, each in debrief.view.classes.items() if runner and each.auto_quoting],
    )


def scores(scenario: Scenario, program: Program | None, seeds: Sequence[int], progress: Progress) -> list[Score]:
    return worker_pool.share([partial(score, on_seed(scenario, seed), program) for seed in seeds], progress)
