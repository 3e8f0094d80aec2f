"""This module plays a session again, with the same market and the same actions, under other risk parameters."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from heapq import heappop, heappush

from console.review.debrief.results import Debrief
from console.review.debrief.worst_classes import MANY_CLASSES
from console.review.tune.one_class import alone, can_play_alone
from console.review.tune.review_requests import ReviewRequests, without_trade_numbers
from console.review.tune.study import NEVER, Changes, Result, RunTotals, Study, TradeDigest
from console.system import worker_pool
from emulator.bots.process import Program, running_bot
from emulator.market import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import first_series, identify
from emulator.model.scenario import Scenario
from emulator.model.units import format_time
from emulator.store.journal import Journal, Progress
from emulator.store.session import Session
from emulator.store.verifier import Diverged, Verifier

_BATCH = 500
_Key = tuple[str, do.Book]


class _AutoReentry:
    """This stands in for the user after a removal that the session did not have: it re-enters, and quotes again.

    After a market-wide removal that the session did not have, it asks for reinstatement and does so in every book.
    """

    def __init__(self, study: Study, market: Market, same_market: bool) -> None:
        self._study, self._market, self._user = study, market, study.scenario.user
        self._known = study.removals if same_market else frozenset()
        self._known_market_wide = study.market_removals if same_market else frozenset()
        self._ask_at: int | None = None
        self._standing_in = False
        """This is true while it is dealing with a market-wide removal for the user."""
        self._removed: dict[_Key, None] = {}
        self._due: list[tuple[int, int, _Key]] = []
        self._awaited: dict[_Key, int] = {}
        self._automatic: set[str] = set()
        self._typed: dict[_Key, dict[str, do.QuoteEntry]] = {}
        self._steps_seen = 0

    @property
    def next_time(self) -> int | None:
        times = (self._due[0][0] if self._due else None, self._ask_at)
        return min((time for time in times if time is not None), default=None)

    def observe(self, events: list[ev.Event]) -> None:
        for event in events:
            if type(event) in ev.ROUTINE or getattr(event, "member", None) != self._user:
                continue
            match event:
                case ev.AutoQuoteSet():
                    (self._automatic.add if event.on and event.reenter_after else self._automatic.discard)(event.symbol)
                case ev.QuotesRemoved() if event.symbol not in self._automatic and self._study.reentry != NEVER:
                    self._removed[event.symbol, event.book] = None
                    if (event.symbol, event.book, event.at) not in self._known:
                        self._plan((event.symbol, event.book), event.at + int(self._study.reentry), event.seq)
                case ev.MarketRemoved() if event.at not in self._known_market_wide and self._study.reentry != NEVER:
                    self._standing_in, self._ask_at = True, event.at + int(self._study.reentry)
                case ev.QuotesPulled(reason="market_wide"):
                    if self._standing_in:
                        self._awaited[event.symbol, event.book] = event.seq
                case ev.ReinstatementRequested():
                    self._ask_at = None
                case ev.Reinstated():
                    for key in [*self._awaited, *(self._removed if self._standing_in else ())]:
                        self._plan(key, event.at, event.seq)
                    self._standing_in, self._ask_at = False, None
                case ev.Reentered():
                    self._removed.pop((event.symbol, event.book), None)
                    self._awaited.pop((event.symbol, event.book), None)
                case ev.QuotesPulled():
                    self._read_steps(event.at - 1)
                    self._typed.pop((event.symbol, event.book), None)

    def _plan(self, key: _Key, time: int, cause: int) -> None:
        self._awaited[key] = cause
        heappush(self._due, (time, cause, key))

    def act(self) -> list[ev.Event]:
        """Send the re-entries and the request for reinstatement that are due now."""
        market, events = self._market, []
        if self._ask_at is not None and self._ask_at <= market.now:
            self._ask_at = None
            events += market.send(do.RequestReinstatement(self._user))
        while self._due and self._due[0][0] <= market.now:
            _, removal, key = heappop(self._due)
            if self._awaited.get(key) == removal and not market.exchange.awaits_reinstatement(self._user):
                del self._awaited[key]
                self._read_steps(market.now)
                events += market.send(do.Reenter(self._user, *key))
                if typed := self._typed.get(key):
                    events += market.send(do.MassQuote(self._user, tuple(typed.values())))
        return events

    def _read_steps(self, until: int) -> None:
        """Note what the user meant to be quoting, whether or not this run's exchange took it."""
        steps = self._study.scenario.steps
        while self._steps_seen < len(steps) and steps[self._steps_seen].at <= until:
            command, self._steps_seen = steps[self._steps_seen].command, self._steps_seen + 1
            match command:
                case do.Quote(member=self._user):
                    fields = (getattr(command, name) for name in do.QuoteEntry.__struct_fields__)
                    self._note(do.QuoteEntry(*fields))
                case do.MassQuote(member=self._user):
                    for entry in command.quotes:
                        self._note(entry)
                case do.PullQuotes(member=self._user):
                    self._typed.pop((command.symbol, command.book), None)
                case do.PullAll(member=self._user):
                    self._typed.clear()
                case do.ReleaseQuote(member=self._user):
                    for typed in self._typed.values():
                        typed.pop(command.series, None)

    def _note(self, entry: do.QuoteEntry) -> None:
        name = identify(entry.legs)[0] if entry.legs else entry.series or ""
        if symbol := self._market.exchange.class_of(first_series(name)):
            self._typed.setdefault((symbol, "complex" if entry.legs else "simple"), {})[name] = entry


