"""A drift is a cheap way to change a curve, and the day's shape moves variance within the session only."""

import datetime
from random import Random

import numpy as np
import pytest

from emulator.model.curves import Dividend, Drift
from emulator.model.scenario import Simulation
from emulator.model.units import CLOSING_BELL, DAY, HOUR, MINUTE, OPENING_BELL
from emulator.pricing import clock, smile, smile_fit

DAY_ONE = datetime.date(2026, 12, 21)
SERIES = tuple(
    f"XYZ{expiry}{right}{strike * 1000:08d}"
    for expiry in ("270115", "270618", "280121")
    for strike in range(60, 150, 10)
    for right in "CP"
)


@pytest.mark.parametrize("seed", range(6))
def test_a_drifted_surface_has_the_values_of_the_curves_that_it_stands_for(seed):
    draw, dividends = Random(seed), (Dividend(datetime.date(2027, 3, 5), 80),)
    simulation = Simulation(price=10_000, rate=0.045, dividends=dividends, model=3)
    drifted = smile_fit.start(SERIES, simulation, DAY_ONE, american=True).surface
    changed, now, stock = drifted.copy(), OPENING_BELL + HOUR, draw.uniform(8_500, 11_000)
    before = drifted.values(SERIES, stock, now)
    drifts = [Drift(expiry, draw.uniform(-0.3, 0.6), draw.uniform(-0.02, 0.02)) for expiry in drifted.curves]
    drifted.drift(drifts)
    for drift in drifts:
        changed.take(drift.expiry, smile.drifted(changed.curves[drift.expiry], drift))
    exact = changed.values(SERIES, stock, now)
    assert np.abs(np.subtract(exact, before)).max() > 10
    assert drifted.values(SERIES, stock, now) == pytest.approx(exact, abs=3)


def test_the_days_shape_has_the_real_half_hours_and_the_same_whole():
    def variance(begin, minutes):
        start, end = (clock.years(DAY_ONE, time, shaped=True) for time in (begin, begin + minutes * MINUTE))
        return end - start

    midday = variance(13 * HOUR, 30)
    assert (variance(OPENING_BELL, 30) / midday) ** 0.5 == pytest.approx((1.6 * 2.9) ** 0.5, rel=0.01)
    assert (variance(CLOSING_BELL - 30 * MINUTE, 30) / midday) ** 0.5 == pytest.approx(1.5**0.5, rel=0.01)
    for time in (0, OPENING_BELL, CLOSING_BELL, 3 * DAY + 13 * HOUR, 7 * DAY):
        assert clock.years(DAY_ONE, time, shaped=True) == clock.years(DAY_ONE, time)
