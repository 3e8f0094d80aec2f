"""The smiles of all of a class's expiries are fitted together, with no arbitrage within or between them.

A volatility is linear in a curve's figures (its level, skew, curvature and wings), so this is least squares. Prices far
from the curve count for less and less, and arbitrage is a penalty that is raised until none is left.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from emulator.pricing import smile
from emulator.pricing.american import Floats
from emulator.pricing.fitting.quotes import Implied

USUAL = np.array([1.0, -0.07, 0.018, *np.zeros(len(smile.WINGS))])
"""These are a typical equity's level, skew, curvature and wings, as shares of its level."""
_SIZE = len(USUAL)
# As shares of the level: how far each figure is expected to be from the usual, and from the next expiry's.
_SPREAD = np.array([0.1, 0.1, 0.04, *(0.1 * abs(z) for z in smile.WINGS)])
_FROM_THE_NEXT = np.append(np.inf, _SPREAD[1:] / 2)
_LEAST_HALF_WIDTH, _ASK_ONLY_WIDTH = 0.0005, 0.03  # As shares of the volatility.

_Z, _STEP = smile.FAR_AND_NEAR, 1e-3
_VALUE = smile.basis(_Z)
_SLOPE = (smile.basis(_Z + _STEP) - smile.basis(_Z - _STEP)) / (2 * _STEP)
_BEND = (smile.basis(_Z + _STEP) - 2 * _VALUE + smile.basis(_Z - _STEP)) / _STEP**2
_LOWEST = 0.4  # Of the level.
_LEAST_FORWARD_VOLATILITY, _MOST_NEEDED = 0.25, 0.7  # Of the level.
_MARGIN = 0.004
# How far a price may be from the curve, in half widths, before it begins to lose its say; and the penalty's weight.
_ROUNDS = ((30.0, 3.0), (5.0, 30.0), (1.5, 300.0), (1.5, 3000.0))
_STEPS_A_ROUND = 12


class Slice(NamedTuple):
    """A slice holds what the fit knows of one expiry."""

    level: float
    """The level is a first estimate of the volatility at the money."""
    deviation: float
    years: float
    """A volatility's square times this is the most variance that the expiry will ever have left."""
    exercise_rate: float
    """A put that is exercised early earns this rate of interest."""
    z: Floats
    implied: Implied


class _Errors(NamedTuple):
    """These errors are to be squared. The slopes are by the figures of the expiry at `place`, or of it and the next."""

    place: int
    errors: Floats
    slopes: Floats


class _Prices:
    def __init__(self, each: Slice) -> None:
        bid, middle, ask = each.implied
        known = ~np.isnan(ask)
        self.ask_only = np.isnan(bid + middle)[known]
        self.target = np.where(self.ask_only, ask[known], middle[known])
        half = np.where(self.ask_only, _ASK_ONLY_WIDTH * self.target, (ask - bid)[known] / 2)
        self.weight = 1 / np.maximum(half, _LEAST_HALF_WIDTH * self.target)
        self.slopes = smile.basis(each.z[known]) * self.weight[:, None]

    def errors(self, figures: Floats) -> Floats:
        """Return how far the curve is from each price, in half widths of its market."""
        errors = self.slopes @ figures - self.target * self.weight
        return np.where(self.ask_only, np.maximum(errors, 0.0), errors)


def _least_forward_variance(near: Slice, far: Slice) -> float:
    """A later American put must be worth more at the same strike, though its forward is higher. The variance that
    makes up for that is twice the rate, times the deviation, times N(d) / n(d), which is 2.5 a little in the money."""
    level, for_interest = min(near.level, far.level), 5 * far.exercise_rate * near.deviation
    return max((_LEAST_FORWARD_VOLATILITY * level) ** 2, min(for_interest, (_MOST_NEEDED * level) ** 2))


class _Limits:
    """The limits are margins against butterfly and calendar arbitrage. All are positive if the curves allow none, with
    the forward anywhere within `band` of where it stood at the fit.

    No arbitrage can arise later. A positive density stays so as its variance runs off, and the nearer of two expiries
    loses the greater share of its variance.
    """

    def __init__(self, slices: Sequence[Slice], band: float) -> None:
        self._level, self._deviation, self._years = np.array([each[:3] for each in slices]).T[:, :, None]
        self._band = band
        self._calendars: list[tuple[Floats, Floats, float, float]] = []
        for near, far in pairwise(slices):
            moneyness = np.append(_Z[::2] * near.deviation, _Z[1::2] * far.deviation)
            earlier, later = [smile.basis(moneyness / each.deviation) * each.years**0.5 for each in (near, far)]
            least = _least_forward_variance(near, far) * max(0.0, far.years - near.years)
            self._calendars.append((earlier, later, least, far.level * far.years**0.5))

    def broken(self, figures: Floats, margin: float) -> Iterator[_Errors]:
        value, slope, bend = (figures @ each.T for each in (_VALUE, _SLOPE, _BEND))
        low = value - np.maximum(_LOWEST * self._level, smile.LEAST_VOLATILITY * (1 - 1e-9))
        low, value = low / self._level - margin, np.maximum(value, smile.LEAST_VOLATILITY)
        # Durrleman's condition for a positive density, at the forward that is worst for it.
        reach = _Z + np.sign(slope) * self._band / self._deviation
        lean = np.maximum(0.0, 1 - reach * slope / value)
        scale, drift = self._years / self._deviation**2, (self._years / self._deviation) ** 2 / 4
        density = lean**2 + scale * value * bend - drift * (value * slope) ** 2 - margin
        by_value = 2 * lean * reach * slope / value**2 + scale * bend - 2 * drift * value * slope**2
        by_slope = -2 * lean * reach / value - 2 * drift * value**2 * slope
        for place in np.flatnonzero((density < 0).any(axis=1)).tolist():
            at = density[place] < 0
            parts = zip((by_value, by_slope, scale * value), (_VALUE, _SLOPE, _BEND), strict=True)
            yield _Errors(place, density[place, at], np.sum([by[place, at, None] * of[at] for by, of in parts], axis=0))
        for place in np.flatnonzero((low < 0).any(axis=1)).tolist():
            at = low[place] < 0
            yield _Errors(place, low[place, at], _VALUE[at] / self._level[place])
        for place, (near, far, least, size) in enumerate(self._calendars):
            earlier = near @ figures[place]
            needed: Floats = np.sqrt(earlier**2 + least)
            room = (far @ figures[place + 1] - needed) / size - margin
            if (at := room < 0).any():
                yield _Errors(place, room[at], np.hstack((-near[at] * (earlier / needed)[at, None], far[at])) / size)