def _play(study: Study, scenario: Scenario, *, exact: bool = False) -> Iterator[list[ev.Event]]:
    """Play an instant at a time, so that the stand-ins can act at any of them. An `exact` run is the session's own."""
    requests = ReviewRequests(() if exact else scenario.steps, scenario.user)
    market, batch = Market(scenario if exact else without_trade_numbers(scenario)), list[ev.Event]()
    auto_reentry = _AutoReentry(study, market, scenario.seed == study.scenario.seed)
    while True:
        times = (market.next_time, auto_reentry.next_time, requests.next_time, scenario.until)
        time = min(due for due in times if due is not None)
        auto_reentry.observe(events := market.advance_to(time))
        auto_reentry.observe(own := auto_reentry.act())
        batch += events + own + requests.act(market, events + own)
        if batch and (len(batch) >= _BATCH or market.now >= scenario.until):
            yield batch
            batch = []
        if market.now >= scenario.until:
            return


def _play_with_bot(study: Study, scenario: Scenario, changes: Changes, bot: Program) -> Iterator[list[ev.Event]]:
    with running_bot(Session.start(scenario, None), bot) as runner:
        runner.amend = partial(study.tuned, changes)
        for events in runner.play(scenario.until):
            if runner.fault is not None:
                raise InputError(f"the bot was disconnected at {format_time(runner.failed_at, 3)}: {runner.fault}")
            if events:
                yield events


def _verified(study: Study, batches: Iterator[list[ev.Event]]) -> Iterator[list[ev.Event]]:
    with closing(Journal.open(study.file, check=False)) as journal:
        verifier = Verifier(journal, 0, study.last_seq)
        try:
            for events in batches:
                verifier.check(events)
                yield events
            verifier.finish()
        except Diverged as error:
            raise InputError(f"it cannot be tuned, as {error}") from None


def rerun(study: Study, changes: Changes, seed: int, progress: Progress = lambda _: None) -> RunTotals:
    """Play one run. With no changes and the session's own seed, raise an InputError unless every event is the
    session's. In a session of many classes, it is enough that the tuned class's trades are."""
    scenario = study.variant(changes, seed)
    if study.grid.bot is not None:  # It may be another than the session's, and may look across classes.
        return _totals(study, scenario, _play_with_bot(study, scenario, changes, study.grid.bot), progress)
    if changes or seed != study.scenario.seed:
        scenario = alone(study, scenario)
        return _totals(study, scenario, _play(study, scenario), progress)
    if can_play_alone(study) and len(scenario.classes) > MANY_CLASSES:
        part, trades = alone(study, scenario), TradeDigest(scenario, study.grid.symbol)
        totals = _totals(study, part, map(trades.take, _play(study, part)), progress)
        if trades.value == study.trades:
            return totals
    return _totals(study, scenario, _verified(study, _play(study, scenario, exact=True)), progress)


def _totals(study: Study, scenario: Scenario, batches: Iterator[list[ev.Event]], progress: Progress) -> RunTotals:
    debrief = Debrief(scenario)
    for events in batches:
        debrief.apply(events)
        progress((events[-1].at - scenario.start) / max(1, scenario.until - scenario.start))
    debrief.finish(scenario.until)
    mine = [each for each in debrief.removals if study.grid.symbol in (None, each.event.symbol)]
    symbols = list(debrief.view.classes) if study.grid.symbol is None else [study.grid.symbol]
    return RunTotals(
        len(mine),
        sum(debrief.time_out_by_class[symbol] for symbol in symbols),
        sum(made for symbol, (made, _) in debrief.profits().items() if study.grid.symbol in (None, symbol)),
        sum(debrief.own_volume[symbol] for symbol in symbols),
    )


def rerun_all(study: Study, progress: Progress = lambda _: None, workers: int | None = None) -> list[Result]:
    """Play every run of the study, and return one result for each choice of parameters."""
    runs = iter(worker_pool.share([partial(rerun, study, *trial) for trial in study.trials], progress, workers))
    return [Result(changes, [next(runs) for _ in study.seeds]) for changes in study.choices]
