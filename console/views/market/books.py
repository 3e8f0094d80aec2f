"""Each series' quotes, resting orders, away prices and value."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from console.views.fold import Folds
from emulator.model import events as ev
from emulator.model.units import SIGN, Side

if TYPE_CHECKING:
    from console.views.trading.orders import OrderView
    from console.views.view import View

folds = Folds()

Top = tuple[int | None, int, int | None, int]
"""Bid, bid size, ask, ask size."""
NO_TOP: Top = (None, 0, None, 0)
LEGGING = "Legging order"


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
    legging: dict[Side, ev.Legging] = field(default_factory=dict, kw_only=True)
    typed: bool = field(default=False, kw_only=True)
    """The user's latest quote here came from a person, not from the auto-quoter."""
    pulled: Top = field(default=NO_TOP, kw_only=True)
    """The user's quote when it was last pulled or removed."""

    def set_quote(self, member: str, quote: Top) -> None:
        if quote[1] or quote[3]:
            self.quotes[member] = quote
        else:
            self.quotes.pop(member, None)

    def top(self) -> Top:
        """Our best displayed prices. Before the open they may cross."""
        tops = list(self.quotes.values())
        shown = [(order.side, order.price, order.shown) for order in self.resting.values()]
        for side, price, size in shown + [(leg.side, leg.price, leg.qty) for leg in self.legging.values()]:
            if size and price is not None:
                tops.append((price, size, None, 0) if side == "buy" else (None, 0, price, size))
        return best_of(tops)

    def depth(self, side: Side, user: str) -> list[DepthLevel]:
        """Displayed interest: market orders, then best price first."""
        entries = [(*side_of(quote, side), member, member) for member, quote in self.quotes.items()]
        entries += [
            (order.price, order.shown, order.member, order.badge)
            for order in self.resting.values()
            if order.side == side
        ]
        if leg := self.legging.get(side):
            entries.append((leg.price, leg.qty, leg.member, LEGGING))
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
    valued: ev.Valued | None = None
    last: int | None = None
    backup: str | None = None
    rotation: tuple[ev.Event, ...] = ()
    """What its latest rotation did."""

    def away_top(self) -> Top:
        return best_of(list(self.away.values()))

    def national_top(self) -> Top:
        return best_of([self.top(), *self.away.values()])

    def mark(self) -> int | None:
        """The simulated market's value; without one, the middle of the NBBO."""
        if self.valued is not None:
            return self.valued.theo
        bid, _, ask, _ = self.national_top()
        return round(((bid or 0) + ask) / 2) if ask else None


def quote_fills(trade: ev.Trade) -> list[tuple[str, Side, int]]:
    """The members whose single-series quotes a trade filled, and for how many contracts."""
    fills: list[tuple[str, Side, int]] = []
    if trade.buy_id is None and (qty := _from_quote(trade, trade.buy_basis)):
        fills.append((trade.buyer, "buy", qty))
    if trade.sell_id is None and (qty := _from_quote(trade, trade.sell_basis)):
        fills.append((trade.seller, "sell", qty))
    return fills


def _from_quote(trade: ev.Trade, basis: ev.Basis) -> int:
    return trade.from_quote if basis == "guarantee" else 0 if basis in ev.NOT_FROM_A_QUOTE else trade.qty


def _set_quote(view: "View", book: SeriesView, member: str, quote: Top) -> None:
    if member == view.user:
        each, before = view.classes[book.symbol], book.quotes.get(member, NO_TOP)
        each.protections["simple"].quoted += quote[1] + quote[3] - before[1] - before[3]
        each.record.set_quote(book.series, quote[0], quote[2], view.now)
    book.set_quote(member, quote)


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
    for member, side, qty in quote_fills(event):
        _set_quote(view, book, member, reduced(book.quotes[member], side, qty))
    if book.legging and "legging" in (event.buy_basis, event.sell_basis):
        side = "buy" if event.buy_basis == "legging" else "sell"
        shown = book.legging.pop(side)
        if shown.qty > event.qty:
            book.legging[side] = replace(shown, qty=shown.qty - event.qty)


@folds(ev.Legging)
def _legging(view: "View", event: ev.Legging) -> None:
    if event.qty:
        view.series[event.series].legging[event.side] = event
    else:
        view.series[event.series].legging.pop(event.side, None)


@folds(ev.QuoteSideDropped)
def _dropped(view: "View", event: ev.QuoteSideDropped) -> None:
    book = view.series[event.series]
    _set_quote(view, book, event.member, reduced(book.quotes[event.member], event.side, event.qty))


@folds(ev.QuotesPulled, ev.QuotesRemoved)
def _pulled(view: "View", event: ev.QuotesPulled | ev.QuotesRemoved) -> None:
    if event.book == "simple":
        for series in view.classes[event.symbol].series:
            book = view.series[series]
            if event.member == view.user:
                book.typed, book.pulled = False, book.quotes.get(event.member, book.pulled)
            if event.member in book.quotes:
                _set_quote(view, book, event.member, NO_TOP)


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
