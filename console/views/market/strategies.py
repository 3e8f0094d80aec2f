"""The complex books, the markets that their legs imply, and complex fills."""

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from console.views.chart import Chart, Curve, Marker
from console.views.fold import Folds
from console.views.market.books import NO_TOP, BookView, Top, reduced, side_of
from emulator.model import events as ev
from emulator.model.instruments.strategies import first_expiry, first_series, weights_of
from emulator.model.instruments.symbols import date_name, parse_series
from emulator.model.units import SHARES_PER_CONTRACT, SIGN, Side, format_price

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()
_FILLS_KEPT = 500


@dataclass(slots=True, eq=False)
class Strategies:
    books: dict[str, dict[str, BookView]] = field(default_factory=dict)
    """By class, then by the strategy's symbol."""
    fills: deque[ev.ComplexFill] = field(default_factory=lambda: deque(maxlen=_FILLS_KEPT))
    own_fills: deque[ev.ComplexFill] = field(default_factory=lambda: deque(maxlen=_FILLS_KEPT))


def book_of(view: "View", strategy: str) -> BookView:
    """For folds: it starts the book if this is the first that is heard of it."""
    books = view.strategies.books.setdefault(view.class_of(strategy).symbol, {})
    return books.get(strategy) or books.setdefault(strategy, BookView())


def look_at(view: "View", strategy: str) -> BookView:
    return view.strategies.books.get(view.class_of(strategy).symbol, {}).get(strategy) or BookView()


def implied(view: "View", strategy: str) -> Top:
    """The net prices at which our own leg books would buy and sell it, and for how many units."""
    legs = [(weight, view.series[series].top()) for series, weight in weights_of(strategy)]

    def one(side: Side, other: Side) -> tuple[int | None, int]:
        parts = [(weight, *side_of(top, side if weight > 0 else other)) for weight, top in legs]
        if any(price is None for _, price, _ in parts):
            return None, 0
        return sum(weight * (price or 0) for weight, price, _ in parts), min(size // abs(w) for w, _, size in parts)

    return (*one("buy", "sell"), *one("sell", "buy"))


def net_words(side: Side, price: int) -> str:
    """What one who takes `side` at this net price pays or receives."""
    paid = SIGN[side] * price
    return f"{format_price(abs(paid))} {'debit' if paid > 0 else 'credit'}" if paid else "even money"


def payoff(view: "View", strategy: str, side: Side, price: int) -> Chart:
    """One unit's P&L at the first expiry. A later leg is valued by the user's curve, or else at its intrinsic value."""
    legs = [(series, parse_series(series), weight) for series, weight in weights_of(strategy)]
    each, expiry = view.class_of(first_series(strategy)), first_expiry(strategy)
    strikes = [contract.strike // 10 for _, contract, _ in legs]
    reach = max(max(strikes) - min(strikes), max(strikes) // 10)
    low, high = max(1, min(strikes) - reach), max(strikes) + reach
    surface, then = each.model.surface, view.close_of(expiry)

    def worth(stock: int) -> float:
        total = 0.0
        for series, contract, weight in legs:
            later = surface.value(series, stock, then) if surface and contract.expiry > expiry else None
            total += weight * (contract.intrinsic(stock) if later is None else later)
        return total

    stocks = sorted({*strikes, *(low + (high - low) * step // 30 for step in range(31))})
    points = [(stock / 100, SIGN[side] * (worth(stock) - price) * SHARES_PER_CONTRACT / 100) for stock in stocks]
    curves = [Curve("", "dim", [(low / 100, 0), (high / 100, 0)]), Curve("", side, points)]
    markers = [Marker("", each.stock / 100)] if each.stock and low < each.stock < high else []
    return Chart(f"{side.title()} 1, {net_words(side, price)}: $ on {date_name(expiry)}", "", "", curves, markers)


def _set_quote(view: "View", strategy: str, member: str, quote: Top) -> None:
    book = book_of(view, strategy)
    if member == view.user:
        before = book.quotes.get(member, NO_TOP)
        view.class_of(strategy).protections["complex"].quoted += quote[1] + quote[3] - before[1] - before[3]
    book.set_quote(member, quote)


@folds(ev.ComplexQuoted)
def _quoted(view: "View", event: ev.ComplexQuoted) -> None:
    _set_quote(view, event.series, event.member, (event.bid, event.bid_size, event.ask, event.ask_size))
    if event.member == view.user:
        book_of(view, event.series).typed = not event.automated


@folds(ev.ComplexFill)
def _filled(view: "View", event: ev.ComplexFill) -> None:
    view.strategies.fills.append(event)
    if event.member == view.user:
        view.strategies.own_fills.append(event)
    if fills_a_quote(event):
        quote = book_of(view, event.series).quotes[event.member]
        _set_quote(view, event.series, event.member, reduced(quote, event.side, event.qty))


def fills_a_quote(fill: ev.ComplexFill) -> bool:
    return fill.id is None and fill.basis != "contra"


@folds(ev.QuotesPulled, ev.QuotesRemoved)
def _pulled(view: "View", event: ev.QuotesPulled | ev.QuotesRemoved) -> None:
    if event.book == "complex":
        for strategy, book in view.strategies.books.get(event.symbol, {}).items():
            if event.member == view.user:
                book.typed, book.pulled = False, book.quotes.get(event.member, book.pulled)
            _set_quote(view, strategy, event.member, NO_TOP)


@folds(ev.SeriesExpired)
def _expired(view: "View", event: ev.SeriesExpired) -> None:
    books, gone = view.strategies.books.get(event.symbol, {}), set(event.series)
    for strategy in [key for key in books if any(series in gone for series, _ in weights_of(key))]:
        del books[strategy]
