"""Responses to an order that is exposed, broadcast or in an auction."""

from emulator.exchange import complex_book
from emulator.exchange.book import Call, Interest
from emulator.exchange.checks import check_cents, check_new_id, check_not_agency, check_price, check_size
from emulator.exchange.dispatch import handles
from emulator.exchange.floor import Floor, Refusal
from emulator.model.commands import Respond
from emulator.model.events import Responded
from emulator.model.units import OPPOSITE, format_price, reaches


def call_for(floor: Floor, order_id: str) -> Call | None:
    order = floor.orders.get(order_id)
    if order is None:
        return None
    if order.place == "auction" and order.book.auction is not None:
        return order.book.auction.call
    return floor.directed[order_id].call if order.place == "directed" else order.book.exposures.get(order_id)


@handles(Respond)
def respond(floor: Floor, command: Respond) -> None:
    check_new_id(floor, command.id)
    order, call = floor.open_order(command.to), call_for(floor, command.to)
    if call is None:
        raise Refusal("unknown_order", f"Order {command.to} is not taking responses.", "803.02")
    book, option_class = order.book, floor.classes[order.book.symbol]
    price, qty = order.facing * command.price, command.qty
    if book.legs:
        complex_book.check_terms(book, price, 1)
    elif order.place == "auction":
        check_cents(price)
    else:
        check_price(option_class.ticks, price)
    what = {"auction": "auction's", "directed": "broadcast"}.get(order.place, "exposed")
    if not reaches(order.side, call.price, price):
        raise Refusal(
            "bad_price",
            f"Respond at the {what} price, {format_price(order.facing * call.price)}, or better.",
            call.rule,
        )
    check_size(qty)
    if order.place == "exposed" and qty > call.qty:
        raise Refusal("bad_size", f"Respond for at most the exposed size, {call.qty:,}.", call.rule)
    check_not_agency(floor, option_class, command.member, command.capacity, affiliate=False)
    floor.used_ids[command.id] = None
    terms = (OPPOSITE[order.side], price, qty, floor.next_arrival(), qty)
    call.responses.append(
        Interest(command.id, command.member, command.capacity, book, *terms, shown=qty, role="response")
    )
    floor.emit(Responded(command.id, command.to, command.member, price, qty, rule=call.rule))
