"""This module plays the user's set-up in the session's simulated market, on ordinary days and on bad ones.

Every candidate starts from one copy of the market, soon after the open, so they differ in nothing but their limits.
"""

import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from console.review.tune.bad_days import Stress, StressTarget
from console.review.tune.study import NO_LIMIT, Changes, as_sent, with_changes
from emulator.market import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.folds.trades import corrections
from emulator.model.instruments.strategies import first_series
from emulator.model.measures.fees import OptionFees
from emulator.model.measures.risk_measures import LIMITS
from emulator.model.scenario import PRE_OPEN, Scenario, Step
from emulator.model.units import MINUTE, OPENING_BELL, SECOND, SHARES_PER_CONTRACT
from emulator.pricing import smile
from emulator.store.journal import Progress

ORDINARY_LASTS, BAD_DAY_LASTS, MARKOUT = 3 * MINUTE, 5 * SECOND, MINUTE
_SETTLES_IN, _OPENS_WITHIN = 10 * SECOND, 5 * MINUTE
_SET_UP = (
    do.Risk, do.MarketRisk, do.AutoQuote, do.QuoteTerms, do.QuoteGuards, do.AutoRespond, do.AutoHandle,
    do.AcceptDirected, do.Appoint, do.Backup, do.Configure, do.Competitor, do.FollowCurves, do.PinStrategy,
)  # fmt: skip
Limits = do.Risk | do.MarketRisk


class Trial(NamedTuple):
    scenario: Scenario
    """The scenario has only the classes on trial, and only the steps that set them up."""
    played: Limits
    """These are the limits as played, which the candidates change."""
    wait: int
    """The user re-enters this long after a removal."""


class Day(NamedTuple):
    markout: float
    """The markout is in cents, after fees."""
    contracts: int
    fills: int
    """When the complex limits are being tuned, `fills` and `contracts` count only strategies."""
    removals: int


def auto_quoted(scenario: Scenario, book: do.Book) -> list[str]:
    """List the classes that can be tried: those where the user ran the auto-quoter among edition 2's participants."""
    used = {
        command.symbol
        for command in (step.command for step in scenario.steps)
        if isinstance(command, do.AutoQuote)
        and command.member == scenario.user
        and (command.on if book == "simple" else command.strategies)
    }
    return [symbol for symbol, simulation in scenario.simulations.items() if symbol in used and simulation.model > 1]


def set_up(session: Scenario, symbols: Sequence[str], played: Limits, wait: int) -> Trial:
    """Start a trial with the session's last settings, but without its orders, typed quotes or scripted shocks."""
    user, complex_set = session.user, isinstance(played, do.Risk) and played.book == "complex"
    commands: list[do.Command] = [
        replace(step.command, held=()) if isinstance(step.command, do.FollowCurves) else step.command
        for step in session.steps
        if isinstance(step.command, _SET_UP) and getattr(step.command, "symbol", None) in (None, *symbols)
    ]
    for symbol in symbols:
        quoting = do.AutoQuote(user, symbol, True, reenter_after=wait, strategies=complex_set or None)
        commands += [quoting, do.AutoOpen(user, symbol, True)]
    commands.append(as_sent(with_changes(played, tuple((name, NO_LIMIT) for name in _limits_of(played)))))
    scenario = replace(
        session,
        classes=tuple(each for each in session.classes if each.symbol in symbols),
        simulations={
            symbol: replace(
                session.simulations[symbol], jumps=False, opens_at=OPENING_BELL, venues_open_at=None, opening_orders=0
            )
            for symbol in symbols
        },
        steps=tuple(Step(PRE_OPEN, command) for command in commands),
        start=PRE_OPEN,
        drill=None,
    )
    return Trial(scenario, played, wait)


def _limits_of(limits: Limits) -> Sequence[str]:
    return LIMITS if isinstance(limits, do.Risk) else ("removals",)


