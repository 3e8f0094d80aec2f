"""These structs record volatility curves, and the rest of a class's pricing model."""

import datetime
from math import log
from typing import ClassVar

from msgspec import Struct

from emulator.model.units import SECOND, Price, Series

WING = 4.0
"""Beyond this many standard deviations from its centre, a curve is flat."""
FOLLOW_EVERY = SECOND
"""Unless it chooses otherwise, a member's curves follow the market at this interval."""


class Curve(Struct, frozen=True, gc=False):
    """A curve gives one expiry's volatility by strike: near the money, level + skew × z + curvature × z². Rates are
    annual fractions. Edition 1 is that parabola; `emulator.pricing.smile` has edition 2's shape."""

    level: float
    skew: float
    curvature: float
    rate: float
    dividend: float
    centre: float
    """The centre is the forward at the fit, in cents. It stays put, so each strike keeps its volatility."""
    deviation: float
    """This was one standard deviation of the log price at expiry, when the curve was fitted."""
    wings: tuple[float, ...] = ()
    """The wings say how the smile leaves the parabola away from the money."""
    as_of: float = 0.0
    """The curve's figures held at this time, in years on the variance clock."""

    ADDED_LATER: ClassVar = ("wings", "as_of")

    def distance(self, strike: float) -> float:
        """Return z, the number of standard deviations by which the strike, in cents, is above the centre."""
        return max(-WING, min(WING, log(strike / self.centre) / self.deviation))

    def at(self, strike: float) -> float:
        z = self.distance(strike)
        return self.level + z * (self.skew + z * self.curvature)


class Pin(Struct, frozen=True, gc=False):
    """A pin is the part of a series' price that the curve did not explain at the fit. Shifting the curve keeps it."""

    series: Series
    volatility: float
    premium: float
    """The premium, in cents per year left, covers early exercise, adjusted contracts and noise in edition 1."""


class Drift(Struct, frozen=True, gc=False):
    """A drift says how far an expiry's volatility has moved from its curve. Changing it is far cheaper than a fit."""

    expiry: datetime.date
    rise: float
    """The level has risen by this share of itself. A rise is added at every strike, and a fall scales the curve."""
    tilt: float = 0.0
    """The skew has grown by this share of the level."""


class Dividend(Struct, frozen=True, gc=False):
    """A dividend is a cash amount for each share."""

    date: datetime.date
    """This is the ex-date, the first day on which the stock trades without the dividend."""
    amount: Price


class Flattening(Struct, frozen=True):
    """As earnings raise an expiry's level by one, they add these `changes` to its skew, curvature and wings."""

    expiry: datetime.date
    changes: tuple[float, ...]


class Earnings(Struct, frozen=True):
    """A company reports its earnings in the night before the open on `date`."""

    date: datetime.date
    variance: float
    """The report adds this much to that night in the term structure."""
    without: tuple[tuple[float, float], ...]
    """This would be the term structure if there were no report."""
    shapes: tuple[Flattening, ...]


class ModelTerms(Struct, frozen=True, kw_only=True):
    """From edition 2, every curve of a class shares these terms."""

    first_day: datetime.date
    american: bool
    band: float
    """Each strike keeps its volatility until the log of the forward has moved this far. Then the smile moves too."""
    dividends: tuple[Dividend, ...] = ()
    term_structure: tuple[tuple[float, float], ...] = ()
    """Each point is a time in years on the variance clock, and the variance used up by then. The line is straight
    between the points and beyond the ends. With fewer than two, variance passes evenly."""
    uneven_carry: tuple[tuple[int, float, float], ...] = ()
    """Each point is a number of days from the first, and the interest and the yield accrued by then beyond the curves'
    steady rates. The line is straight between the points, and level beyond the ends."""
    day_shape: bool = False
    """If this is set, the variance clock runs fastest after the open, and faster again before the close."""
    holds_in_a_fall: bool = False
    """If this is set, each strike keeps its volatility in a fall of any size, and the band is only for a rise."""
    earnings: Earnings | None = None

    ADDED_LATER: ClassVar = ("day_shape", "holds_in_a_fall", "earnings")
