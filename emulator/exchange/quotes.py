"""Market makers' quotes (Rule 804)."""

from emulator.exchange import exposure, ledger, matching, opening, protection
from emulator.exchange.book import Interest, SeriesBook
from emulator.exchange.checks import appointed_maker, check_price, check_size
from emulator.exchange.dispatch import handles, rejection
from emulator.exchange.floor import Floor, OptionClass, Refusal
from emulator.model.commands import MassQuote, PullQuotes, Quote, QuoteEntry
from emulator.model.events import Quoted, QuoteSideDropped, QuotesPulled
from emulator.model.units import OPPOSITE, Side, format_price, reaches


@handles(Quote)
def quote(floor: Floor, command: Quote) -> None:
    opening.after_quotes(floor, command.member, [_enter(floor, command.member, command)])


@handles(MassQuote)
def mass_quote(floor: Floor, command: MassQuote) -> None:
    quoted = []
    for entry in command.quotes:
        try:
            quoted.append(_enter(floor, command.member, entry))
        except Refusal as refusal:
            floor.emit(rejection(refusal, command))
    opening.after_quotes(floor, command.member, quoted)


@handles(PullQuotes)
def pull(floor: Floor, command: PullQuotes) -> None:
    maker = appointed_maker(floor.option_class(command.symbol), command.member)
    floor.emit(QuotesPulled(command.member, command.symbol, command.book, "requested"))
    ledger.withdraw_quotes(floor, maker)


def _enter(floor: Floor, member: str, entry: Quote | QuoteEntry) -> SeriesBook:
    book = floor.book(entry.series)
    option_class = floor.classes[book.symbol]
    maker = appointed_maker(option_class, member)
    bid, ask = entry.bid, entry.ask
    if bid is not None or ask is not None:
        protection.check_may_quote(maker)
    _check_side(option_class, "bid", bid, entry.bid_size)
    _check_side(option_class, "offer", ask, entry.ask_size)
    if bid is not None and ask is not None and bid >= ask:
        raise Refusal("crossed_quote", f"The bid, {format_price(bid)}, must be below the offer, {format_price(ask)}.")

    ledger.withdraw_quote(floor, member, book)
    floor.emit(Quoted(member, book.series, bid, entry.bid_size, ask, entry.ask_size, entry.automated))
    terms: tuple[tuple[Side, int | None, int], ...] = (("buy", bid, entry.bid_size), ("sell", ask, entry.ask_size))
    sides = [Interest(None, member, "firm", book, side, price, size, 0, size) for side, price, size in terms if price]
    for side in sides:
        ledger.add_quote_side(maker, side)
    for side in sides:
        if option_class.phase == "open":
            _trade_and_rest(floor, side)
        else:
            ledger.rest(floor, side)
    protection.check_limits(floor)
    return book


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
