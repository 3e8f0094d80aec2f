"""This module enters and pulls market makers' quotes (Rule 804)."""

from emulator.exchange.auctions import directed
from emulator.exchange.complex import complex_book
from emulator.exchange.complex.order_entry import find_book
from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.checks import appointed_maker, check_price, check_size
from emulator.exchange.core.dispatch import handles, rejection
from emulator.exchange.core.state import ExchangeState, Maker, Refusal
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import auction_guard, continuous, exposure
from emulator.exchange.opening import rotation_start
from emulator.model.commands import MassQuote, PullQuotes, Quote, QuoteEntry
from emulator.model.events import ComplexQuoted, Quoted, QuotesPulled
from emulator.model.instruments.ticks import Ticks
from emulator.model.top import NO_TOP, Row, as_top, top_of
from emulator.model.units import MAX_PRICE, MAX_SIZE, OPPOSITE, format_price, reaches


@handles(Quote)
def quote(state: ExchangeState, command: Quote) -> None:
    rotation_start.after_quotes(state, command.member, [_enter(state, command.member, command)])


@handles(MassQuote)
def mass_quote(state: ExchangeState, command: MassQuote) -> None:
    member, quoted = command.member, []
    for entry in command.quotes:
        try:
            quoted.append(_enter(state, member, entry))
        except Refusal as refusal:
            state.emit(rejection(refusal, command))
    rotation_start.after_quotes(state, member, quoted)


@handles(PullQuotes)
def pull(state: ExchangeState, command: PullQuotes) -> None:
    maker = appointed_maker(state.option_class(command.symbol), command.member).on(command.book)
    for book in maker.books.values() if state.directed else ():
        directed.watch_quote(state, command.member, book, NO_TOP)
    state.emit(QuotesPulled(command.member, command.symbol, command.book, "requested"))
    ledger.withdraw_quotes(state, maker)


def _enter(state: ExchangeState, member: str, entry: Quote | QuoteEntry) -> SeriesBook:
    book, facing = find_book(state, entry.series, entry.legs)
    if book.legs:
        _enter_complex(state, member, entry, book, facing)
        return book
    option_class = state.classes[book.symbol]
    maker = option_class.makers.get(member) or appointed_maker(option_class, member)
    row = bid, bid_size, ask, ask_size = entry.bid, entry.bid_size, entry.ask, entry.ask_size
    old = book.quotes.get(member)
    if old is None and (bid is not None or ask is not None):  # One who has a quote may quote.
        quote_removal.check_may_quote(state, maker)
    _check_sides(option_class.ticks, bid, bid_size, ask, ask_size)

    if state.directed and not entry.automated:
        directed.watch_quote(state, member, book, as_top(row))
    state.seq = seq = state.seq + 1
    state.events.append(
        Quoted(member, book.series, bid, bid_size, ask, ask_size, entry.automated, seq=seq, at=state.now)
    )
    if old is not None and len(old) == 2 and bid and ask and book.meets_nothing(bid, ask):
        ledger.move_quote(state, maker, old["buy"], old["sell"], row)
        return book
    for side in _replace(state, maker, book, row):
        if option_class.phase == "open":
            _trade_and_rest(state, side)
        else:
            ledger.rest(state, side)
    quote_removal.check_limits(state)
    return book


def _enter_complex(state: ExchangeState, member: str, entry: Quote | QuoteEntry, book: SeriesBook, facing: int) -> None:
    maker = appointed_maker(state.classes[book.symbol], member).on("complex")
    bid, ask = entry.bid, entry.ask
    if bid is not None or ask is not None:
        quote_removal.check_may_quote(state, maker)
    for name, price, size in (("bid", bid, entry.bid_size), ("offer", ask, entry.ask_size)):
        if price is None and size:
            raise Refusal("bad_price", f"The {name} has a size but no price.")
        if price is not None:
            check_size(size, f"The {name}'s size")
            complex_book.check_terms(book, price, size)
    _check_not_crossed(bid, ask)

    top = top_of(entry) if facing > 0 else top_of(entry).reversed()
    complex_book.keep(state, book)
    state.emit(ComplexQuoted(member, book.series, *top, entry.automated))
    for side in _replace(state, maker, book, top):
        complex_book.enter(state, side)
    quote_removal.check_limits(state)


def _replace(state: ExchangeState, maker: Maker, book: SeriesBook, top: Row) -> list[Interest]:
    """Take the member's last quote away, and return the new one's sides, which have yet to trade or rest."""
    if maker.member in book.quotes:
        ledger.withdraw_quote(state, maker.member, book)
    return ledger.new_quote(maker, book, top)


def _check_not_crossed(bid: int | None, ask: int | None) -> None:
    if bid is not None and ask is not None and bid >= ask:
        raise Refusal("crossed_quote", f"The bid, {format_price(bid)}, must be below the offer, {format_price(ask)}.")


def _check_sides(ticks: Ticks, bid: int | None, bid_size: int, ask: int | None, ask_size: int) -> None:
    sized = 0 < bid_size <= MAX_SIZE and 0 < ask_size <= MAX_SIZE
    if sized and bid and ask and bid < ask <= MAX_PRICE and ticks.is_valid(bid) and ticks.is_valid(ask):
        return
    for name, price, size in (("bid", bid, bid_size), ("offer", ask, ask_size)):
        if price is not None:
            check_price(ticks, price, f"The {name}")
            check_size(size, f"The {name}'s size")
        elif size:
            raise Refusal("bad_price", f"The {name} has a size but no price.")
    _check_not_crossed(bid, ask)


def _trade_and_rest(state: ExchangeState, quote: Interest) -> None:
    """Trade a quote like an order. Its balance may lock or cross an away price, but never our own book."""
    book = quote.book
    if book.exposures:
        exposure.meet(state, quote)
    continuous.trade_here(state, quote)
    if not quote.leaves:
        return
    facing = book.best_price(OPPOSITE[quote.side])
    if facing is not None and reaches(quote.side, quote.price, facing):
        ledger.drop_quote_side(state, quote, "own_book", "714(a)")
    else:
        auction_guard.rest(state, quote)
