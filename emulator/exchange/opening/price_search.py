"""This module finds the price of one iteration of a rotation (701.01(b)(iii)).

Supply and demand change only at prices on the book, so the search looks at the runs of valid prices between them.
Its cost does not depend on how far apart the boundaries are.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from emulator.model.events import Depth, PriceReason
from emulator.model.instruments.ticks import Ticks


class OpeningPrice(NamedTuple):
    price: int | None
    qty: int
    surplus: int
    decided_by: PriceReason


class _Run(NamedTuple):
    """A run is the valid prices from `first` to `last`, at all of which the same contracts would trade."""

    first: int
    last: int
    qty: int
    surplus: int


def search(
    bids: Sequence[Depth], asks: Sequence[Depth], ticks: Ticks, low: int, high: int, twice_midpoint: int
) -> OpeningPrice:
    runs = list(_runs(bids, asks, ticks, low, high))
    if not runs:
        return OpeningPrice(None, 0, 0, "no_valid_price")
    most = max(run.qty for run in runs)
    if not most:
        return OpeningPrice(None, 0, 0, "no_match")
    runs = [run for run in runs if run.qty == most]
    if runs[0].first == runs[-1].last:
        return OpeningPrice(runs[0].first, most, runs[0].surplus, "volume")

    least = min(abs(run.surplus) for run in runs)
    runs = [run for run in runs if abs(run.surplus) == least]
    if runs[0].first == runs[-1].last:
        return OpeningPrice(runs[0].first, most, runs[0].surplus, "surplus")
    if all(run.surplus > 0 for run in runs):
        return OpeningPrice(runs[-1].last, most, least, "buy_surplus")
    if all(run.surplus < 0 for run in runs):
        return OpeningPrice(runs[0].first, most, -least, "sell_surplus")

    around = (ticks.floor(twice_midpoint // 2), ticks.ceil(-(-twice_midpoint // 2)))
    nearest = [(min(max(price, run.first), run.last), run.surplus) for run in runs for price in around]
    price, surplus = min(nearest, key=lambda entry: (abs(2 * entry[0] - twice_midpoint), entry[0]))
    return OpeningPrice(price, most, surplus, "midpoint")


def _runs(bids: Sequence[Depth], asks: Sequence[Depth], ticks: Ticks, low: int, high: int) -> Iterator[_Run]:
    # Walking up, a bid drops out one cent above its price and an offer joins at its price.
    changes: dict[int, list[int]] = {low: [0, 0], high + 1: [0, 0]}
    for bid in bids:
        if bid.price is not None:
            changes.setdefault(bid.price + 1, [0, 0])[0] -= bid.qty
    for ask in asks:
        changes.setdefault(ask.price or 0, [0, 0])[1] += ask.qty
    demand, supply = sum(bid.qty for bid in bids), 0
    points = sorted(changes)
    for start, end in pairwise(points):
        demand += changes[start][0]
        supply += changes[start][1]
        first, last = ticks.ceil(start), ticks.floor(end - 1)
        if low <= start <= high and first <= last:
            yield _Run(first, last, min(demand, supply), demand - supply)
