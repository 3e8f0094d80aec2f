"""A quoter quotes a whole class around its values. It is an away exchange, a rival, or the auto-quoter."""

from dataclasses import dataclass, field
from math import ceil, floor
from random import Random

from emulator.market.account import Account
from emulator.market.simulation.adjustments import adjusted
from emulator.market.simulation.edition1.fair_values import FairValues
from emulator.model.instruments.strategies import first_expiry, weights_of
from emulator.model.instruments.symbols import parse_series
from emulator.model.instruments.ticks import Ticks
from emulator.model.measures.quote_widths import allowed_width
from emulator.model.quote_terms import Adjustment, Profile, ProfileChoice, Terms, TermsTable, terms_for
from emulator.model.top import Top, as_top
from emulator.model.units import MAX_PRICE, MILLISECOND

AUTO_QUOTER_LATENCY = 100 * MILLISECOND
_NOISE = 0.005  # In cents. Keeps a price that is exactly on an increment from rounding past it.


def around(value: float, half: float, size: int, ticks: Ticks) -> Top:
    """Make a quote around a value, rounded outwards and at least one increment wide."""
    ask = min(ticks.ceil(ceil(value + half - _NOISE)), ticks.floor(MAX_PRICE))
    bid = min(ticks.floor(floor(value - half + _NOISE)), ticks.floor(ask - 1))
    return as_top((bid, size, ask, size) if bid > 0 else (None, 0, ask, size))


def _net_around(value: float, half: float, size: int) -> Top:
    return Top(floor(value - half), size, ceil(value + max(half, _NOISE)), size)


@dataclass(slots=True)
class Quoter:
    name: str
    size: int
    width: float
    latency: int
    """A quote follows this long after its value has moved."""
    draw: Random | None = None
    """This random stream varies the width and size from series to series."""
    on: bool = True
    strategies: bool = False
    planned: bool = False
    variations: dict[str, float] = field(default_factory=dict)
    sent: dict[str, Top] = field(default_factory=dict)
    manual: set[str] = field(default_factory=set)
    """A person's price stands in these series, so the quoter leaves them alone."""
    due: dict[str, bool] = field(default_factory=dict)
    """These series are to be looked at in order. True means that one is sent even if its prices are the same."""

    def reconsider(self, series: str) -> None:
        if self.draw is not None:
            self.variations[series] = self.draw.random()

    def wanted(self, series: str, values: FairValues, ticks: Ticks, now: int) -> Top:
        half, size = values.half_widths[series] * self.width, self.size
        if (variation := self.variations.get(series)) is not None:
            half *= 0.7 + 0.6 * variation
            size = max(1, round(size * (0.5 + variation * 97 % 1)))
        return around(values.marks[series], half, size, ticks)

    def wanted_net(self, strategy: str, values: FairValues, now: int) -> Top:
        value, half = values.market(strategy, now)
        return _net_around(value, half * self.width, self.size)


@dataclass(slots=True)
class AutoQuoter(Quoter):
    """A member's auto-quoter quotes around the member's curves, not the market's, and leans on its position."""

    account: Account = field(default_factory=Account)
    terms: TermsTable = field(default_factory=dict)
    profile: ProfileChoice = "auto"
    in_force: Profile = "opening"
    reenter_after: int = 0
    adjustments: dict[str, Adjustment] = field(default_factory=dict)

    def _theo(self, series: str, values: FairValues, now: int) -> float:
        surface = self.account.surface
        return (surface.value(series, values.price, now) if surface else None) or values.theo(series, now)

    def wanted(self, series: str, values: FairValues, ticks: Ticks, now: int) -> Top:
        terms = terms_for(self.terms, self.in_force, parse_series(series).expiry)
        return self.on_terms(terms, series, values, ticks, now)

    def on_terms(self, terms: Terms, series: str, values: FairValues, ticks: Ticks, now: int) -> Top:
        theo = self._theo(series, values, now)
        # Each side may be rounded outwards by an increment, and the bid lies below the value.
        allowed = allowed_width(round(theo) - 50, self.in_force == "opening") / 2 - ticks.increment(round(theo) + 25)
        half = min(values.half_widths[series], allowed) * terms.width
        # At most half the width, so that it never pays more than the value to get out.
        lean = max(-1.0, min(1.0, terms.lean * self.account.options.get(series, 0) / terms.size))
        return adjusted(around(theo - lean * half, half, terms.size, ticks), self.adjustments.get(series), ticks)

    def wanted_net(self, strategy: str, values: FairValues, now: int) -> Top:
        terms = terms_for(self.terms, self.in_force, first_expiry(strategy))
        value = sum(weight * self._theo(series, values, now) for series, weight in weights_of(strategy))
        return _net_around(value, values.market(strategy, now)[1] * terms.width, terms.size)
