"""A dealer is a rival or an away exchange that leans on its inventory, widens when hurt, and answers being undercut."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import asinh, exp

import numpy as np

from emulator.market.simulation.adjustments import Ints
from emulator.market.simulation.edition2.fair_values import FairValues, Flags, no_floats
from emulator.market.simulation.edition2.quoters import Quoter, around
from emulator.model.instruments.ticks import Ticks
from emulator.model.units import MINUTE, SECOND
from emulator.pricing.american import Floats

LOOKS_EVERY = 2 * SECOND
"""A dealer takes stock this often."""
FOUGHT_OVER = 70
"""Rivals answer being undercut only in this many of the busiest series."""
_LAID_OFF_IN, _HEALED_IN = 5 * MINUTE, 40 * SECOND
RIVALS_VEGA_LAID_OFF_IN = 30 * MINUTE
"""One series is soon spread against others, but net vega waits for customers who want it. An away exchange stands for
many dealers, so it sheds its vega as fast as its series."""
_IN_THE_SERIES, _IN_ITS_NEIGHBOURS = (0.8, 2.5), (0.6, 25.0)
"""A quote moves by the first figure times the inverse sinh of the inventory over the second, in half widths for
multiples of the dealer's size. The neighbours answer to the class's net vega."""
_LEAST_EDGE = 0.4
"""However much it wants to get out, a dealer keeps this share of a half width."""
_HURTS = 10.0
"""Losing this many half widths on a full quote doubles a dealer's widths. A removal does the same."""
_TIGHTEST, _GIVES, _TAKES_BACK = 0.7, 0.88, 1.004
"""An undercut dealer narrows by one factor at each look, down to a share of the usual width, or else widens again."""
_WORTH_SENDING = 0.2


@dataclass(slots=True, eq=False)
class Dealer(Quoter):
    inventory: Floats = field(default_factory=no_floats)
    """The dealer has bought this many of each series, and not yet laid them off."""
    leaned: Floats = field(default_factory=no_floats)
    """Each quote was last sent for this inventory."""
    vega: float = 0.0
    """The inventory's net vega is that of this many contracts at the money."""
    vega_laid_off_in: int = _LAID_OFF_IN
    vega_push: float = 0.0
    """The class's net vega moves a quote at the money by this many half widths."""
    hurt: float = 0.0
    caution: float = 1.0
    """Every width is multiplied by this, which follows `hurt` in steps."""
    keenness: Floats = field(default_factory=no_floats)
    """Undercutting has narrowed each width to this share of itself."""
    fills: list[tuple[int, int, int]] = field(default_factory=list)
    """Each fill since the last look has a place, the contracts bought and a price."""

    def start_day(self, fair: FairValues, stream: str) -> None:
        Quoter.start_day(self, fair, stream)
        self.inventory, self.leaned = np.zeros(len(fair.series)), np.zeros(len(fair.series))
        self.keenness, self.fills = np.ones(len(fair.series)), []
        self.vega, self.vega_push, self.hurt, self.caution = 0.0, 0.0, 0.0, 1.0

    def filled(self, fair: FairValues, place: int, bought: int, price: int) -> None:
        self.inventory[place] += bought
        self.fills.append((place, bought, price))
        self.vega += bought * fair.vegas.item(place) / fair.usual_vega
        self._lean_on_vega()

    def removed(self) -> None:
        self.hurt, self.caution = 1.0, 2.0

    def take_stock(self, fair: FairValues) -> None:
        """Count the recent losses, lay off some inventory, and mark the quotes that should change."""
        if self.fills or self.hurt:
            halves = (qty * (price - fair.values[place]) / fair.half_widths[place] for place, qty, price in self.fills)
            lost = max(0.0, float(sum(halves))) / self.size / _HURTS
            self.hurt, self.fills = min(1.0, self.hurt * exp(-LOOKS_EVERY / _HEALED_IN) + lost), []
            self.hurt *= self.hurt > _WORTH_SENDING / 4
            if abs(1 + self.hurt - self.caution) > _WORTH_SENDING or (self.caution > 1 and not self.hurt):
                self.caution, self.due[:] = 1 + self.hurt, True
        if self.inventory.any():
            self.inventory *= exp(-LOOKS_EVERY / _LAID_OFF_IN)
            self.due |= np.abs(self._own_push(self.inventory) - self._own_push(self.leaned)) > _WORTH_SENDING
            self.vega *= exp(-LOOKS_EVERY / self.vega_laid_off_in)
            self._lean_on_vega()

    def _own_push(self, inventory: Floats) -> Floats:
        scale, sizes = _IN_THE_SERIES
        return -scale * np.arcsinh(inventory / (sizes * self.size))

    def _lean_on_vega(self) -> None:
        scale, sizes = _IN_ITS_NEIGHBOURS
        push = -scale * asinh(self.vega / (sizes * self.size))
        if abs(push - self.vega_push) > _WORTH_SENDING:
            self.vega_push, self.due[:] = push, True

    def answer(self, undercut: Flags) -> None:
        """Narrow where someone else is better, and creep back elsewhere. Widening waits for the next requote."""
        narrower = undercut & (self.widths * self.keenness * _GIVES >= _TIGHTEST)
        self.keenness = np.where(narrower, self.keenness * _GIVES, np.where(undercut, 1, _TAKES_BACK) * self.keenness)
        np.minimum(self.keenness, 1.0, out=self.keenness)
        self.due |= narrower

    def wanted(self, fair: FairValues, places: Ints, ticks: Ticks) -> tuple[Ints, Ints]:
        usual, held = fair.half_widths[places], self.inventory[places]
        halves, push = usual * self.widths[places] * self.keenness[places] * self.caution, self._own_push(held)
        self.leaned[places] = held
        if self.vega_push:
            push += self.vega_push * np.minimum(1.0, fair.vegas[places] / fair.usual_vega)
        # The side that would add to the inventory backs away in full. The other comes in only so far.
        away, nearer = np.abs(push) * usual, np.minimum(np.abs(push) * usual, halves - _LEAST_EDGE * usual)
        return around(fair.marks[places] + np.sign(push) * (away + nearer) / 2, halves + (away - nearer) / 2, ticks)


def undercut(rivals: Sequence[Dealer], best_bids: Floats, best_asks: Floats) -> Flags:
    """Return the series in which the exchange's best price is better than that of every rival who quotes."""
    bids = np.maximum.reduce([each.bids for each in rivals])
    asks = np.minimum.reduce([np.where(each.asks > 0, each.asks, np.inf) for each in rivals])
    found: Flags = ((best_bids > bids) | (best_asks < asks)) & np.isfinite(asks)
    return found
