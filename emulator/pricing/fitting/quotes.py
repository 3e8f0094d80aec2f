"""A chain's usable prices are held as arrays, from which their implied volatilities are found."""

import datetime
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.model.instruments.symbols import parse_series
from emulator.model.instruments.underlyings import is_adjusted
from emulator.model.scenario import SeedPrice
from emulator.pricing import american, clock
from emulator.pricing.american import Floats
from emulator.pricing.smile_surface import SmileSurface

Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

LEAST_HALF_WIDTH = 0.5
"""No market is taken to be narrower than this many cents on each side of its middle."""
_TOO_LATE = clock.TRADING_DAY / 20  # In the last 25 minutes, a price says little of the day's volatility.


class Quotes(NamedTuple):
    """Each array has one entry for each quote. Prices are in cents, and a missing bid is 0."""

    series: tuple[str, ...]
    expiry: Ints
    """An expiry is given by its index among those that are being fitted."""
    sign: Floats
    strike: Floats
    bid: Floats
    ask: Floats

    @property
    def middle(self) -> Floats:
        return (self.bid + self.ask) / 2

    @property
    def half_width(self) -> Floats:
        return np.maximum((self.ask - self.bid) / 2, LEAST_HALF_WIDTH)

    def only(self, places: Ints) -> "Quotes":
        series = tuple(self.series[place] for place in places.tolist())
        return Quotes(series, self.expiry[places], *(each[places] for each in self[2:]))


class Implied(NamedTuple):
    """The arrays hold the implied volatility of each quote's bid, middle and ask, or NaN where there is none."""

    bid: Floats
    middle: Floats
    ask: Floats


def usable(surface: SmileSurface, prices: Iterable[SeedPrice], expiries: Sequence[datetime.date], now: int) -> Quotes:
    """Return the prices that have an ask and are not crossed, in unadjusted series that have time left."""
    first_day, places = surface.terms.first_day, {expiry: place for place, expiry in enumerate(expiries)}
    soon, rows = clock.years(first_day, now) + _TOO_LATE, {}
    has_time: dict[tuple[datetime.date, str], bool] = {}
    for price in prices:
        contract, bid = parse_series(price.series), price.bid or 0
        if (key := (contract.expiry, contract.root)) not in has_time:
            has_time[key] = clock.years(first_day, clock.settles_at(first_day, contract)) > soon
        if price.ask and price.ask >= bid and has_time[key] and key[0] in places and not is_adjusted(contract.root):
            sign = 1 if contract.right == "C" else -1
            rows[price.series] = (places[contract.expiry], sign, contract.strike / 10, bid, price.ask)
    series = tuple(sorted(rows))
    expiry, *rest = np.array([rows[each] for each in series], dtype=float).reshape(-1, 5).T
    return Quotes(series, expiry.astype(np.intp), *rest)


def implied(surface: SmileSurface, quotes: Quotes, stock: float, now: int) -> Implied:
    """Return the quotes' implied volatilities. The early-exercise premium is taken off at the surface's volatilities,
    so they are exact once the surface fits them."""
    options, dividends = surface.pricer(quotes.series).options(stock, now)
    premium, telling = np.zeros_like(quotes.bid), np.ones(len(quotes.series), dtype=bool)
    if surface.terms.american:
        premium = american.early_exercise(stock, options, dividends).value
        # An option that is all but due to be exercised says nothing of volatility.
        telling = quotes.middle - np.maximum(0.0, quotes.sign * (stock - quotes.strike)) > premium / 2

    def at(prices: Floats) -> Floats:
        found = american.implied_volatility(prices - premium, stock, options, dividends, american=False)
        return np.where(telling & (prices > 0), found, np.nan)

    return Implied(at(quotes.middle - quotes.half_width), at(quotes.middle), at(quotes.middle + quotes.half_width))
