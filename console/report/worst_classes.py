"""In a session of many classes, those that went worst."""

from collections import Counter
from typing import NamedTuple

from console.report.debrief import Debrief
from console.views.state.obligations import REQUIRED_SHARE
from emulator.model.units import SECOND

MANY_CLASSES = 10
_SLOW_OPENING = 5 * SECOND


class ClassResult(NamedTuple):
    symbol: str
    profit: int
    removals: int
    guard_stops: int
    out: int
    waited: int
    """Its longest wait to open, if that was slow."""
    short: float | None
    """The share of time quoted, if that is short of the obligation."""


def worst_classes(debrief: Debrief) -> list[ClassResult]:
    """The ten that lost most, and every other in which something went wrong, from the lowest P&L up."""
    profits, waits = debrief.profits(), dict[str, int]()
    removals, stops = (Counter(each.event.symbol for each in one) for one in (debrief.removals, debrief.guard_stops))
    for opening in debrief.openings:
        if opening.waited > max(_SLOW_OPENING, waits.get(opening.symbol, 0)):
            waits[opening.symbol] = opening.waited
    short = {
        each.symbol: each.share
        for each in debrief.obligations
        if each.role == "PMM" and each.share is not None and each.share < REQUIRED_SHARE
    }
    results = [
        ClassResult(
            symbol, profits.get(symbol, (0, 0))[0], removals[symbol], stops[symbol], debrief.time_out_of(symbol),
            waits.get(symbol, 0), short.get(symbol),
        )
        for symbol in debrief.view.classes
    ]  # fmt: skip
    return [
        each
        for place, each in enumerate(sorted(results, key=lambda each: each.profit))
        if (place < MANY_CLASSES and each.profit < 0) or any(each[2:-1]) or each.short is not None
    ]
