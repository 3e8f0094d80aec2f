"""Resting all-or-none orders are tried again after the open and whenever their series changes (Rule 715)."""

from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import continuous
from emulator.model.units import OPPOSITE, SIGN, reaches


def try_again(state: ExchangeState, book: SeriesBook) -> None:
    """Try each side's orders by price and then arrival. An order that cannot trade keeps its place."""
    for order in sorted(book.all_or_none.values(), key=_price_time_rank):
        if order.place != "book" or order.price is None:
            continue
        side, away = order.side, book.away_best[OPPOSITE[order.side]]
        worst = away if away is not None and reaches(side, order.price, away) else order.price
        if _shown_within(order, worst) >= order.leaves:
            order.entry_size = order.leaves
            levels = continuous.pooled(state, order, [], worst)
            matches = continuous.plan(state, order, levels, continuous.by_713(state, order))
            continuous.execute(state, order, matches, "713")
            quote_removal.check_limits(state)


def _price_time_rank(order: Interest) -> tuple[str, int, int]:
    return order.side, -SIGN[order.side] * (order.price or 0), order.arrival


def _shown_within(order: Interest, worst: int) -> int:
    levels = order.book.sides[OPPOSITE[order.side]].levels.values()
    return sum(level.shown for level in levels if reaches(order.side, worst, level.price))
