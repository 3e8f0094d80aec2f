"""These folds apply complex quotes and fills to the complex books."""

from console.views.folds.registry import Folds
from console.views.state.books import BookView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy, weights_of
from emulator.model.top import NO_TOP, Top, top_of
from emulator.model.units import SIGN

folds = Folds()


def book_of(view: View, strategy: str) -> BookView:
    """Return the strategy's book, which is created on first use."""
    books = view.strategies.books.setdefault(view.class_of(strategy).symbol, {})
    return books.get(strategy) or books.setdefault(strategy, BookView())


def drop_if_unused(view: View, strategy: str) -> None:
    """Forget an empty book, since customers trade thousands of strategies once each."""
    book = book_of(view, strategy)
    if not (book.quotes or book.resting or book.typed) and book.pulled == NO_TOP:
        del view.strategies.books[view.class_of(strategy).symbol][strategy]


def _set_quote(view: View, strategy: str, member: str, quote: Top) -> None:
    book = book_of(view, strategy)
    if member == view.user:
        before = book.quotes.get(member, NO_TOP)
        view.class_of(strategy).risk_meters["complex"].quoted += quote.total_size - before.total_size
    book.set_quote(member, quote)
    if not book.quotes:
        drop_if_unused(view, strategy)


@folds(ev.ComplexQuoted)
def _quoted(view: View, event: ev.ComplexQuoted) -> None:
    if event.member == view.user:
        book_of(view, event.series).typed = not event.automated
    _set_quote(view, event.series, event.member, top_of(event))


@folds(ev.ComplexFill)
def _filled(view: View, event: ev.ComplexFill) -> None:
    view.strategies.fills.append(event)
    if event.member == view.user:
        view.strategies.own_fills.append(event)
        add_to_position(view, event.series, SIGN[event.side] * event.qty)
    if fills_a_quote(event):
        quote = book_of(view, event.series).quotes[event.member]
        _set_quote(view, event.series, event.member, quote.less(event.side, event.qty))


def add_to_position(view: View, strategy: str, units: int) -> None:
    held = view.strategies.positions.setdefault(view.class_of(strategy).symbol, {})
    held[strategy] = held.get(strategy, 0) + units
    if not held[strategy]:
        del held[strategy]


@folds(ev.QuoteSideDropped)
def _dropped(view: View, event: ev.QuoteSideDropped) -> None:
    if is_strategy(event.series):
        quote = book_of(view, event.series).quotes[event.member]
        _set_quote(view, event.series, event.member, quote.less(event.side, event.qty))


def fills_a_quote(fill: ev.ComplexFill) -> bool:
    return fill.id is None and fill.basis != "contra"


@folds(ev.QuotesPulled, ev.QuotesRemoved)
def _pulled(view: View, event: ev.QuotesPulled | ev.QuotesRemoved) -> None:
    if event.book == "complex":
        for strategy, book in list(view.strategies.books.get(event.symbol, {}).items()):
            if event.member == view.user:
                book.typed, book.pulled = False, book.quotes.get(event.member, book.pulled)
            _set_quote(view, strategy, event.member, NO_TOP)


@folds(ev.SeriesExpired)
def _expired(view: View, event: ev.SeriesExpired) -> None:
    gone, strategies = set(event.series), view.strategies
    for kept in (strategies.books.get(event.symbol, {}), strategies.positions.get(event.symbol, {})):
        for strategy in [key for key in kept if any(series in gone for series, _ in weights_of(key))]:
            del kept[strategy]
