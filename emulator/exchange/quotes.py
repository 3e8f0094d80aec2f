"""Market makers' quotes (Rule 804)."""

from emulator.exchange import complex_book, directed, exposure, ledger, matching, opening, orders, protection, shortcuts
from emulator.exchange.book import NO_TOP, Interest, SeriesBook, Top
from emulator.exchange.checks import appointed_maker, check_price, check_size
from emulator.exchange.dispatch import handles, rejection
from emulator.exchange.floor import Floor, Maker, OptionClass, Refusal
from emulator.model.commands import MassQuote, PullQuotes, Quote, QuoteEntry
from emulator.model.events import ComplexQuoted, Quoted, QuoteSideDropped, QuotesPulled
from emulator.model.units import OPPOSITE, Side, format_price, reaches


@handles(Quote)
def quote(floor: Floor, command: Quote) -> None:
    member = command.member
    opening.after_quotes(
        floor, member, [shortcuts.moved_quote(floor, member, command) or _enter(floor, member, command)]
    )


@handles(MassQuote)
def mass_quote(floor: Floor, command: MassQuote) -> None:
    member, quoted = command.member, []
    for entry in command.quotes:
        try:
            quoted.append(shortcuts.moved_quote(floor, member, entry) or _enter(floor, member, entry))
        except Refusal as refusal:
            floor.emit(rejection(refusal, command))
    opening.after_quotes(floor, member, quoted)


@handles(PullQuotes)
def pull(floor: Floor, command: PullQuotes) -> None:
    maker = appointed_maker(floor.option_class(command.symbol), command.member).on(command.book)
    for book in maker.books.values() if floor.directed else ():
        directed.watch_quote(floor, command.member, book, NO_TOP)
    floor.emit(QuotesPulled(command.member, command.symbol, command.book, "requested"))
    ledger.withdraw_quotes(floor, maker)


def _enter(floor: Floor, member: str, entry: Quote | QuoteEntry) -> SeriesBook:
    book, facing = orders.instrument(floor, entry.series, entry.legs)
    if book.legs:
        _enter_complex(floor, member, entry, book, facing)
        return book
    option_class = floor.classes[book.symbol]
    maker = appointed_maker(option_class, member)
    bid, ask = entry.bid, entry.ask
    if bid is not None or ask is not None:
        protection.check_may_quote(maker)
    _check_side(option_class, "bid", bid, entry.bid_size)
    _check_side(option_class, "offer", ask, entry.ask_size)
    _check_not_crossed(bid, ask)

    top = (bid, entry.bid_size, ask, entry.ask_size)
    if floor.directed and not entry.automated:
        directed.watch_quote(floor, member, book, top)
    floor.emit(Quoted(member, book.series, *top, entry.automated))
    for side in _replace(floor, maker, book, top):
        if option_class.phase == "open":
            _trade_and_rest(floor, side)
        else:
            ledger.rest(floor, side)
    protection.check_limits(floor)
    return book


def _enter_complex(floor: Floor, member: str, entry: Quote | QuoteEntry, book: SeriesBook, facing: int) -> None:
    maker = appointed_maker(floor.classes[book.symbol], member).on("complex")
    bid, ask = entry.bid, entry.ask
    if bid is not None or ask is not None:
        protection.check_may_quote(maker)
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
    complex_book.keep(floor, book)
    floor.emit(ComplexQuoted(member, book.series, *top, entry.automated))
    for side in _replace(floor, maker, book, top):
        complex_book.enter(floor, side)
    protection.check_limits(floor)


def _replace(floor: Floor, maker: Maker, book: SeriesBook, top: Top) -> list[Interest]:
    """Take the member's last quote away, and return the new one's sides, which have yet to trade or rest."""
    ledger.withdraw_quote(floor, maker.member, book)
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


def _trade_and_rest(floor: Floor, quote: Interest) -> None:
    """A quote trades like an order. The rest is shown even against an away price, but never against our own book."""
    book = quote.book
    if book.exposures:
        exposure.meet(floor, quote)
    matching.trade_here(floor, quote)
    if not quote.leaves:
        return
    facing, _ = book.sides[OPPOSITE[quote.side]].best()
    if facing is not None and reaches(quote.side, quote.price, facing):
        floor.emit(QuoteSideDropped(quote.member, book.series, quote.side, quote.leaves, "own_book", rule="714(a)"))
        ledger.reduce(floor, quote, quote.leaves)
    else:
        ledger.rest(floor, quote)
