"""For each command that can be undone, this module says what its act is called and which parts it can change."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from console.desk.undo import parts
from console.views.view import View
from emulator.model import commands as do
from emulator.model.instruments.strategies import fault as fault_in_legs
from emulator.model.instruments.strategies import first_series, identify, instrument_name, is_strategy

Part = tuple[Any, ...]
"""A part is a function of `parts`, followed by the arguments that it takes after the view."""
_BOOKS: tuple[do.Book, ...] = ("simple", "complex")


class Inverse(NamedTuple):
    act: str
    parts: Callable[[View, Any], Iterable[Part]]


def _instrument(view: View, symbol: str, instrument: str) -> Iterator[Part]:
    book = "complex" if is_strategy(instrument) else "simple"
    yield parts.quoting, symbol, book
    yield parts.quote, symbol, book, instrument


def _quotes(view: View, entries: Iterable[do.Quote | do.QuoteEntry]) -> Iterator[Part]:
    """Yield the parts that these quotes change. A quote that names nothing listed will be refused, and has none."""
    for entry in entries:
        listed = view.series.get(entry.legs[0].series if entry.legs else entry.series or "")
        if listed and not (entry.legs and fault_in_legs(entry.legs)):
            yield from _instrument(view, listed.symbol, identify(entry.legs)[0] if entry.legs else listed.series)


def _release(view: View, command: do.ReleaseQuote) -> Iterator[Part]:
    if listed := view.series.get(first_series(command.series)):
        yield from _instrument(view, listed.symbol, command.series)


def _book(view: View, symbol: str, book: do.Book) -> Iterator[Part]:
    yield from ((parts.quoting, symbol, each) for each in _BOOKS)
    for instrument in view.classes[symbol].series if book == "simple" else view.strategies.books.get(symbol, ()):
        if not parts.quote(view, symbol, book, instrument).automatic:
            yield parts.quote, symbol, book, instrument


def _auto_quote(view: View, command: do.AutoQuote) -> Iterator[Part]:
    yield parts.terms, command.symbol, "normal", None
    yield parts.quoter_choices, command.symbol
    yield from ((parts.quoting, command.symbol, book) for book in _BOOKS)


def _pin(view: View, command: do.PinStrategy) -> Iterator[Part]:
    if not fault_in_legs(command.legs):
        yield parts.pin, command.symbol, identify(command.legs)[0]


def _appointment(view: View, command: do.Appoint) -> Iterator[Part]:
    yield parts.appointment, command.symbol
    yield parts.backup, command.symbol
    for book in () if command.on else _BOOKS:
        yield from _book(view, command.symbol, book)


def _curves(view: View, command: do.FitCurve | do.SetCurve | do.FollowCurves) -> Iterator[Part]:
    """A fit of a curve that follows the market leaves nothing to undo, as it would soon be made again."""
    for symbol in _classes(view, command):
        each, chosen = view.classes[symbol], getattr(command, "expiry", None)
        for expiry in [chosen] if chosen else each.expiries:
            if isinstance(command, do.SetCurve) or each.pricing.following is None or each.pricing.is_held(expiry):
                yield parts.curve, symbol, expiry
        yield parts.following, symbol


def _adjustments(view: View, command: do.AdjustQuotes) -> Iterator[Part]:
    for series in command.series or view.classes[command.symbol].series:
        yield parts.adjustment, command.symbol, series


def _classes(view: View, command: Any) -> Iterable[str]:
    return [command.symbol] if command.symbol else view.classes


def _settings(view: View, command: do.Configure) -> Iterator[Part]:
    return ((parts.setting, symbol, name) for symbol in _classes(view, command) for name in command.settings)


def _one(read: Callable[..., object], *fields: str) -> Callable[[View, Any], Iterable[Part]]:
    return lambda _, command: [(read, *(getattr(command, name) for name in fields))]


INVERSES: dict[type[do.Command], Inverse] = {
    do.Quote: Inverse("quote", lambda view, command: _quotes(view, [command])),
    do.MassQuote: Inverse("quotes", lambda view, command: _quotes(view, command.quotes)),
    do.ReleaseQuote: Inverse("release", _release),
    do.AdjustQuotes: Inverse("adjustment", _adjustments),
    do.PullQuotes: Inverse("pull", lambda view, command: _book(view, command.symbol, command.book)),
    do.PullAll: Inverse("Pull all", _one(parts.suspension)),
    do.ResumeAll: Inverse("Resume", _one(parts.suspension)),
    do.AutoQuote: Inverse("auto-quoter change", _auto_quote),
    do.PinStrategy: Inverse("pin", _pin),
    do.QuoteTerms: Inverse("terms", _one(parts.terms, "symbol", "profile", "expiry")),
    do.QuoteGuards: Inverse("guards", lambda view, command: ((parts.guards, each) for each in _classes(view, command))),
    do.FitCurve: Inverse("curve fit", _curves),
    do.SetCurve: Inverse("curve change", _curves),
    do.FollowCurves: Inverse("following", _curves),
    do.Risk: Inverse("risk parameters", _one(parts.risk, "symbol", "book")),
    do.MarketRisk: Inverse("market-wide limit", _one(parts.market_risk)),
    do.Configure: Inverse("settings", _settings),
    do.AutoOpen: Inverse("auto-open", _one(parts.auto_open, "symbol")),
    do.Appoint: Inverse("appointment", _appointment),
    do.Backup: Inverse("back-up duty", _one(parts.backup, "symbol")),
    do.AutoHedge: Inverse("auto-hedger change", _one(parts.hedge, "symbol")),
    do.AutoRespond: Inverse("rule for exposures", _one(parts.exposure_rule)),
    do.AutoHandle: Inverse("rule for directed orders", _one(parts.directed_rule)),
    do.AcceptDirected: Inverse("election for directed orders", _one(parts.directed_election)),
    do.DeltaNeutral: Inverse("delta-neutral election", _one(parts.delta_neutral)),
}


def undoable(view: View, command: do.Command) -> bool:
    """Say whether the command can be undone. One sent in another member's name is Market control, and cannot."""
    symbol = getattr(command, "symbol", None)
    own = getattr(command, "member", view.user) == view.user
    return type(command) in INVERSES and own and (symbol is None or symbol in view.classes)


def act_name(commands: Sequence[do.Command], changed: Iterable[Part]) -> str:
    """Name the step for the Undo menu, such as `risk parameters in 3 classes`."""
    act, changed = " and ".join(list(dict.fromkeys(INVERSES[type(each)].act for each in commands))[:2]), list(changed)
    symbols = list(dict.fromkeys(part[1] for part in changed if len(part) > 1))
    instruments = {part[-1] for part in changed if part[0] in (parts.quote, parts.adjustment)}
    if len(instruments) == 1 and not isinstance(commands[0], do.PullQuotes | do.Appoint):
        return f"{act} in {instrument_name(instruments.pop())}"
    return f"{act} in {symbols[0] if len(symbols) == 1 else f'{len(symbols):,} classes'}" if symbols else act
