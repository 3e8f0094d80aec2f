"""This module estimates where the user's removed quotes would have stood, and what they would have traded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from console.review.debrief.markouts import value_of
from console.views.market.strategies import implied
from console.views.state.books import BookView
from console.views.view import View
from emulator.model import events as ev
from emulator.model.commands import Book
from emulator.model.instruments.strategies import is_strategy, weights_in
from emulator.model.instruments.ticks import TICKS
from emulator.model.top import Top, top_of
from emulator.model.units import OPPOSITE, SHARES_PER_CONTRACT, SIDES, SIGN, Side, reaches

EVENTS = frozenset({ev.Valued, ev.Quoted, ev.ComplexQuoted, ev.AutoQuoteSet})
_PLAINLY_THROUGH = 2
"""A quote must be this many cents through the value to count, as less may be only rounding."""


@dataclass(slots=True)
class AbsentQuote:
    top: Top
    value: int | None = None
    """An auto-quote was sent at this market value. It follows the value and is refilled; a typed quote is not."""

    def side(self, view: View, instrument: str, side: Side, value: int | None) -> tuple[int | None, int]:
        """Return one side's price and size, with the market's value at `value`."""
        price, size = self.top.side(side)
        if price is None or self.value is None or value is None:
            return price, size
        price += value - self.value
        if is_strategy(instrument):
            return price, size
        ticks = TICKS[view.class_of(instrument).settings.ticks]
        price = ticks.floor(price + ticks.increment(price) // 2)
        return (price, size) if price > 0 else (None, 0)

    def fill(self, side: Side, qty: int) -> None:
        if self.value is None:
            self.top = self.top.less(side, qty)

    def overtaken(self, view: View, valued: ev.Valued, before: int | None) -> int:
        """Return the quote's loss if the value has jumped through it, and it is taken before it can follow."""
        loss = 0
        for side in SIDES:
            price, size = self.side(view, valued.series, side, before)
            if lost := _loss(side, price, size, valued.theo):
                loss += lost
                self.fill(side, size)
        return loss


def _loss(side: Side, price: int | None, size: int, value: int) -> int:
    through = 0 if price is None else SIGN[side] * (price - value)
    return size * through * SHARES_PER_CONTRACT if through >= _PLAINLY_THROUGH else 0


class LastQuotes:
    """This remembers what the user's auto-quoter last sent. It reads the many quote events without the view."""

    def __init__(self, user: str) -> None:
        self._user = user
        self.values: dict[str, int] = {}
        self._sent: dict[str, tuple[ev.Quoted | ev.ComplexQuoted, int]] = {}
        self._quoters: dict[str, ev.AutoQuoteSet] = {}

    def see(self, event: ev.Event) -> None:
        if isinstance(event, ev.Valued):
            self.values[event.series] = event.theo
        elif isinstance(event, ev.Quoted | ev.ComplexQuoted) and event.member == self._user:
            self._sent.pop(event.series, None)
            legs = weights_in(event.series)
            if event.automated and all(series in self.values for series, _ in legs):
                self._sent[event.series] = (event, sum(weight * self.values[series] for series, weight in legs))
        elif isinstance(event, ev.AutoQuoteSet) and event.member == self._user:
            self._quoters[event.symbol] = event

    def is_running(self, symbol: str, book: Book) -> bool:
        quoter = self._quoters.get(symbol)
        return quoter is not None and quoter.on and (book == "simple" or quoter.strategies)

    def standing(self, view: View, symbol: str, book: Book) -> dict[str, AbsentQuote]:
        """Return the user's quotes in one book of a class, just before they are removed."""
        books: Mapping[str, BookView] = (
            {series: view.series[series] for series in view.classes[symbol].series}
            if book == "simple"
            else view.strategies.books.get(symbol, {})
        )
        running, found = self.is_running(symbol, book), {}
        for instrument, each in books.items():
            if running and instrument in self._sent:
                sent, value = self._sent[instrument]
                found[instrument] = AbsentQuote(top_of(sent), value)
            elif self._user in each.quotes:
                found[instrument] = AbsentQuote(each.quotes[self._user])
        return found


def at_stake(view: View, instruments: Iterable[str]) -> int:
    """Return what the user would lose if every quote that is now through the market's value were taken."""
    loss = 0
    for instrument in instruments:
        top, value = view.book(instrument).quotes.get(view.user), value_of(view, instrument)
        if top is not None and value is not None:
            loss += sum(_loss(side, *top.side(side), value) for side in SIDES)
    return loss


def would_trade(view: View, order: ev.Accepted, quote: AbsentQuote) -> tuple[int, int]:
    """Return the size and price that the quote would get of an order: what better prices leave, shared by size."""
    instrument, side = order.series, OPPOSITE[order.side]
    price, size = quote.side(view, instrument, side, value_of(view, instrument))
    book = view.book(instrument)
    if price is None or not reaches(order.side, order.price, price) or view.user in book.quotes:
        return 0, 0
    others = [(level.price, level.size) for level in book.depth(side, view.user)]
    if is_strategy(instrument):
        others.append(implied(view, instrument).side(side))
    else:  # An away exchange comes first only with a better price.
        others += [each for top in view.series[instrument].away.values() if (each := top.side(side))[0] != price]
    ahead = sum(qty for at, qty in others if at is not None and at != price and reaches(side, at, price))
    beside = sum(qty for at, qty in others if at == price)
    qty = min(size, round(max(0, order.qty - ahead) * size / (size + beside)))
    return 0 if (order.aon or order.tif == "fok") and order.qty > ahead + beside + size else qty, price
