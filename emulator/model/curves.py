"""A volatility curve, as it is recorded."""

from math import log

from msgspec import Struct

from emulator.model.units import Series

WING = 4.0
"""In standard deviations. Beyond it the curve is flat."""


class Curve(Struct, frozen=True, gc=False):
    """One expiry's volatility by strike: level + skew × z + curvature × z². Rates are annual fractions."""

    level: float
    skew: float
    curvature: float
    rate: float
    dividend: float
    centre: float
    """The forward when it was fitted, in cents. It stays put, so a strike keeps its volatility as the stock moves."""
    deviation: float
    """One standard deviation of the log price at expiry, when it was fitted."""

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
    """Cents per year left: early exercise, an adjusted contract, noise."""
