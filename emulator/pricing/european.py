"""The Black-Scholes-Merton model values European options. Money is in the unit of the stock and the strike."""

import datetime
from math import erfc, exp, log, pi, sqrt
from typing import NamedTuple

from py_lets_be_rational import implied_volatility_from_a_transformed_rational_guess as solve
from py_lets_be_rational.exceptions import VolatilityValueException

from emulator.model.units import CLOSING_BELL, DAY, MINUTE, OPENING_BELL

YEAR = 365 * DAY
LEAST_VOLATILITY = 0.01
_HALF_ROOT = sqrt(0.5)


class Greeks(NamedTuple):
    """These Greeks are for an option on one share."""

    delta: float
    gamma: float
    vega: float
    """Vega is per point of volatility."""
    theta: float
    """Theta is per calendar day."""


class Inputs(NamedTuple):
    sign: int
    """The sign is +1 for a call and -1 for a put."""
    stock: float
    strike: float
    years: float
    volatility: float
    rate: float = 0.0
    dividend: float = 0.0


def years_left(expiry: datetime.date, first_day: datetime.date, now: int) -> float:
    """Return the years to the close on the expiry date. Nothing decays before the session's first opening bell."""
    return max((expiry - first_day).days * DAY + CLOSING_BELL - max(now, OPENING_BELL), MINUTE) / YEAR


def _below(z: float) -> float:
    return 0.5 * erfc(-z * _HALF_ROOT)


def _parts(inputs: Inputs) -> tuple[float, float, float, float]:
    """Return the present values of the stock and the strike, d1, and the log price's standard deviation."""
    _, stock, strike, years, volatility, rate, dividend = inputs
    held, paid, deviation = stock * exp(-dividend * years), strike * exp(-rate * years), volatility * sqrt(years)
    return held, paid, log(held / paid) / deviation + deviation / 2, deviation


def value(inputs: Inputs) -> float:
    held, paid, _, deviation = _parts(inputs)
    return black(inputs.sign, held, paid, deviation)


def black(sign: int, held: float, paid: float, deviation: float) -> float:
    """Return Black's value from the present values of stock and strike, and the log price's deviation."""
    d1, scale = log(held / paid) / deviation + deviation / 2, -sign * _HALF_ROOT
    return sign * 0.5 * (held * erfc(d1 * scale) - paid * erfc((d1 - deviation) * scale))


def greeks(inputs: Inputs) -> Greeks:
    sign, stock, _, years, volatility, rate, dividend = inputs
    held, paid, d1, deviation = _parts(inputs)
    long, short = held * _below(sign * d1), paid * _below(sign * (d1 - deviation))
    density = held * exp(-d1 * d1 / 2) / sqrt(2 * pi)
    theta = -density * volatility / (2 * sqrt(years)) + sign * (dividend * long - rate * short)
    return Greeks(sign * long / stock, density / (stock * stock * deviation), density * sqrt(years) / 100, theta / 365)


def implied_volatility(price: float, inputs: Inputs) -> float | None:
    """Return the volatility from 1% to 1,000% that gives `price`, or None. The volatility in `inputs` is ignored."""
    sign, stock, strike, years, _, rate, dividend = inputs
    try:
        found = float(solve(price * exp(rate * years), stock * exp((rate - dividend) * years), strike, years, sign))
    except (VolatilityValueException, ArithmeticError, ValueError):
        return None
    return found if LEAST_VOLATILITY <= found <= 10 else None
