"""These folds apply each order's life, and each trade, to the blotter and the books."""

from typing import Any

from console.views.folds.registry import Folds
from console.views.folds.strategies import book_of, drop_if_unused
from console.views.state.orders import OrderView, Place
from console.views.view import View
from emulator.model import events as ev

folds = Folds()


def _move(view: View, order: OrderView, place: Place) -> None:
    order.place, entry = place, order.entry
    book = view.series.get(entry.series) or book_of(view, entry.series)
    if place == "resting":
        book.resting[entry.id] = order
    else:
        book.resting.pop(entry.id, None)
        if entry.series not in view.series:
            drop_if_unused(view, entry.series)


def _close(view: View, order: OrderView, qty: int) -> None:
    order.open -= qty
    order.shown = max(0, order.shown - qty)
    if not order.open:
        _move(view, order, "done")
        del view.blotter.open[order.entry.id]
        view.blotter.done.append(order)
        if order.member == view.user:
            view.blotter.own_done.append(order)


@folds(ev.Accepted)
def _accepted(view: View, event: ev.Accepted) -> None:
    place: Place = "incoming" if event.stop is None else "stop"
    view.blotter.open[event.id] = OrderView(event, event.side, event.price, event.qty, place)


@folds(ev.Booked)
def _booked(view: View, event: ev.Booked) -> None:
    order = view.blotter.open[event.id]
    order.shown = event.shown
    _move(view, order, "resting")


@folds(ev.Converted)
def _converted(view: View, event: ev.Converted) -> None:
    view.blotter.open[event.id].price = event.price


@folds(ev.Replaced)
def _replaced(view: View, event: ev.Replaced) -> None:
    order = view.blotter.open[event.id]
    order.price, order.open = event.price, event.qty
    if order.place == "resting" and not event.kept_place:
        _move(view, order, "incoming")


_PLACES: dict[type[ev.Event], Place] = {
    ev.Withheld: "withheld",
    ev.Exposed: "exposed",
    ev.HandedToPmm: "with the PMM",
    ev.StopTriggered: "incoming",
    ev.Directed: "directed",
    ev.AuctionStarted: "in an auction",
}


@folds(*_PLACES)
def _moved(view: View, event: Any) -> None:
    _move(view, view.blotter.open[event.id], _PLACES[type(event)])


@folds(ev.Trade)
def _traded(view: View, event: ev.Trade) -> None:
    blotter = view.blotter
    blotter.trades.append(event)
    if view.user in (event.buyer, event.seller):
        blotter.own_trades.append(event)
    for order_id, basis in ((event.buy_id, event.buy_basis), (event.sell_id, event.sell_basis)):
        if basis not in ev.OF_A_LEG:
            _fill(view, order_id, event.qty)


@folds(ev.ComplexFill)
def _complex_filled(view: View, event: ev.ComplexFill) -> None:
    _fill(view, event.id, event.qty)


def _fill(view: View, order_id: str | None, qty: int) -> None:
    """Count a fill against its order. A response has an id too, but is not in the blotter."""
    if order_id is not None and (order := view.blotter.open.get(order_id)):
        order.filled += qty
        _close(view, order, qty)


@folds(ev.Routed)
def _routed(view: View, event: ev.Routed) -> None:
    order = view.blotter.open[event.id]
    order.routed += event.qty
    _close(view, order, event.qty)


@folds(ev.Cancelled)
def _cancelled(view: View, event: ev.Cancelled) -> None:
    order = view.blotter.open[event.id]
    order.cancelled, order.reason, order.rule = event.qty, event.reason, event.rule
    _close(view, order, event.qty)
    if event.reason == "self_trade" and order.member == view.user:
        view.blotter.prevented.append(event)


@folds(ev.QuoteSideDropped)
def _dropped(view: View, event: ev.QuoteSideDropped) -> None:
    if event.reason == "self_trade" and event.member == view.user:
        view.blotter.prevented.append(event)
