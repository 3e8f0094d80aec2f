"""An old quote is one that the user once had, kept with where the market stood then."""

from typing import NamedTuple

from console.views.state.books import SeriesView
from console.views.view import View
from emulator.model.measures.repricing import change_in_value, kept_short
from emulator.model.top import NO_TOP, Top


class OldQuote(NamedTuple):
    quote: Top
    worth: int | None
    """This was the market's value of the series when the quote was priced."""
    stock: int | None

    @classmethod
    def standing(cls, view: View, book: SeriesView) -> "OldQuote":
        return cls(book.quotes.get(view.user, NO_TOP), book.priced_at, view.classes[book.symbol].stock)

    @classmethod
    def pulled(cls, book: SeriesView) -> "OldQuote":
        return cls(book.pulled, *book.pulled_at)

    def move(self, view: View, book: SeriesView) -> int | None:
        """Return how far the series' value has moved since the quote was priced, or None if that cannot be told."""
        stood = self.stock == view.classes[book.symbol].stock
        return change_in_value(self.worth, book.worth(view.user), market_stood=stood)

    def restored(self, view: View, book: SeriesView) -> Top:
        if not (move := self.move(view, book)):
            return self.quote
        return kept_short(self.quote, move, book.others_top(view.user).prices, view.classes[book.symbol].ticks)
