"""This module picks out the classes that went worst in a session of many."""

from collections import Counter
from typing import NamedTuple

from console.review.debrief.openings import Opening
from console.review.debrief.results import Debrief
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
    """This is the class's longest wait to open, or zero if none was slow."""
    opened: bool
    """This is false if that wait ended without an opening."""
    short: float | None
    """This is the share of time quoted, if it falls short of the obligation."""

    @property
    def had_incident(self) -> bool:
        return any((self.removals, self.guard_stops, self.out, self.waited)) or self.short is not None


def worst_classes(debrief: Debrief) -> list[ClassResult]:
    """Return the ten classes that lost most, and any other in which something went wrong, from the lowest P&L up. Of
    equals, the one that was out of the market longest comes first."""
    profits, waits = debrief.profits(), dict[str, Opening]()
    removals, stops = (Counter(each.event.symbol for each in one) for one in (debrief.removals, debrief.guard_stops))
    for opening in sorted(debrief.openings, key=lambda opening: opening.waited):
        if opening.waited > _SLOW_OPENING:
            waits[opening.symbol] = opening
    short = {
        each.symbol: each.share
        for each in debrief.obligations
        if each.role == "PMM" and each.share is not None and each.share < REQUIRED_SHARE
    }
    results = [
        ClassResult(
            symbol, profits.get(symbol, (0, 0))[0], removals[symbol], stops[symbol],
            debrief.time_out_by_class[symbol], waits[symbol].waited if symbol in waits else 0,
            symbol not in waits or waits[symbol].by is not None, short.get(symbol),
        )
        for symbol in debrief.view.classes
    ]  # fmt: skip
    return [
        each
        for place, each in enumerate(sorted(results, key=lambda each: (each.profit, -each.out - each.waited)))
        if (place < MANY_CLASSES and each.profit < 0) or each.had_incident
    ]
