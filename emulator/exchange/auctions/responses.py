"""This module takes responses to an order that is exposed, broadcast or in an auction."""

from emulator.exchange.complex import complex_book
from emulator.exchange.core.book import Interest, ResponseWindow
from emulator.exchange.core.checks import check_cents, check_new_id, check_not_agency, check_price, check_size
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Refusal
from emulator.model.commands import Respond
from emulator.model.events import Responded
from emulator.model.units import OPPOSITE, format_price, reaches


def window_for(state: ExchangeState, order_id: str) -> ResponseWindow | None:
    order = state.orders.get(order_id)
    if order is None:
        return None
    if order.place == "auction" and order.book.auction is not None:
        return order.book.auction.window
    return state.directed[order_id].window if order.place == "directed" else order.book.exposures.get(order_id)


@handles(Respond)
def respond(state: ExchangeState, command: Respond) -> None:
    check_new_id(state, command.id)
    order, window = state.open_order(command.to), window_for(state, command.to)
    if window is None:
        raise Refusal("unknown_order", f"Order {command.to} is not taking responses.", "803.02")
    book, option_class = order.book, state.classes[order.book.symbol]
    price, qty = order.facing * command.price, command.qty
    if book.legs:
        complex_book.check_terms(book, price, 1)
    elif order.place == "auction":
        check_cents(price)
    else:
        check_price(option_class.ticks, price)
    what = {"auction": "auction's", "directed": "broadcast"}.get(order.place, "exposed")
    if not reaches(order.side, window.price, price):
        message = f"Respond at the {what} price, {format_price(order.facing * window.price)}, or better."
        raise Refusal("bad_price", message, window.rule)
    check_size(qty)
    if order.place == "exposed" and qty > window.qty:
        raise Refusal("bad_size", f"Respond for at most the exposed size, {window.qty:,}.", window.rule)
    check_not_agency(state, option_class, command.member, command.capacity, affiliate=False)
    state.used_ids[command.id] = None
    terms = (OPPOSITE[order.side], price, qty, state.next_arrival(), qty)
    window.responses.append(
        Interest(command.id, command.member, command.capacity, book, *terms, shown=qty, role="response")
    )
    state.emit(Responded(command.id, command.to, command.member, price, qty, rule=window.rule))
