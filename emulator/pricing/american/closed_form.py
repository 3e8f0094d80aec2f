"""European values are computed for whole arrays of series, on the stock less the present value of its dividends."""

from collections.abc import Sequence
from math import erfc
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
CashDividends = Sequence[tuple[float, float]]
"""Each dividend is its years from now and its cents. It affects the series that expire after it."""

_NOTHING_LEFT = 0.01
_REACH, _POINTS_A_UNIT = 8.5, 1000
_BELOW = np.array([0.5 * erfc(-z * 0.5**0.5) for z in np.linspace(-_REACH, _REACH, 17 * _POINTS_A_UNIT + 1).tolist()])
_RISE = np.diff(_BELOW, append=1.0)


class Options(NamedTuple):
    """Each array has one entry for each series. Money is in cents."""

    sign: Floats
    """The sign is +1 for a call and -1 for a put."""
    strike: Floats
    years: Floats
    volatility: Floats
    rate: Floats
    dividend: Floats
    """The dividend is a continuous annual yield."""

    def only(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> "Options":
        return Options(*(column[chosen] for column in self))


class Sensitivities(NamedTuple):
    value: Floats
    delta: Floats
    gamma: Floats


def normal(z: Floats) -> Floats:
    """Return the standard normal distribution function, read from a table to eight places."""
    place = (np.fmin(np.maximum(z, -_REACH), _REACH) + _REACH) * _POINTS_A_UNIT
    row = place.astype(np.intp)
    found: Floats = _BELOW.take(row) + _RISE.take(row) * (place - row)
    return found


def escrow(options: Options, dividends: CashDividends) -> Floats:
    """Return, for each series, the present value of the cash dividends that go ex before it expires."""
    total = np.zeros_like(options.strike)
    for years, amount in dividends:
        total += np.where(years < options.years, amount * np.exp(-options.rate * years), 0.0)
    return total


def moving_part(stock: float, options: Options, dividends: CashDividends) -> Floats:
    return np.maximum(stock - escrow(options, dividends), _NOTHING_LEFT)


def black(sign: Floats, held: Floats, paid: Floats, deviation: Floats) -> Floats:
    """Return Black's values from the present values of stock and strike, and the log price's deviation."""
    d1 = np.log(held / paid) / deviation + deviation / 2
    values: Floats = sign * (held * normal(sign * d1) - paid * normal(sign * (d1 - deviation)))
    return values


def european(stock: float, options: Options, dividends: CashDividends = ()) -> Sensitivities:
    sign, strike, years, volatility, rate, dividend = options
    carry, deviation = np.exp(-dividend * years), volatility * np.sqrt(years)
    moving = moving_part(stock, options, dividends)
    held, paid = moving * carry, strike * np.exp(-rate * years)
    d1 = np.log(held / paid) / deviation + deviation / 2
    follows = carry * (moving > _NOTHING_LEFT)  # A move in a stock that will all be paid out changes only its dividend.
    gamma = follows * carry * np.exp(-d1 * d1 / 2) / (held * deviation * (2 * np.pi) ** 0.5)
    return Sensitivities(black(sign, held, paid, deviation), sign * follows * normal(sign * d1), gamma)
