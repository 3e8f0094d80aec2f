import numpy as np
import pytest

from emulator.pricing.american import Options, early_exercise, escrow, european, implied_volatility

STOCK = 65_837.0
QUARTERLY = [(0.002 + quarter / 4, 183.0) for quarter in range(8)]
with_and_without_cash = pytest.mark.parametrize("dividends", [[], QUARTERLY], ids=["no cash", "cash"])


def mixed(count=300):
    draw = np.random.default_rng(15)
    years, volatility = np.exp(draw.uniform(-8, 0.7, count)), draw.uniform(0.08, 1.0, count)
    strike = STOCK * np.exp(draw.normal(0, 1.5, count) * volatility * years**0.5)
    rate, dividend = draw.choice([0, 0.01, 0.045], count), draw.choice([0, 0, 0.03], count)
    return Options(draw.choice([-1.0, 1.0], count), strike, years, volatility, rate, dividend)


def alike(sign, strike, years, volatility=0.2, rate=0.045, dividend=0.0):
    return Options(
        *np.array(np.broadcast_arrays(sign, np.atleast_1d(strike), years, volatility, rate, dividend), float)
    )


def values(options, dividends):
    return european(STOCK, options, dividends).value + early_exercise(STOCK, options, dividends).value


@with_and_without_cash
def test_a_value_is_at_least_intrinsic_and_european(dividends):
    options = mixed()
    premium = early_exercise(STOCK, options, dividends).value
    assert premium.min() == 0 and premium.max() > 100
    assert (values(options, dividends) >= options.sign * (STOCK - options.strike) - 1e-6).all()


@with_and_without_cash
def test_calls_and_puts_keep_within_the_bounds_of_parity(dividends):
    options = mixed()
    ones = np.ones_like(options.sign)
    gap = values(options._replace(sign=ones), dividends) - values(options._replace(sign=-ones), dividends)
    held = (STOCK - escrow(options, dividends)) * np.exp(-options.dividend * options.years)
    assert (gap >= held - options.strike - 0.1).all()
    assert (gap <= STOCK - options.strike * np.exp(-options.rate * options.years) + 0.1).all()


def test_nothing_is_exercised_early_with_nothing_to_capture():
    options = mixed()
    nothing = np.zeros_like(options.rate)
    for idle in (
        options._replace(rate=nothing, dividend=nothing),
        options._replace(sign=nothing + 1, dividend=nothing),
    ):
        assert early_exercise(STOCK, idle).value.max() < 1e-6


def test_a_deep_call_is_exercised_for_a_dividend_that_beats_the_interest():
    call = alike(1, 60_000, 0.02)
    assert values(call, [(1e-7, 183.0)]) == pytest.approx(STOCK - 60_000, abs=0.01)
    assert early_exercise(STOCK, call, [(1e-7, 40.0)]).value == 0


@with_and_without_cash
def test_a_series_does_not_depend_on_its_batch(dividends):
    options = mixed(60)
    together = np.array(early_exercise(STOCK, options, dividends))
    alone = np.hstack([early_exercise(STOCK, options.only([number]), dividends) for number in range(60)])
    assert (together == alone).all()


@with_and_without_cash
@pytest.mark.parametrize(("years", "step"), [(0.01, 100), (0.1, 100), (0.52, 100), (2.0, 500)])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_expiry_is_convex_in_the_strike(sign, years, step, dividends):
    found = values(alike(sign, np.arange(40_000, 100_000, step), years), dividends)
    assert np.diff(found, 2).min() > -0.2
    assert (sign * np.diff(found)).max() < 0.01


@with_and_without_cash
@pytest.mark.parametrize("american", [True, False])
def test_implied_volatility_recovers_the_volatility(american, dividends):
    options = mixed()
    prices = values(options, dividends) if american else european(STOCK, options, dividends).value
    found = implied_volatility(prices, STOCK, options._replace(volatility=options.rate), dividends, american=american)
    telling = prices > values(options._replace(volatility=options.volatility * 0.9), dividends) + 1
    assert telling.sum() > 150
    assert found[telling] == pytest.approx(options.volatility[telling], abs=2e-4)


def test_an_impossible_price_has_no_volatility():
    prices = np.array([np.nan, -1, 0, 4_100, 70_000 - STOCK, 80_000, np.inf])
    assert np.isnan(implied_volatility(prices, STOCK, alike(-1, [70_000] * 7, 0.5), american=True)).all()


def test_no_series_is_no_trouble():
    none = mixed(0)
    assert early_exercise(STOCK, none, QUARTERLY).value.size == 0
    assert implied_volatility(none.strike, STOCK, none, QUARTERLY, american=True).size == 0
