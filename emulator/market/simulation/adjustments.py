"""This module applies standing adjustments to an auto-quoter's quotes, in either edition."""

import numpy as np
from numpy.typing import NDArray

from emulator.model.instruments.ticks import TICK_BREAK, Ticks
from emulator.model.quote_terms import Adjustment
from emulator.model.top import NO_TOP, Top
from emulator.model.units import MAX_PRICE

Ints = NDArray[np.int64]


def stepped(bids: Ints, asks: Ints, bid_ticks: Ints | int, ask_ticks: Ints | int, ticks: Ticks) -> tuple[Ints, Ints]:
    """Move each bid and offer by so many increments.

    A bid of zero means no bid, and stays so. A quote that would lock or cross itself is left an increment wide.
    """
    lowest, upper, turn = ticks.lowest, ticks.upper, TICK_BREAK // ticks.lowest

    def rungs(prices: Ints) -> Ints:
        return np.where(prices < TICK_BREAK, prices // lowest, turn + (prices - TICK_BREAK) // upper)

    def prices(rungs: Ints) -> Ints:
        return np.where(rungs < turn, rungs * lowest, TICK_BREAK + (rungs - turn) * upper)

    top = turn + (MAX_PRICE - TICK_BREAK) // upper
    low = np.where(bids > 0, np.clip(rungs(bids) + bid_ticks, 0, top), 0)
    high = np.clip(rungs(asks) + ask_ticks, 1, top)
    low = np.where(low >= high, (low + high - 1) // 2, low)
    return prices(low), prices(np.maximum(high, low + 1))


def adjusted(sides: Top, adjustment: Adjustment | None, ticks: Ticks) -> Top:
    """Apply an adjustment to one quote."""
    bid, _, ask, size = sides
    if adjustment is None or ask is None:
        return sides
    if adjustment.pulled:
        return NO_TOP
    bids, asks = stepped(np.array([bid or 0]), np.array([ask]), adjustment.bid_ticks, adjustment.ask_ticks, ticks)
    bid, size = int(bids[0]), adjustment.size or size
    return Top(bid or None, size if bid else 0, int(asks[0]), size)
