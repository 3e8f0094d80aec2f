"""Short ways through the exchange for the commonest messages, where a few tests show that no other rule applies.

Each declines, having changed nothing, unless it is sure: the message then takes the long way, which is also
where every refusal is made. They hold no rule of their own, and the events are the same with or without them.
"""

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.matching import continuous
from emulator.model.commands import Cancel, Order, Quote, QuoteEntry
from emulator.model.events import Accepted, Booked, Cancelled, Quoted
from emulator.model.units import MAX_PRICE, MAX_SIZE, OPPOSITE, SIGN

NEVER_CHECKED = 100
"""No order that is only this far through our best price fails the price check."""


def took_order(state: ExchangeState, terms: Order) -> bool:
    """A plain limit order, in an open series, that stops short of the away market."""
    book, order_id, side, price, qty = state.books.get(terms.series or ""), terms.id, terms.side, terms.price, terms.qty
    if book is None or price is None or book.exposures or book.legging or terms.legs or terms.aon:
        return False
    if terms.display is not None or terms.stop is not None or terms.directed_to is not None:
        return False
    if terms.tif not in ("day", "gtc") or order_id in state.used_ids or terms.member in state.market_makers:
        return False
    option_class = state.classes[book.symbol]
    if option_class.phase != "open" or not 0 < qty <= MAX_SIZE:
        return False
    if price > MAX_PRICE or not option_class.ticks.is_valid(price):
        return False
    sign, opposite = SIGN[side], OPPOSITE[side]
    away, facing = book.away_best[opposite], book.sides[opposite].first
    through = -1 if facing is None else sign * (price - facing.price)
    if through > NEVER_CHECKED or (away is not None and sign * (price - away) >= 0):
        return False

    state.arrivals += 1
    order = Interest(order_id, terms.member, terms.capacity, book, side, price, qty, state.arrivals, qty, terms)
    state.used_ids[order_id] = None
    state.orders[order_id] = order
    state.emit(
        Accepted(
            order_id, terms.member, terms.capacity, book.series, side, qty, price, terms.tif, terms.expose,
            terms.route, terms.iso,
        )
    )  # fmt: skip
    if through >= 0:
        continuous.trade_here(state, order)
        if order.leaves:
            ledger.rest(state, order)
        return True
    state.arrivals += 1
    order.arrival, order.shown, order.place = state.arrivals, qty, "book"
    own = book.sides[side]
    own.add(order)
    if book.strategies or not own.hides(price):
        state.touched[book.series] = book
    state.emit(Booked(order_id, price, qty, qty))
    return True


def cancelled(state: ExchangeState, command: Cancel) -> bool:
    """A single-series limit order that rests on the book."""
    order = state.orders.get(command.id)
    if order is None or order.place != "book" or order.price is None or order.book.legs:
        return False
    book = order.book
    own = book.sides[order.side]
    own.remove(order)
    if book.strategies or not own.hides(order.price):
        state.touched[book.series] = book
    state.emit(Cancelled(command.id, order.leaves, "requested", book.series))
    order.leaves, order.place = 0, "done"
    del state.orders[command.id]
    return True


def moved_quote(state: ExchangeState, member: str, entry: Quote | QuoteEntry) -> SeriesBook | None:
    """A two-sided quote that replaces another, and meets nothing. That the member has one shows that it may quote."""
    book, bid, ask = state.books.get(entry.series or ""), entry.bid, entry.ask
    if book is None or bid is None or ask is None or entry.legs or book.exposures or book.legging:
        return None
    sides = book.quotes.get(member)
    if sides is None or len(sides) < 2 or (state.directed and not entry.automated):
        return None
    option_class, bid_size, ask_size = state.classes[book.symbol], entry.bid_size, entry.ask_size
    ticks, bids, asks = option_class.ticks, book.bids, book.asks
    assert bids.first is not None and asks.first is not None
    if not (bid < ask <= MAX_PRICE and bid < asks.first.price and ask > bids.first.price):
        return None
    if not (0 < bid_size <= MAX_SIZE and 0 < ask_size <= MAX_SIZE and ticks.is_valid(bid) and ticks.is_valid(ask)):
        return None

    state.seq = seq = state.seq + 1
    series = book.series
    state.events.append(Quoted(member, series, bid, bid_size, ask, ask_size, entry.automated, seq=seq, at=state.now))
    buy, sell = sides["buy"], sides["sell"]
    option_class.makers[member].quoted += bid_size + ask_size - buy.leaves - sell.leaves
    state.arrivals = arrival = state.arrivals + 2
    bids.move_quote(buy, bid, bid_size, arrival - 1)
    asks.move_quote(sell, ask, ask_size, arrival)
    state.touched[series] = book
    return book
