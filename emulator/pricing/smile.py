"""The shape of edition 2's volatility curve."""

import numpy as np
from msgspec.structs import replace

from emulator.model.curves import Curve
from emulator.pricing.american import Floats

LEAST_VOLATILITY = 0.01


def volatilities(curve: Curve, z: Floats) -> Floats:
    """At strikes that are `z` standard deviations above the curve's centre."""
    near = 4 * np.tanh(z / 4)
    found: Floats = np.maximum(LEAST_VOLATILITY, curve.level + near * (curve.skew + near * curve.curvature))
    return found


def scaled(curve: Curve, factor: float) -> Curve:
    """With every volatility so many times as high."""
    level, skew, curvature, *wings = (
        round(factor * figure, 6) for figure in (curve.level, curve.skew, curve.curvature, *curve.wings)
    )
    return replace(curve, level=level, skew=skew, curvature=curvature, wings=tuple(wings))
