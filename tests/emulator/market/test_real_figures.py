"""A quick version of each row that sets the market beside real figures. The benchmark holds the narrower bands."""

from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from emulator.market.simulation.edition3.demand import order_size
from emulator.market.simulation.edition3.real_customers import lean_of
from emulator.model import events as ev
from emulator.model import real_figures as figures
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice
from emulator.model.units import SIGN
from tests.bench.truths import real
from tests.bench.truths.markets import INVENTED, Played, invented

pytestmark = pytest.mark.usefixtures("newest")
KIND, SEED = "$50 at 30%", 5
BUSY = "orders_per_minute = 300, jumps = false"


def wanted(scenario, seconds):
    played = Played(scenario)
    played.to(seconds)
    return played, [each for each in played.of(ev.Accepted) if each.member.startswith("EAM") and " " not in each.series]


def test_the_wings_trade_and_a_good_share_is_multi_leg():
    flow = real.Flow([invented(KIND, SEED, simulate=f"{BUSY}, largest_order = 30")], 2)
    shares = flow.by_band / flow.volume
    assert shares == pytest.approx([each.middle for each in figures.VOLUME_BY_DELTA.values()], abs=0.12)
    assert 0.04 < flow.in_the_money / flow.volume < 0.25
    assert 0.15 < flow.multi_leg / flow.volume < 0.55  # Small spreads are filled in full more often than real ones.
    assert len(flow.strategies) > 20
    assert max(flow.sizes) == 30


def test_customers_follow_a_chains_own_volume():
    scenario = invented(KIND, SEED, rivals=False, simulate=BUSY)
    favourites = {"XYZ270618P00040000": 7_000, "XYZ270219C00055000": 3_000}
    prices = tuple(SeedPrice(series, volume=volume) for series, volume in favourites.items())
    simulation = replace(scenario.simulations["XYZ"], prices=prices)
    _, orders = wanted(replace(scenario, simulations={"XYZ": simulation}), 30)
    months = [parse_series(each.series).expiry.month for each in orders]
    assert 0.5 < months.count(6) / len(orders) < 0.85
    assert months.count(1) / len(orders) < 0.06
    assert sum(each.series in favourites for each in orders) > 0.5 * len(orders)


def test_sizes_have_the_real_quantiles_and_mean():
    sizes = [order_size((number + 0.5) / 20_000) for number in range(20_000)]
    assert list(np.quantile(sizes, list(figures.ORDER_SIZES))) == [each.middle for each in figures.ORDER_SIZES.values()]
    assert np.mean(sizes) == pytest.approx(figures.MEAN_SIZE.middle, rel=0.05)


def test_a_class_leans_one_way_for_the_day():
    """The seed is one whose lean is strong, so that a short morning shows it."""
    leans = ((seed, lean_of(f"{seed}/XYZ/2026-12-21/lean")) for seed in range(SEED, SEED + 100))
    seed, lean = next((seed, lean) for seed, lean in leans if abs(lean.buying_calls + lean.buying_puts - 1) > 0.22)
    _, orders = wanted(invented(KIND, seed, rivals=False, simulate=BUSY), 90)
    assert np.mean([SIGN[each.side] for each in orders]) / (lean.buying_calls + lean.buying_puts - 1) > 0.4


def test_the_day_has_a_shape_with_spells_and_fat_tails():
    first, last, clustering, kurtosis = real.median_day(invented(KIND, SEED, rivals=False), 9)
    assert 1.5 < first < 3
    assert 0.85 < last < 1.65
    assert 0.03 < clustering < 0.28
    assert 0.6 < kurtosis < 4.5


def test_implied_volatility_moves_against_an_index_but_not_in_step():
    correlation, points = real.volatility_against_the_stock(invented("index at 2,400", SEED), 2)
    assert -0.9 < correlation < -0.6
    assert 0.9 < points < 1.9


@pytest.mark.parametrize("kind", INVENTED)
def test_a_crash_raises_the_volatility_of_every_strike(kind):
    assert real.rises_in_a_crash(invented(kind, SEED), -Random(kind).uniform(5, 30)).min() > 1
