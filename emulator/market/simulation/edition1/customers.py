"""Customers and firms send orders. They look only at theoretical values, never at what the user does."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil, exp, floor
from random import Random

from msgspec.structs import replace

from emulator.market.simulation.edition1.fair_values import TEMPOS, FairValues
from emulator.market.simulation.order_mix import (
    AUCTIONS,
    CAPACITIES,
    MEMBERS,
    SIZES,
    usual_strategies,
)
from emulator.model.commands import Auction, Order
from emulator.model.instruments.strategies import legs_of
from emulator.model.instruments.ticks import Ticks
from emulator.model.scenario import Simulation
from emulator.model.units import MAX_PRICE, MINUTE, SECOND, SIDES, SIGN, Side

INFORMED = "FAST1"
_RUSH_FADES_IN = 5 * MINUTE


@dataclass(slots=True)
class Customers:
    symbol: str
    simulation: Simulation
    makers: tuple[str, ...]
    values: FairValues
    draw: Random
    strategies: list[str] = field(default_factory=list)
    """Customers trade these strategies today."""
    sent: int = 0
    swept: int = 0

    def wait(self, since_open: int) -> int:
        busy = TEMPOS[self.values.pace].orders * (1 + 2 * exp(-since_open / _RUSH_FADES_IN))
        return 1 + round(self.draw.expovariate(self.simulation.orders_per_minute * busy) * MINUTE)

    def patience(self) -> int:
        """Draw how long a limit order is left before it is cancelled."""
        return round(self.draw.uniform(8, 40) * SECOND)

    def order(self, ticks: Ticks, now: int) -> Order:
        """Draw an order in one series, most often near the money."""
        draw, ranked = self.draw, self.values.ranked
        series = ranked[min(len(ranked) - 1, int(draw.expovariate(1 / min(60, len(ranked) / 4))))]
        side, qty = draw.choice(SIDES), draw.choice(SIZES)
        member, capacity, at_market = draw.choice(MEMBERS), draw.choice(CAPACITIES), draw.random() < 0.1
        price = _on_increment(self._limit(series, side, now), side, ticks)
        self.sent += 1
        return Order(f"{self.symbol}#{self.sent}", member, capacity, series, side, qty, None if at_market else price)

    def _limit(self, symbol: str, side: Side, now: int) -> int:
        """Draw a limit price. Two customers in three pay the spread, and the rest wait."""
        (theo, half), style, eagerness = self.values.market(symbol, now), self.draw.random(), self.draw.random()
        reach = half * (1 + 0.6 * eagerness if style < 0.67 else 0.4 - 1.6 * eagerness)
        return ceil(theo + reach) if side == "buy" else floor(theo - reach)

    def anything(self, ticks: Ticks, now: int) -> Order | Auction:
        """Draw an order for the open market, where some are complex, directed or auctioned."""
        order, luck, simulation = self.order(ticks, now), self.draw.random(), self.simulation
        if (luck := luck - simulation.complex_share) < 0:
            if not self.strategies:
                return order
            strategy = self.draw.choice(self.strategies)
            return replace(order, series=None, legs=legs_of(strategy), price=self._limit(strategy, order.side, now))
        if (luck := luck - simulation.directed_share) < 0:
            return replace(order, capacity="priority", directed_to=self.draw.choice(self.makers))
        if luck < simulation.auction_share:
            (kind, qty), (theo, half) = self.draw.choice(AUCTIONS), self.values.market(order.series or "", now)
            price = max(1, round(theo + SIGN[order.side] * half * (1.2 if kind == "block" else 0.4)))
            return Auction(kind, order.id, order.member, "priority", order.series, order.side, qty, price)
        return order

    def pick_off(self, ticks: Ticks, now: int, most: int = 12, qty: int = 100) -> Iterator[Order]:
        """Just after a jump, take the busiest series at any price that is still short of the new value."""
        values = self.values
        for series in values.ranked[:most]:
            theo, half = values.theo(series, now), values.half_widths[series]
            move = theo - values.marks.get(series, theo)
            if abs(move) > half:
                side: Side = "buy" if move > 0 else "sell"
                price = ticks.floor(floor(theo - half / 2)) if move > 0 else ticks.ceil(ceil(theo + half / 2))
                if 0 < price <= MAX_PRICE:
                    # Within a dollar of the old value, or the exchange's price check would refuse it.
                    limit = round(values.marks[series]) + SIGN[side] * 90
                    nearer = min(price, limit) if move > 0 else max(price, limit)
                    yield self.taker(series, side, qty, _on_increment(nearer, side, ticks))

    def taker(self, series: str, side: Side, qty: int, price: int | None) -> Order:
        self.swept += 1
        return Order(f"{self.symbol}#s{self.swept}", INFORMED, "firm", series, side, qty, price, "ioc", iso=True)

    def choose_strategies(self) -> None:
        listed = self.values.half_widths
        self.strategies = usual_strategies(self.values.ranked[0], listed) if listed else []


def _on_increment(price: int, side: Side, ticks: Ticks) -> int:
    valid = ticks.ceil(price) if side == "buy" else ticks.floor(price)
    return min(max(valid, ticks.lowest), ticks.floor(MAX_PRICE))
