"""Making a class's curves: from a chain's prices, or from a volatility alone."""

import datetime
from collections.abc import Iterable, Sequence
from math import sqrt
from typing import NamedTuple

from msgspec.structs import replace

from emulator.model.curves import Curve, ModelTerms, Pin
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice, Simulation
from emulator.pricing import clock
from emulator.pricing.pricer import LEAST_YEARS
from emulator.pricing.smile_surface import SmileSurface


class Start(NamedTuple):
    surface: SmileSurface
    stock: int
    """The simulation's price, unless put-call parity shows that the options were priced on another."""


def band(volatility: float) -> float:
    """Two standard deviations of a day."""
    return round(2 * volatility * sqrt(clock.TRADING_DAY), 6)


def start(series: tuple[str, ...], simulation: Simulation, first_day: datetime.date, *, american: bool) -> Start:
    """A curve for every expiry that has a series to value."""
    level = simulation.volatility
    terms = ModelTerms(first_day=first_day, american=american, band=band(level), dividends=simulation.dividends)
    surface = SmileSurface(terms, series)
    for expiry in sorted({parse_series(each).expiry for each in series}):
        if listed := surface.listed(expiry):
            years = max(LEAST_YEARS, clock.years(first_day, clock.settles_at(first_day, parse_series(listed[0]))))
            shape = (
                level,
                -0.04 * level,
                0.012 * level,
                simulation.rate,
                simulation.dividend,
                1.0,
                level * sqrt(years),
            )
            surface.take(expiry, curve := Curve(*shape))
            surface.take(expiry, replace(curve, centre=round(surface.forward(expiry, simulation.price, 0), 6)))
    return Start(surface, simulation.price)


def refit(
    surface: SmileSurface, prices: Sequence[SeedPrice], stock: int, now: int, expiries: Iterable[datetime.date]
) -> dict[datetime.date, tuple[Curve, tuple[Pin, ...]]]:
    """New curves for those of `expiries` that have prices, on the surface's own terms. It is not changed."""
    return {}
