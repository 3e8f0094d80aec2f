"""The early-exercise premium of each series is found by the quickest method that is accurate for it."""

import numpy as np
from numpy.typing import NDArray

from emulator.pricing.american import last_dividend, lattice
from emulator.pricing.american.closed_form import (
    CashDividends,
    Floats,
    Options,
    Sensitivities,
    european,
    moving_part,
    normal,
)

_NEGLIGIBLE = 0.002
"""A premium that cannot exceed this many cents is not computed."""
_SURE = 4.5
"""An option this many standard deviations past its exercise boundary is taken as exercised."""
_STEPS = ((0.0, 20), (1000.0, 56))
"""Each pair is the least carry on the stock until expiry, in cents, and a lattice's steps in a stage from there up. An
expiry's strikes share a number of steps, so that its values are smooth."""
_BATCH = 1000
"""This many lattices fit in the processor's cache together."""


def early_exercise(stock: float, options: Options, dividends: CashDividends = ()) -> Sensitivities:
    """Return what the right to exercise early adds to each European value, delta and gamma."""
    sign, strike, years, volatility, rate, dividend = options
    dividends = sorted(each for each in dividends if each[1] > 0)
    moving, found = moving_part(stock, options, dividends), np.zeros((3, strike.size))
    cash, when, amount, last_gain, earlier_gain = _dividend_gains(options, dividends)

    # The premium is at most what exercise can capture, times the chance of ever being in the money.
    deviation, drift = volatility * np.sqrt(years), np.abs(rate - dividend) * years
    depth = sign * np.log(moving / np.maximum(strike - (sign > 0) * cash, 0.01))
    chance = np.minimum(1.0, 2 * normal((depth + drift) / deviation + deviation / 2))
    flow = (np.maximum(-sign * rate, 0) * strike + np.maximum(sign * dividend, 0) * moving) * years
    exercised = (cash == 0) & _surely_exercised(stock, options)
    paid_out = (cash > 0) & (moving < 1)
    stepped = ~exercised & ~paid_out & ((flow + earlier_gain) * chance > _NEGLIGIBLE)

    calls = (sign > 0) & (cash > 0) & ~paid_out & (stepped | (last_gain * chance > _NEGLIGIBLE))
    if calls.any():
        found[:, calls] = last_dividend.premium(
            moving[calls], options.only(calls), np.maximum(when[calls], 1e-10), amount[calls]
        )
    carried = np.maximum(np.abs(rate), np.abs(dividend)) * years * stock + (sign > 0) * cash
    fineness = np.searchsorted([least for least, _ in _STEPS], carried, side="right") - 1
    for number, (_, steps) in enumerate(_STEPS):
        members = np.flatnonzero(stepped & (fineness == number))
        for first in range(0, members.size, _BATCH):
            batch = members[first : first + _BATCH]
            more, exercised[batch] = lattice.premium(moving[batch], options.only(batch), dividends, steps)
            found[:, batch] += more

    plain = european(stock, options, dividends)
    if paid_out.any():
        found[:, paid_out] = (_when_paid_out(stock, options, dividends) - np.array(plain))[:, paid_out]
    at_once = np.array([sign * (stock - strike) - plain.value, sign - plain.delta, -plain.gamma])
    found = np.where(exercised | (found[0] < at_once[0]), at_once, found)
    return Sensitivities(*np.where(found[0] > 0, found, 0.0))


def _dividend_gains(options: Options, dividends: CashDividends) -> Floats:
    """Return five rows: a series' total dividends, the last one's time and amount, and the most that a call gains by
    exercise before the last and before the others. A gain is the dividend less interest until the next chance."""
    found, following = np.zeros((5, options.strike.size)), options.years
    cash, last_time, last_amount, last_gain, earlier_gain = found
    for when, amount in reversed(dividends):
        counts = when < options.years
        last = counts & (cash == 0)
        interest = -options.strike * np.expm1(-options.rate * (following - when))
        gain = np.maximum(amount - interest, 0) * (counts & (options.sign > 0))
        last_time[last], last_amount[last], last_gain[last] = when, amount, gain[last]
        earlier_gain += gain * ~last
        cash += amount * counts
        following = np.where(counts, when, following)
    return found


def _when_paid_out(stock: float, options: Options, dividends: CashDividends) -> Floats:
    """Return the value, delta and gamma of options on a stock whose dividends take all of it before they expire.

    A dividend is then cut to what is left. Nothing remains to be uncertain, so the value is that of the best date:
    just before a dividend for a call, and just after one for a put.
    """
    sign, strike, years, _, rate, _ = options
    best, left = np.zeros((3, strike.size)), np.full_like(strike, stock)
    for when, amount in dividends:
        discount = np.exp(-rate * when)
        before, left = left, np.maximum(0.0, left - amount * discount)
        shares = np.where(sign > 0, before, left)
        gain = sign * (shares - strike * discount) * (when < years)
        best[:2] = np.where(gain > best[0], (gain, sign * (shares > 0)), best[:2])
    return best


def _surely_exercised(stock: float, options: Options) -> NDArray[np.bool_]:
    """Tell which options, given no cash dividend, are past a perpetual put's boundary or too deep to hold."""
    sign, strike, years, volatility, rate, dividend = options
    deviation = volatility * np.sqrt(years)
    worst = stock * np.exp(-sign * np.minimum(deviation * (_SURE + deviation) + np.abs(rate - dividend) * years, 50))
    deep = (
        (sign * (worst - strike) > 0) & (sign * (dividend * worst - rate * strike) > 0) & (rate >= 0) & (dividend >= 0)
    )
    perpetual = (sign < 0) & (rate > 0) & (dividend == 0) & (stock * (2 * rate + volatility**2) < 2 * rate * strike)
    sure: NDArray[np.bool_] = deep | perpetual
    return sure
