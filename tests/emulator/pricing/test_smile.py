import itertools

import numpy as np
import pytest
from msgspec.structs import replace

from emulator.model.curves import Curve
from emulator.pricing import smile

MONTH = 1 / 12
CURVE = Curve(0.3, -0.03, 0.006, 0.0, 0.0, 10_000, 0.3 * MONTH**0.5, (0.2, 0.05, -0.02, -0.01, -0.01, 0.04, 0.02))
Z = np.linspace(-40, 40, 321)


def test_level_skew_and_curvature_are_the_value_slope_and_half_the_bend_at_the_centre():
    below, at, above = smile.volatilities(CURVE, np.array([-1e-3, 0, 1e-3]))
    assert (at, (above - below) / 2e-3, (above - 2 * at + below) / 2e-6) == pytest.approx((0.3, -0.03, 0.006), abs=1e-5)


def test_a_wing_adds_half_its_volatility_where_it_stands_and_nothing_on_the_other_side():
    for place, z in enumerate(smile.WINGS):
        wings = tuple(0.1 * (each == place) for each in range(len(smile.WINGS)))
        curve = replace(CURVE, skew=0, curvature=0, wings=wings)
        assert smile.volatilities(curve, np.array([-z, z, 1000 * z])) == pytest.approx([0.3, 0.35, 0.4])


def test_the_basis_gives_the_same_volatilities():
    assert smile.basis(Z) @ (0.3, -0.03, 0.006, *CURVE.wings) == pytest.approx(smile.volatilities(CURVE, Z))


def test_scaling_multiplies_every_volatility():
    assert smile.volatilities(smile.scaled(CURVE, 1.5), Z) == pytest.approx(1.5 * smile.volatilities(CURVE, Z))


def test_any_steering_gives_finite_positive_volatilities_and_a_verdict():
    for level, skew, curvature in itertools.product((0.01, 10), (-2, 0, 2), (-2, 0, 2)):
        curve = replace(CURVE, level=level, skew=skew, curvature=curvature)
        found = smile.volatilities(curve, np.array([-1e7, *Z, 1e7]))
        assert np.isfinite(found).all() and (found >= smile.LEAST_VOLATILITY).all()
        assert smile.has_butterfly_arbitrage(curve, MONTH) or level == 10 or skew == 0


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({}, False),
        ({"skew": 0, "curvature": 0, "wings": ()}, False),
        ({"curvature": -0.2}, True),
        ({"skew": -0.3}, True),
        ({"skew": 0.4}, True),
    ],
)
def test_butterfly_arbitrage(change, found):
    assert smile.has_butterfly_arbitrage(replace(CURVE, **change)) is found


def test_calendar_arbitrage_is_less_variance_later_at_any_strike():
    far = replace(CURVE, deviation=0.3 * (2 * MONTH) ** 0.5)
    assert not smile.has_calendar_arbitrage(CURVE, far)
    assert not smile.has_calendar_arbitrage(CURVE, smile.scaled(far, 0.9), MONTH, 2 * MONTH)
    assert smile.has_calendar_arbitrage(CURVE, smile.scaled(far, 0.7), MONTH, 2 * MONTH)
    assert smile.has_calendar_arbitrage(replace(CURVE, curvature=0.05), far, MONTH, 2 * MONTH)
