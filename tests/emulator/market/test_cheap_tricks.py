"""A quick version of each row that says that no cheap trick pays."""

import numpy as np
import pytest
from msgspec.structs import replace

from emulator.market.simulation.edition2.news import SWEEPER
from emulator.market.simulation.order_mix import MEMBERS
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import Leg, is_strategy, weights_of
from emulator.model.instruments.templates import TEMPLATES
from emulator.model.units import MINUTE, OPENING_BELL, SIGN
from emulator.pricing import clock
from tests.bench.truths import tricks
from tests.bench.truths.markets import Played, invented

pytestmark = pytest.mark.usefixtures("newest")
KIND, SEED = "$50 at 30%", 5
QUIET = "orders_per_minute = 0, opening_orders = 0, jumps = false"


@pytest.mark.parametrize(("template", "rivals"), list(zip(TEMPLATES, [True, False] * 5, strict=True)))
def test_a_strategy_that_is_bid_at_twice_its_value_is_hit(template, rivals):
    assert tricks.seconds_to_a_hit(KIND, SEED, template, rivals=rivals) <= 2


def test_complex_flow_knows_where_the_stock_is_going():
    """Orders are set against the stock's next minute. Turned round at random, they would seldom do as well."""
    flow = "orders_per_minute = 25, complex_share = 0.9, jumps = false"
    played = Played(replace(invented(KIND, SEED, rivals=False, simulate=flow), steps=()))
    played.to(20 * 60)  # It takes many minutes to be sure of some with a large move.
    times, prices = zip(*((each.at, each.price) for each in played.of(ev.StockPrice)), strict=True)
    surface, gains = played.view.classes["XYZ"].pricing.surface, []
    for order in (each for each in played.of(ev.Accepted) if is_strategy(each.series) and each.member in MEMBERS):
        if OPENING_BELL < order.at < played.market.now - MINUTE:
            series, weights = zip(*weights_of(order.series), strict=True)
            delta = min(order.qty, 50) * np.dot(weights, surface.deltas(series, prices[-1], OPENING_BELL))
            gains.append(SIGN[order.side] * delta * np.diff(np.interp((order.at, order.at + MINUTE), times, prices))[0])
    assert np.mean(gains) > 1.5 * np.std(gains) / len(gains) ** 0.5


def test_a_tight_complex_limit_saves_money_in_a_sweep():
    assert tricks.saved_in_a_sweep_of_strategies(KIND, SEED, after=20, held=1) > 0


def test_size_is_risk():
    large, small = (tricks.loss_in_a_gap(KIND, SEED, size) for size in (10_000, 1_000))
    assert large >= 5 * small > 0


def test_options_at_once_allow_for_a_fast_market_until_the_close():
    """The expected variance of a straddle's life is worked out here from the pace and the calendar alone."""
    played = Played(invented(KIND, SEED, simulate=QUIET, expiries="2026-12-24"))
    played.to(0.1)
    surface, expiry = played.market._state.simulated["XYZ"].surface, tricks.at_the_money(played).expiry
    before = surface.curve_now(expiry, played.market.now).level
    played.send(do.SetPace("fast"))
    days = clock.SESSION + 2 + clock.NIGHT + clock.SESSION * 3.5 / 6.5  # Christmas Eve is a half day.
    expected = (1 + (2.5**2 - 1) * clock.SESSION / days) ** 0.5
    assert surface.curve_now(expiry, played.market.now).level / before == pytest.approx(expected, rel=0.02)
    played.send(do.NextDay(played.view.date.replace(day=22)))
    assert played.of(ev.PaceSet)[-1].pace == "normal"


def test_buying_raises_the_rivals_quotes_for_a_time():
    own, near, own_later, _ = tricks.rivals_middles_after_buying(KIND, SEED, 3_000, later=3)
    assert own > near > 0
    assert own_later < own


def test_the_users_own_buying_moves_quotes_and_not_the_value_at_which_it_is_marked():
    def value_after(contracts):
        played = Played(invented(KIND, SEED, simulate=QUIET))
        played.to(1)
        played.send(do.PullQuotes("PMM", "XYZ"))
        call = tricks.at_the_money(played).symbol
        for step in range(contracts // 20):
            played.to(1.1 + step / 10)
            tricks.lift(played, call, 20)
        played.to(10)
        simulated = played.market._state.simulated["XYZ"]
        return simulated.fair.market(call, played.market.now)[0], played.best_quotes(call, away=False)[1]

    (value, ask), (same_value, higher_ask) = value_after(0), value_after(1_000)
    assert value == same_value
    assert higher_ask > ask


def test_a_sweep_and_its_news_come_at_one_instant():
    played = Played(invented(KIND, SEED, simulate=QUIET))
    played.to(5)
    played.send(do.Sweep("XYZ"))
    played.to(6)
    prints = [each.at for each in played.of(ev.Trade) if each.buyer == SWEEPER]
    assert len(prints) > 3
    assert set(prints) == {played.of(ev.StockGapped)[0].at}


def test_a_fast_day_that_is_cut_short_still_has_the_move_that_was_priced():
    def move(pace):
        played = Played(invented(KIND, SEED, rivals=False, simulate=f'{QUIET}, pace = "{pace}"'))
        played.to(-5)
        played.send(do.NextDay(played.view.date.replace(day=22)))
        return np.log(played.of(ev.StockPrice)[-2].price / 5_000)

    assert move("fast") == pytest.approx(2.5 * move("normal"), abs=0.0015)


def test_hunters_grant_no_free_option_by_taking_a_strategy_that_could_be_busted():
    played = Played(invented("index at 2,400", SEED, rivals=False, simulate=QUIET))
    played.to(1)
    played.send(do.PullQuotes("PMM", "XYZ"))
    call, put = (tricks.at_the_money(played, right).symbol for right in "CP")
    value, legs = round(played.theos()[call] - played.theos()[put]), (Leg(call, "buy"), Leg(put, "sell"))
    played.send(do.Order("bait", "PMM", "firm", None, "sell", 20, value - 400, legs=legs))
    played.to(5)
    assert played.market.exchange.is_open_order("bait")
    assert not played.of(ev.Trade)