class _Score:
    """This marks each of the user's fills against the market's value a minute later, or at the end if sooner."""

    def __init__(self, trial: Trial, market: Market, values: dict[str, int]) -> None:
        self._user, self._exchange, self._values = trial.scenario.user, market.exchange, dict(values)
        self._book = trial.played.book if isinstance(trial.played, do.Risk) else None
        self._unmarked: deque[tuple[int, int, str, int]] = deque()
        self._marked: dict[int, int] = {}
        """Each trade's contracts were worth this much when they were marked."""
        self._fees = OptionFees(self._user)
        self._cents = self._contracts = self._fills = 0
        self.removals: list[ev.QuotesRemoved | ev.MarketRemoved] = []
        """Only removals by the limits on trial are listed."""

    def apply(self, events: list[ev.Event]) -> None:
        for event in events:
            if type(event) is ev.Valued:
                self._mark(event.at)
                self._values[event.series] = event.theo
            elif type(event) not in ev.ROUTINE:
                self._note(event)

    def _note(self, event: ev.Event) -> None:
        match event:
            case ev.Trade() if self._user in (event.buyer, event.seller):
                self._charge(event)
                bought = event.qty * ((event.buyer == self._user) - (event.seller == self._user))
                self._cents -= bought * event.price * SHARES_PER_CONTRACT
                self._values.setdefault(event.series, event.price)
                self._unmarked.append((event.at + MARKOUT, event.seq, event.series, bought))
                if self._book != "complex":
                    self._count(event.qty)
            case ev.ComplexFill(member=self._user):
                self._charge(event)
                if self._book == "complex":
                    self._count(sum(leg.qty for leg in event.legs))
            case ev.ReviewRequested() | ev.TradeUpheld() | ev.TradeAdjusted() | ev.TradeBusted():
                self._cents += self._fees.refund(event)
                if isinstance(event, ev.Correction) and self._user in (event.buyer, event.seller):
                    self._correct(event)
            case ev.QuotesRemoved(member=self._user, book=self._book):
                self.removals.append(event)
            case ev.MarketRemoved(member=self._user) if self._book is None:
                self.removals.append(event)

    def _correct(self, event: ev.Correction) -> None:
        """A busted fill earns nothing. It is still counted, as it was against the limits."""
        paid = sum(qty * price for member, qty, price in corrections(event) if member == self._user)
        self._cents -= paid * SHARES_PER_CONTRACT
        if isinstance(event, ev.TradeBusted) and self._marked.pop(event.trade, None) is None:
            self._unmarked = deque(each for each in self._unmarked if each[1] != event.trade)

    def _charge(self, fill: ev.Trade | ev.ComplexFill) -> None:
        settings = self._exchange.settings(self._exchange.class_of(first_series(fill.series)) or "")
        self._cents -= sum(fee for _, fee in self._fees.charges(fill, settings, market_maker=True))

    def _count(self, contracts: int) -> None:
        self._contracts, self._fills = self._contracts + contracts, self._fills + 1

    def _mark(self, before: float) -> None:
        while self._unmarked and self._unmarked[0][0] < before:
            _, seq, series, qty = self._unmarked.popleft()
            self._marked[seq] = qty * self._values[series] * SHARES_PER_CONTRACT

    def finish(self) -> Day:
        self._mark(float("inf"))
        return Day(self._cents + sum(self._marked.values()), self._contracts, self._fills, len(self.removals))


def _curves_after(events: list[ev.Event], user: str) -> list[ev.CurveFitted]:
    """Return the user's fitted curves, as far as they have since followed the market."""
    fits = {}
    for event in events:
        if isinstance(event, ev.CurveFitted) and event.member == user:
            fits[event.symbol, event.expiry] = event
        elif isinstance(event, ev.CurvesMoved) and event.member == user:
            for drift in event.drifts:
                fits[event.symbol, drift.expiry] = replace(fits[event.symbol, drift.expiry], drift=drift)
    return [replace(e, curve=smile.drifted(e.curve, e.drift), drift=None) if e.drift else e for e in fits.values()]


