"""A call's right to be exercised just before its last dividend is valued by quadrature over the stock on that day."""

import numpy as np

from emulator.pricing.american.closed_form import Floats, Options, black

_REACH = 6.0
"""The quadrature covers this many standard deviations of the stock."""
_HALVINGS = 13
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def premium(moving: Floats, calls: Options, when: Floats, amount: Floats) -> Floats:
    """Return the premium's value, delta and gamma as rows. `moving` is the stock less its dividends' present value."""
    moving, when, amount, sign, strike, years, volatility, rate, dividend = (
        column[:, None] for column in (moving, when, amount, *calls)
    )
    before, after = volatility * np.sqrt(when), volatility * np.sqrt(years - when)
    median, paid = moving * np.exp(-before * before / 2), strike * np.exp(-rate * years)
    carry_then, carry, cost = (
        np.exp(-dividend * when),
        np.exp(-dividend * years),
        (strike - amount) * np.exp(-rate * when),
    )

    def gain(z: Floats) -> Floats:
        stock = median * np.exp(before * z)
        return stock * carry_then - cost - black(sign, stock * carry, paid, after)

    boundary = np.zeros_like(moving)
    for halving in range(1, _HALVINGS + 1):
        boundary -= np.copysign(_REACH / 2**halving, gain(boundary))

    # Just before expiry the gain turns sharply at the strike, so the range is cut where that turn ends.
    turn = np.clip((np.log(paid / (median * carry)) + 3 * after) / before, boundary, _REACH)
    panels = [(low, (high - low) / 2) for low, high in ((boundary, turn), (turn, _REACH))]
    z = np.hstack([low + half * (_POINTS + 1) for low, half in panels])
    weights = np.hstack([half * _WEIGHTS for _, half in panels]) * np.exp(-z * z / 2) / (2 * np.pi) ** 0.5
    parts, unit = np.maximum(gain(z), 0.0) * weights, moving * before
    rows: Floats = np.array([parts, parts * z / unit, parts * (z * (z - before) - 1) / unit**2]).sum(axis=2)
    return rows
