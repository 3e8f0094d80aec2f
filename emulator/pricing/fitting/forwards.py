"""One expiry's prices give a rough forward, before anything is known of the stock, the rates or the smile."""

from typing import NamedTuple

import numpy as np

from emulator.pricing.american import Floats, black
from emulator.pricing.fitting.quotes import LEAST_HALF_WIDTH

_NEAREST, _MOST_QUOTES, _FEWEST_QUOTES, _STEPS = 5, 30, 3, 12
_USUAL_RATE, _ANY_RATE = 0.03, 0.03
_USUAL_SMILE, _ANY_SMILE = np.array([-0.03, 0.01]), np.array([0.1, 0.03])  # Skew and curvature, as shares of the level.
_OUTLIER = 4.0  # In half widths.
_BUMP = 1e-4


class Forward(NamedTuple):
    """The forward is at this price, give or take the doubt. Both are in cents."""

    price: float
    doubt: float
    discount: float
    """This is what a unit of money at the expiry is worth now."""
    paired: bool
    """This is true if the forward comes from put-call parity, and false if from calls or puts alone."""


def rough(sign: Floats, strike: Floats, bid: Floats, ask: Floats, years: float, *, american: bool) -> Forward | None:
    """Return the forward of these quotes, which share an expiry, or None if they are too few to show it."""
    middle, half_width = (bid + ask) / 2, np.maximum(np.abs(ask - bid) / 2, LEAST_HALF_WIDTH)
    calls, puts = np.flatnonzero(sign > 0), np.flatnonzero(sign < 0)
    strikes, call, put = np.intersect1d(strike[calls], strike[puts], return_indices=True)
    if strikes.size:
        call, put = calls[call], puts[put]
        found = _by_parity(strikes, middle[call] - middle[put], half_width[call] + half_width[put], years, american)
        return found if found.price > 0 else None
    two_sided = np.flatnonzero((bid > 0) & (bid <= ask))
    if two_sided.size < _FEWEST_QUOTES:
        return None
    some = two_sided[np.argsort(strike[two_sided], kind="stable")][:: 1 + (two_sided.size - 1) // _MOST_QUOTES]
    return _by_black(sign[some], strike[some], middle[some], half_width[some], years, american)


def _by_parity(strikes: Floats, gaps: Floats, half_widths: Floats, years: float, american: bool) -> Forward:
    """A call less its put falls along a line across the strikes. It is zero at the forward, and its slope is the
    discount."""
    nearest = np.argsort(np.abs(gaps), kind="stable")[:_NEAREST]
    near = float(np.median(strikes[nearest] + gaps[nearest]))
    # Early exercise bends the line where an American put is in the money.
    own = strikes <= max(near, strikes[0]) if american else np.ones(strikes.size, dtype=bool)
    columns = np.column_stack((np.ones(own.sum()), near - strikes[own]))
    usual, spread = np.array([0.0, np.exp(-_USUAL_RATE * years)]), np.array([abs(near), _ANY_RATE * years])
    line, errors, weight = usual, gaps[own] - columns @ usual, 1 / half_widths[own]
    for _ in range(3):
        matrix = columns * spread * weight[:, None]
        line = usual + spread * np.linalg.solve(matrix.T @ matrix + np.eye(2), matrix.T @ (errors * weight))
        weight = 1 / np.hypot(half_widths[own], gaps[own] - columns @ line)
    discount = float(np.clip(line[1], np.exp(-4 * _ANY_RATE * years), 1.0))
    price = np.median(strikes[nearest] + gaps[nearest] / (1.0 if american else discount))
    return Forward(float(price), float(np.median(half_widths[nearest])), discount, paired=True)


def _by_black(
    sign: Floats, strike: Floats, middle: Floats, half_width: Floats, years: float, american: bool
) -> Forward | None:
    """Fit the forward together with the rate and a gentle smile. The doubt is two standard errors."""

    def misses(figures: Floats) -> Floats:
        """Each row of figures is the logs of the forward and of its deviation, the rate, the skew and the curvature."""
        log_forward, log_deviation, rate, skew, curvature = figures.T[:, :, None]
        forward, deviation, discount = np.exp(log_forward), np.exp(log_deviation), np.exp(-rate * years)
        near = 4 * np.tanh((np.log(strike) - log_forward) / deviation / 4)
        values = discount * black(sign, forward, strike, deviation * np.exp(near * (skew + near * curvature)))
        if american:
            values = np.maximum(values, sign * (forward * discount - strike))
        off = (values - middle) / half_width
        unusual = (figures[:, 3:] - _USUAL_SMILE) / _ANY_SMILE
        return np.hstack((_OUTLIER * np.arcsinh(off / _OUTLIER), (rate - _USUAL_RATE) / _ANY_RATE, unusual))

    def best(trials: Floats) -> Floats:
        found: Floats = trials[np.argmin(np.round((misses(trials) ** 2).sum(axis=1), 6))]
        return found

    if (bounds := strike + sign * middle).min() <= 0:
        return None
    forwards = np.geomspace(min(bounds.min(), strike[0]), max(bounds.max(), strike[-1]), 12)
    forwards = np.append(forwards, np.quantile(bounds, (0.0, 0.15, 0.85, 1.0)))
    grid = np.log([(forward, deviation) for forward in forwards for deviation in (0.01, 0.03, 0.07, 0.15, 0.3, 0.7)])
    figures = best(np.hstack((grid, np.tile((_USUAL_RATE, *_USUAL_SMILE), (len(grid), 1)))))
    for _ in range(_STEPS):
        errors, *bumped = misses(figures + _BUMP * np.eye(6, 5, -1))
        slopes = (np.array(bumped) - errors) / _BUMP
        covariance = np.linalg.inv(slopes @ slopes.T + np.eye(5))
        step = covariance @ slopes @ errors
        figures = best(figures - np.array([[0.0], [1.0], [0.5], [0.2], [0.05]]) * step / max(1.0, np.abs(step).max()))
    price, noise = float(np.exp(figures[0])), max(1.0, float(np.mean(errors**2)))
    doubt = 2 * price * float(np.sqrt(covariance[0, 0] * noise))
    return Forward(price, doubt, float(np.exp(-figures[2] * years)), paired=False) if doubt < price / 2 else None
