"""Market makers' quotes (Rule 804)."""

from emulator.exchange import orders, shortcuts
from emulator.exchange.auctions import directed
from emulator.exchange.complex import complex_book
from emulator.exchange.core import ledger
from emulator.exchange.core.book import NO_TOP, Interest, SeriesBook, Top
from emulator.exchange.core.checks import appointed_maker, check_price, check_size
from emulator.exchange.core.dispatch import handles, rejection
from emulator.exchange.core.state import ExchangeState, Maker, OptionClass, Refusal
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import continuous, exposure
from emulator.exchange.opening import rotation_start
from emulator.model.commands import MassQuote, PullQuotes, Quote, QuoteEntry
from emulator.model.events import ComplexQuoted, Quoted, QuoteSideDropped, QuotesPulled
from emulator.model.units import OPPOSITE, Side, format_price, reaches


@handles(Quote)
def quote(state: ExchangeState, command: Quote) -> None:
    member = command.member
    rotation_start.after_quotes(
        state, member, [shortcuts.moved_quote(state, member, command) or _enter(state, member, command)]
    )


@handles(MassQuote)
def mass_quote(state: ExchangeState, command: MassQuote) -> None:
    member, quoted = command.member, []
    for entry in command.quotes:
        try:
            quoted.append(shortcuts.moved_quote(state, member, entry) or _enter(state, member, entry))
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
    book, facing = orders.instrument(state, entry.series, entry.legs)
    if book.legs:
        _enter_complex(state, member, entry, book, facing)
        return book
    option_class = state.classes[book.symbol]
    maker = appointed_maker(option_class, member)
    bid, ask = entry.bid, entry.ask
    if bid is not None or ask is not None:
        quote_removal.check_may_quote(maker)
    _check_side(option_class, "bid", bid, entry.bid_size)
    _check_side(option_class, "offer", ask, entry.ask_size)
    _check_not_crossed(bid, ask)

    top = (bid, entry.bid_size, ask, entry.ask_size)
    if state.directed and not entry.automated:
        directed.watch_quote(state, member, book, top)
    state.emit(Quoted(member, book.series, *top, entry.automated))
    for side in _replace(state, maker, book, top):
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
        quote_removal.check_may_quote(maker)
    for name, price, size in (("bid", bid, entry.bid_size), ("offer", ask, entry.ask_size)):
        if price is None and size:
            raise Refusal("bad_price", f"The {name} has a size but no price.")
        if price is not None:
            check_size(size, f"The {name}'s size")
            complex_book.check_terms(book, price, size)
    _check_not_crossed(bid, ask)

    top = (bid, entry.bid_size, ask, entry.ask_size)
    if facing < 0:
        top = (None if ask is None else -ask, entry.ask_size, None if bid is None else -bid, entry.bid_size)
    complex_book.keep(state, book)
    state.emit(ComplexQuoted(member, book.series, *top, entry.automated))
    for side in _replace(state, maker, book, top):
        complex_book.enter(state, side)
    quote_removal.check_limits(state)


def _replace(state: ExchangeState, maker: Maker, book: SeriesBook, top: Top) -> list[Interest]:
    """Take the member's last quote away, and return the new one's sides, which have yet to trade or rest."""
    ledger.withdraw_quote(state, maker.member, book)
    terms: tuple[tuple[Side, int | None, int], ...] = (("buy", top[0], top[1]), ("sell", top[2], top[3]))
    sides = [
        Interest(None, maker.member, "firm", book, side, price, size, 0, size, role="quote")
        for side, price, size in terms
        if size
    ]
    for side in sides:
        ledger.add_quote_side(maker, side)
    return sides


def _check_not_crossed(bid: int | None, ask: int | None) -> None:
    if bid is not None and ask is not None and bid >= ask:
        raise Refusal("crossed_quote", f"The bid, {format_price(bid)}, must be below the offer, {format_price(ask)}.")


def _check_side(option_class: OptionClass, name: str, price: int | None, size: int) -> None:
    if price is not None:
        check_price(option_class.ticks, price, f"The {name}")
        check_size(size, f"The {name}'s size")
    elif size:
        raise Refusal("bad_price", f"The {name} has a size but no price.")


def _trade_and_rest(state: ExchangeState, quote: Interest) -> None:
    """A quote trades like an order. The rest is shown even against an away price, but never against our own book."""
    book = quote.book
    if book.exposures:
        exposure.meet(state, quote)
    continuous.trade_here(state, quote)
    if not quote.leaves:
        return
    facing, _ = book.sides[OPPOSITE[quote.side]].best()
    if facing is not None and reaches(quote.side, quote.price, facing):
        state.emit(QuoteSideDropped(quote.member, book.series, quote.side, quote.leaves, "own_book", rule="714(a)"))
        ledger.reduce(state, quote, quote.leaves)
    else:
        ledger.rest(state, quote)
