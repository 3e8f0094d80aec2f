"""Volatility curves, and the rest of a class's pricing model, as they are recorded."""

import datetime
from math import log
from typing import ClassVar

from msgspec import Struct

from emulator.model.units import Price, Series

WING = 4.0
"""In standard deviations. Beyond it the curve is flat."""


class Curve(Struct, frozen=True, gc=False):
    """One expiry's volatility by strike: near the money, level + skew × z + curvature × z². Rates are annual
    fractions. Edition 1 is that parabola; `emulator.pricing.smile` has edition 2's shape."""

    level: float
    skew: float
    curvature: float
    rate: float
    dividend: float
    centre: float
    """The forward when it was fitted, in cents. It stays put, so a strike keeps its volatility as the stock moves."""
    deviation: float
    """One standard deviation of the log price at expiry, when it was fitted."""
    wings: tuple[float, ...] = ()
    """How the smile leaves the parabola away from the money."""
    as_of: float = 0.0
    """When these figures held, in years on the variance clock."""

    ADDED_LATER: ClassVar = ("wings", "as_of")

    def distance(self, strike: float) -> float:
        """z: how many standard deviations the strike, in cents, is above the centre."""
        return max(-WING, min(WING, log(strike / self.centre) / self.deviation))

    def at(self, strike: float) -> float:
        z = self.distance(strike)
        return self.level + z * (self.skew + z * self.curvature)


class Pin(Struct, frozen=True, gc=False):
    """What a series' price held beyond the curve when it was fitted. Shifting the curve keeps it."""

    series: Series
    volatility: float
    premium: float
    """Cents per year left: early exercise, an adjusted contract, noise. Edition 2 has none."""


class Dividend(Struct, frozen=True, gc=False):
    """In cash, for each share."""

    date: datetime.date
    """The ex-date: the first day on which the stock trades without it."""
    amount: Price


class ModelTerms(Struct, frozen=True, kw_only=True):
    """What every curve of a class shares in edition 2."""

    first_day: datetime.date
    american: bool
    band: float
    """How far the forward can move, in its logarithm, with each strike keeping its volatility. Beyond that the smile
    is carried along with it."""
    dividends: tuple[Dividend, ...] = ()
    term_structure: tuple[tuple[float, float], ...] = ()
    """Years on the variance clock, and the variance used up by then: straight between these points and beyond the
    ends. With fewer than two, variance passes evenly."""
    uneven_carry: tuple[tuple[int, float, float], ...] = ()
    """Days from the first, and the interest and the yield that have accrued by then beyond the curves' steady rates:
    straight between these points, and level beyond the ends."""
