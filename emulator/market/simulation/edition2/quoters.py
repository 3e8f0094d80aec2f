"""A quoter quotes a whole class, as an away exchange or a rival market maker. The auto-quoter builds on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import ceil, floor

import numpy as np

from emulator.market.simulation.adjustments import Ints
from emulator.market.simulation.edition2.fair_values import (
    STRATEGY_WIDTH,
    FairValues,
    Flags,
    no_flags,
    no_floats,
    no_ints,
)
from emulator.market.simulation.edition2.stock import uniforms
from emulator.model.commands import MassQuote, QuoteEntry
from emulator.model.instruments.strategies import weights_of
from emulator.model.instruments.ticks import TICK_BREAK, Ticks
from emulator.model.top import Top
from emulator.model.units import MAX_PRICE
from emulator.pricing.american import Floats

_Sent = Iterable[tuple[str, int, int, int]]
_NOISE = 0.005  # In cents. Keeps a price that is exactly on an increment from rounding past it.
_NARROWEST, _WIDEST = 0.8, 1.3  # One quoter's widths differ so much from series to series.


def round_down(prices: Ints, ticks: Ticks) -> Ints:
    return prices - prices % np.where(prices < TICK_BREAK, ticks.lowest, ticks.upper)


def round_up(prices: Ints, ticks: Ticks) -> Ints:
    steps: Ints = np.where(prices < TICK_BREAK, ticks.lowest, ticks.upper)
    return np.maximum(prices + -prices % steps, ticks.lowest)


def around(values: Floats, halves: Floats, ticks: Ticks) -> tuple[Ints, Ints]:
    """Return bids and offers around the values, rounded outwards and an increment or more apart. Zero is no bid."""
    asks = np.minimum(round_up(np.ceil(values + halves - _NOISE).astype(np.int64), ticks), ticks.floor(MAX_PRICE))
    bids = round_down(np.minimum(np.floor(values - halves + _NOISE).astype(np.int64), asks - 1), ticks)
    return np.maximum(bids, 0), asks


@dataclass(slots=True, eq=False)
class Quoter:
    name: str
    latency: int
    """A quote follows this long after its value has moved."""
    size: int = 0
    width: float = 1.0
    on: bool = True
    strategies: bool = False
    planned: bool = False
    widths: Floats = field(default_factory=no_floats)
    """The quoter's widths are multiples of each series' usual width."""
    sizes: Ints = field(default_factory=no_ints)
    bids: Ints = field(default_factory=no_ints)
    asks: Ints = field(default_factory=no_ints)
    """The bids and offers are those last sent. An offer of zero means that there is no quote."""
    due: Flags = field(default_factory=no_flags)
    """These series are to be looked at on the quoter's next turn."""
    spent: Flags = field(default_factory=no_flags)
    """These quotes are to be sent again even at the same prices."""
    typed: set[str] = field(default_factory=set)
    """A person's price stands in these series and strategies, so the quoter leaves them alone."""
    net_prices: dict[str, Top] = field(default_factory=dict)

    def start_day(self, fair: FairValues, stream: str) -> None:
        count = len(fair.series)
        self.bids, self.asks, self.sizes = (np.zeros(count, dtype=np.int64) for _ in range(3))
        self.due, self.spent, self.planned = np.ones(count, dtype=bool), np.zeros(count, dtype=bool), False
        width, size = uniforms(stream, 2 * count).reshape(2, -1)
        self.widths = self.width * np.round(_NARROWEST + (_WIDEST - _NARROWEST) * width, 2)
        self.sizes = np.maximum(1, np.rint(self.size * (0.5 + size))).astype(np.int64)

    def record_sent(self, fair: FairValues, places: Ints, bids: Ints, asks: Ints) -> _Sent:
        """Remember these prices as sent, and return each one's series, bid, offer and size."""
        self.bids[places], self.asks[places], self.spent[places] = bids, asks, False
        series = map(fair.series.__getitem__, places.tolist())
        return zip(series, bids.tolist(), asks.tolist(), self.sizes[places].tolist(), strict=True)

    def mass_quote(self, sent: _Sent) -> MassQuote:
        entries = [QuoteEntry(each, bid or None, size if bid else 0, ask, size, True) for each, bid, ask, size in sent]
        return MassQuote(self.name, tuple(entries))

    def forget_quotes(self) -> None:
        self.bids[:] = self.asks[:] = 0

    def notice(self, fair: FairValues, moved: Ints, stock: int, now: int) -> None:
        """Note that the class has been valued again, and that these series' marks have moved."""
        self.due[moved] = True

    def wanted(self, fair: FairValues, places: Ints, ticks: Ticks) -> tuple[Ints, Ints]:
        return around(fair.marks[places], fair.half_widths[places] * self.widths[places], ticks)

    def wanted_net(self, fair: FairValues, strategy: str) -> Top | None:
        return net_quote(fair, fair.marks, weights_of(strategy), self.width, self.size)


def net_quote(fair: FairValues, marks: Floats, legs: Iterable[tuple[str, int]], width: float, size: int) -> Top | None:
    value = half = 0.0
    for series, weight in legs:
        if (place := fair.place(series)) is None:
            return None
        value += weight * float(marks[place])
        half += abs(weight) * float(fair.half_widths[place]) * STRATEGY_WIDTH * width
    return Top(floor(value - half), size, ceil(value + max(half, _NOISE)), size)
