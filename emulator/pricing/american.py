"""Option values for whole arrays of series: European in closed form, and what early exercise adds to that."""

from collections.abc import Sequence
from math import erfc
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
CashDividends = Sequence[tuple[float, float]]
"""Years from now, and cents. One counts for the series that have more years left than that."""

_GRID = np.linspace(-8.5, 8.5, 17001)
_BELOW = np.array([0.5 * erfc(-z * 0.5**0.5) for z in _GRID])


class Options(NamedTuple):
    """One entry for each series. Money is in cents."""

    sign: Floats
    """+1 for a call, -1 for a put."""
    strike: Floats
    years: Floats
    volatility: Floats
    rate: Floats
    dividend: Floats
    """A continuous yield."""


class Sensitivities(NamedTuple):
    value: Floats
    delta: Floats
    gamma: Floats


def escrow(options: Options, dividends: CashDividends) -> Floats:
    """The present value of the cash dividends that each series will miss."""
    total = np.zeros_like(options.strike)
    for years, amount in dividends:
        total += np.where(years < options.years, amount * np.exp(-options.rate * years), 0.0)
    return total


def black(sign: Floats, held: Floats, paid: Floats, deviation: Floats) -> Floats:
    """From the present values of the stock and the strike, and one standard deviation of the log price."""
    d1 = np.log(held / paid) / deviation + deviation / 2
    values: Floats = sign * (
        held * np.interp(sign * d1, _GRID, _BELOW) - paid * np.interp(sign * (d1 - deviation), _GRID, _BELOW)
    )
    return values


def european(stock: float, options: Options, dividends: CashDividends = ()) -> Sensitivities:
    sign, strike, years, volatility, rate, dividend = options
    carry, deviation = np.exp(-dividend * years), volatility * np.sqrt(years)
    held, paid = np.maximum(stock - escrow(options, dividends), 0.01) * carry, strike * np.exp(-rate * years)
    d1 = np.log(held / paid) / deviation + deviation / 2
    gamma = carry * carry * np.exp(-d1 * d1 / 2) / (held * deviation * (2 * np.pi) ** 0.5)
    return Sensitivities(black(sign, held, paid, deviation), sign * carry * np.interp(sign * d1, _GRID, _BELOW), gamma)


def early_exercise(stock: float, options: Options, dividends: CashDividends = ()) -> Sensitivities:
    """What the right to exercise early adds to the European value, with its slope and bend in the stock's price."""
    plain = european(stock, options, dividends)
    gain = options.sign * (stock - options.strike) - plain.value
    return Sensitivities(np.maximum(gain, 0), (options.sign - plain.delta) * (gain > 0), -plain.gamma * (gain > 0))


def implied_volatility(
    prices: Floats, stock: float, options: Options, dividends: CashDividends = (), *, american: bool
) -> Floats:
    """The volatility from 1% to 1,000% that gives each price, or NaN. That of `options` is ignored."""
    low, high = np.full_like(prices, 0.01), np.full_like(prices, 10.0)
    for _ in range(40):
        middle = (low + high) / 2
        over = european(stock, options._replace(volatility=middle), dividends).value > prices
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return np.where((low > 0.01) & (high < 10), low, np.nan)