def _least_squares(terms: Sequence[_Errors], count: int) -> Floats:
    """Return the change in each expiry's figures that minimises the squared errors. Only neighbouring expiries are
    tied, so one sweep out and one back solves it."""
    matrix, gradient = np.zeros((count * _SIZE, count * _SIZE)), np.zeros(count * _SIZE)
    for place, errors, slopes in terms:
        own = slice(place * _SIZE, place * _SIZE + slopes.shape[1])
        matrix[own, own] += slopes.T @ slopes
        gradient[own] += slopes.T @ errors
    blocks = [slice(place * _SIZE, (place + 1) * _SIZE) for place in range(count)]
    for own, later in pairwise(blocks):
        passed_on = np.linalg.solve(matrix[own, own], matrix[own, later]).T
        matrix[later, later] -= passed_on @ matrix[own, later]
        gradient[later] -= passed_on @ gradient[own]
    step = np.zeros_like(gradient)
    for own in reversed(blocks):
        step[own] = -np.linalg.solve(matrix[own, own], gradient[own] + matrix[own] @ step)
    return step.reshape(count, _SIZE)


class _Fit:
    def __init__(self, slices: Sequence[Slice], band: float) -> None:
        self.limits, self._prices = _Limits(slices, band), [_Prices(each) for each in slices]
        self._levels = np.array([[each.level] for each in slices])
        self.usual = self._levels * USUAL

    def _beliefs(self, figures: Floats) -> tuple[Floats, Floats]:
        """Return how far the figures are from a typical equity's, and from the next expiry's."""
        shares = figures / self._levels
        return (shares - USUAL) / _SPREAD, np.diff(shares, axis=0) / _FROM_THE_NEXT

    def _cost(self, figures: Floats, trust: float, penalty: float) -> float:
        errors = np.concatenate([prices.errors(own) for prices, own in zip(self._prices, figures, strict=True)])
        broken = sum(each.errors @ each.errors for each in self.limits.broken(figures, _MARGIN))
        unusual = sum(np.sum(each**2) for each in self._beliefs(figures))
        return float(unusual + trust**2 * np.log1p((errors / trust) ** 2).sum() + penalty**2 * broken)

    def _step(self, figures: Floats, trust: float, penalty: float) -> Floats:
        terms = [
            _Errors(place, penalty * errors, penalty * slopes)
            for place, errors, slopes in self.limits.broken(figures, _MARGIN)
        ]
        unusual, uneven = self._beliefs(figures)
        for place, (prices, level) in enumerate(zip(self._prices, self._levels, strict=True)):
            errors = prices.errors(figures[place])
            say = (~prices.ask_only | (errors > 0)) / np.sqrt(1 + (errors / trust) ** 2)
            terms.append(_Errors(place, errors * say, prices.slopes * say[:, None]))
            terms.append(_Errors(place, unusual[place], np.diag(1 / (_SPREAD * level))))
            if place:
                sides = [np.diag(1 / (_FROM_THE_NEXT * each)) for each in (-self._levels[place - 1], level)]
                terms.append(_Errors(place - 1, uneven[place - 1], np.hstack(sides)))
        return _least_squares(terms, len(figures))

    def improved(self, figures: Floats, trust: float, penalty: float) -> Floats:
        cost = self._cost(figures, trust, penalty)
        for _ in range(_STEPS_A_ROUND):
            step, before = self._step(figures, trust, penalty), cost
            for share in 0.4 ** np.arange(9):
                if (after := self._cost(figures + share * step, trust, penalty)) < cost:
                    figures, cost = figures + share * step, after
                    break
            if before - cost < 1e-4 * before:
                break
        return figures


def fit(slices: Sequence[Slice], band: float) -> Floats:
    """Return a row of level, skew, curvature and wings for each expiry, nearest first."""
    problem = _Fit(slices, band)
    figures = problem.usual
    for trust, penalty in _ROUNDS:
        figures = problem.improved(figures, trust, penalty)
    # Should any arbitrage be left, the smiles give way to flat ones, which have none.
    flat = _flat(slices, figures[:, 0])
    for share in (0.0, *0.5 ** np.arange(9, 0, -1)):
        blend: Floats = figures + share * (flat - figures)
        if next(problem.limits.broken(blend, 0.0), None) is None:
            return blend
    return flat


def _flat(slices: Sequence[Slice], levels: Floats) -> Floats:
    """Return flat smiles at these levels, raised where total variance would not grow from one expiry to the next."""
    flat, variance, years = np.zeros((len(slices), _SIZE)), 0.0, 0.0
    for place, each in enumerate(slices):
        least = max(_LOWEST * each.level, smile.LEAST_VOLATILITY)
        variance = max(levels[place] ** 2 * each.years, variance + least**2 * abs(each.years - years))
        flat[place, 0], years = (variance / each.years) ** 0.5, each.years
    return flat
