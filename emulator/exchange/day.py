"""The trading day: halts, limit states, directed rotations, the close, expiry and the next morning."""

from typing import Literal

from emulator.exchange import auction_results, directed, exposure, ledger, legging, opening
from emulator.exchange.class_rotation import rotate
from emulator.exchange.dispatch import handles
from emulator.exchange.floor import Floor, OptionClass, Phase, Refusal, Timer
from emulator.model.commands import Close, CorporateAction, DirectRotation, Halt, LimitState, NextDay
from emulator.model.events import (
    ClassClosed,
    CorporateActionTaken,
    DayStarted,
    Halted,
    LimitStateSet,
    QuotesPulled,
    RotationDirected,
    SeriesExpired,
)
from emulator.model.strategies import first_expiry
from emulator.model.symbols import parse_series
from emulator.model.units import DAY, HOUR, start_of_day


class DirectedRotationDue(Timer, frozen=True):
    symbol: str


@handles(Halt)
def halt(floor: Floor, command: Halt) -> None:
    """Rules 702 and 703. Quotes go, orders stay, and the class reopens as it opened."""
    for option_class in _not_closed(floor, command.symbol):
        floor.emit(Halted(option_class.symbol, rule="702" if command.symbol else "703"))
        _stop_trading(floor, option_class, "halted")
        _remove_quotes(floor, option_class, "halt")


@handles(LimitState)
def limit_state(floor: Floor, command: LimitState) -> None:
    option_class = floor.option_class(command.symbol)
    option_class.limit_state = command.on
    floor.emit(LimitStateSet(command.symbol, command.on, rule="703A"))
    floor.touched.update(option_class.books)


@handles(DirectRotation)
def direct_rotation(floor: Floor, command: DirectRotation) -> None:
    """701(a)(1), and 701(c) after the close."""
    option_class = floor.option_class(command.symbol)
    after_close = option_class.phase == "closed"
    if not 0 <= command.notice <= HOUR:
        raise Refusal("bad_parameter", "The notice must be from 0 to 3,600 s.")
    if not after_close:
        opening.check_underlying_open(option_class)
    opening.check_not_delayed(option_class)
    starts = floor.now + command.notice
    if option_class.phase == "open":
        # Should the rotation meet an imbalance, the class reopens in the usual ways.
        opening.schedule_rapid(floor, option_class, starts + option_class.settings.rapid_interval)
    rule = "701(c)" if after_close else "701(a)(1)"
    floor.emit(RotationDirected(command.symbol, starts, option_class.rapid_due, rule=rule))
    if option_class.phase == "open":
        _suspend(floor, option_class, "waiting")
    option_class.directed_for = starts
    if command.notice:
        floor.set_timer(starts, DirectedRotationDue(command.symbol))
    else:
        run_directed_rotation(floor, DirectedRotationDue(command.symbol))


@handles(DirectedRotationDue)
def run_directed_rotation(floor: Floor, timer: DirectedRotationDue) -> None:
    option_class = floor.classes[timer.symbol]
    if option_class.directed_for == floor.now:
        option_class.directed_for = None
        if not option_class.delayed:
            rotate(floor, option_class, "exchange")
        if option_class.phase == "closed" and not (option_class.imbalanced or option_class.delayed):
            _close(floor, option_class)


@handles(Close)
def close(floor: Floor, command: Close) -> None:
    for option_class in _not_closed(floor, command.symbol):
        _close(floor, option_class)


def _close(floor: Floor, option_class: OptionClass) -> None:
    floor.emit(ClassClosed(option_class.symbol))
    _stop_trading(floor, option_class, "closed")
    _end_day(floor, option_class)
    if all(each.phase == "closed" for each in floor.classes.values()):
        directed.end_elections(floor)


def _end_day(floor: Floor, option_class: OptionClass) -> None:
    """715(l), (r): Day orders expire, and so does every order in a series on its last day."""
    _remove_quotes(floor, option_class, "close")
    for order in floor.orders_in(option_class):
        if order.terms.tif != "gtc":
            ledger.cancel(floor, order, "expired", "715(l)")
        elif first_expiry(order.book.series) <= floor.date:
            ledger.cancel(floor, order, "expired", "715(r)")
        elif order.place == "handed":
            ledger.lift(floor, order)
            ledger.rest(floor, order)


@handles(NextDay)
def next_day(floor: Floor, command: NextDay) -> None:
    if command.date <= floor.date:
        raise Refusal("bad_parameter", f"The next day must be after {floor.date}.")
    for option_class in floor.classes.values():
        (_end_day if option_class.phase == "closed" else _close)(floor, option_class)
    floor.now = start_of_day(floor.now) + (command.date - floor.date).days * DAY
    floor.date = command.date
    floor.timers.clear()
    floor.early_ends.clear()
    floor.emit(DayStarted(command.date))
    for option_class in floor.classes.values():
        _stop_trading(floor, option_class, "waiting")
        option_class.delayed = option_class.limit_state = False
        _delist_expired(floor, option_class)


def _delist_expired(floor: Floor, option_class: OptionClass) -> None:
    expired = dict.fromkeys(series for series in option_class.books if parse_series(series).expiry < floor.date)
    if not expired:
        return
    for order in floor.orders_in(option_class):
        if first_expiry(order.book.series) < floor.date:
            ledger.cancel(floor, order, "expired", "715(r)")
    for series in expired:
        del option_class.books[series], floor.books[series]
        floor.touched.pop(series, None)
    floor.emit(SeriesExpired(option_class.symbol, tuple(expired)))


@handles(CorporateAction)
def corporate_action(floor: Floor, command: CorporateAction) -> None:
    option_class = floor.option_class(command.symbol)
    floor.emit(CorporateActionTaken(command.symbol, rule="715(r)"))
    for order in floor.orders_in(option_class):
        if order.terms.tif == "gtc":
            ledger.cancel(floor, order, "corporate_action", "715(r)")


def _not_closed(floor: Floor, symbol: str | None) -> list[OptionClass]:
    classes = [option_class for option_class in floor.one_or_all(symbol) if option_class.phase != "closed"]
    if not classes:
        raise Refusal("not_open", f"{symbol or 'The market'} has closed for the day.")
    return classes


def _stop_trading(floor: Floor, option_class: OptionClass, phase: Phase) -> None:
    """The class needs its underlying to open again before anything can start."""
    option_class.underlying_open = False
    option_class.rapid_due = option_class.directed_for = None
    option_class.imbalanced = []
    for book in option_class.books.values():
        for stop in book.stops.values():
            stop.elected = False  # A trade that it could not act on says nothing about the market that reopens.
    _suspend(floor, option_class, phase)


def _suspend(floor: Floor, option_class: OptionClass, phase: Phase) -> None:
    option_class.phase = phase
    floor.touched.update(option_class.books)
    for order in floor.orders_in(option_class):
        if order.place == "exposed":
            exposure.suspend(floor, order)
        elif order.place == "directed":
            directed.suspend(floor, floor.directed[order.terms.id])
        elif order.place == "auction" and order.book.auction is not None:
            auction_results.suspend(floor, order.book.auction)
    for book in option_class.books.values():
        if book.legging:
            legging.refresh(floor, book)


def _remove_quotes(floor: Floor, option_class: OptionClass, reason: Literal["halt", "close"]) -> None:
    for maker in [each for appointed in option_class.makers.values() for each in appointed.both()]:
        if maker.books:
            floor.emit(QuotesPulled(maker.member, maker.symbol, maker.book, reason))
            ledger.withdraw_quotes(floor, maker)
