import datetime
from math import ceil, exp, floor
from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from emulator.files.loading import load_scenario
from emulator.model.curves import Dividend
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice, Simulation
from emulator.model.units import CLOSING_BELL, DAY, HOUR, OPENING_BELL
from emulator.pricing import clock, smile, smile_fit
from emulator.pricing.fitting import pins
from emulator.pricing.smile_surface import SmileSurface
from tests.bench.truths.smile import inside_share
from tests.emulator.pricing.free_money import credits

TODAY, STOCK = datetime.date(2026, 3, 2), 10_000
EXPIRIES = [TODAY + datetime.timedelta(days) for days in (4, 18, 46, 81, 137, 228)]


def listed(expiries=EXPIRIES, strikes=range(70, 131, 2), root="QZX"):
    return tuple(
        f"{root}{expiry:%y%m%d}{right}{round(strike * 1000):08d}"
        for expiry in expiries
        for right in "CP"
        for strike in strikes
    )


SERIES = listed()


def known(american=True, **keys):
    """With a steeper smile than the usual, and a volatility that falls with the term."""
    surface = smile_fit.start(SERIES, Simulation(price=STOCK, **{"rate": 0.04} | keys), TODAY, american=american)[0]
    for expiry, level in zip(EXPIRIES, (0.4, 0.34, 0.31, 0.3, 0.29, 0.28), strict=True):
        wings = (0.0, 0.05, 0.0, 0.0, 0.0, 0.02, 0.0)
        surface.take(expiry, replace(surface.curves[expiry], level=level, skew=-0.035, curvature=0.006, wings=wings))
    return surface


def quoted(surface, half_width=2.0, noise=1.0, now=OPENING_BELL):
    draw, prices = Random(1), []
    for series, value in zip(surface.series, surface.values(surface.series, STOCK, now), strict=True):
        middle = value + noise * draw.uniform(-1, 1)
        prices.append(SeedPrice(series, max(0, floor(middle - half_width)) or None, max(1, ceil(middle + half_width))))
    return prices


