import pytest

pytest.importorskip("QuantLib")

from emulator.model.units import DAY
from tests.bench.truths.american import MORNING, flat_pricer, measure, quarterly, reference

STOCK = 23_411


def test_values_and_deltas_agree():
    found = measure(quick=True)
    assert found["within_increment"] == found["within_increment_with_dividends"] == 1
    assert found["within_cent"] >= 0.95
    assert found["worst_delta"] < 0.01


@pytest.mark.parametrize(("first", "paid", "dividend_yield"), [(None, 0, 0.06), (20, 0, 0.0), (1, 90, 0.0)])
def test_vega_and_theta_agree_with_bumps(first, paid, dividend_yield):
    dividends = quarterly(90, first) if first else ()
    pricer = flat_pricer(STOCK, 0.3, 120, [21_000, 26_500], dividends, dividend_yield=dividend_yield)
    greeks = pricer.greeks(STOCK, MORNING)
    options, cash = pricer.options(STOCK, MORNING)
    for number in range(4):
        up, level, down = (
            reference(STOCK, options._replace(volatility=options.volatility + bump), cash, number)[0]
            for bump in (0.005, 0, -0.005)
        )
        tomorrow = reference(STOCK - paid, *pricer.options(STOCK - paid, MORNING + DAY), number)[0]
        assert greeks.vega[number] == pytest.approx(up - down, rel=0.01)
        assert greeks.theta[number] == pytest.approx(tomorrow - level, abs=0.1)
