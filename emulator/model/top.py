"""A top is a bid and an offer with their sizes: one member's quote, or the best prices of a book."""

from collections.abc import Callable, Iterable
from types import MethodType
from typing import Any, NamedTuple

from emulator.model.units import Side


class Top(NamedTuple):
    """A side that is missing has the price None and the size 0.

    A Top is slow to make, so the paths that every quote takes pass a plain tuple and unpack it."""

    bid: int | None = None
    bid_size: int = 0
    ask: int | None = None
    ask_size: int = 0

    @property
    def middle(self) -> float | None:
        return None if self.ask is None else ((self.bid or 0) + self.ask) / 2

    @property
    def prices(self) -> tuple[int | None, int | None]:
        return self.bid, self.ask

    @property
    def total_size(self) -> int:
        return self.bid_size + self.ask_size

    @property
    def larger_size(self) -> int:
        return max(self.bid_size, self.ask_size)

    def price(self, side: Side) -> int | None:
        return self.bid if side == "buy" else self.ask

    def size(self, side: Side) -> int:
        return self.bid_size if side == "buy" else self.ask_size

    def side(self, side: Side) -> tuple[int | None, int]:
        return (self.bid, self.bid_size) if side == "buy" else (self.ask, self.ask_size)

    def less(self, side: Side, qty: int) -> "Top":
        """Return what is left after `qty` contracts have gone from one side."""
        price, size = self.side(side)
        left = (price, size - qty) if size > qty else (None, 0)
        return as_top((*left, self.ask, self.ask_size) if side == "buy" else (self.bid, self.bid_size, *left))

    def reversed(self) -> "Top":
        """Return the same quote in the strategy that has every leg the other way round."""
        return Top(self.ask and -self.ask, self.ask_size, self.bid and -self.bid, self.bid_size)


NO_TOP = Top()
Row = tuple[Any, ...]
"""A row has a `Top`'s fields in a plain tuple, which is quicker to make. It is compared or unpacked, never indexed."""
as_top: Callable[[Row], Top] = MethodType(tuple.__new__, Top)
"""This takes half the time of `Top(...)`, for the paths that every quote takes."""


def top_of(source: Any) -> Top:
    """Return the quote in an event or a command that has its four fields."""
    return as_top((source.bid, source.bid_size, source.ask, source.ask_size))


def best_of(tops: Iterable[Top]) -> Top:
    """Return the best bid and the best offer, each with the sum of the sizes at its price."""
    bid, bid_size, ask, ask_size = None, 0, None, 0
    for top in tops:
        if (price := top.bid) is not None and (bid is None or price >= bid):
            bid, bid_size = price, top.bid_size + (bid_size if price == bid else 0)
        if (price := top.ask) is not None and (ask is None or price <= ask):
            ask, ask_size = price, top.ask_size + (ask_size if price == ask else 0)
    return as_top((bid, bid_size, ask, ask_size))
