"""The ledger makes every change to interest: it rests, is lifted off the book, trades or is cancelled.

The rules decide; this module keeps the book, the quoted sizes and the risk counters in step.
"""

from collections.abc import Iterable

from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState, Maker, TradeRecord
from emulator.model.events import (
    AuctionEnded,
    Basis,
    Booked,
    Cancelled,
    ComplexFill,
    DirectedBroadcastEnded,
    DropReason,
    ExposureEnded,
    LegFill,
    PullReason,
    QuoteSideDropped,
    QuotesPulled,
    Trade,
)
from emulator.model.measures.fill_window import Fill
from emulator.model.top import Row
from emulator.model.units import SIGN, Side


def rest(state: ExchangeState, interest: Interest) -> None:
    """Put interest on the book, at the back of its price."""
    book, terms, leaves = interest.book, interest.order, interest.leaves
    interest.shown = leaves
    interest.arrival = state.arrivals = state.arrivals + 1
    interest.place = "book"
    if terms is not None and (terms.aon or terms.display):
        interest.shown = interest.display_size(leaves)
        (book.add_all_or_none if terms.aon else book.sides[interest.side].add)(interest)
    else:
        book.sides[interest.side].add(interest)
    state.touched[book.series] = book
    if terms is not None:
        interest.parent = None
        state.seq += 1  # The commonest events are numbered where they are made, which halves their cost.
        state.events.append(Booked(terms.id, interest.price, leaves, interest.shown, seq=state.seq, at=state.now))


def lift(state: ExchangeState, interest: Interest) -> None:
    """Take interest from wherever it waits. The caller must then trade, rest or cancel it."""
    book, place = interest.book, interest.place
    if place == "book":
        if book.all_or_none and interest.all_or_none and interest.price is not None:
            book.remove_all_or_none(interest)
        else:
            book.sides[interest.side].remove(interest)
        state.touched[book.series] = book
    elif place == "stop" and (stops := book.stops):
        stops.remove(interest.terms.id)
        book.stops = stops if stops.filed else None
    elif place == "exposed":
        del book.exposures[interest.terms.id]
    elif place == "handed":
        del state.handed_until[interest.terms.id]
    elif place == "directed":
        del state.directed[interest.terms.id]
    elif place == "auction":
        book.auction = None
        state.touched[book.series] = book
    interest.place = "incoming"


def shrink(state: ExchangeState, order: Interest, qty: int) -> None:
    """Lower a resting order's size. It keeps its place."""
    book, order.leaves = order.book, qty
    if order.all_or_none and order.price is not None:
        book.remove_all_or_none(order)
        book.add_all_or_none(order)
    else:
        book.sides[order.side].show(order, min(order.shown, qty))
    state.touched[book.series] = book


def reduce(state: ExchangeState, interest: Interest, qty: int) -> None:
    """Take `qty` off the open size, displayed contracts first."""
    interest.leaves -= qty
    if interest.role == "quote":
        _unquote(state, interest, qty)
    if not interest.leaves:
        lift(state, interest)
        interest.place = "done"
        if interest.order is not None:
            del state.orders[interest.order.id]
    elif interest.place == "book" and interest.shown:
        book = interest.book
        book.sides[interest.side].show(interest, max(0, interest.shown - qty))
        state.touched[book.series] = book
        if not interest.shown:
            state.spent_reserves.append(interest)


def refill_reserves(state: ExchangeState) -> None:
    """Once an allocation is over, reserve orders whose display has traded show more, with a new time."""
    spent, state.spent_reserves = state.spent_reserves, []
    for order in spent:
        if order.place == "book":
            lift(state, order)
            rest(state, order)


def cancel(state: ExchangeState, order: Interest, reason: str, rule: str | None = None) -> None:
    order_id = order.terms.id
    if order.place != "book":
        _end_response_window(state, order)
    state.seq = seq = state.seq + 1
    state.events.append(Cancelled(order_id, order.leaves, reason, order.book.series, seq=seq, at=state.now, rule=rule))
    lift(state, order)
    order.leaves, order.place = 0, "done"
    del state.orders[order_id]


def _end_response_window(state: ExchangeState, order: Interest) -> None:
    if order.place == "exposed":
        state.emit(ExposureEnded(order.terms.id, "cancelled", rule="803.02"))
    elif order.place == "auction" and (auction := order.book.auction):
        state.emit(AuctionEnded(order.terms.id, auction.kind, "suspended", 0, rule=auction.window.rule))
    elif order.place == "directed" and (window := state.directed[order.terms.id].window):
        state.emit(DirectedBroadcastEnded(order.terms.id, "cancelled", rule=window.rule))


def trade(
    state: ExchangeState, incoming: Interest, resting: Interest, price: int, qty: int, basis: Basis, rule: str
) -> None:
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
    record_trade(state, event, buy, sell)
    if quote is not None:
        _fill_quote(state, quote, Fill.of_series(state.now, event.seq, event.series, SIGN[quote.side], quote.leaves))


