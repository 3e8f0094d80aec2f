"""The user's positions and money, in cents."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from console.views.fold import Folds
from emulator.market.pricing import delta_at_price
from emulator.model import events as ev
from emulator.model.symbols import parse_series
from emulator.model.units import SHARES_PER_CONTRACT, SIGN

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()


@dataclass(slots=True, eq=False)
class Position:
    series: str
    symbol: str
    qty: int = 0
    cash: int = 0
    bought: int = 0
    sold: int = 0
    last_price: int = 0
    expired: bool = False


@dataclass(slots=True, eq=False)
class Account:
    positions: dict[str, Position] = field(default_factory=dict)


def mark(view: "View", position: Position) -> int:
    """The theoretical value, or the latest price where there is none."""
    book = view.series[position.series]
    theo = book.theo()
    return (book.last or position.last_price) if theo is None else theo


def profit(view: "View", position: Position) -> int:
    return position.cash + (position.qty and position.qty * mark(view, position) * SHARES_PER_CONTRACT)


def total_profit(view: "View") -> int:
    return sum(profit(view, position) for position in view.account.positions.values())


def option_delta(view: "View", series: str) -> float | None:
    book = view.series[series]
    if book.valued is not None:
        return book.valued.delta
    theo, stock = book.theo(), view.classes[book.symbol].stock
    return delta_at_price(series, theo, stock, view.first_day, view.now) if theo and stock else None


def _deal(view: "View", series: str, qty: int, price: int) -> None:
    positions = view.account.positions
    position = positions.get(series) or positions.setdefault(series, Position(series, view.series[series].symbol))
    position.qty += qty
    position.cash -= qty * price * SHARES_PER_CONTRACT
    position.bought += max(0, qty)
    position.sold += max(0, -qty)
    position.last_price = price


@folds(ev.Trade)
def _traded(view: "View", event: ev.Trade) -> None:
    if event.buyer == view.user:
        _deal(view, event.series, event.qty, event.price)
    if event.seller == view.user:
        _deal(view, event.series, -event.qty, event.price)


@folds(ev.Routed)
def _routed(view: "View", event: ev.Routed) -> None:
    order = view.blotter.open[event.id]
    if order.member == view.user:
        _deal(view, event.series, SIGN[order.side] * event.qty, event.price)


@folds(ev.SeriesExpired)
def _expired(view: "View", event: ev.SeriesExpired) -> None:
    """Settled in cash against the stock's last price; where that is unknown, at the option's own."""
    stock = view.classes[event.symbol].stock
    for series in event.series:
        if position := view.account.positions.get(series):
            value = mark(view, position) if stock is None else parse_series(series).intrinsic(stock)
            position.cash += position.qty * value * SHARES_PER_CONTRACT
            position.qty, position.expired = 0, True
