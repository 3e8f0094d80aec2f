"""This module keeps away quotes, and disposes of an order that cannot trade here (Rules 714, 803(c), 1901)."""

from typing import Literal

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.checks import check_cents, check_size
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Refusal, Timer
from emulator.exchange.matching import auction_guard, continuous
from emulator.model.commands import Away
from emulator.model.events import AwayQuoted, HandedToPmm, Routed
from emulator.model.top import Top, as_top
from emulator.model.units import OPPOSITE


class HandlingOver(Timer, frozen=True):
    id: str


@handles(Away)
def quote_away(state: ExchangeState, command: Away) -> None:
    book = state.book(command.series)
    top = _away_side("bid", command.bid, command.bid_size) + _away_side("offer", command.ask, command.ask_size)
    _publish(state, book, command.venue, as_top(top), command.automated)


def _away_side(name: str, price: int | None, size: int) -> tuple[int | None, int]:
    if not price and not size:
        return None, 0
    if price is None:
        raise Refusal("bad_price", f"The away {name} has a size but no price.")
    check_cents(price, f"The away {name}")
    check_size(size, f"The away {name}'s size")
    return price, size


def _publish(state: ExchangeState, book: SeriesBook, venue: str, top: Top, automated: bool = True) -> None:
    book.set_away(venue, top)
    state.seq = seq = state.seq + 1
    state.events.append(
        AwayQuoted(book.series, venue, top.bid, top.bid_size, top.ask, top.ask_size, automated, seq=seq, at=state.now)
    )
    if book.exposures or book.strategies or book.all_or_none:
        state.touched[book.series] = book


def dispose(state: ExchangeState, order: Interest, *, may_hand_over: bool) -> None:
    """Deal with the balance of an order that has traded here and will not be exposed (803.02(d), (e))."""
    pmm_routes = may_hand_over and state.classes[order.book.symbol].settings.routing == "pmm"
    while order.leaves and (price := continuous.marketable_away(order)) is not None:
        if not order.is_customer:
            ledger.cancel(state, order, "trade_through", "803.02(e)")
        elif not order.terms.route:
            ledger.cancel(state, order, "trade_through", "715")
        elif pmm_routes:
            hand_over(state, order, "routing", "803.02(d)")
            return
        else:
            _route(state, order, price)
            continuous.trade_here(state, order)
    if not order.leaves:
        return
    if order.price is not None:
        auction_guard.rest(state, order)
    elif order.book.best_price(OPPOSITE[order.side]) is not None:
        ledger.cancel(state, order, "aon", "715")  # Only an all-or-none market order leaves a price untaken.
    elif order.is_customer and may_hand_over:
        hand_over(state, order, "no_market", "803(c)")
    else:
        ledger.cancel(state, order, "no_market", "714(a)")


def _route(state: ExchangeState, order: Interest, price: int) -> None:
    """Take the away price, venue by venue in order of name."""
    book, facing = order.book, OPPOSITE[order.side]
    sizes = {venue: top.size(facing) for venue, top in sorted(book.away.items()) if top.price(facing) == price}
    if order.all_or_none and sum(sizes.values()) < order.leaves:
        ledger.cancel(state, order, "trade_through", "714(a)")
    for venue, size in sizes.items():
        if qty := min(size, order.leaves):
            state.emit(Routed(order.terms.id, venue, price, qty, book.series, order.member, order.side, rule="1901"))
            ledger.reduce(state, order, qty)
            _publish(state, book, venue, book.away[venue].less(facing, qty))


def handing(
    state: ExchangeState, order: Interest, qty: int, reason: Literal["boundary", "no_market", "routing"], rule: str
) -> HandedToPmm:
    option_class, series = state.classes[order.book.symbol], order.book.series
    ends = state.now + option_class.settings.pmm_handling
    return HandedToPmm(order.terms.id, qty, series, order.side, order.price, option_class.pmm, reason, ends, rule=rule)


def hand_over(state: ExchangeState, order: Interest, reason: Literal["no_market", "routing"], rule: str) -> None:
    record_handing(state, order, handing(state, order, order.leaves, reason, rule))


def record_handing(state: ExchangeState, order: Interest, event: HandedToPmm) -> None:
    ledger.lift(state, order)
    order.place = "handed"
    state.handed_until[event.id] = event.ends
    state.set_timer(event.ends, HandlingOver(event.id))
    state.emit(event)
