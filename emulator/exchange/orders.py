"""This module enters, cancels and replaces orders (Rule 715)."""

from emulator.exchange.auctions import directed
from emulator.exchange.complex import complex_book, price_check
from emulator.exchange.complex.order_entry import accept, find_book
from emulator.exchange.core import ledger
from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.checks import check_new_id, check_not_agency, check_open, check_price, check_size
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal
from emulator.exchange.matching import directed_bar, incoming, stops
from emulator.model.commands import Cancel, Order, Replace
from emulator.model.events import Booked, Rejected, Replaced
from emulator.model.units import MAX_PRICE, MAX_SIZE, OPPOSITE, SIGN, Side, format_price


@handles(Order)
def new_order(state: ExchangeState, terms: Order) -> None:
    if terms.id in state.used_ids:
        check_new_id(state, terms.id)
    book, facing = find_book(state, terms.series, terms.legs)
    option_class = state.classes[book.symbol]
    if book.legs:
        _check_complex_terms(book, terms)
    else:
        _check_terms(option_class, terms)
    if terms.member in state.market_makers:
        check_not_agency(state, option_class, terms.member, terms.capacity, terms.affiliate)
    if terms.tif != "day" or option_class.limit_state:
        _check_state(option_class, terms)
    if book.legs:
        side, price = (terms.side, terms.price) if facing > 0 else (OPPOSITE[terms.side], terms.price and -terms.price)
        _check_complex_arrival(state, book, terms.member, side, price, terms.qty, facing)
    else:
        _check_arrival(state, book, terms.member, terms.side, terms.price, terms.stop is not None)

    order = accept(state, terms, book, facing)
    if terms.directed_to is not None:
        directed.receive(state, order)
    elif terms.stop is not None:
        stops.hold(state, order, terms.stop)
    elif book.legs:
        complex_book.enter(state, order)
    else:
        incoming.enter(state, order)


def _check_complex_terms(book: SeriesBook, terms: Order) -> None:
    check_size(terms.qty)
    complex_book.check_terms(book, terms.price, terms.qty)
    if terms.aon or terms.tif == "opg" or (terms.display, terms.stop, terms.directed_to) != (None, None, None):
        message = "A complex order is Day, GTC, IOC or FOK; it cannot be all-or-none, reserve, stop or directed."
        raise Refusal("bad_parameter", message, "722")


def _check_terms(option_class: OptionClass, terms: Order) -> None:
    price, plain = terms.price, terms.directed_to is None and terms.stop is None and terms.display is None
    if plain and 0 < terms.qty <= MAX_SIZE and price and price <= MAX_PRICE and option_class.ticks.is_valid(price):
        return
    check_size(terms.qty)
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
    state: ExchangeState, book: SeriesBook, member: str, side: Side, price: int | None, is_stop: bool
) -> None:
    """Refuse an order that reaches a directed order its member has just released, or that fails the price check."""
    if member in state.barred_until:
        directed_bar.check(state, book, member, side, price)
    option_class = state.classes[book.symbol]
    if is_stop or price is None or option_class.phase != "open" or not option_class.settings.price_check:
        return
    contra = book.sides[OPPOSITE[side]]
    if contra.first is None or SIGN[side] * (price - contra.first.price) <= 100:
        return
    best, _ = contra.best()
    if best is not None and 100 * SIGN[side] * (price - best) > max(100 * 100, best):
        facing = "offer" if side == "buy" else "bid"
        message = f"{format_price(price)} is more than 1.00 and more than 1% through the {format_price(best)} {facing}."
        raise Refusal("price_check", message, "714")


def _check_complex_arrival(
    state: ExchangeState, book: SeriesBook, member: str, side: Side, price: int | None, qty: int, facing: int
) -> None:
    price_check.check_limit(state, book, side, price, facing)
    legs = len(book.legs) <= state.classes[book.symbol].settings.legging_max_legs
    complex_book.check_not_barred(state, book, member, side, price, qty, legs=legs)


@handles(Cancel)
def cancel(state: ExchangeState, command: Cancel) -> None:
    order = state.orders.get(command.id)
    if order is None:  # A cancel that comes too late is so common that it is not raised.
        state.emit(Rejected("unknown_order", state.why_not_open(command.id), command.id))
    elif order.place == "auction":
        raise Refusal("order_busy", f"Order {command.id} is in an auction, and cannot be cancelled.", "716")
    else:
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
    if not keeps_place:
        if price is None and option_class.limit_state and not is_stop:
            raise Refusal("limit_state", f"{book.symbol}'s stock is in a limit state: give a limit price.", "703A")
        if book.legs:
            _check_complex_arrival(state, book, order.member, order.side, price, qty, order.facing)
        else:
            _check_arrival(state, book, order.member, order.side, price, is_stop)

    state.emit(Replaced(command.id, price, qty, order.leaves, keeps_place, rule="715"))
    if keeps_place and is_stop:
        order.leaves = qty
    elif keeps_place:
        ledger.shrink(state, order, qty)
        state.emit(Booked(command.id, price, qty, order.shown))
    elif is_stop:  # Its stop price is the same, so a trade that has reached it still counts.
        order.price, order.leaves, order.arrival = price, qty, state.next_arrival()
        state.touched[book.series] = book
    else:
        ledger.lift(state, order)
        order.price, order.leaves, order.arrival = price, qty, state.next_arrival()
        (complex_book.enter if book.legs else incoming.enter)(state, order)