class _Morning:
    """This keeps one seed's market as it stands soon after the open, when the candidates take over."""

    def __init__(self, trial: Trial, seed: int) -> None:
        market, symbols = Market(replace(trial.scenario, seed=seed)), list(trial.scenario.simulations)
        events = market.advance_to(OPENING_BELL)
        while shut := [symbol for symbol in symbols if market.exchange.phase(symbol) != "open"]:
            if market.now >= OPENING_BELL + _OPENS_WITHIN:
                raise InputError(f"{shut[0]} does not open by itself on seed {seed}, so its limits cannot be tried")
            events += market.advance_to(market.now + SECOND)
        events += market.advance_to(market.now + _SETTLES_IN)
        fitted = _curves_after(events, trial.scenario.user)
        self.target = StressTarget(trial.scenario.user, symbols, fitted, 1 if seed % 2 else -1)
        self.values = {each.series: each.theo for each in events if isinstance(each, ev.Valued)}
        self._market = pickle.dumps(market)

    def market(self) -> Market:
        market: Market = pickle.loads(self._market)
        return market


def _play(trial: Trial, morning: _Morning, limits: Limits, stress: Stress | None) -> _Score:
    market, user = morning.market(), trial.scenario.user
    score, end = _Score(trial, market, morning.values), market.now + (BAD_DAY_LASTS if stress else ORDINARY_LASTS)
    for command in (as_sent(limits), *(stress.commands(morning.target) if stress else ())):
        score.apply(market.send(command))
    ask_at = None
    while market.now < end:
        score.apply(events := market.advance_to(min(end, market.now + min(SECOND, trial.wait), ask_at or end)))
        if market.now == ask_at:
            score.apply(market.send(do.RequestReinstatement(user)))
            ask_at = None
        elif ask_at is None and market.exchange.awaits_reinstatement(user):
            removed = (each.at for each in events if isinstance(each, ev.MarketRemoved) and each.member == user)
            ask_at = next((at + trial.wait for at in removed), None)
    return score


def _would_repeat(limits: Limits, tried: Limits, score: _Score) -> bool:
    """Limits that are no tighter give the very same run, if each of its removals passes them too."""
    names = _limits_of(limits)
    return (
        limits.period == tried.period
        and all(getattr(limits, name) >= getattr(tried, name) for name in names)
        and all(any(getattr(each, name) > getattr(limits, name) for name in names) for each in score.removals)
    )


def _days(
    trial: Trial, morning: _Morning, wanted: Sequence[Limits], stress: Stress | None
) -> Iterator[tuple[Limits, Day]]:
    """Play one day under each of the limits, the tightest first."""
    scores: dict[Limits, _Score] = {}
    for limits in sorted(wanted, key=lambda each: [getattr(each, name) for name in _limits_of(each)]):
        score = next((score for tried, score in scores.items() if _would_repeat(limits, tried, score)), None)
        if score is None:
            score = scores[limits] = _play(trial, morning, limits, stress)
        yield limits, score.finish()


def play(
    trial: Trial, choices: Sequence[Changes], seed: int, stresses: Sequence[Stress | None],
    progress: Progress = lambda _: None,
) -> list[list[Day]]:  # fmt: skip
    """Return, for each stress, a day under each choice. With None for a stress, the day is an ordinary one."""
    morning, wanted = _Morning(trial, seed), [with_changes(trial.played, changes) for changes in choices]
    days: dict[tuple[Stress | None, Limits], Day] = {}
    for stress in stresses:
        for limits, day in _days(trial, morning, wanted, stress):
            days[stress, limits] = day
            progress(len(days) / (len(stresses) * len(wanted)))
    return [[days[stress, limits] for limits in wanted] for stress in stresses]
