"""Customers and firms who send orders. They look only at theoretical values, never at what the user does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, floor
from random import Random

from emulator.model.commands import Order
from emulator.model.ticks import Ticks
from emulator.model.units import MAX_PRICE, MINUTE, SECOND, SIDES, Capacity

_MEMBERS = ("EAM1", "EAM2", "EAM3", "EAM4")
_CAPACITIES: tuple[Capacity, ...] = ("priority",) * 7 + ("professional", "firm", "firm")
_SIZES = (1, 1, 2, 2, 3, 5, 5, 5, 10, 10, 10, 15, 20, 25)


@dataclass(slots=True)
class Crowd:
    symbol: str
    orders_per_minute: float
    draw: Random
    sent: int = 0

    def wait(self) -> int:
        return 1 + round(self.draw.expovariate(self.orders_per_minute) * MINUTE)

    def patience(self) -> int:
        """How long a limit order is left before it is cancelled."""
        return round(self.draw.uniform(8, 40) * SECOND)

    def order(self, ranked: Sequence[str], market: Callable[[str], tuple[float, float]], ticks: Ticks) -> Order:
        """`ranked` has the busiest series first; `market` gives a series' value and half its usual width."""
        draw = self.draw
        series = ranked[min(len(ranked) - 1, int(draw.expovariate(1 / min(60, len(ranked) / 4))))]
        side, qty = draw.choice(SIDES), draw.choice(_SIZES)
        member, capacity = draw.choice(_MEMBERS), draw.choice(_CAPACITIES)
        style, eagerness = draw.random(), draw.random()
        theo, half_width = market(series)
        reach = half_width * (1 + 0.6 * eagerness if style < 0.7 else 0.4 - 1.6 * eagerness)
        price = ticks.ceil(ceil(theo + reach)) if side == "buy" else ticks.floor(floor(theo - reach))
        price = min(max(price, ticks.lowest), ticks.floor(MAX_PRICE))
        self.sent += 1
        return Order(f"{self.symbol}#{self.sent}", member, capacity, series, side, qty, None if style < 0.1 else price)
