"""These folds apply complex quotes and fills to the complex books."""

from console.views.folds.registry import Folds
from console.views.state.books import BookView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy, weights_of
from emulator.model.top import NO_TOP, Top, top_of

folds = Folds()


def book_of(view: View, strategy: str) -> BookView:
    """Return the strategy's book, which is created on first use."""
    books = view.strategies.books.setdefault(view.class_of(strategy).symbol, {})
    return books.get(strategy) or books.setdefault(strategy, BookView())


def _set_quote(view: View, strategy: str, member: str, quote: Top) -> None:
    book = book_of(view, strategy)
    if member == view.user:
        before = book.quotes.get(member, NO_TOP)
        view.class_of(strategy).risk_meters["complex"].quoted += quote.total_size - before.total_size
    book.set_quote(member, quote)


@folds(ev.ComplexQuoted)
def _quoted(view: View, event: ev.ComplexQuoted) -> None:
    _set_quote(view, event.series, event.member, top_of(event))
    if event.member == view.user:
        book_of(view, event.series).typed = not event.automated


@folds(ev.ComplexFill)
def _filled(view: View, event: ev.ComplexFill) -> None:
    view.strategies.fills.append(event)
    if event.member == view.user:
        view.strategies.own_fills.append(event)
    if fills_a_quote(event):
        quote = book_of(view, event.series).quotes[event.member]
        _set_quote(view, event.series, event.member, quote.less(event.side, event.qty))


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
        for strategy, book in view.strategies.books.get(event.symbol, {}).items():
            if event.member == view.user:
                book.typed, book.pulled = False, book.quotes.get(event.member, book.pulled)
            _set_quote(view, strategy, event.member, NO_TOP)


@folds(ev.SeriesExpired)
def _expired(view: View, event: ev.SeriesExpired) -> None:
    books, gone = view.strategies.books.get(event.symbol, {}), set(event.series)
    for strategy in [key for key in books if any(series in gone for series, _ in weights_of(key))]:
        del books[strategy]
