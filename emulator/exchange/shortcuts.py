"""Short ways through the exchange for the commonest messages, where a few tests show that no other rule applies.

Each declines, having changed nothing, unless it is sure: the message then takes the long way, which is also
where every refusal is made. They hold no rule of their own, and the events are the same with or without them.
"""

from emulator.exchange import ledger, matching
from emulator.exchange.book import Interest, SeriesBook
from emulator.exchange.floor import Floor
from emulator.model.commands import Cancel, Order, Quote, QuoteEntry
from emulator.model.events import Accepted, Booked, Cancelled, Quoted
from emulator.model.units import MAX_PRICE, MAX_SIZE, OPPOSITE, SIGN

NEVER_CHECKED = 100
"""No order that is only this far through our best price fails the price check."""


def took_order(floor: Floor, terms: Order) -> bool:
    """A plain limit order, in an open series, that stops short of the away market."""
    book, order_id, side, price, qty = floor.books.get(terms.series or ""), terms.id, terms.side, terms.price, terms.qty
    if book is None or price is None or book.exposures or book.legging or terms.legs or terms.aon:
        return False
    if terms.display is not None or terms.stop is not None or terms.directed_to is not None:
        return False
    if terms.tif not in ("day", "gtc") or order_id in floor.used_ids or terms.member in floor.market_makers:
        return False
    option_class = floor.classes[book.symbol]
    if option_class.phase != "open" or not 0 < qty <= MAX_SIZE:
        return False
    if price > MAX_PRICE or not option_class.ticks.is_valid(price):
        return False
    sign, opposite = SIGN[side], OPPOSITE[side]
    away, facing = book.away_best[opposite], book.sides[opposite].first
    through = -1 if facing is None else sign * (price - facing.price)
    if through > NEVER_CHECKED or (away is not None and sign * (price - away) >= 0):
        return False

    floor.arrivals += 1
    order = Interest(order_id, terms.member, terms.capacity, book, side, price, qty, floor.arrivals, qty, terms)
    floor.used_ids[order_id] = None
    floor.orders[order_id] = order
    floor.emit(
        Accepted(
            order_id, terms.member, terms.capacity, book.series, side, qty, price, terms.tif, terms.expose,
            terms.route, terms.iso,
        )
    )  # fmt: skip
    if through >= 0:
        matching.trade_here(floor, order)
        if order.leaves:
            ledger.rest(floor, order)
        return True
    floor.arrivals += 1
    order.arrival, order.shown, order.place = floor.arrivals, qty, "book"
    own = book.sides[side]
    own.add(order)
    if book.strategies or not own.hides(price):
        floor.touched[book.series] = book
    floor.emit(Booked(order_id, price, qty, qty))
    return True


def cancelled(floor: Floor, command: Cancel) -> bool:
    """A single-series limit order that rests on the book."""
    order = floor.orders.get(command.id)
    if order is None or order.place != "book" or order.price is None or order.book.legs:
        return False
    book = order.book
    own = book.sides[order.side]
    own.remove(order)
    if book.strategies or not own.hides(order.price):
        floor.touched[book.series] = book
    floor.emit(Cancelled(command.id, order.leaves, "requested", book.series))
    order.leaves, order.place = 0, "done"
    del floor.orders[command.id]
    return True


def moved_quote(floor: Floor, member: str, entry: Quote | QuoteEntry) -> SeriesBook | None:
    """A two-sided quote that replaces another, and meets nothing. That the member has one shows that it may quote."""
    book, bid, ask = floor.books.get(entry.series or ""), entry.bid, entry.ask
    if book is None or bid is None or ask is None or entry.legs or book.exposures or book.legging:
        return None
    sides = book.quotes.get(member)
    if sides is None or len(sides) < 2 or (floor.directed and not entry.automated):
        return None
    option_class, bid_size, ask_size = floor.classes[book.symbol], entry.bid_size, entry.ask_size
    ticks, bids, asks = option_class.ticks, book.bids, book.asks
    assert bids.first is not None and asks.first is not None
    if not (bid < ask <= MAX_PRICE and bid < asks.first.price and ask > bids.first.price):
        return None
    if not (0 < bid_size <= MAX_SIZE and 0 < ask_size <= MAX_SIZE and ticks.is_valid(bid) and ticks.is_valid(ask)):
        return None

    floor.seq = seq = floor.seq + 1
    series = book.series
    floor.events.append(Quoted(member, series, bid, bid_size, ask, ask_size, entry.automated, seq=seq, at=floor.now))
    buy, sell = sides["buy"], sides["sell"]
    option_class.makers[member].quoted += bid_size + ask_size - buy.leaves - sell.leaves
    floor.arrivals = arrival = floor.arrivals + 2
    bids.move_quote(buy, bid, bid_size, arrival - 1)
    asks.move_quote(sell, ask, ask_size, arrival)
    floor.touched[series] = book
    return book
