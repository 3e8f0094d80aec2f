"""This module lists classes, changes their settings, and appoints market makers to them (Rule 802)."""

from collections.abc import Iterable

from emulator.exchange.core import ledger
from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.checks import appointed_maker
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Maker, OptionClass, Refusal
from emulator.exchange.makers import backup_pmm
from emulator.model.commands import Appoint, Configure
from emulator.model.errors import InputError, suggest
from emulator.model.events import Appointed, Configured, QuotesPulled
from emulator.model.instruments.symbols import Contract, parse_series
from emulator.model.settings import Listing, Settings


def check_listings(listings: Iterable[Listing]) -> None:
    """Refuse listings that contradict themselves or each other."""
    symbols: set[str] = set()
    listed: set[Contract] = set()
    for listing in listings:
        if (symbol := listing.symbol) in symbols:
            raise InputError(f"class {symbol} is listed twice")
        if listing.pmm in listing.cmms:
            raise InputError(f"class {symbol}: {listing.pmm} cannot be both its PMM and a CMM")
        if fault := listing.settings.fault():
            raise InputError(f"class {symbol}: {fault}")
        symbols.add(symbol)
        for contract in map(parse_series, listing.series):
            if contract in listed:
                raise InputError(f"class {symbol}: series {contract.symbol} is listed twice")
            listed.add(contract)


def _spelled(series: str) -> str:
    """Return a series' standard symbol, reusing the string if it can: a large market holds each a dozen times."""
    return series if (symbol := parse_series(series).symbol) == series else symbol


def list_class(state: ExchangeState, listing: Listing) -> None:
    symbol = listing.symbol
    books = {series: SeriesBook(series, symbol) for series in map(_spelled, listing.series)}
    state.books.update(books)
    makers = {member: Maker.appointed(member, symbol) for member in (listing.pmm, *listing.cmms)}
    state.classes[symbol] = OptionClass(symbol, listing.pmm, listing.settings, books, makers)
    state.market_makers.update(makers)


@handles(Appoint)
def appoint(state: ExchangeState, command: Appoint) -> None:
    """802(c)(3): a CMM may change its appointments at any time. Leaving a class removes its quotes."""
    option_class, member = state.option_class(command.symbol), command.member
    if member == option_class.pmm:
        raise Refusal("bad_parameter", f"{member} is {command.symbol}'s PMM; only CMM appointments change.", "802(c)")
    if command.on:
        maker = option_class.former_makers.pop(member, Maker.appointed(member, command.symbol))
        option_class.makers.setdefault(member, maker)
        state.market_makers.add(member)
    else:
        maker = appointed_maker(option_class, member)
        for each in maker.both():
            if each.books or each is maker:
                state.emit(QuotesPulled(member, command.symbol, each.book, "appointment"))
                ledger.withdraw_quotes(state, each)
        if member in option_class.backups:
            backup_pmm.set_volunteer(state, option_class, member, on=False)
        option_class.former_makers[member] = option_class.makers.pop(member)
    state.emit(Appointed(member, command.symbol, command.on, rule="802(c)(3)"))


@handles(Configure)
def configure(state: ExchangeState, command: Configure) -> None:
    """New settings apply from the next time each is read; timers that are running keep their time."""
    classes = state.one_or_all(command.symbol)
    for name in command.settings:
        if name not in Settings.__struct_fields__:
            raise Refusal("bad_parameter", f"There is no setting '{name}'{suggest(name, Settings.__struct_fields__)}")
    for name, term in (("exercise", "style of exercise"), ("multiplier", "multiplier")):
        if name in command.settings and any(command.settings[name] != getattr(each.settings, name) for each in classes):
            raise Refusal("bad_parameter", f"The {term} is a term of the contracts: set it in the scenario.")
    if fault := Settings().changed(command.settings).fault():
        raise Refusal("bad_parameter", f"{fault}.")
    for option_class in classes:
        before = option_class.settings
        option_class.configure(before.changed(command.settings))
        changed = tuple(name for name, value in command.settings.items() if getattr(before, name) != value)
        state.emit(Configured(option_class.symbol, option_class.settings, changed))
        if "ticks" in changed:
            _clear_off_increment(state, option_class)
        state.touched.update(option_class.strategies)


def _clear_off_increment(state: ExchangeState, option_class: OptionClass) -> None:
    is_valid = option_class.ticks.is_valid
    for order in state.orders_in(option_class):
        in_cents = order.book.legs or (order.place == "auction" and order.terms.directed_to is None)
        if order.price is not None and not in_cents and not is_valid(order.price):
            ledger.cancel(state, order, "increment", "710")
    for book in option_class.books.values():
        for quote in [side for sides in book.quotes.values() for side in sides.values()]:
            if quote.price is not None and not is_valid(quote.price):
                ledger.drop_quote_side(state, quote, "increment", "710")
