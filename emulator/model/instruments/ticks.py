"""Prices move in the minimum trading increments of Rule 710."""

from typing import Literal

from msgspec import Struct

TickScheme = Literal["penny", "standard", "penny_all"]

TICK_BREAK = 300  # The increment changes at 3.00, which is a valid price on both grids.


class Ticks(Struct, frozen=True):
    lowest: int
    upper: int

    def increment(self, price: int) -> int:
        return self.lowest if price < TICK_BREAK else self.upper

    def is_valid(self, price: int) -> bool:
        return price > 0 and price % (self.lowest if price < TICK_BREAK else self.upper) == 0

    def floor(self, price: int) -> int:
        """Return the valid price at or below `price`, which is zero or less if there is none."""
        return price - price % self.increment(price)

    def ceil(self, price: int) -> int:
        """Return the valid price at or above `price`."""
        return max(self.lowest, price + -price % self.increment(price))

    def step(self, price: int, steps: int) -> int:
        """Move over `steps` valid prices, down if negative, never below the lowest increment."""
        for _ in range(abs(steps)):
            price = self.ceil(price + 1) if steps > 0 else max(self.lowest, self.floor(price - 1))
        return price


TICKS: dict[TickScheme, Ticks] = {"standard": Ticks(5, 10), "penny": Ticks(1, 5), "penny_all": Ticks(1, 1)}
