"""Bringing a quote that the user once had up to the market as it is now."""

from typing import NamedTuple

from console.views.state.books import NO_TOP, SeriesView, Top
from console.views.view import View


class OldQuote(NamedTuple):
    quote: Top
    worth: int | None
    """The market's value of the series when the quote was priced."""
    stock: int | None

    @classmethod
    def standing(cls, view: View, book: SeriesView) -> "OldQuote":
        return cls(book.quotes.get(view.user, NO_TOP), book.priced_at, view.classes[book.symbol].stock)

    @classmethod
    def pulled(cls, book: SeriesView) -> "OldQuote":
        return cls(book.pulled, *book.pulled_at)


def can_reprice(view: View, book: SeriesView, old: OldQuote) -> bool:
    """Not if the stock has moved, and nothing tells what that has done to the series."""
    valued = old.worth is not None and book.worth(view.user) is not None
    return valued or old.stock == view.classes[book.symbol].stock


def repriced(view: View, book: SeriesView, old: OldQuote) -> Top:
    """Moved by as much as the series' value has, rounded outwards, and kept short of the others' quotes."""
    worth, ticks = book.worth(view.user), view.classes[book.symbol].ticks
    if worth is None or old.worth is None or worth == old.worth:
        return old.quote
    (bid, bid_size, ask, ask_size), move = old.quote, worth - old.worth
    best_bid, _, best_ask, _ = book.others_top(view.user)
    if bid is not None:
        bid = max(0, ticks.floor(min(bid + move, best_ask - 1) if best_ask else bid + move)) or None
    if ask is not None:
        ask = ticks.ceil(max(ask + move, (best_bid or 0) + 1))
    return bid, bid_size if bid else 0, ask, ask_size
