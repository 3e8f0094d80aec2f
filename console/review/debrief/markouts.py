"""This module marks fills against the market's value, when they traded and at fixed times afterwards."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from console.views.positions import pnl
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.strategies import weights_in
from emulator.model.units import SECOND, SHARES_PER_CONTRACT, SIGN

ADVERSE_HORIZON = 60 * SECOND
HORIZONS = (0, SECOND, 10 * SECOND, ADVERSE_HORIZON)
EVENTS = (ev.Trade, ev.Routed, ev.ComplexFill, ev.TradeAdjusted, ev.TradeBusted)


def value_of(view: View, instrument: str) -> int | None:
    """Return the market's value of a series or a strategy, if it has one."""
    total = 0
    for series, weight in weights_in(instrument):
        if (value := view.series[series].mark()) is None:
            return None
        total += weight * value
    return total


@dataclass
class Markout:
    """A markout is the P&L of fills against the mark at a fixed time after each."""

    contracts: int = 0
    cents: int = 0


@dataclass(slots=True, eq=False)
class MarkedFill:
    at: int
    symbol: str
    instrument: str
    qty: int
    """The quantity is negative for a sale."""
    price: int
    fee: int = 0
    edge: int = 0
    adverse: int = 0
    """The move in the market's value made this much, by the horizon or by the end of the fill's day."""
    young: bool = False
    """The fill's day ended before the horizon."""
    marks: tuple[tuple[int, int], ...] = ()
    """The fill has been marked out at these horizons, each with the value then."""
    settled_at: int | None = None
    """Its adverse selection was worked out at this value."""

    def gain_at(self, value: int) -> int:
        return self.qty * (value - self.price) * SHARES_PER_CONTRACT


class FillTotals(NamedTuple):
    """These are the totals of some fills, with money in cents. Fees paid are negative."""

    contracts: int
    edge: int
    adverse: int
    fees: int
    young: bool

    @classmethod
    def of(cls, fills: Iterable[MarkedFill]) -> "FillTotals":
        fills = list(fills)
        return cls(
            sum(abs(fill.qty * weight) for fill in fills for _, weight in weights_in(fill.instrument)),
            sum(fill.edge for fill in fills),
            sum(fill.adverse for fill in fills),
            -sum(fill.fee for fill in fills),
            any(fill.young for fill in fills),
        )

    @property
    def total(self) -> int:
        return self.edge + self.adverse + self.fees


