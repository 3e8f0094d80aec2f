"""This module runs the day: halts, limit states, directed rotations, the close, expiry and the next morning."""

import datetime
from typing import Literal

from emulator.exchange import obvious_errors
from emulator.exchange.auctions import auction_results, directed
from emulator.exchange.core import ledger
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal, Timer
from emulator.exchange.makers import market_wide_limit
from emulator.exchange.matching import exposure, legging
from emulator.exchange.opening import rotation_start
from emulator.exchange.opening.class_rotation import rotate
from emulator.model.commands import Close, CorporateAction, DirectRotation, Halt, LimitState, NextDay
from emulator.model.events import (
    ClassClosed,
    CorporateActionTaken,
    DayStarted,
    Halted,
    LimitStateSet,
    RotationDirected,
    SeriesExpired,
)
from emulator.model.folds.class_state import Phase
from emulator.model.instruments.strategies import series_in
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import DAY, HOUR, start_of_day
from emulator.pricing import calendar


class DirectedRotationDue(Timer, frozen=True):
    symbol: str


@handles(Halt)
def halt(state: ExchangeState, command: Halt) -> None:
    """Halt trading (Rules 702 and 703). Quotes are removed, orders stay, and the class reopens as it opened."""
    for option_class in _not_closed(state, command.symbol):
        state.emit(Halted(option_class.symbol, rule="702" if command.symbol else "703"))
        _stop_trading(state, option_class, "halted")
        _remove_quotes(state, option_class, "halt")


@handles(LimitState)
def limit_state(state: ExchangeState, command: LimitState) -> None:
    option_class = state.option_class(command.symbol)
    option_class.limit_state = command.on
    state.emit(LimitStateSet(command.symbol, command.on, rule="703A"))
    state.touched.update(option_class.books)


@handles(DirectRotation)
def direct_rotation(state: ExchangeState, command: DirectRotation) -> None:
    """The exchange announces a rotation of its own, under 701(a)(1), or under 701(c) after the close."""
    option_class = state.option_class(command.symbol)
    after_close = option_class.phase == "closed"
    if not 0 <= command.notice <= HOUR:
        raise Refusal("bad_parameter", "The notice must be from 0 to 3,600 s.")
    if not after_close:
        rotation_start.check_underlying_open(option_class)
    rotation_start.check_not_delayed(option_class)
    starts = state.now + command.notice
    if option_class.phase == "open":
        # Should the rotation meet an imbalance, the class reopens in the usual ways.
        rotation_start.schedule_rapid(state, option_class, starts + option_class.settings.rapid_interval)
    rule = "701(c)" if after_close else "701(a)(1)"
    state.emit(RotationDirected(command.symbol, starts, option_class.rapid_due, rule=rule))
    if option_class.phase == "open":
        _suspend(state, option_class, "waiting")
    option_class.directed_for = starts
    if command.notice:
        state.set_timer(starts, DirectedRotationDue(command.symbol))
    else:
        run_directed_rotation(state, DirectedRotationDue(command.symbol))


@handles(DirectedRotationDue)
def run_directed_rotation(state: ExchangeState, timer: DirectedRotationDue) -> None:
    option_class = state.classes[timer.symbol]
    if option_class.directed_for == state.now:
        option_class.directed_for = None
        if not option_class.delayed:
            rotate(state, option_class, "exchange")
        if option_class.phase == "closed" and not (option_class.imbalanced or option_class.delayed):
            _close(state, option_class)


@handles(Close)
def close(state: ExchangeState, command: Close) -> None:
    for option_class in _not_closed(state, command.symbol):
        _close(state, option_class)


def _close(state: ExchangeState, option_class: OptionClass) -> None:
    state.emit(ClassClosed(option_class.symbol))
    _stop_trading(state, option_class, "closed")
    _end_day(state, option_class)
    if all(each.phase == "closed" for each in state.classes.values()):
        directed.end_elections(state)