def record_trade(state: ExchangeState, event: Trade, *parties: Interest) -> None:
    state.emit(event)
    book = state.touched[event.series] = parties[0].book
    if state.classes[book.symbol].settings.obvious_errors:
        _keep_for_review(state, event, parties)
    for party in parties:
        if party.role == "quote":
            _fill_quote(state, party, Fill.of_series(state.now, event.seq, book.series, SIGN[party.side], event.qty))
        else:
            reduce(state, party, event.qty)
    if book.stops and not event.buy_basis == event.sell_basis == "complex":  # A leg's print is not the series' market.
        if state.classes[book.symbol].limit_state:  # Only the latest trade then counts, as the price must hold.
            book.stops.trades.clear()
        book.stops.trades.append((event.price, state.arrivals))


def _keep_for_review(state: ExchangeState, event: Trade, parties: tuple[Interest, ...]) -> None:
    """The legs of a complex trade come one after another, until its fill is reported."""
    first, last = parties[0], parties[-1]
    if first.role in ("leg", "legging") or last.role in ("leg", "legging"):
        state.first_leg = state.first_leg or event.seq
    state.trades.add(event, TradeRecord(event, "priority" in (first.capacity, last.capacity), state.first_leg))


def complex_fill(party: Interest, units: int, fills: tuple[LegFill, ...], basis: Basis, rule: str) -> ComplexFill:
    return ComplexFill.of(party.book.series, party.id, party.member, party.side, units, fills, basis, rule)


def fill_complex(state: ExchangeState, party: Interest, event: ComplexFill) -> None:
    """Report a complex fill whose legs have traded, and reduce the complex order or quote."""
    state.emit(event)
    state.first_leg = 0
    if party.role == "quote":
        _fill_quote(state, party, Fill.of_strategy(event))
    else:
        reduce(state, party, event.qty)


def _fill_quote(state: ExchangeState, quote: Interest, fill: Fill) -> None:
    reduce(state, quote, fill.units)
    maker = maker_of(state, quote)
    maker.window.add(fill, quote.leaves)
    if maker not in state.filled_makers:
        state.filled_makers.append(maker)


def maker_of(state: ExchangeState, quote: Interest) -> Maker:
    maker = state.classes[quote.book.symbol].makers[quote.member]
    return maker.on("complex") if quote.book.legs else maker


def new_quote(maker: Maker, book: SeriesBook, top: Row) -> list[Interest]:
    """Create the sides of a quote for a member that has none here. They have yet to trade or rest."""
    sides: dict[Side, Interest] = {}
    bid, bid_size, ask, ask_size = top
    terms: tuple[tuple[Side, int | None, int], ...] = (("buy", bid, bid_size), ("sell", ask, ask_size))
    for side, price, size in terms:
        if size:
            quote = sides[side] = Interest(None, maker.member, "firm", book, side, price, size, 0, size)
            quote.role = "quote"
            maker.quoted += size
    if sides:
        book.quotes[maker.member], maker.books[book.series] = sides, book
    return list(sides.values())


def move_quote(state: ExchangeState, maker: Maker, bid: Interest, ask: Interest, top: Row) -> None:
    """Give both sides of a resting quote new prices and sizes, and a new time."""
    book, (bid_price, bid_size, ask_price, ask_size) = bid.book, top
    maker.quoted += bid_size + ask_size - bid.leaves - ask.leaves
    state.arrivals = arrival = state.arrivals + 2
    book.bids.move_quote(bid, bid_price, bid_size, arrival - 1)
    book.asks.move_quote(ask, ask_price, ask_size, arrival)
    state.touched[book.series] = book


def _unquote(state: ExchangeState, quote: Interest, qty: int) -> None:
    maker, book = maker_of(state, quote), quote.book
    maker.quoted -= qty
    if not quote.leaves:
        sides = book.quotes[maker.member]
        del sides[quote.side]
        if not sides:
            del book.quotes[maker.member], maker.books[book.series]


def withdraw_quote(state: ExchangeState, member: str, book: SeriesBook) -> None:
    for quote in list(book.quotes.get(member, {}).values()):
        reduce(state, quote, quote.leaves)


def drop_quote_side(state: ExchangeState, quote: Interest, reason: DropReason, rule: str) -> None:
    state.emit(QuoteSideDropped(quote.member, quote.book.series, quote.side, quote.leaves, reason, rule=rule))
    reduce(state, quote, quote.leaves)


def pull_quotes(state: ExchangeState, makers: Iterable[Maker], reason: PullReason, rule: str | None = None) -> None:
    """Withdraw the quotes of each maker that has any, and say so."""
    for maker in makers:
        if maker.books:
            state.emit(QuotesPulled(maker.member, maker.symbol, maker.book, reason, rule=rule))
            withdraw_quotes(state, maker)


def withdraw_quotes(state: ExchangeState, maker: Maker) -> None:
    for series in sorted(maker.books):
        withdraw_quote(state, maker.member, maker.books[series])
