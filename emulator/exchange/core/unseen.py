"""Stops and all-or-none orders wait unseen. They are filed so that a change finds the few that it concerns."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from emulator.model.units import MAX_PRICE, SIGN, Side

K = TypeVar("K")
Entry = tuple[int, int, str]
"""An entry is an order's rank, its arrival and its id. The order of lowest rank is the first to be reached."""


def _take_out(queue: list[Entry], entry: Entry) -> None:
    del queue[bisect_left(queue, entry)]


def _take_from(queues: dict[K, list[Entry]], key: K, entry: Entry) -> None:
    _take_out(queues[key], entry)
    if not queues[key]:
        del queues[key]


@dataclass(slots=True, eq=False)
class AllOrNone:
    """These are the all-or-none orders on one side of a series, by price and then arrival."""

    side: Side
    queue: list[Entry] = field(default_factory=list)
    by_member: dict[str, list[Entry]] = field(default_factory=dict)
    by_size: dict[int, list[Entry]] = field(default_factory=dict)
    sizes: list[int] = field(default_factory=list)
    """These are the keys of `by_size`, in order."""
    filed: dict[str, tuple[Entry, str, int]] = field(default_factory=dict)

    def add(self, order_id: str, member: str, price: int, size: int, arrival: int) -> None:
        entry = (-SIGN[self.side] * price, arrival, order_id)
        self.filed[order_id] = (entry, member, size)
        if size not in self.by_size:
            insort(self.sizes, size)
        for queue in (self.queue, self.by_member.setdefault(member, []), self.by_size.setdefault(size, [])):
            insort(queue, entry)

    def remove(self, order_id: str) -> None:
        entry, member, size = self.filed.pop(order_id)
        _take_out(self.queue, entry)
        _take_from(self.by_member, member, entry)
        _take_from(self.by_size, size, entry)
        if size not in self.by_size:
            del self.sizes[bisect_left(self.sizes, size)]

    def reach(self, price: int | None) -> bool:
        """Return whether any of the orders would trade at this price. None stands for any price."""
        return self.queue[0][0] <= self._last_rank(price)

    def at(self, price: int) -> list[Entry]:
        """List the orders that have exactly this limit."""
        rank = self._last_rank(price)
        return self.queue[bisect_left(self.queue, (rank,)) : bisect_left(self.queue, (rank + 1,))]

    def reaching(self, queue: list[Entry], price: int | None, start: int = 0) -> Iterator[Entry]:
        """Yield the entries of one of the queues, from `start`, as far as they would trade at this price."""
        return map(queue.__getitem__, range(start, bisect_left(queue, (self._last_rank(price) + 1,))))

    def sized(self, above: int, most: int, price: int | None) -> list[tuple[int, list[Entry]]]:
        """List each size in a range of which an order would trade at this price, with that size's queue."""
        sizes = self.sizes[bisect_right(self.sizes, above) : bisect_right(self.sizes, most)]
        last = self._last_rank(price)
        return [(size, queue) for size in sizes if (queue := self.by_size[size])[0][0] <= last]

    def _last_rank(self, price: int | None) -> int:
        return MAX_PRICE if price is None else -SIGN[self.side] * price


@dataclass(slots=True, eq=False)
class Stops:
    """These are the stop orders of a series, by their stop prices."""

    queues: dict[Side, list[Entry]] = field(default_factory=dict)
    filed: dict[str, tuple[Entry, Side]] = field(default_factory=dict)
    trades: list[tuple[int, int]] = field(default_factory=list)
    """These trades have yet to trigger the stops that they reached. Each has its price and the last arrival before."""

    def add(self, order_id: str, side: Side, stop: int, arrival: int) -> None:
        entry = (SIGN[side] * stop, arrival, order_id)
        self.filed[order_id] = (entry, side)
        insort(self.queues.setdefault(side, []), entry)

    def remove(self, order_id: str) -> None:
        entry, side = self.filed.pop(order_id)
        _take_from(self.queues, side, entry)

    def reached(self, side: Side, best: int | None) -> Iterator[str]:
        """Yield the stops on one side that its best price reaches, or that a trade has reached since they arrived."""
        sign = SIGN[side]
        trades = sorted(((sign * price, arrivals) for price, arrivals in self.trades), reverse=True)
        for rank, arrival, order_id in self.queues[side]:
            if best is not None and rank <= sign * best:
                yield order_id
            elif not trades or rank > trades[0][0]:
                return
            elif any(rank <= price and arrival <= arrivals for price, arrivals in trades):
                yield order_id
