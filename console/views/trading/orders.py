"""Orders and trades: every open order, and the latest of the rest. Older ones are in the session file."""

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from console.views.fold import Folds
from console.views.market.books import BookView
from console.views.market.strategies import book_of
from emulator.model import events as ev
from emulator.model.units import Side

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()
PAGE = 500
"""How many finished orders, trades or broadcasts the desk holds at a time."""

Place = Literal[
    "incoming", "resting", "stop", "withheld", "exposed", "with the PMM", "directed", "in an auction", "done"
]
_BADGES = {"priority": "Priority", "professional": "Prof.", "firm": "Firm"}


@dataclass(slots=True, eq=False)
class OrderView:
    entry: ev.Accepted
    book: BookView
    side: Side
    price: int | None
    open: int
    place: Place
    shown: int = 0
    filled: int = 0
    routed: int = 0
    cancelled: int = 0
    reason: str | None = None

    @property
    def member(self) -> str:
        return self.entry.member

    @property
    def facing(self) -> int:
        """-1 if its legs were written the other way round from its strategy, as its new prices must then be."""
        return -1 if self.entry.reversed else 1

    @property
    def badge(self) -> str:
        return _BADGES[self.entry.capacity]

    def move(self, place: Place) -> None:
        self.place = place
        if place == "resting":
            self.book.resting[self.entry.id] = self
        else:
            self.book.resting.pop(self.entry.id, None)


@dataclass(slots=True, eq=False)
class Blotter:
    open: dict[str, OrderView] = field(default_factory=dict)
    done: deque[OrderView] = field(default_factory=lambda: deque(maxlen=PAGE))
    own_done: deque[OrderView] = field(default_factory=lambda: deque(maxlen=PAGE))
    trades: deque[ev.Trade] = field(default_factory=lambda: deque(maxlen=PAGE))
    own_trades: deque[ev.Trade] = field(default_factory=lambda: deque(maxlen=PAGE))


def _close(view: "View", order: OrderView, qty: int) -> None:
    order.open -= qty
    order.shown = max(0, order.shown - qty)
    if not order.open:
        order.move("done")
        del view.blotter.open[order.entry.id]
        view.blotter.done.append(order)
        if order.member == view.user:
            view.blotter.own_done.append(order)


@folds(ev.Accepted)
def _accepted(view: "View", event: ev.Accepted) -> None:
    place: Place = "incoming" if event.stop is None else "stop"
    book = view.series.get(event.series) or book_of(view, event.series)
    view.blotter.open[event.id] = OrderView(event, book, event.side, event.price, event.qty, place)


@folds(ev.Booked)
def _booked(view: "View", event: ev.Booked) -> None:
    order = view.blotter.open[event.id]
    order.shown = event.shown
    order.move("resting")


@folds(ev.Converted)
def _converted(view: "View", event: ev.Converted) -> None:
    view.blotter.open[event.id].price = event.price


@folds(ev.Replaced)
def _replaced(view: "View", event: ev.Replaced) -> None:
    order = view.blotter.open[event.id]
    order.price, order.open = event.price, event.qty
    if order.place == "resting" and not event.kept_place:
        order.move("incoming")


_PLACES: dict[type[ev.Event], Place] = {
    ev.Withheld: "withheld",
    ev.Exposed: "exposed",
    ev.HandedToPmm: "with the PMM",
    ev.StopTriggered: "incoming",
    ev.Directed: "directed",
    ev.AuctionStarted: "in an auction",
}


@folds(*_PLACES)
def _moved(view: "View", event: Any) -> None:
    view.blotter.open[event.id].move(_PLACES[type(event)])


@folds(ev.Trade)
def _traded(view: "View", event: ev.Trade) -> None:
    blotter = view.blotter
    blotter.trades.append(event)
    if view.user in (event.buyer, event.seller):
        blotter.own_trades.append(event)
    for order_id, basis in ((event.buy_id, event.buy_basis), (event.sell_id, event.sell_basis)):
        if basis not in ev.OF_A_LEG:
            _fill(view, order_id, event.qty)


@folds(ev.ComplexFill)
def _complex_filled(view: "View", event: ev.ComplexFill) -> None:
    _fill(view, event.id, event.qty)


def _fill(view: "View", order_id: str | None, qty: int) -> None:
    """A response has an id, but is not an order."""
    if order_id is not None and (order := view.blotter.open.get(order_id)):
        order.filled += qty
        _close(view, order, qty)


@folds(ev.Routed)
def _routed(view: "View", event: ev.Routed) -> None:
    order = view.blotter.open[event.id]
    order.routed += event.qty
    _close(view, order, event.qty)


@folds(ev.Cancelled)
def _cancelled(view: "View", event: ev.Cancelled) -> None:
    order = view.blotter.open[event.id]
    order.cancelled, order.reason = event.qty, event.reason
    _close(view, order, event.qty)
