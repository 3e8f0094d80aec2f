"""The ways in which interest changes: it rests, is lifted, trades or is cancelled.

The rules decide; this module keeps the book, the quoted sizes and the risk counters in step. `shortcuts`
does the same bookkeeping in line, for the messages that it takes.
"""

from emulator.exchange.book import Interest, SeriesBook
from emulator.exchange.floor import Floor, Maker
from emulator.model.events import (
    AuctionEnded,
    Basis,
    Booked,
    Cancelled,
    ComplexFill,
    DirectedBroadcastEnded,
    ExposureEnded,
    Trade,
)
from emulator.model.fill_window import Fill
from emulator.model.units import SIGN, reaches


def rest(floor: Floor, interest: Interest) -> None:
    """Put interest on the book, at the back of its price."""
    book = interest.book
    interest.shown = interest.display_size(interest.leaves)
    interest.arrival = floor.next_arrival()
    interest.place = "book"
    book.sides[interest.side].add(interest)
    floor.touched[book.series] = book
    if interest.order is not None:
        floor.emit(Booked(interest.order.id, interest.price, interest.leaves, interest.shown))


def lift(floor: Floor, interest: Interest) -> None:
    """Take interest from wherever it waits. It is then in the caller's hands."""
    book, place = interest.book, interest.place
    if place == "book":
        book.sides[interest.side].remove(interest)
        floor.touched[book.series] = book
    elif place == "stop":
        del book.stops[interest.terms.id]
    elif place == "exposed":
        del book.exposures[interest.terms.id]
    elif place == "handed":
        del floor.handed_until[interest.terms.id]
    elif place == "directed":
        del floor.directed[interest.terms.id]
    elif place == "auction":
        book.auction = None
        floor.touched[book.series] = book
    interest.place = "incoming"


def reduce(floor: Floor, interest: Interest, qty: int) -> None:
    """Take `qty` off the open size, displayed contracts first."""
    interest.leaves -= qty
    if interest.role == "quote":
        _unquote(floor, interest, qty)
    if not interest.leaves:
        lift(floor, interest)
        interest.place = "done"
        if interest.order is not None:
            del floor.orders[interest.order.id]
    elif interest.place == "book" and interest.shown:
        book = interest.book
        book.sides[interest.side].show(interest, max(0, interest.shown - qty))
        floor.touched[book.series] = book
        if not interest.shown:
            floor.spent_reserves.append(interest)


def refill_reserves(floor: Floor) -> None:
    """Once an allocation is over, reserve orders whose display has traded show more, with a new time."""
    spent, floor.spent_reserves = floor.spent_reserves, []
    for order in spent:
        if order.place == "book":
            lift(floor, order)
            rest(floor, order)


def cancel(floor: Floor, order: Interest, reason: str, rule: str | None = None) -> None:
    if order.place == "exposed":
        floor.emit(ExposureEnded(order.terms.id, "cancelled", rule="803.02"))
    elif order.place == "auction" and (auction := order.book.auction):
        floor.emit(AuctionEnded(order.terms.id, auction.kind, "suspended", 0, rule=auction.call.rule))
    elif order.place == "directed" and (call := floor.directed[order.terms.id].call):
        floor.emit(DirectedBroadcastEnded(order.terms.id, "cancelled", rule=call.rule))
    floor.emit(Cancelled(order.terms.id, order.leaves, reason, order.book.series, rule=rule))
    reduce(floor, order, order.leaves)


def trade(floor: Floor, incoming: Interest, resting: Interest, price: int, qty: int, basis: Basis, rule: str) -> None:
    own: Basis = "complex" if incoming.role == "leg" else "incoming"
    if incoming.side == "buy":
        buy, sell, buy_basis, sell_basis = incoming, resting, own, basis
    else:
        buy, sell, buy_basis, sell_basis = resting, incoming, basis, own
    quote = resting.parent if resting.role == "guarantee" else None
    event = Trade(
        buy.book.series, price, qty, buy.member, sell.member, buy.id, sell.id, buy_basis, sell_basis,
        quote.leaves if quote else 0, rule=rule,
    )  # fmt: skip
    record_trade(floor, event, buy, sell)
    if quote is not None:
        _fill_quote(floor, quote, Fill.of_series(floor.now, event.seq, event.series, SIGN[quote.side], quote.leaves))


def record_trade(floor: Floor, event: Trade, *parties: Interest) -> None:
    floor.emit(event)
    book = floor.touched[event.series] = parties[0].book
    for party in parties:
        if party.role == "quote":
            _fill_quote(floor, party, Fill.of_series(floor.now, event.seq, book.series, SIGN[party.side], event.qty))
        else:
            reduce(floor, party, event.qty)
    if book.stops:
        _elect_stops(book, event.price, floor.classes[book.symbol].limit_state)


def fill_complex(floor: Floor, party: Interest, event: ComplexFill) -> None:
    """Its legs have traded."""
    floor.emit(event)
    if party.role == "quote":
        _fill_quote(floor, party, Fill.of_strategy(event))
    else:
        reduce(floor, party, event.qty)


def _fill_quote(floor: Floor, quote: Interest, fill: Fill) -> None:
    reduce(floor, quote, fill.units)
    maker = maker_of(floor, quote)
    maker.window.add(fill, quote.leaves)
    if maker not in floor.filled_makers:
        floor.filled_makers.append(maker)


def _elect_stops(book: SeriesBook, price: int, limit_state: bool) -> None:
    """In a limit state only the latest trade counts: the market must still be there when the state ends."""
    for stop in book.stops.values():
        assert stop.terms.stop is not None
        stop.elected = reaches(stop.side, price, stop.terms.stop) or (stop.elected and not limit_state)


def maker_of(floor: Floor, quote: Interest) -> Maker:
    maker = floor.classes[quote.book.symbol].makers[quote.member]
    return maker.on("complex") if quote.book.legs else maker


def add_quote_side(maker: Maker, quote: Interest) -> None:
    book = quote.book
    book.quotes.setdefault(maker.member, {})[quote.side] = quote
    maker.books[book.series] = book
    maker.quoted += quote.leaves


def _unquote(floor: Floor, quote: Interest, qty: int) -> None:
    maker, book = maker_of(floor, quote), quote.book
    maker.quoted -= qty
    if not quote.leaves:
        sides = book.quotes[maker.member]
        del sides[quote.side]
        if not sides:
            del book.quotes[maker.member], maker.books[book.series]


def withdraw_quote(floor: Floor, member: str, book: SeriesBook) -> None:
    for quote in list(book.quotes.get(member, {}).values()):
        reduce(floor, quote, quote.leaves)


def withdraw_quotes(floor: Floor, maker: Maker) -> None:
    for series in sorted(maker.books):
        withdraw_quote(floor, maker.member, maker.books[series])
