from datetime import date
from math import exp
from random import Random

import pytest

from emulator.model.instruments.symbols import Contract
from emulator.pricing import european, parabola_fit
from emulator.pricing.european import Inputs
from emulator.pricing.parabola_surface import ParabolaSurface


@pytest.mark.parametrize(
    ("inputs", "published"),
    [
        # J. C. Hull, Options, Futures, and Other Derivatives: its worked examples.
        (Inputs(1, 42, 40, 0.5, 0.2, 0.1), 4.76),
        (Inputs(-1, 42, 40, 0.5, 0.2, 0.1), 0.81),
        (Inputs(1, 930, 900, 2 / 12, 0.2, 0.08, 0.03), 51.83),
        # E. G. Haug, The Complete Guide to Option Pricing Formulas, chapter 1.
        (Inputs(1, 60, 65, 0.25, 0.3, 0.08), 2.13),
        (Inputs(-1, 100, 95, 0.5, 0.2, 0.1, 0.05), 2.46),
    ],
)
def test_values_agree_with_the_textbooks(inputs, published):
    assert round(european.value(inputs), 2) == published


def test_greeks_agree_with_hulls_running_example():
    delta, gamma, vega, theta = european.greeks(Inputs(1, 49, 50, 0.3846, 0.2, 0.05))
    assert (round(delta, 3), round(gamma, 3), round(100 * vega, 1), round(365 * theta, 2)) == (
        0.522,
        0.066,
        12.1,
        -4.31,
    )


@pytest.mark.parametrize("seed", range(40))
def test_greeks_agree_with_finite_differences_and_the_implied_volatility_comes_back(seed):
    draw = Random(seed)
    figures = (draw.uniform(*span) for span in ((90, 110), (90, 110), (0.05, 2), (0.15, 0.8), (0, 0.08), (0, 0.05)))
    inputs = Inputs(draw.choice((1, -1)), *figures)

    def at(name, by):
        return european.value(inputs._replace(**{name: getattr(inputs, name) + by}))

    def slope(name, step):
        return (at(name, step) - at(name, -step)) / (2 * step)

    bend = (at("stock", 0.01) - 2 * at("stock", 0) + at("stock", -0.01)) / 0.01**2
    expected = (slope("stock", 1e-3), bend, slope("volatility", 1e-5) / 100, -slope("years", 1e-6) / 365)
    assert european.greeks(inputs) == pytest.approx(expected, rel=1e-4, abs=1e-8)
    assert european.implied_volatility(european.value(inputs), inputs) == pytest.approx(inputs.volatility)


def test_a_price_below_intrinsic_value_implies_nothing():
    assert european.implied_volatility(4, Inputs(1, 105, 100, 0.5, 0)) is None


def test_a_fit_finds_the_forward_by_parity_and_the_curve_and_gives_every_price_back():
    first_day, expiry, stock = date(2026, 12, 21), date(2027, 6, 18), 10_000
    years = european.years_left(expiry, first_day, 0)
    true = parabola_fit.usual_curve(stock, years, 0.4, 0.05, 0.02)
    listed = [Contract("XYZ", expiry, right, 1000 * strike).symbol for strike in range(70, 135, 5) for right in "CP"]
    prices = {series: ParabolaSurface(first_day, {expiry: true}).value(series, stock, 0) for series in listed}
    prices[listed[0]] += 40  # An American premium that no curve explains.

    curve, pins = parabola_fit.fit(prices, stock, years, parabola_fit.usual_curve(stock, years, 0.2, 0.05, 0.0))
    assert curve.centre == pytest.approx(stock * exp(0.03 * years), abs=0.01)
    assert (curve.dividend, curve.level, curve.skew) == pytest.approx((0.02, 0.4, true.skew), abs=2e-4)
    fitted = ParabolaSurface(first_day)
    fitted.take(expiry, curve, pins)
    assert {series: fitted.value(series, stock, 0) for series in listed} == pytest.approx(prices, abs=0.01)
