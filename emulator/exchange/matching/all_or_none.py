"""Resting all-or-none orders are tried again after the open and whenever their series changes (Rule 715)."""

from bisect import bisect_right
from itertools import islice

from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.core.unseen import Entry
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import continuous
from emulator.model.units import OPPOSITE, SIDES, Side, reaches


def try_again(state: ExchangeState, book: SeriesBook) -> None:
    """Try each side's orders by price and then arrival. An order that cannot trade keeps its place."""
    for side in SIDES:
        entry = None
        while side in book.all_or_none and (entry := _next_covered(book, side, entry)):
            order, away = state.orders[entry[2]], book.away_best[OPPOSITE[side]]
            worst = away if away is not None and reaches(side, order.price, away) else order.price
            order.entry_size = order.leaves
            levels = continuous.pooled(state, order, [], worst)
            matches = continuous.plan(state, order, levels, continuous.by_713(state, order))
            continuous.execute(state, order, matches, "713")
            quote_removal.check_limits(state)


def _next_covered(book: SeriesBook, side: Side, after: Entry | None) -> Entry | None:
    """Find the first order after this one that the displayed book could fill whole, with no trade-through."""
    waiting, away = book.all_or_none[side], book.away_best[OPPOSITE[side]]
    shown, covered = 0, list[Entry]()
    for level in book.sides[OPPOSITE[side]].ladder():
        if shown >= waiting.sizes[-1] or not (waiting.reach(level.price) and reaches(side, away, level.price)):
            break
        for _, queue in waiting.sized(shown, shown + level.shown, level.price):  # These sizes need this price.
            covered += islice(waiting.reaching(queue, level.price, bisect_right(queue, after) if after else 0), 1)
        shown += level.shown
    return min(covered, default=None)
