"""Entering, cancelling and replacing orders, and triggering stops (Rule 715)."""

from collections.abc import Sequence

from emulator.exchange import shortcuts
from emulator.exchange.auctions import directed
from emulator.exchange.complex import complex_book
from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.checks import check_new_id, check_not_agency, check_open, check_price, check_size
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal
from emulator.exchange.matching import incoming
from emulator.model.commands import Cancel, Order, Replace
from emulator.model.events import Accepted, Booked, Replaced, StopTriggered
from emulator.model.instruments.strategies import Leg
from emulator.model.units import OPPOSITE, SIGN, Side, format_price, reaches


def instrument(state: ExchangeState, series: str | None, legs: Sequence[Leg]) -> tuple[SeriesBook, int]:
    """The book that a command names, and -1 if its legs are the reverse of that book's strategy."""
    if series is None:
        return complex_book.find(state, legs)
    if legs:
        raise Refusal("bad_strategy", "Give a series or legs, not both.")
    return state.book(series), 1


@handles(Order)
def new_order(state: ExchangeState, terms: Order) -> None:
    if shortcuts.took_order(state, terms):
        return
    check_new_id(state, terms.id)
    book, facing = instrument(state, terms.series, terms.legs)
    option_class = state.classes[book.symbol]
    check_size(terms.qty)
    if book.legs:
        _check_complex_terms(book, terms)
    else:
        _check_terms(option_class, terms)
    check_not_agency(state, option_class, terms.member, terms.capacity, terms.affiliate)
    _check_state(option_class, terms)
    if terms.stop is None and not book.legs:
        _check_arrival(state, option_class, book, terms.member, terms.side, terms.price)

    order = accept(state, terms, book, facing)
    if terms.directed_to is not None:
        directed.receive(state, order)
    elif terms.stop is not None:
        _wait_for_stop(state, order)
    else:
        (complex_book.enter if book.legs else incoming.enter)(state, order)


def accept(state: ExchangeState, terms: Order, book: SeriesBook, facing: int) -> Interest:
    side, price, qty = terms.side, terms.price, terms.qty
    if book.legs:
        complex_book.keep(state, book)
        if facing < 0:
            side, price = OPPOSITE[side], None if price is None else -price
    order = Interest(terms.id, terms.member, terms.capacity, book, side, price, qty, state.next_arrival(), qty, terms)
    order.facing = facing
    state.used_ids[terms.id] = None
    state.orders[terms.id] = order
    state.emit(
        Accepted(
            terms.id, terms.member, terms.capacity, book.series, side, qty, price, terms.tif, terms.expose,
            terms.route, terms.iso, terms.aon, terms.display, terms.stop, facing < 0, terms.directed_to,
        )
    )  # fmt: skip
    return order


def _check_complex_terms(book: SeriesBook, terms: Order) -> None:
    complex_book.check_terms(book, terms.price, terms.qty)
    if terms.aon or terms.tif == "opg" or (terms.display, terms.stop, terms.directed_to) != (None, None, None):
        message = "A complex order is Day, GTC, IOC or FOK; it cannot be all-or-none, reserve, stop or directed."
        raise Refusal("bad_parameter", message, "722")


def _check_terms(option_class: OptionClass, terms: Order) -> None:
    if terms.directed_to is not None and (terms.capacity == "firm" or terms.stop is not None):
        raise Refusal("bad_parameter", "Only a Public Customer's order, with no stop, can be directed.", "811(b)")
    if terms.price is not None:
        check_price(option_class.ticks, terms.price)
    if terms.stop is not None:
        check_price(option_class.ticks, terms.stop, "The stop price")
    if terms.display is not None:
        if not 0 < terms.display <= terms.qty:
            raise Refusal("bad_size", f"The displayed size must be from 1 to the order's {terms.qty:,}.", "715")
        if terms.price is None:
            raise Refusal("bad_price", "A reserve order needs a limit price.", "715")
        if terms.aon:
            raise Refusal("bad_parameter", "An all-or-none order is not displayed, so it has no reserve.", "715")
    if terms.tif == "opg" and terms.stop is not None:
        raise Refusal("bad_parameter", "Stop orders sit out the rotation, so they cannot be opening-only.", "715")


