"""This module fits a chain's class, and holds the result against the file's own quotes and volatilities."""

import datetime
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from emulator.files.chains.inferred import volatilities
from emulator.files.chains.inferred.parity import DRIFT
from emulator.files.chains.inferred.volatilities import Reading, VolatilityCells
from emulator.model.scenario import Simulation
from emulator.model.settings import Listing
from emulator.model.units import DAY
from emulator.pricing import smile_fit
from emulator.pricing.american import Floats
from emulator.pricing.fitting.quotes import Quotes, usable
from emulator.pricing.smile_surface import SmileSurface

_FAR = 2.0  # In cents, and in half widths beyond the quote.
_MOST_FAR, _MOST_OUTSIDE = 0.1, 0.3
"""Stale quotes may leave these shares of the values far outside their quotes, and outside them at all."""
_FEWEST_MISSES = 3


class Outcome(NamedTuple):
    """An outcome is the market that one simulation starts with, beside the quotes that it was fitted to."""

    listing: Listing
    simulation: Simulation
    surface: SmileSurface
    stock: int
    seen: int
    quotes: Quotes
    beyond: Floats
    """Each value is this many cents outside its quote. It is negative inside."""

    @classmethod
    def of(cls, listing: Listing, simulation: Simulation, day: datetime.date) -> "Outcome":
        american = listing.settings.exercise == "american"
        surface, stock = smile_fit.start_ahead(listing.series, simulation, day, american=american)
        seen = smile_fit.prices_seen(simulation, day)
        used = usable(surface, simulation.prices, surface.expiries(), seen)
        values = surface.pricer(used.series).values(stock, seen) if used.series else used.bid
        return cls(listing, simulation, surface, stock, seen, used, np.maximum(used.bid - values, values - used.ask))

    def with_(self, **changes: object) -> "Outcome":
        """Return the outcome of the simulation with these changes."""
        return Outcome.of(self.listing, replace(self.simulation, **changes), self.surface.terms.first_day)

    def days_to(self, expiry: datetime.date) -> int:
        return (expiry - self.surface.terms.first_day).days - self.seen // DAY

    @property
    def outside(self) -> int:
        return int((self.beyond > 0.5).sum())

    @property
    def misses(self) -> bool:
        """Return whether more values are outside their quotes than a few stale quotes explain."""
        far, count = self.beyond > _FAR * np.maximum(1.0, self.quotes.half_width), len(self.beyond)
        if far.sum() > _MOST_FAR * count or (self.beyond > _FAR).sum() > _MOST_OUTSIDE * count:
            return self.outside >= min(_FEWEST_MISSES, count / 2)
        by_expiry = np.bincount(self.quotes.expiry, far)
        return bool(((by_expiry >= _FEWEST_MISSES) & (2 * by_expiry >= np.bincount(self.quotes.expiry))).any())

    @property
    def moved(self) -> bool:
        """Return whether the fit has put the stock well away from the price that it was given."""
        return abs(self.stock - self.simulation.price) > max(2.0, DRIFT * self.stock)

    @property
    def error(self) -> float:
        """Return the mean squared distance of the values from their quotes' middles, in half widths, and capped."""
        return float(np.mean(np.clip(1 + self.beyond / self.quotes.half_width, 0.0, 4.0) ** 2))

    def forwards(self) -> dict[datetime.date, float]:
        """Return the forward of each expiry that has quotes."""
        expiries = self.surface.expiries()
        quoted = [expiries[place] for place in np.unique(self.quotes.expiry)]
        return {expiry: self.surface.curves[expiry].centre for expiry in quoted}

    def yields(self) -> list[float]:
        """Return the annual yield, dividends and borrowing fee together, to each expiry that has quotes."""
        today = self.seen // DAY
        return [self.surface.carry_between(today, today + self.days_to(expiry))[1] for expiry in self.forwards()]

    def readings(self, cells: VolatilityCells) -> list[Reading]:
        """Pair each expiry's volatility in the file with the deviation that the fit has given the same series."""
        found = []
        for expiry, stated in cells.near_the_money(self.forwards()).items():
            if series := tuple(filter(self.surface.can_value, stated)):
                options, _ = self.surface.pricer(series).options(self.stock, self.seen)
                deviations = (options.volatility * np.sqrt(options.years)).tolist()
                found += volatilities.reading(expiry, map(stated.__getitem__, series), deviations)
        return found
