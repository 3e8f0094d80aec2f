"""Each expiry's rise and tilt are fitted to prices by weighted least squares, a Gauss-Newton step at a time.

A table of drifts or of steps has two rows, the rises and the tilts, and a column for each expiry.
"""

import datetime
from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

import numpy as np

from emulator.model.curves import Curve, Drift
from emulator.model.instruments.symbols import parse_series
from emulator.pricing import clock
from emulator.pricing.american import Floats
from emulator.pricing.fitting.quotes import Flags, Ints
from emulator.pricing.pricer import LEAST_YEARS
from emulator.pricing.smile_surface import SmileSurface

Drifts = Mapping[datetime.date, Drift]

_BUMP = 0.001
_ALIKE_WITHIN = 4.0  # The correlation of two expiries' moves falls by e over this much of the logarithm of their lives.
_TILT_FOR_A_RISE = 0.3  # A skew moves by this much for each move of the level.
_USUAL_TILT, _MOST_TILT, _MOST_TILT_A_STEP = 0.2, 0.5, 0.1
_LEAST_RISE, _MOST_RISE = -0.99, 999.0
_PLACES = 5


class Slopes(NamedTuple):
    """Slopes say how each series' value answers to the drift of its expiry. They change slowly."""

    expiries: list[datetime.date]
    expiry: Ints
    """Each series has the index of its expiry."""
    by_rise: Floats
    by_tilt: Floats
    vegas: Floats
    """A vega is in cents for a whole unit of volatility."""
    variances: Floats
    """Without its drift, each expiry would have this much variance left at the money."""
    stiffness: Floats
    """This is the inverse covariance of a step whose rises have a standard deviation of 1."""

    def moves(self, step: Floats) -> Floats:
        """Return how far a step would move each value."""
        moves: Floats = self.by_rise * step[0][self.expiry] + self.by_tilt * step[1][self.expiry]
        return moves

    def by_expiry(self, figures: Floats | Flags) -> Floats:
        """Add up the series' figures in each expiry."""
        sums: Floats = np.bincount(self.expiry, figures, len(self.expiries)).astype(float, copy=False)
        return sums

    def table(self, drifts: Drifts) -> Floats:
        found = map(drifts.get, self.expiries)
        return np.array([(each.rise, each.tilt) if each else (0.0, 0.0) for each in found]).T

    def drifts(self, table: Floats) -> dict[datetime.date, Drift]:
        rises, tilts = (np.round(table, _PLACES) + 0.0).tolist()
        return {each.expiry: each for each in map(Drift, self.expiries, rises, tilts)}


def european_values(surface: SmileSurface, series: tuple[str, ...], drifts: Drifts, stock: int, now: int) -> Floats:
    """Value the series without early exercise, as if the surface had these drifts."""
    pricer = copy(surface.pricer(series))
    pricer.follow(drifts)
    return pricer.european_values(stock, now)


def slopes_at(surface: SmileSurface, series: tuple[str, ...], drifts: Drifts, stock: int, now: int) -> Slopes:
    pricer, terms = surface.pricer(series), surface.terms
    expiries, expiry = pricer.expiries()
    standing = [drifts.get(each) or Drift(each, 0.0) for each in expiries]
    values, higher, steeper = (
        european_values(
            surface, series, {e.expiry: Drift(e.expiry, e.rise + rise, e.tilt + tilt) for e in standing}, stock, now
        )
        for rise, tilt in ((0.0, 0.0), (_BUMP, 0.0), (0.0, _BUMP))
    )
    # An option that is worth more exercised says next to nothing of volatility.
    telling = (values > pricer.sign * (stock - pricer.strike)) | (not terms.american)
    by_rise, by_tilt = (telling * (each - values) / _BUMP for each in (higher, steeper))
    undrifted = surface.having(terms, surface.curves, {})
    levels = np.array([undrifted.curve_now(each, now).level for each in expiries])
    ends = [clock.settles_at(terms.first_day, parse_series(surface.listed(each)[0])) for each in expiries]
    years = np.array([clock.years(terms.first_day, end) for end in ends]) - clock.years_on(terms, now)
    lives = np.log(np.maximum(years, 0.0) + clock.TRADING_DAY * (1 + np.arange(len(years)) / 100))
    stiffness, count = np.zeros((2 * len(lives), 2 * len(lives))), len(lives)
    stiffness[:count, :count] = np.linalg.inv(np.exp(-np.abs(lives[:, None] - lives) / _ALIKE_WITHIN))
    stiffness[count:, count:] = stiffness[:count, :count] / _TILT_FOR_A_RISE**2
    return Slopes(
        expiries, expiry, by_rise, by_tilt, by_rise / levels[expiry], levels**2 * np.maximum(years, LEAST_YEARS),
        stiffness,
    )  # fmt: skip


