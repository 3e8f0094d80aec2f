"""Hunters take any price on the exchange that is through the market's value by more than their costs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import exp

import numpy as np

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition2.fair_values import FairValues, no_floats
from emulator.market.simulation.interface import Actions
from emulator.model.commands import Order
from emulator.model.events import Bbo, SeriesOpened
from emulator.model.instruments.strategies import is_strategy, legs_of, vertical_width, weights_of
from emulator.model.units import MILLISECOND, MINUTE, SIGN, Side, reaches
from emulator.pricing.american import Floats

HUNTER = "FAST1"
COST = 1.5
"""A hunter's cost, in cents a share, covers fees, the hedge's spread, and the least profit worth the trouble."""
SLOWEST, QUICKEST = 300 * MILLISECOND, 10 * MILLISECOND
"""Hunters are slowest for a price that only just pays, and quickest for a glaring one."""
_SERIES_AT_ONCE = 12
_CONTRACTS = 10
"""A hunter takes this many contracts for each multiple of its cost by which a price is through the value."""
_APPETITE, _LAID_OFF_IN = 15, MINUTE
"""Holding this many of a series, hunters want half a spread more edge. That grows with the position's square."""


def _edge_needed(held: Floats | float, half_width: Floats | float) -> Floats:
    """Return the edge that hunters need to trade, with so many contracts already held on that side."""
    return COST + half_width * (np.maximum(held, 0) / _APPETITE) ** 2


@dataclass(slots=True, eq=False)
class Hunters:
    symbol: str
    exchange: Exchange
    schedule: Schedule
    fair: FairValues
    bids: Floats = field(default_factory=no_floats)
    asks: Floats = field(default_factory=no_floats)
    """Hunters see the exchange's best prices as they are published."""
    held: Floats = field(default_factory=no_floats)
    """Hunters had taken this much of each series, and not yet laid it off, at `held_at`."""
    held_strategies: dict[str, float] = field(default_factory=dict)
    held_at: int = 0
    strategies: list[str] = field(default_factory=list)
    """These strategies were mispriced when the hunters last looked."""
    due: int | None = None
    away_until: int = 0
    sent: int = 0

    def start_day(self) -> None:
        count = len(self.fair.series)
        self.bids, self.asks, self.due = np.full(count, -np.inf), np.full(count, np.inf), None
        self.held, self.held_strategies = np.zeros(count), {}

    def see_top(self, top: Bbo | SeriesOpened) -> None:
        if (place := self.fair.place(top.series)) is not None:
            bid = self.bids[place] = top.bid or -np.inf
            ask = self.asks[place] = top.ask or np.inf
            value = self.fair.values[place]
            if not bid - COST <= value <= ask + COST:
                self._plan(float(max(bid - value, value - ask)))

    def _edges(self) -> Floats:
        """Return the edge in each series' best price, or zero where it is not worth taking."""
        rich, cheap, held = self.bids - self.fair.values, self.fair.values - self.asks, self.held * self._still_held()
        halves = self.fair.tolerated
        return np.where(
            cheap > _edge_needed(held, halves), cheap, np.where(rich > _edge_needed(-held, halves), rich, 0.0)
        )

    def _still_held(self) -> float:
        return exp((self.held_at - self.exchange.now) / _LAID_OFF_IN)

    def _hold(self, instrument: str, qty: int) -> None:
        share, self.held_at = self._still_held(), self.exchange.now
        self.held *= share
        self.held_strategies = {each: held * share for each, held in self.held_strategies.items()}
        if (place := self.fair.place(instrument)) is None:
            self.held_strategies[instrument] = self.held_strategies.get(instrument, 0.0) + qty
        else:
            self.held[place] += qty

    def look(self, strategies: Iterable[str] = ()) -> None:
        """Look for mispricing in every series and in these strategies, and plan a hunt if there is any."""
        values = self.fair.values
        through = len(values) and np.maximum(self.bids - values, values - self.asks).max() > COST
        if through and (worst := float(self._edges().max())) > COST:
            self._plan(worst)
        for strategy in strategies:
            if found := self._mispriced(strategy):
                self.strategies += [strategy] * (strategy not in self.strategies)
                self._plan(found[3])

    def _mispriced(self, instrument: str) -> tuple[Side, int, int, float] | None:
        """Return the side to take, the price, the size shown and the edge per contract, if a price is worth taking."""
        legs = sum(abs(weight) for _, weight in weights_of(instrument)) if is_strategy(instrument) else 1
        bid, bid_size, ask, ask_size = (self.exchange.strategy_top if legs > 1 else self.exchange.top)(instrument)
        value, half = self.fair.customers_market(instrument)
        place = self.fair.place(instrument)
        held = self._still_held() * (self.held_strategies.get(instrument, 0.0) if place is None else self.held[place])
        saved = self._saved_on_a_spread(legs)
        if ask is not None and value - ask > _edge_needed(held, half / legs) * legs - saved:
            return "buy", ask, ask_size, (value - ask) / legs
        if bid is not None and bid - value > _edge_needed(-held, half / legs) * legs - saved:
            return "sell", bid, bid_size, (bid - value) / legs
        return None

    def _saved_on_a_spread(self, legs: int) -> float:
        """Return how much less than its legs' costs together a strategy costs a hunter."""
        return 0.0

    def _plan(self, edge: float) -> None:
        due = max(self.away_until, self.exchange.now + max(QUICKEST, round(SLOWEST * (COST / edge) ** 2)))
        if self.due is None or due < self.due:
            self.due = due
            self.schedule.add(due, Wake(self.symbol, "hunt"))

    def hunt(self) -> Actions:
        """Take the most mispriced quotes first, and plan to come back for any that are left."""
        if self.due != self.exchange.now:
            return
        self.due = None
        if self.exchange.phase(self.symbol) != "open":
            return
        edges = self._edges()
        wrong = np.flatnonzero(edges > COST)
        worst = wrong[np.argsort(-edges[wrong], kind="stable")][:_SERIES_AT_ONCE].tolist()
        strategies, self.strategies = self.strategies, []
        for instrument in (*map(self.fair.series.__getitem__, worst), *strategies):
            if found := self._mispriced(instrument):
                yield from self._take(instrument, *found)
        self.look()

    def _size(self, wanted: int, shown: int) -> int:
        return wanted

    def _net_limit(self, strategy: str, side: Side, shown_price: int) -> int:
        return shown_price

    def _take(self, instrument: str, side: Side, price: int, shown: int, edge: float) -> Actions:
        self.sent += 1
        wanted = min(shown, round(_CONTRACTS * edge / COST))
        legs = legs_of(instrument) if is_strategy(instrument) else ()
        qty = self._size(wanted, shown)
        if legs:  # The exchange would refuse a limit beyond its bounds, and a trade at them pays as well.
            price = self._net_limit(instrument, side, price)
            bound, width = self.exchange.complex_price_bound(instrument, side), vertical_width(instrument)
            price = price if bound is None or reaches(side, bound, price) else bound
            price = price if width is None else min(max(price, 0), width)
        order_id, series = f"{self.symbol}#h{self.sent}", None if legs else instrument
        order = Order(order_id, HUNTER, "firm", series, side, qty, price, "ioc", iso=not legs, legs=legs)
        self._hold(instrument, SIGN[side] * wanted)
        yield from self.fair.publish_for(order)
        yield order