class Markouts:
    def __init__(self, view: View) -> None:
        self.view = view
        self.by_horizon: dict[int, dict[str, Markout]] = {horizon: {} for horizon in HORIZONS}
        self.adverse: Counter[str] = Counter()
        """This adds up adverse selection by class."""
        self.fills: dict[int, list[MarkedFill]] = {}
        """The fills are keyed by the `seq` of their trade, and legs also by that of their complex fill."""
        self._waiting: dict[int, deque[MarkedFill]] = {horizon: deque() for horizon in HORIZONS[1:]}
        self._supposed: deque[MarkedFill] = deque()

    @property
    def first_due(self) -> float:
        queues = (*self._waiting.items(), (ADVERSE_HORIZON, self._supposed))
        return min((fills[0].at + later for later, fills in queues if fills), default=float("inf"))

    def before(self, event: ev.Event) -> None:
        if isinstance(event, ev.Trade):
            deals = [(event.buyer, event.qty), (event.seller, -event.qty)]
        elif isinstance(event, ev.Routed):
            deals = [(event.member, SIGN[event.side] * event.qty)]
        else:
            return
        for qty in (qty for member, qty in deals if member == self.view.user):
            fill = self._marked(event.at, event.series, qty, event.price)
            self.fills.setdefault(event.seq, []).append(fill)
            self._mark_out(0, fill)
            for fills in self._waiting.values():
                fills.append(fill)

    def after(self, event: ev.Event) -> None:
        view = self.view
        if isinstance(event, ev.ComplexFill) and event.member == view.user and event.on_the_complex_book:
            legs = list(islice(reversed(view.blotter.own_trades), len(event.legs)))
            self.fills[event.seq] = [fill for trade in legs for fill in self.fills[trade.seq]]
            for trade in legs:
                self.fills[trade.seq][0].fee = view.account.fill_fees[trade.seq]
        elif isinstance(event, ev.Trade) and event.seq in self.fills:
            self.fills[event.seq][0].fee = view.account.fill_fees[event.seq]
        elif isinstance(event, ev.Correction):
            for fill in self.fills.get(event.trade, ()):
                self._correct(fill, event)

    def _correct(self, fill: MarkedFill, event: ev.Correction) -> None:
        """Take a fill out of every total, and put back what stands of it, at the same marks."""
        for horizon, value in fill.marks:
            self._count(horizon, fill, value, -1)
        if isinstance(event, ev.TradeBusted):
            fill.qty = fill.fee = 0
        fill.price = event.price
        for horizon, value in fill.marks:
            self._count(horizon, fill, value, 1)
        fill.edge = sum(fill.gain_at(value) for horizon, value in fill.marks if not horizon)
        if fill.settled_at is not None:
            self._settle_at(fill, fill.settled_at)

    def suppose(self, at: int, instrument: str, qty: int, price: int) -> MarkedFill:
        """Measure a fill that the user did not have, in the same way as a real one. It counts in no total."""
        self._supposed.append(self._marked(at, instrument, qty, price))
        return self._supposed[-1]

    def _marked(self, at: int, instrument: str, qty: int, price: int) -> MarkedFill:
        fill = MarkedFill(at, self.view.class_of(instrument).symbol, instrument, qty, price)
        if (value := value_of(self.view, instrument)) is not None:
            fill.edge = fill.gain_at(value)
        return fill

    def mark_out_due(self, before: int) -> None:
        for horizon, fills in self._waiting.items():
            while fills and fills[0].at + horizon < before:
                self._mark_out(horizon, fill := fills.popleft())
                if horizon == ADVERSE_HORIZON:
                    self._settle(fill)
        while self._supposed and self._supposed[0].at + ADVERSE_HORIZON < before:
            self._settle_supposed(self._supposed.popleft())

    def end_day(self, last_moment: int) -> None:
        """Fills that are too young have no later markouts. Their adverse selection is what it has come to so far."""
        for fills, settle in ((self._waiting[ADVERSE_HORIZON], self._settle), (self._supposed, self._settle_supposed)):
            for fill in fills:
                fill.young = fill.at + ADVERSE_HORIZON > last_moment
                settle(fill)
        for fills in (*self._waiting.values(), self._supposed):
            fills.clear()

    def _mark_out(self, horizon: int, fill: MarkedFill) -> None:
        if (value := self.view.series[fill.instrument].mark()) is not None:
            fill.marks += ((horizon, value),)
            self._count(horizon, fill, value, 1)

    def _count(self, horizon: int, fill: MarkedFill, value: int, sign: int) -> None:
        markout = self.by_horizon[horizon].setdefault(fill.symbol, Markout())
        markout.contracts += sign * abs(fill.qty)
        markout.cents += sign * fill.gain_at(value)

    def _settle(self, fill: MarkedFill) -> None:
        """Work out adverse selection at the price that the desk's P&L uses, even where the market has no value."""
        self._settle_at(fill, pnl.mark(self.view, self.view.account.positions[fill.instrument]))

    def _settle_at(self, fill: MarkedFill, value: int) -> None:
        before, fill.adverse, fill.settled_at = fill.adverse, fill.gain_at(value) - fill.edge, value
        self.adverse[fill.symbol] += fill.adverse - before

    def _settle_supposed(self, fill: MarkedFill) -> None:
        if (value := value_of(self.view, fill.instrument)) is not None:
            fill.adverse = fill.gain_at(value) - fill.edge