def _check_state(option_class: OptionClass, terms: Order) -> None:
    symbol = option_class.symbol
    if terms.tif in ("ioc", "fok"):
        check_open(option_class, f"an {terms.tif.upper()} order cannot wait for the rotation")
    if terms.tif == "opg" and option_class.phase == "open":
        raise Refusal("already_open", f"{symbol} is open: it is too late for an opening-only order.", "715")
    if option_class.limit_state and terms.price is None and terms.stop is None:
        raise Refusal("limit_state", f"{symbol}'s stock is in a limit state: send a limit order instead.", "703A")


def _check_arrival(
    state: ExchangeState, option_class: OptionClass, book: SeriesBook, member: str, side: Side, price: int | None
) -> None:
    """What may not be sent into a series' book as it stands."""
    if member in state.market_makers:
        directed.check_not_barred(state, book, member, side, price)
    if price is None or option_class.phase != "open" or not option_class.settings.price_check:
        return
    best, _ = book.sides[OPPOSITE[side]].best()
    if best is not None and 100 * SIGN[side] * (price - best) > max(100 * 100, best):
        facing = "offer" if side == "buy" else "bid"
        message = f"{format_price(price)} is more than 1.00 and more than 1% through the {format_price(best)} {facing}."
        raise Refusal("price_check", message, "714")


@handles(Cancel)
def cancel(state: ExchangeState, command: Cancel) -> None:
    if shortcuts.cancelled(state, command):
        return
    order = state.open_order(command.id)
    if order.place == "auction":
        raise Refusal("order_busy", f"Order {command.id} is in an auction, and cannot be cancelled.", "716")
    ledger.cancel(state, order, "requested")


@handles(Replace)
def replace(state: ExchangeState, command: Replace) -> None:
    order = state.open_order(command.id)
    book, option_class = order.book, state.classes[order.book.symbol]
    if order.place not in ("book", "stop"):
        raise Refusal("order_busy", f"Order {command.id} is off the book ({order.place}), and cannot be replaced.")
    price = order.price if command.price is None else order.facing * command.price
    qty = order.leaves if command.qty is None else command.qty
    check_size(qty)
    if book.legs:
        complex_book.check_terms(book, price, qty)
    elif command.price is not None:
        check_price(option_class.ticks, command.price)
    keeps_place, is_stop = price == order.price and qty <= order.leaves, order.place == "stop"
    if not keeps_place and not is_stop:
        if price is None and option_class.limit_state:
            raise Refusal("limit_state", f"{book.symbol}'s stock is in a limit state: give a limit price.", "703A")
        if not book.legs:
            _check_arrival(state, option_class, book, order.member, order.side, price)

    state.emit(Replaced(command.id, price, qty, order.leaves, keeps_place, rule="715"))
    if keeps_place:
        order.leaves = qty
        if not is_stop:
            book.sides[order.side].show(order, min(order.shown, qty))
            state.touched[book.series] = book
            state.emit(Booked(command.id, price, qty, order.shown))
        return
    ledger.lift(state, order)
    order.price, order.leaves, order.arrival = price, qty, state.next_arrival()
    (_wait_for_stop if is_stop else complex_book.enter if book.legs else incoming.enter)(state, order)


def _wait_for_stop(state: ExchangeState, order: Interest) -> None:
    order.place = "stop"
    order.book.stops[order.terms.id] = order
    state.touched[order.book.series] = order.book


def trigger_stops(state: ExchangeState, option_class: OptionClass, book: SeriesBook) -> None:
    """A buy stop triggers on our bid, or a trade, at or above its stop. In a limit state stops wait."""
    if option_class.limit_state:
        return
    triggered = [stop for stop in book.stops.values() if stop.elected or _own_side_reached(stop)]
    for stop in triggered:
        ledger.lift(state, stop)
    for stop in triggered:
        state.emit(StopTriggered(stop.terms.id, rule="715"))
        incoming.enter(state, stop)


def _own_side_reached(stop: Interest) -> bool:
    best, _ = stop.book.sides[stop.side].best()
    return best is not None and stop.terms.stop is not None and reaches(stop.side, best, stop.terms.stop)