def _end_day(state: ExchangeState, option_class: OptionClass) -> None:
    """715(l), (r): Day orders expire, and so does every order in a series on its last day."""
    _remove_quotes(state, option_class, "close")
    for order in state.orders_in(option_class):
        if order.terms.tif != "gtc":
            ledger.cancel(state, order, "expired", "715(l)")
        elif _last_day(option_class, order.book.series) <= state.date:
            ledger.cancel(state, order, "expired", "715(r)")
        elif order.place == "handed":
            ledger.lift(state, order)
            ledger.rest(state, order)


def _last_day(option_class: OptionClass, instrument: str) -> datetime.date:
    return min(calendar.trades_until(parse_series(series), option_class.settings) for series in series_in(instrument))


def check_next_day(state: ExchangeState, command: NextDay) -> None:
    if command.date <= state.date:
        raise Refusal("bad_parameter", f"The next day must be after {state.date}.")
    if any(each.settings.trading_calendar for each in state.classes.values()) and (
        why := calendar.refusal_of(command.date)
    ):
        raise Refusal("bad_parameter", f"No new day: {why}.")


@handles(NextDay)
def next_day(state: ExchangeState, command: NextDay) -> None:
    check_next_day(state, command)
    for option_class in state.classes.values():
        (_end_day if option_class.phase == "closed" else _close)(state, option_class)
    state.now = start_of_day(state.now) + (command.date - state.date).days * DAY
    state.date = command.date
    state.timers.clear()
    state.early_ends.clear()
    state.emit(DayStarted(command.date))
    for option_class in state.classes.values():
        _stop_trading(state, option_class, "waiting")
        option_class.delayed = option_class.limit_state = False
        for book in option_class.books.values():
            book.forget_away()
        _delist_expired(state, option_class)
    obvious_errors.pass_night(state)
    market_wide_limit.answer_requests_overnight(state)


def _delist_expired(state: ExchangeState, option_class: OptionClass) -> None:
    expired = dict.fromkeys(series for series in option_class.books if _last_day(option_class, series) < state.date)
    if not expired:
        return
    for order in state.orders_in(option_class):
        if _last_day(option_class, order.book.series) < state.date:
            ledger.cancel(state, order, "expired", "715(r)")
    for series in expired:
        del option_class.books[series], state.books[series]
        state.touched.pop(series, None)
    state.emit(SeriesExpired(option_class.symbol, tuple(expired)))


@handles(CorporateAction)
def corporate_action(state: ExchangeState, command: CorporateAction) -> None:
    option_class = state.option_class(command.symbol)
    state.emit(CorporateActionTaken(command.symbol, rule="715(r)"))
    for order in state.orders_in(option_class):
        if order.terms.tif == "gtc":
            ledger.cancel(state, order, "corporate_action", "715(r)")


def _not_closed(state: ExchangeState, symbol: str | None) -> list[OptionClass]:
    classes = [option_class for option_class in state.one_or_all(symbol) if option_class.phase != "closed"]
    if not classes:
        raise Refusal("not_open", f"{symbol or 'The market'} has closed for the day.")
    return classes


def _stop_trading(state: ExchangeState, option_class: OptionClass, phase: Phase) -> None:
    """Stop trading in a class. Its underlying must open again before a rotation can start."""
    option_class.underlying_open = False
    option_class.rapid_due = option_class.directed_for = None
    option_class.imbalanced = []
    for book in option_class.books.values():
        if book.stops:
            book.stops.trades.clear()  # A trade that no stop could act on says nothing about the market that reopens.
    _suspend(state, option_class, phase)


def _suspend(state: ExchangeState, option_class: OptionClass, phase: Phase) -> None:
    option_class.phase = phase
    state.touched.update(option_class.books)
    for order in state.orders_in(option_class):
        if order.place == "exposed":
            exposure.suspend(state, order)
        elif order.place == "directed":
            directed.suspend(state, state.directed[order.terms.id])
        elif order.place == "auction" and order.book.auction is not None:
            auction_results.suspend(state, order.book.auction)
    for book in option_class.books.values():
        if book.legging:
            legging.refresh(state, book)


def _remove_quotes(state: ExchangeState, option_class: OptionClass, reason: Literal["halt", "close"]) -> None:
    for maker in option_class.makers.values():
        ledger.pull_quotes(state, maker.both(), reason)
