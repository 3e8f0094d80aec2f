"""Hunters take any price on the exchange that is through the market's value by more than their costs."""

from dataclasses import dataclass, field

import numpy as np

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition2.fair_values import FairValues
from emulator.market.simulation.interface import Actions
from emulator.model.commands import Order
from emulator.model.events import Bbo, SeriesOpened
from emulator.model.units import MAX_SIZE, MILLISECOND, Side
from emulator.pricing.american import Floats

HUNTER = "FAST1"
COST = 1.5
"""Cents a share: fees, the hedge's spread, and the least profit that is worth the trouble."""
SLOWEST, QUICKEST = 300 * MILLISECOND, 10 * MILLISECOND
"""Their latency for a price that only just pays, and for a glaring one."""
_SERIES_AT_ONCE = 12
_CONTRACTS = 10
"""For each multiple of their cost that a price is through the value."""


@dataclass(slots=True, eq=False)
class Hunters:
    symbol: str
    exchange: Exchange
    schedule: Schedule
    fair: FairValues
    bids: Floats = field(default_factory=lambda: np.zeros(0))
    asks: Floats = field(default_factory=lambda: np.zeros(0))
    """The exchange's best prices, as they are published."""
    due: int | None = None
    away_until: int = 0
    sent: int = 0

    def start_day(self) -> None:
        count = len(self.fair.series)
        self.bids, self.asks, self.due = np.full(count, -np.inf), np.full(count, np.inf), None

    def see_top(self, top: Bbo | SeriesOpened) -> None:
        if (place := self.fair.place(top.series)) is not None:
            bid = self.bids[place] = top.bid or -np.inf
            ask = self.asks[place] = top.ask or np.inf
            value = self.fair.values[place]
            if not bid - COST <= value <= ask + COST:
                self._plan(float(max(bid - value, value - ask)))

    def _errors(self) -> Floats:
        return np.maximum(self.bids - self.fair.values, self.fair.values - self.asks)

    def look(self) -> None:
        """The values have moved."""
        if len(self.bids) and (worst := float(self._errors().max())) > COST:
            self._plan(worst)

    def _plan(self, error: float) -> None:
        due = max(self.away_until, self.exchange.now + max(QUICKEST, round(SLOWEST * (COST / error) ** 2)))
        if self.due is None or due < self.due:
            self.due = due
            self.schedule.add(due, Wake(self.symbol, "hunt"))

    def hunt(self) -> Actions:
        """The worst prices first. What they leave, they come back for."""
        if self.due != self.exchange.now:
            return
        self.due = None
        if self.exchange.phase(self.symbol) != "open":
            return
        errors = self._errors()
        wrong = np.flatnonzero(errors > COST)
        for place in wrong[np.argsort(-errors[wrong], kind="stable")][:_SERIES_AT_ONCE].tolist():
            series, value = self.fair.series[place], float(self.fair.values[place])
            bid, bid_size, ask, ask_size = self.exchange.top(series)
            if ask is not None and value - ask > COST:
                yield from self._take(place, "buy", ask, ask_size, value - ask)
            elif bid is not None and bid - value > COST:
                yield from self._take(place, "sell", bid, bid_size, bid - value)
        self.look()

    def _take(self, place: int, side: Side, price: int, shown: int, error: float) -> Actions:
        yield from self.fair.publish(np.array([place]))
        self.sent += 1
        qty = min(shown, round(_CONTRACTS * error / COST), MAX_SIZE)
        yield Order(
            f"{self.symbol}#h{self.sent}", HUNTER, "firm", self.fair.series[place], side, qty, price, "ioc", iso=True
        )
