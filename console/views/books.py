"""Each series' quotes, resting orders, away prices and value."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from console.views.fold import Folds
from emulator.model import events as ev
from emulator.model.units import SIGN, Side

if TYPE_CHECKING:
    from console.views.orders import OrderView
    from console.views.view import View

folds = Folds()

Top = tuple[int | None, int, int | None, int]
"""Bid, bid size, ask, ask size."""
NO_TOP: Top = (None, 0, None, 0)


class DepthLevel(NamedTuple):
    side: Side
    price: int | None
    size: int
    own: int
    parties: list[str]


def side_of(top: Top, side: Side) -> tuple[int | None, int]:
    return (top[0], top[1]) if side == "buy" else (top[2], top[3])


def reduced(top: Top, side: Side, qty: int) -> Top:
    price, size = side_of(top, side)
    price, size = (price, size - qty) if size > qty else (None, 0)
    return (price, size, top[2], top[3]) if side == "buy" else (top[0], top[1], price, size)


def best_of(tops: list[Top]) -> Top:
    bid, bid_size, ask, ask_size = NO_TOP
    for one_bid, one_bid_size, one_ask, one_ask_size in tops:
        if one_bid is not None and (bid is None or one_bid >= bid):
            bid, bid_size = one_bid, one_bid_size + (bid_size if one_bid == bid else 0)
        if one_ask is not None and (ask is None or one_ask <= ask):
            ask, ask_size = one_ask, one_ask_size + (ask_size if one_ask == ask else 0)
    return bid, bid_size, ask, ask_size


@dataclass(slots=True, eq=False)
class BookView:
    """What is bid and offered in one instrument."""

    quotes: dict[str, Top] = field(default_factory=dict, kw_only=True)
    resting: dict[str, "OrderView"] = field(default_factory=dict, kw_only=True)

    def top(self) -> Top:
        """Our best displayed prices. Before the open they may cross."""
        tops = list(self.quotes.values())
        for order in self.resting.values():
            if order.shown and order.price is not None:
                buying = order.side == "buy"
                tops.append((order.price, order.shown, None, 0) if buying else (None, 0, order.price, order.shown))
        return best_of(tops)

    def depth(self, side: Side, user: str) -> list[DepthLevel]:
        """Displayed interest: market orders, then best price first."""
        entries = [(*side_of(quote, side), member, member) for member, quote in self.quotes.items()]
        entries += [
            (order.price, order.shown, order.member, order.badge)
            for order in self.resting.values()
            if order.side == side
        ]
        levels: dict[int | None, DepthLevel] = {}
        for price, size, member, name in entries:
            if size:
                _, _, total, own, parties = levels.get(price) or DepthLevel(side, price, 0, 0, [])
                own += size * (member == user)
                levels[price] = DepthLevel(side, price, total + size, own, [*parties, f"{name} {size:,}"])
        return sorted(levels.values(), key=lambda at: (at.price is not None, -SIGN[side] * (at.price or 0)))


@dataclass(slots=True, eq=False)
class SeriesView(BookView):
    series: str
    symbol: str
    away: dict[str, Top] = field(default_factory=dict)
    typed: bool = False
    """The user's latest quote here came from a person, not from the auto-quoter."""
    valued: ev.Valued | None = None
    last: int | None = None
    backup: str | None = None
    rotation: tuple[ev.Event, ...] = ()
    """What its latest rotation did."""

    def away_top(self) -> Top:
        return best_of(list(self.away.values()))

    def national_top(self) -> Top:
        return best_of([self.top(), *self.away.values()])

    def theo(self) -> int | None:
        """The simulated market's value; without one, the middle of the NBBO."""
        if self.valued is not None:
            return self.valued.theo
        bid, _, ask, _ = self.national_top()
        return round(((bid or 0) + ask) / 2) if ask else None


def quote_fills(trade: ev.Trade) -> list[tuple[str, Side]]:
    """The members whose single-series quotes a trade filled."""
    fills: list[tuple[str, Side]] = []
    if trade.buy_id is None and trade.buy_basis not in ev.NOT_FROM_A_QUOTE:
        fills.append((trade.buyer, "buy"))
    if trade.sell_id is None and trade.sell_basis not in ev.NOT_FROM_A_QUOTE:
        fills.append((trade.seller, "sell"))
    return fills


def _set_quote(view: "View", book: SeriesView, member: str, quote: Top) -> None:
    if member == view.user:
        each, before = view.classes[book.symbol], book.quotes.get(member, NO_TOP)
        each.protections["simple"].quoted += quote[1] + quote[3] - before[1] - before[3]
        each.record.set_quote(book.series, quote[0], quote[2], view.now)
    if quote[1] or quote[3]:
        book.quotes[member] = quote
    else:
        book.quotes.pop(member, None)


@folds(ev.Quoted)
def _quoted(view: "View", event: ev.Quoted) -> None:
    book = view.series[event.series]
    _set_quote(view, book, event.member, (event.bid, event.bid_size, event.ask, event.ask_size))
    if event.member == view.user:
        book.typed = not event.automated


@folds(ev.Trade)
def _traded(view: "View", event: ev.Trade) -> None:
    book = view.series[event.series]
    book.last = event.price
    for member, side in quote_fills(event):
        _set_quote(view, book, member, reduced(book.quotes[member], side, event.qty))


@folds(ev.QuoteSideDropped)
def _dropped(view: "View", event: ev.QuoteSideDropped) -> None:
    book = view.series[event.series]
    _set_quote(view, book, event.member, reduced(book.quotes[event.member], event.side, event.qty))


@folds(ev.QuotesPulled, ev.QuotesRemoved)
def _pulled(view: "View", event: ev.QuotesPulled | ev.QuotesRemoved) -> None:
    if event.book == "simple":
        for series in view.classes[event.symbol].series:
            book = view.series[series]
            if event.member in book.quotes:
                _set_quote(view, book, event.member, NO_TOP)
            if event.member == view.user:
                book.typed = False


@folds(ev.AwayQuoted)
def _away(view: "View", event: ev.AwayQuoted) -> None:
    view.series[event.series].away[event.venue] = (event.bid, event.bid_size, event.ask, event.ask_size)


@folds(ev.Valued)
def _valued(view: "View", event: ev.Valued) -> None:
    view.series[event.series].valued = event


@folds(ev.BackupChanged)
def _backup(view: "View", event: ev.BackupChanged) -> None:
    view.series[event.series].backup = event.member


@folds(ev.SeriesExpired)
def _expired(view: "View", event: ev.SeriesExpired) -> None:
    """The series keeps its entry, for the trades and orders that name it."""
    for series in event.series:
        view.series[series] = SeriesView(series, event.symbol)
