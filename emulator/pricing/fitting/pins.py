"""A pin is a small addition to one strike's volatility that brings its values inside a market that the curve misses."""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from emulator.model.curves import Curve
from emulator.pricing import smile
from emulator.pricing.american import Floats, black
from emulator.pricing.fitting.shapes import Slice

MOST = 0.02
"""A pin is at most this share of the strike's volatility."""
_INSIDE = 0.1  # How far in a value is brought, as a share of the market's width.
_SHARE_OF_A_CALENDAR = 0.25
_MOVES = np.linspace(-0.75, 0.75, 7)[:, None]  # Of the forward, as shares of the band.
_UNSEEN = 0.05  # In cents.


def additions(curves: Sequence[Curve], slices: Sequence[Slice], strikes: Sequence[Floats], band: float) -> list[Floats]:
    """Return each expiry's pins, one for each of its listed strikes in order. Most are 0."""
    found = []
    for place, (curve, own, listed) in enumerate(zip(curves, slices, strikes, strict=True)):
        moneyness = np.log(listed / curve.centre)
        on_curve = smile.volatilities(curve, moneyness / curve.deviation)
        wanted = _wanted(moneyness / curve.deviation, on_curve, own)
        for other, way in ((place - 1, -1), (place + 1, 1)):
            if 0 <= other < len(curves):
                theirs = smile.volatilities(curves[other], moneyness / curves[other].deviation)
                room = way * (theirs * sqrt(slices[other].years / own.years) - on_curve)
                wanted[way * wanted > _SHARE_OF_A_CALENDAR * room] = 0.0
        found.append(_without_butterflies(wanted, on_curve, listed, curve.centre, own.years, band))
    return found


def _wanted(z: Floats, on_curve: Floats, prices: Slice) -> Floats:
    """Return the pin that each strike needs. It is 0 if call and put disagree, there is no bid, or it is too large."""
    low, high = np.full_like(z, -np.inf), np.full_like(z, np.inf)
    places = np.searchsorted(z, prices.z - 1e-9)
    np.fmax.at(low, places, prices.implied.bid)
    np.fmin.at(high, places, prices.implied.ask)
    wanted = np.zeros_like(z)
    outside = np.isfinite(low) & np.isfinite(high) & (low < high) & ((on_curve < low) | (on_curve > high))
    low, high, curve = low[outside], high[outside], on_curve[outside]
    margin = np.minimum(_INSIDE * (high - low), _INSIDE * MOST * curve)
    wanted[outside] = np.round(np.clip(curve, low + margin, high - margin) - curve, 6)
    return np.where(np.abs(wanted) <= MOST * on_curve, wanted, 0.0)


def _without_butterflies(
    wanted: Floats, on_curve: Floats, strikes: Floats, centre: float, years: float, band: float
) -> Floats:
    """Drop the pins that would make a vertical or a butterfly negative, wherever the forward goes while they fade."""
    forwards, gaps = centre * np.exp(band * _MOVES), np.diff(strikes)

    def spreads(added: Floats) -> tuple[Floats, Floats]:
        deviations = (on_curve + added * (1 - np.abs(_MOVES))) * sqrt(years)
        verticals = -np.diff(black(np.ones_like(strikes), forwards, strikes, deviations))
        butterflies = -np.diff(verticals / gaps) * gaps[1:] * gaps[:-1] / (gaps[1:] + gaps[:-1])
        return np.minimum(verticals, gaps - verticals), butterflies

    floors = [np.minimum(each, 0.0) - _UNSEEN for each in spreads(np.zeros_like(wanted))]
    while wanted.any():
        blamed = np.zeros(len(wanted), dtype=bool)
        for legs, values, floor in zip((2, 3), spreads(wanted), floors, strict=True):
            for first in np.flatnonzero((values < floor).any(axis=0)).tolist():
                blamed[first + np.argmax(np.abs(wanted[first : first + legs]))] = True
        if not wanted[blamed].any():
            break
        wanted = np.where(blamed, 0.0, wanted)
    return wanted
