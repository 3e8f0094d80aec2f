"""A rotation is started by the PMM's request, by auto-open or by the rapid opening (Rule 701(b))."""

from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.checks import check_cents, check_pmm
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal, Timer
from emulator.exchange.opening.class_rotation import rotate
from emulator.model.commands import AutoOpen, Delay, OpenWithoutUnderlying, Rotate, UnderlyingOpen
from emulator.model.events import (
    AutoOpenSet,
    Condition,
    DelaySet,
    RapidBlocked,
    UnderlyingOpened,
    UnderlyingWaived,
)


class RapidTry(Timer, frozen=True):
    symbol: str


@handles(UnderlyingOpen)
def underlying_open(state: ExchangeState, command: UnderlyingOpen) -> None:
    """701(b)(1): the class waits for the one market that the exchange has named for it."""
    option_class = state.option_class(command.symbol)
    if command.price is not None:
        check_cents(command.price, "The stock's price")
    check_not_closed(option_class)
    awaited = option_class.settings.underlying_market
    counts = command.market is None or awaited in ("first", command.market)
    cleared = counts and _clear_to_open(state, option_class)
    due = option_class.rapid_due
    state.emit(UnderlyingOpened(command.symbol, command.price, command.market, counts, due, rule="701(b)(1)"))
    if cleared:
        _auto_open(state, option_class)


@handles(OpenWithoutUnderlying)
def open_without_underlying(state: ExchangeState, command: OpenWithoutUnderlying) -> None:
    """701(b)(2): the exchange may decide not to wait for the underlying."""
    option_class = state.option_class(command.symbol)
    check_not_closed(option_class)
    if not _clear_to_open(state, option_class):
        raise Refusal("already_open", f"{command.symbol} is not waiting for its underlying.", "701(b)(2)")
    state.emit(UnderlyingWaived(command.symbol, option_class.rapid_due, rule="701(b)(2)"))
    _auto_open(state, option_class)


def _clear_to_open(state: ExchangeState, option_class: OptionClass) -> bool:
    if option_class.underlying_open:
        return False
    option_class.underlying_open, option_class.phase = True, "waiting"
    schedule_rapid(state, option_class, state.now + option_class.settings.rapid_delay)
    return True


@handles(Rotate)
def request(state: ExchangeState, command: Rotate) -> None:
    """701(b)(2)(i): the PMM asks for the rotation."""
    option_class, symbol = state.option_class(command.symbol), command.symbol
    check_pmm(option_class, command.member, "701(b)(2)(i)")
    if option_class.phase == "open":
        raise Refusal("already_open", f"{symbol} is open already.", "701(b)")
    check_underlying_open(option_class)
    if not _pmm_is_quoting(option_class):
        raise Refusal("no_pmm_quote", f"Quote at least one {symbol} series before rotating.", "701(b)(2)(i)(B)")
    check_not_delayed(option_class)
    rotate(state, option_class, "request")


@handles(AutoOpen)
def set_auto_open(state: ExchangeState, command: AutoOpen) -> None:
    """701(b)(2)(i)(A): auto-open asks for the rotation for the PMM, and again after an imbalance ((b)(2)(iv))."""
    option_class = state.option_class(command.symbol)
    check_pmm(option_class, command.member, "701(b)(2)(i)")
    option_class.auto_open = command.on
    state.emit(AutoOpenSet(command.member, command.symbol, command.on, rule="701(b)(2)(i)(A)"))
    _auto_open(state, option_class)


def after_quotes(state: ExchangeState, member: str, books: list[SeriesBook]) -> None:
    """A PMM's quote sets off auto-open. After an imbalance, the quote must be in a series that was named."""
    prompted: dict[str, OptionClass] = {}
    for book in books:
        option_class = state.classes[book.symbol]
        if option_class.phase != "waiting" or member != option_class.pmm or book.legs:
            continue
        if not option_class.imbalanced or book.series in option_class.imbalanced:
            prompted[book.symbol] = option_class
    for option_class in prompted.values():
        _auto_open(state, option_class)


def _auto_open(state: ExchangeState, option_class: OptionClass) -> None:
    if option_class.auto_open and _may_start(option_class) and _pmm_is_quoting(option_class):
        rotate(state, option_class, "auto_open")


def schedule_rapid(state: ExchangeState, option_class: OptionClass, due: int) -> None:
    option_class.rapid_due = due
    state.set_timer(due, RapidTry(option_class.symbol))


@handles(RapidTry)
def rapid_opening(state: ExchangeState, timer: RapidTry) -> None:
    """701(b)(2)(ii) to (iv): the exchange tries, and tries again, until the class is open."""
    option_class = state.classes[timer.symbol]
    if option_class.rapid_due != state.now:
        return
    schedule_rapid(state, option_class, state.now + option_class.settings.rapid_interval)
    if not _may_start(option_class):
        return
    if blocked := unmet_condition(option_class):
        state.emit(blocked)
    else:
        rotate(state, option_class, "rapid")


def unmet_condition(option_class: OptionClass) -> RapidBlocked | None:
    def blocked(condition: Condition, series: str | None = None, bid: int = 0, ask: int = 0) -> RapidBlocked:
        rule = f"701(b)(2)(ii)({condition})"
        return RapidBlocked(option_class.symbol, condition, series, bid or None, ask or None, rule=rule)

    settings, books = option_class.settings, option_class.books.values()
    quoted = [(book, book.best_quote("buy"), book.best_quote("sell")) for book in books if book.quotes]
    if not quoted:
        return blocked("A")
    for book, bid, ask in quoted:
        if bid and ask and bid > ask:
            return blocked("B", book.series, bid, ask)
    if settings.multi_listed and not any(any(book.away_best.values()) for book in books):
        return blocked("C")
    for book, own_bid, own_ask in quoted:
        for bid, ask in ((own_bid, book.away_best["sell"]), (book.away_best["buy"], own_ask)):
            if bid and ask and bid - ask >= settings.rapid_margin:
                return blocked("D", book.series, bid, ask)
    return None


@handles(Delay)
def delay(state: ExchangeState, command: Delay) -> None:
    """701(b)(3): nothing starts until the exchange lifts its delay."""
    option_class = state.option_class(command.symbol)
    lifted = option_class.delayed and not command.on
    option_class.delayed = command.on
    state.emit(DelaySet(command.symbol, command.on, rule="701(b)(3)"))
    if lifted:
        _auto_open(state, option_class)


def _may_start(option_class: OptionClass) -> bool:
    held = option_class.delayed or option_class.directed_for is not None
    return option_class.phase == "waiting" and option_class.underlying_open and not held


def _pmm_is_quoting(option_class: OptionClass) -> bool:
    return bool(option_class.makers[option_class.pmm].books)


def check_not_closed(option_class: OptionClass) -> None:
    if option_class.phase == "closed":
        raise Refusal("not_open", f"{option_class.symbol} has closed for the day.")


def check_underlying_open(option_class: OptionClass) -> None:
    if not option_class.underlying_open:
        why = {"halted": "is halted", "closed": "has closed for the day"}.get(option_class.phase, "has not opened")
        raise Refusal("underlying_not_open", f"{option_class.symbol}'s stock {why}.", "701(b)(2)")


def check_not_delayed(option_class: OptionClass) -> None:
    if option_class.delayed:
        raise Refusal("delayed", f"The exchange has delayed {option_class.symbol}'s opening.", "701(b)(3)")
    if option_class.directed_for is not None:
        raise Refusal("delayed", f"The exchange has announced its own rotation of {option_class.symbol}.", "701(a)(1)")