def spoiled(prices):
    """One in eight is stale, crossed, under intrinsic value or absurd."""
    draw = Random(2)

    def spoil(series, bid, ask):
        ways = ((bid + 40, ask + 40), (ask + 5, ask), (bid // 2, ask // 2), (0, 1), (90_000, 99_000), (bid, None))
        return SeedPrice(series, *draw.choice(ways))

    return [spoil(each.series, each.bid or 0, each.ask) if draw.random() < 1 / 8 else each for each in prices]


def fitted(prices, series=SERIES, american=True, **keys):
    simulation = Simulation(prices=tuple(prices), **{"price": STOCK} | keys)
    return smile_fit.start(series, simulation, TODAY, american=american)


def worst_error(surface, truth):
    values = [np.array(each.values(SERIES, STOCK, OPENING_BELL)) for each in (surface, truth)]
    return np.abs(values[0] - values[1]).max()


def worst_credit(surface, stock=STOCK, moves=(-0.2, -0.05, -0.02, 0, 0.01, 0.05, 0.2), days=(0, 3, 17)):
    times = [OPENING_BELL, *(day * DAY + 15 * HOUR for day in days)]
    return max(each for now in times for move in moves for each in credits(surface, stock * (1 + move), now).values())


@pytest.mark.parametrize("american", [True, False])
def test_a_known_surface_is_recovered_from_noisy_and_bad_prices(american):
    truth = known(american)
    surface, stock = fitted(spoiled(quoted(truth)), american=american)
    assert stock == STOCK and not surface.terms.dividends
    assert surface.carry() == pytest.approx((0.04, 0), abs=0.003)
    assert worst_error(surface, truth) < 3
    for expiry in EXPIRIES:
        assert surface.curves[expiry].level == pytest.approx(truth.curves[expiry].level, abs=0.002)
    assert worst_credit(surface)[0] < 0.5


def test_a_narrow_market_counts_for_more_than_a_wide_one():
    truth, high = known(), known()
    for expiry in EXPIRIES:
        high.take(expiry, smile.scaled(high.curves[expiry], 1.1))
    both = zip(quoted(truth), quoted(high, half_width=40), strict=True)
    prices = [wide if parse_series(wide.series).strike % 6000 else narrow for narrow, wide in both]
    surface, narrow = fitted(prices)[0], [each for each in prices if not parse_series(each.series).strike % 6000]
    assert all((each.bid or 0) <= surface.value(each.series, STOCK, OPENING_BELL) <= each.ask for each in narrow)


def test_prices_that_hold_arbitrage_give_values_that_hold_none():
    truth = known()
    truth.take(EXPIRIES[1], replace(truth.curves[EXPIRIES[1]], level=0.6, curvature=-0.15))
    truth.take(EXPIRIES[4], replace(truth.curves[EXPIRIES[4]], level=0.15, skew=0.1))
    assert min(credits(truth, STOCK, OPENING_BELL)[kind][0] for kind in ("butterfly", "calendar")) > 5
    surface = fitted(quoted(truth))[0]
    assert worst_credit(surface)[0] < 0.5
    assert (np.diff(surface.terms.term_structure, axis=0) > 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_random_prices_give_finite_values_and_no_free_butterfly(seed):
    draw = Random(seed)
    asks = {series: draw.randint(1, 4000) for series in draw.sample(SERIES, draw.choice((3, 40, 300)))}
    surface, stock = fitted(SeedPrice(each, max(0, ask - draw.randint(0, 50)), ask) for each, ask in asks.items())
    assert stock > 0 and np.isfinite(surface.values(SERIES, stock, OPENING_BELL)).all()
    for expiry, curve in surface.curves.items():
        assert not smile.has_butterfly_arbitrage(curve, clock.years(TODAY, clock.close_of(TODAY, expiry)))


@pytest.mark.parametrize("volatility", [0.01, 0.08, 0.3, 1.0, 3.0])
def test_without_prices_the_smile_is_an_equitys_at_the_given_volatility(volatility):
    series = listed([TODAY, *EXPIRIES, datetime.date(2028, 1, 21)], [*range(10, 90, 10), *range(90, 111), 130, 200])
    surface, stock = fitted((), series, volatility=volatility, rate=0.045)
    assert stock == STOCK and not surface.pins
    for expiry, curve in surface.curves.items():
        assert curve.level == volatility and curve.skew < 0 < curve.curvature
        assert curve.centre == pytest.approx(surface.forward(expiry, STOCK, OPENING_BELL))
    assert worst_credit(surface)[0] < 0.5


@pytest.mark.parametrize(
    ("first", "noise", "error"),
    [(35, 0, 2), (35, 1, 4), (30, 1, 6)],
    ids=["on the likeliest dates", "on those dates, from noisy prices", "on others"],
)
def test_dividends_are_found_between_the_right_expiries(first, noise, error):
    paid = tuple(Dividend(TODAY + datetime.timedelta(first + 91 * quarter), 60) for quarter in range(3))
    prices = quoted(truth := known(dividends=paid), noise=noise)
    surface = fitted(prices)[0]
    assert [each.amount for each in surface.terms.dividends] == pytest.approx([60] * 3, abs=error)
    assert worst_error(surface, truth) < 3
    assert np.searchsorted(EXPIRIES, [each.date for each in surface.terms.dividends]).tolist() == [2, 4, 5]
    assert surface.carry() == pytest.approx((0.04, 0), abs=0.003)
    given = fitted(prices, dividends=paid)[0]
    assert given.terms.dividends == paid and worst_error(given, truth) < 3


def test_an_index_has_a_yield():
    surface = fitted(quoted(known(False, dividend=0.02)), american=False)[0]
    assert surface.carry() == pytest.approx((0.04, 0.02), abs=0.003) and not surface.terms.dividends


def test_the_stock_earns_every_expirys_forward_however_uneven_they_are():
    truth = known()
    truth.take(EXPIRIES[2], replace(truth.curves[EXPIRIES[2]], rate=0.046))
    surface = fitted(quoted(truth, half_width=0.5, noise=0))[0]
    assert worst_error(surface, truth) < 2
    stock = STOCK
    for day in range((EXPIRIES[-1] - TODAY).days):
        for expiry in (each for each in EXPIRIES if (each - TODAY).days >= day and day % 9 == 0):
            assert surface.forward(expiry, stock, day * DAY) == pytest.approx(surface.curves[expiry].centre, abs=0.01)
        rate, dividend = surface.carry_between(day, day + 1)
        stock *= exp((rate - dividend) / 365)


def test_options_priced_on_another_stock_price_give_that_price():
    assert fitted(quoted(known()), price=STOCK + 45).stock == pytest.approx(STOCK, abs=1)


def test_a_pin_brings_a_strike_just_inside_its_market_and_is_shared_by_its_call_and_put():
    series = listed(EXPIRIES[3:4], range(70, 131, 3))
    truth = known()
    prices = quoted(SmileSurface(truth.terms, series, truth.curves), half_width=1, noise=0)
    dear = listed(EXPIRIES[3:4], [97])
    prices = [SeedPrice(p.series, p.bid + 4, p.ask + 4) if p.series in dear else p for p in prices]
    surface, stock = fitted(prices, series)
    call, put = (surface.pins[each] for each in dear)
    assert set(surface.pins) == set(dear) and call.premium == 0
    assert 0 < call.volatility == put.volatility < pins.MOST * 0.31
    assert all(p.bid <= surface.value(p.series, stock, OPENING_BELL) <= p.ask for p in prices if p.series in dear)


def test_no_pin_is_made_that_would_make_a_butterfly_free():
    series = listed(EXPIRIES[3:4], np.arange(85, 115, 0.5))
    truth = known()
    prices = quoted(SmileSurface(truth.terms, series, truth.curves), half_width=1, noise=0)
    dear = listed(EXPIRIES[3:4], [97])
    surface = fitted((SeedPrice(p.series, p.bid + 4, p.ask + 4) if p.series in dear else p for p in prices), series)[0]
    assert not surface.pins and worst_credit(surface)[0] < 0.1


@pytest.mark.parametrize(
    "keep",
    [
        lambda price: parse_series(price.series).right == "C",
        lambda price: parse_series(price.series).expiry == EXPIRIES[3],
        lambda price: parse_series(price.series).strike == 100_000,
        lambda price: price.series == listed(EXPIRIES[3:4], [100])[1],
    ],
    ids=["calls", "one expiry", "one strike", "one price"],
)
def test_few_prices_give_a_sane_market(keep):
    surface, stock = fitted(filter(keep, quoted(known())), rate=0.04)
    assert stock == STOCK and surface.curves[EXPIRIES[3]].level == pytest.approx(0.3, abs=0.005)
    assert all(0.25 < surface.curves[expiry].level < 0.45 for expiry in EXPIRIES)
    assert worst_credit(surface, days=[3])[0] < 0.5


def test_prices_that_tell_nothing_leave_the_given_volatility():
    for prices in ([SeedPrice(each) for each in SERIES], [SeedPrice(each, 9, 5) for each in SERIES]):
        assert {curve.level for curve in fitted(prices, volatility=0.45)[0].curves.values()} == {0.45}


def test_closing_prices_are_fitted_as_of_the_close_and_the_days_expiry_takes_its_neighbours_smile():
    gone, adjusted = listed([TODAY - datetime.timedelta(3)]), listed(EXPIRIES[:1], root="QZX1")
    series = listed([TODAY, *EXPIRIES[:2]])
    prices = quoted(fitted((), series, volatility=0.5)[0], now=CLOSING_BELL)
    prices += [SeedPrice(each, 500, 501) for each in gone + adjusted]
    surface = fitted(prices, gone + adjusted + series, prices_date=TODAY, prices_time=CLOSING_BELL)[0]
    for expiry in (TODAY, *EXPIRIES[:2]):
        assert surface.curve_now(expiry, OPENING_BELL).level == pytest.approx(0.5, abs=0.005)
    assert surface.curves[TODAY].skew == pytest.approx(surface.curves[EXPIRIES[0]].skew, abs=0.01)
    assert surface.values(adjusted[:1], STOCK, OPENING_BELL) == [None]
    assert np.isfinite(surface.values(gone, STOCK, OPENING_BELL)).all()
    assert worst_credit(surface, days=[0])[0] < 0.5


def test_a_refit_gives_curves_for_the_expiries_asked_for_that_have_prices():
    truth, now = known(), DAY + 11 * HOUR
    surface = SmileSurface(truth.terms, SERIES)
    prices = [each for each in quoted(truth, now=now) if parse_series(each.series).expiry != EXPIRIES[1]]
    fits = smile_fit.refit(surface, prices, STOCK, now, EXPIRIES[:4])
    assert list(fits) == [EXPIRIES[0], *EXPIRIES[2:4]] and not surface.curves
    for expiry, fit in fits.items():
        surface.take(expiry, *fit)
        own = surface.listed(expiry)
        assert surface.values(own, STOCK, now) == pytest.approx(truth.values(own, STOCK, now), abs=3)
    assert smile_fit.refit(surface, [], STOCK, now, EXPIRIES) == {}


@pytest.mark.parametrize(
    "name",
    ["cboe_2025_spy_quotedata.csv", "cboe_2019_aapl_quotedata.dat", "cboe_2023_rut_delayed.json", "cboe_2011_spx.csv"],
)
def test_the_curve_alone_describes_a_real_chain(real_chains, name):
    assert inside_share(load_scenario(real_chains / name)) >= 0.8


def test_a_real_chain_a_cent_wide_has_no_arbitrage(real_chains):
    scenario = load_scenario(real_chains / "cboe_2025_spy_quotedata.csv")
    surface, stock = smile_fit.start(
        scenario.classes[0].series, scenario.simulations["SPY"], scenario.date, american=True
    )
    assert stock == 65_805 and surface.pins
    assert worst_credit(surface, stock, (-0.05, 0, 0.01, 0.05), days=[4])[0] < 0.5
