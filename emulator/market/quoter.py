"""Someone who quotes a whole class around its theoretical values: an away exchange, a rival, or the auto-quoter."""

from dataclasses import dataclass, field
from math import ceil, floor
from random import Random

from emulator.model.commands import QuoteEntry
from emulator.model.ticks import Ticks
from emulator.model.units import MAX_PRICE

_NOISE = 1e-6  # Keeps a price that is exactly on an increment from rounding past it.


@dataclass(slots=True)
class Quoter:
    name: str
    size: int
    width: float
    draw: Random | None = None
    """Varies the width and size from series to series. The user's auto-quoter has none."""
    on: bool = True
    moods: dict[str, float] = field(default_factory=dict)
    sent: dict[str, QuoteEntry] = field(default_factory=dict)
    manual: set[str] = field(default_factory=set)
    """Series in which a person's price stands, which the quoter leaves alone."""
    due: dict[str, None] = field(default_factory=dict)
    """Series to quote again whether or not the price has moved, as an ordered set."""

    def reconsider(self, series: str) -> None:
        if self.draw is not None:
            self.moods[series] = self.draw.random()

    def wanted(self, series: str, theo: float, half_width: float, ticks: Ticks) -> QuoteEntry:
        """A bid below and an offer above the value, so that fresh quotes never cross each other."""
        half, size = half_width * self.width, self.size
        if (mood := self.moods.get(series)) is not None:
            half *= 0.7 + 0.6 * mood
            size = max(1, round(size * (0.5 + mood * 97 % 1)))
        ask = min(ticks.ceil(ceil(theo + half - _NOISE)), ticks.floor(MAX_PRICE))
        bid = min(ticks.floor(floor(theo - half + _NOISE)), ticks.floor(ask - 1))
        return QuoteEntry(series, bid if bid > 0 else None, size if bid > 0 else 0, ask, size, automated=True)

    def step_back(self, wanted: QuoteEntry, theo: float) -> QuoteEntry | None:
        """If the value has moved through the standing quote: one that covers the old prices and the new.

        Everyone sends this first, or the first new quote would trade with the others' stale ones.
        """
        old = self.sent.get(wanted.series)
        if old is None or old.ask is None or wanted.ask is None or (old.bid or 0) < theo < old.ask:
            return None
        bid = min(old.bid, wanted.bid) if old.bid and wanted.bid else None
        return QuoteEntry(
            wanted.series, bid, wanted.bid_size if bid else 0, max(old.ask, wanted.ask), wanted.ask_size, True
        )

    def forget(self) -> None:
        """All its quotes have gone."""
        self.sent.clear()
        self.manual.clear()
        self.due.clear()
