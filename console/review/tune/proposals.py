"""This module proposes limits to try, from how far the session's own fills took each measure."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from console.review.tune.study import Study
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.model import events as ev
from emulator.model.measures.risk_measures import COUNTS, LIMITS
from emulator.store.journal import Journal, Progress

_RUNGS = 6
_FEWEST_FILLS = 5
_MARKET_WIDE = (0, 1, 2, 3, 5, 8, 13, 21, 34)


class Usage(NamedTuple):
    """This records how much of one class's limits the session's fills used."""

    parameters: ev.RiskSet
    """These are the last parameters that were in force."""
    readings: dict[str, list[float]]
    """Each measure has its reading over the period, after each fill."""

    def level(self, limit: str) -> float:
        return max(self.readings[limit], default=0) / float(getattr(self.parameters, limit))

    @property
    def nearest(self) -> str:
        """Name the limit that came nearest to firing, or went furthest past it."""
        return max(LIMITS, key=self.level)

    @property
    def fills(self) -> int:
        return max(map(len, self.readings.values()))

    @property
    def source(self) -> str:
        symbol = self.parameters.symbol
        if self.fills < _FEWEST_FILLS:
            return f"The values lie around your present limits, as {symbol} had too few fills to go by."
        return f"Limits are tried from half the usual count to twice the peak, over {self.fills:,} fills in {symbol}."

    def ladder(self, limit: str) -> list[float]:
        """Return values to try, in equal ratios from half the usual reading to twice the highest."""
        seen, present = [each for each in self.readings[limit] if each], getattr(self.parameters, limit)
        low, high = (median(seen) / 2, 2 * max(seen)) if len(seen) >= _FEWEST_FILLS else (present / 8, 2 * present)
        if limit == "percent" and self.parameters.percent_basis == "class":
            low, high = min(low, 50), min(high, 99)
        rungs = (float(f"{low * (high / low) ** (rung / (_RUNGS - 1)):.2g}") for rung in range(_RUNGS))
        return sorted({max(1, round(each)) if limit in COUNTS else each for each in rungs} - {present})


def read_usage(journal: Journal, study: Study, progress: Progress = lambda _: None) -> dict[str, Usage]:
    """Return the usage of each class in which the user set parameters for the study's book."""
    view, book = View.of(journal.scenario), study.grid.book
    readings: dict[str, dict[str, list[float]]] = defaultdict(lambda: {limit: [] for limit in LIMITS})
    for events in journal.batches(until=study.last_seq):
        start = 0
        for end, event in enumerate(events, 1):
            if isinstance(event, ev.Trade | ev.ComplexFill):
                apply_events(view, events[start:end])
                start = end
                each = view.class_of(event.series)
                meter = each.risk_meters[book]
                for reading in meter.readings() if event.seq in meter.counted else ():
                    readings[each.symbol][reading.limit].append(reading.value)
        apply_events(view, events[start:])
        progress(events[-1].seq / study.last_seq)
    return {
        symbol: Usage(parameters, readings[symbol])
        for symbol, each in view.classes.items()
        if (parameters := each.risk_meters[book].parameters)
    }


def market_wide_ladder(symbols: Sequence[str]) -> list[float]:
    """A limit of as many removals as there are classes would seldom have anything left to pull."""
    return [each for each in _MARKET_WIDE if each < max(2, len(symbols))]
