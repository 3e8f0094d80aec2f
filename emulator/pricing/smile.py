"""This module defines the shape of edition 2's volatility curve, and tests a curve for arbitrage.

The curve is a parabola that levels off away from the money, plus wings. A wing is a smooth step in volatility on one
side. It starts too gently to change the value, slope or curvature at the centre.
"""

from math import log, sqrt

import numpy as np
from msgspec.structs import replace

from emulator.model.curves import Curve, Drift
from emulator.pricing.american import Floats, black

LEAST_VOLATILITY = 0.01
WINGS = (-12.0, -6.0, -3.0, -1.5, 1.5, 3.0, 6.0)
"""Each wing has added half of its volatility at this many standard deviations from the centre."""
FAR_AND_NEAR = 2 * np.sinh(np.linspace(-4.0, 4.0, 161))
"""A curve is checked at these standard deviations: closely at the money, and as far out as any option has a value."""
_LEVELS_OFF = 4.0
_STEEPNESS = np.array(WINGS)[:, None] ** -3
_WORTH_A_WARNING = 0.25  # In cents.


def near_the_money(z: Floats) -> Floats:
    """Return `z` as the parabola takes it, which is levelled off far from the centre."""
    return _LEVELS_OFF * np.tanh(z / _LEVELS_OFF)


def _steps(z: Floats) -> Floats:
    cubes = np.maximum(_STEEPNESS * (z * z * z), 0.0)
    steps: Floats = cubes / (1 + cubes)
    return steps


def volatilities(curve: Curve, z: Floats) -> Floats:
    """Return the curve's volatilities at strikes that are `z` standard deviations above its centre."""
    near = near_the_money(z)
    found: Floats = curve.level + near * (curve.skew + near * curve.curvature)
    if curve.wings:
        found += np.dot(curve.wings, _steps(z))
    return np.maximum(LEAST_VOLATILITY, found)


def basis(z: Floats) -> Floats:
    """Return a row for each z that gives its volatility when multiplied by the level, skew, curvature and wings."""
    near = near_the_money(z)
    return np.vstack((np.ones_like(z), near, near * near, _steps(z))).T


def scaled(curve: Curve, factor: float) -> Curve:
    """Return the curve with every volatility multiplied by `factor`."""
    level, skew, curvature, *wings = (
        round(factor * figure, 6) for figure in (curve.level, curve.skew, curve.curvature, *curve.wings)
    )
    return replace(curve, level=level, skew=skew, curvature=curvature, wings=tuple(wings))


def drifted(curve: Curve, drift: Drift) -> Curve:
    """Return the curve that a drift has made of this one."""
    tilted = replace(curve, skew=round(curve.skew + drift.tilt * curve.level, 6))
    if drift.rise < 0:
        return scaled(tilted, 1 + drift.rise)
    return replace(tilted, level=round(curve.level * (1 + drift.rise), 6))


def _calls(curve: Curve, years: float, moneyness: Floats) -> Floats:
    """Return call values as shares of the forward at the centre. `moneyness` is the log of strike over
    forward."""
    ones = np.ones_like(moneyness)
    return black(ones, ones, np.exp(moneyness), volatilities(curve, moneyness / curve.deviation) * sqrt(years))


def _moneyness(curve: Curve) -> Floats:
    moneyness: Floats = FAR_AND_NEAR * curve.deviation
    return moneyness[np.abs(moneyness) < log(20)]


def _years(curve: Curve, years: float | None) -> float:
    return max(1e-9, (curve.deviation / curve.level) ** 2 if years is None else years)


def has_butterfly_arbitrage(curve: Curve, years: float | None = None) -> bool:
    """Tell whether any butterfly or vertical has a negative value, with the forward at the centre.

    `years` is the time left on the variance clock. By default the curve's deviation and level imply it.
    """
    moneyness = _moneyness(curve)
    # A call struck at nothing is worth the forward.
    strikes = np.append(0.0, np.exp(moneyness))
    calls = np.append(1.0, _calls(curve, _years(curve, years), moneyness))
    # The cheapest that a call can be made from two others is on a line from one to the other, or level from one.
    hull = [0]
    while (last := hull[-1]) < len(strikes) - 1:
        slopes = (calls[last + 1 :] - calls[last]) / (strikes[last + 1 :] - strikes[last])
        hull.append(last + 1 + int(np.argmin(slopes)))
    cheapest = np.minimum.accumulate(np.interp(strikes, strikes[hull], calls[hull]))
    return bool((calls - cheapest).max() * curve.centre > _WORTH_A_WARNING)


def has_calendar_arbitrage(
    near: Curve, far: Curve, near_years: float | None = None, far_years: float | None = None
) -> bool:
    """Tell whether an option of the later expiry is worth less than the earlier one of the same moneyness."""
    moneyness = np.append(_moneyness(near), _moneyness(far))
    credit = _calls(near, _years(near, near_years), moneyness) - _calls(far, _years(far, far_years), moneyness)
    return bool(credit.max() * near.centre > _WORTH_A_WARNING)