def step(slopes: Slopes, table: Floats, misses: Floats, weights: Floats, doubt: float) -> Floats:
    """Return the step from `table` that best explains `misses`, which are the prices less the values.

    A weight is the inverse of a miss's variance, and `doubt` is the standard deviation of a rise before the prices are
    seen. Expiries are taken to move alike, so one that has few prices or none moves with its neighbours.
    """
    count, rise, tilt = len(slopes.expiries), weights * slopes.by_rise, weights * slopes.by_tilt
    normal, firmness = slopes.stiffness / doubt**2, _USUAL_TILT**-2
    cells, both, diagonal = normal.reshape(-1), slopes.by_expiry(rise * slopes.by_tilt), 2 * count + 1
    cells[: count * diagonal : diagonal] += slopes.by_expiry(rise * slopes.by_rise)
    cells[count * diagonal :: diagonal] += slopes.by_expiry(tilt * slopes.by_tilt) + firmness
    cells[count : count * diagonal : diagonal] += both
    cells[2 * count * count :: diagonal] += both
    pulls = np.concatenate((slopes.by_expiry(rise * misses), slopes.by_expiry(tilt * misses) - firmness * table[1]))
    found: Floats = np.linalg.solve(normal, pulls).reshape(2, count)
    return found


def stepped(slopes: Slopes, table: Floats, step: Floats, weights: Floats, free: Flags) -> Floats:
    """Take a step in the `free` expiries, as far as its slopes can be trusted, and leave no calendar arbitrage."""
    level = 1 + table[0]
    rises = np.clip(table[0] + np.clip(step[0], -level / 2, level), _LEAST_RISE, _MOST_RISE)
    most = np.maximum(level, 1.0)  # A tilt is a share of the level without its rise.
    tilts = table[1] + np.clip(step[1], -_MOST_TILT_A_STEP * most, _MOST_TILT_A_STEP * most)
    variances = (slopes.variances * (1 + rises) ** 2)[free]
    if (np.diff(variances) < 0).any():
        sureness = (1 + slopes.by_expiry(weights * slopes.by_rise**2))[free]
        rises[free] = np.sqrt(np.exp(_rising(np.log(variances), sureness)) / slopes.variances[free]) - 1
    return np.where(free, (rises, np.clip(tilts, -_MOST_TILT * most, _MOST_TILT * most)), table)


def scaled(table: Floats, factor: Floats | float) -> Floats:
    """Return the table with every level multiplied by `factor`."""
    return np.array((np.clip((1 + table[0]) * factor - 1, _LEAST_RISE, _MOST_RISE), table[1]))


def _rising(figures: Floats, weights: Floats) -> Floats:
    """Return the nearest figures that never fall, by pooling neighbours that do."""
    pools: list[tuple[float, float, int]] = []
    for figure, weight in zip(figures.tolist(), weights.tolist(), strict=True):
        count = 1
        while pools and pools[-1][0] > figure:
            other, its_weight, its_count = pools.pop()
            figure = (figure * weight + other * its_weight) / (weight + its_weight)
            weight, count = weight + its_weight, count + its_count
        pools.append((figure, weight, count))
    return np.repeat([figure for figure, _, _ in pools], [count for _, _, count in pools])


def drift_between(expiry: datetime.date, curve: Curve, wanted: Curve) -> Drift:
    """Return the drift that gives a curve the level of another and, within reason, its skew."""
    rise = min(max(wanted.level / curve.level - 1, _LEAST_RISE), _MOST_RISE)
    tilt = (wanted.skew / min(1 + rise, 1.0) - curve.skew) / curve.level
    return Drift(expiry, round(rise, _PLACES) + 0.0, round(min(max(tilt, -_MOST_TILT), _MOST_TILT), _PLACES) + 0.0)
