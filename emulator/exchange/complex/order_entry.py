"""This module finds the book that a command names, a series' or a strategy's, and accepts an order for it."""

from collections.abc import Sequence

from emulator.exchange.complex import complex_book
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState, Refusal
from emulator.model.commands import Order
from emulator.model.events import Accepted
from emulator.model.instruments.strategies import Leg
from emulator.model.units import OPPOSITE


def find_book(state: ExchangeState, series: str | None, legs: Sequence[Leg]) -> tuple[SeriesBook, int]:
    """Return the book and a sign, which is -1 if buying these legs means selling the book's strategy, else 1."""
    if series is None:
        return complex_book.find(state, legs)
    if legs:
        raise Refusal("bad_strategy", "Give a series or legs, not both.")
    return state.books.get(series) or state.book(series), 1


def accept(state: ExchangeState, terms: Order, book: SeriesBook, facing: int) -> Interest:
    order_id, side, price, qty = terms.id, terms.side, terms.price, terms.qty
    state.arrivals = arrival = state.arrivals + 1
    order = Interest(order_id, terms.member, terms.capacity, book, side, price, qty, arrival, qty, terms)
    if book.legs:
        complex_book.keep(state, book)
        if facing < 0:
            order.facing, order.side, order.price = facing, OPPOSITE[side], None if price is None else -price
    state.used_ids[order_id] = None
    state.orders[order_id] = order
    state.seq = seq = state.seq + 1
    state.events.append(
        Accepted(
            order_id, terms.member, terms.capacity, book.series, order.side, qty, order.price, terms.tif, terms.expose,
            terms.route, terms.iso, terms.aon, terms.display, terms.stop, facing < 0, terms.directed_to,
            seq=seq, at=state.now,
        )
    )  # fmt: skip
    return order
