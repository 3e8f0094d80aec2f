"""A quick version of each truth about prices, and what the market does at its edges."""

import datetime

import numpy as np
import pytest
from msgspec.structs import replace

from emulator import Market, load_scenario
from emulator.market.simulation.edition2.fair_values import move_marks
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.scenario import SeedPrice
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.store.state import snapshot
from tests.bench.truths import prices
from tests.bench.truths.markets import INVENTED, Played, invented

pytestmark = pytest.mark.usefixtures("newest")
KIND = "$50 at 30%"


@pytest.mark.parametrize("kind", INVENTED)
def test_no_quote_stands_stale_and_slow_hands_get_nothing(kind):
    stale, edge = prices.stale_and_free_money(invented(kind, 5), 30)
    assert stale == 0
    assert edge <= 0


def test_that_measure_finds_a_quote_that_is_left_standing():
    played = Played(invented(KIND, 5))
    played.to(1)
    played.send(do.Away("XYZ270115C00050000", "AWX1", 300, 10, 310, 10))
    assert list(prices._through(played)) == ["XYZ270115C00050000"]


def test_a_narrow_quote_follows_its_value_though_the_series_is_now_quoted_wider():
    marks, leeways = np.full(2, -np.inf), np.zeros(2)
    move_marks(marks, leeways, np.array([100.0, 100.0]), np.array([4.0, 40.0]))
    assert move_marks(marks, leeways, np.array([110.0, 110.0]), np.array([40.0, 40.0])).tolist() == [True, False]


@pytest.mark.parametrize("kind", INVENTED)
def test_after_a_gap_nothing_is_under_intrinsic_value_or_an_arbitrage(kind):
    assert prices.under_intrinsic_and_arbitrage(invented(kind, 5)) == (0, [])


def test_that_measure_finds_a_butterfly_for_a_credit():
    played = Played(invented(KIND, 5))
    played.to(-10)
    played.send(do.Quote("PMM", "XYZ270618C00050000", 550, 1, 560, 1))
    assert "butterfly" in {kind for kind, *_ in prices.arbitrages(played)}


def test_a_straddle_is_worth_at_the_close_what_it_cost_at_the_open():
    ratios = prices.straddles_over_a_day(invented(KIND, 5, expiries="2026-12-24, 2027-01-15"), 8)
    assert ratios == pytest.approx([1, 1], abs=0.05)


@pytest.mark.parametrize("days", [1, 3])
def test_and_in_the_morning_what_it_cost_at_the_close(days):
    assert prices.straddle_over_a_night(KIND, 5, 60, days) == pytest.approx(1, abs=0.03)


def test_expiry_delivers():
    assert prices.delta_after_expiry(5) == (0, 0)


def test_the_stock_opens_with_a_gap_and_everyone_quotes_again():
    played = Played(invented(KIND, 5))
    played.to(5)
    close = played.view.classes["XYZ"].stock
    played.send(do.NextDay(datetime.date(2026, 12, 22)))
    played.to(DAY / SECOND + 2)
    assert played.of(ev.UnderlyingOpened)[-1].price != close
    assert played.view.classes["XYZ"].phase == "open"
    assert all(len(book.quotes) == 3 and len(book.away) == 2 for book in played.view.series.values())
    assert not prices._through(played)


def test_a_halt_hides_the_stock_and_does_not_change_its_path():
    def last_price(*commands):
        played = Played(invented(KIND, 5))
        for seconds, command in commands:
            played.to(seconds)
            played.send(command)
        played.to(40)
        return played, played.view.classes["XYZ"].stock

    halted, price = last_price((10, do.Halt("XYZ")), (30, do.UnderlyingOpen("XYZ")))
    assert price == last_price()[1]
    assert not [each for each in halted.of(ev.StockPrice) if 10 < (each.at - OPENING_BELL) / SECOND < 30]
    assert halted.view.classes["XYZ"].phase == "open"


def test_a_checkpoint_and_the_slicing_of_time_change_nothing():
    scenario, end = load_scenario("demo", edition=3), OPENING_BELL + 30 * SECOND
    whole, market, sliced = Market(scenario).advance_to(end), Market(scenario), []
    for time in (*range(OPENING_BELL - 14 * SECOND, end, 7_370_000), end):
        sliced += market.advance_to(time)
        market = snapshot.load(snapshot.dump(market, scenario), scenario)
    assert sliced == whole


def test_customers_are_seldom_refused_on_wide_markets():
    scenario = invented((200, 0.75, 5, 'ticks = "penny_all"', "rate = 0.045"), 5, simulate="orders_per_minute = 300")
    narrow = Played(scenario)
    narrow.to(-14)
    seeds = tuple(
        SeedPrice(each, max(1, round(theo) - 300), round(theo) + 300) for each, theo in narrow.theos().items()
    )
    played = Played(replace(scenario, simulations={"XYZ": replace(scenario.simulations["XYZ"], prices=seeds)}))
    played.to(30)
    assert len(played.of(ev.Accepted)) > 300
    assert [each for each in played.of(ev.Rejected) if each.reason == "price_check"] == []


@pytest.mark.parametrize("other_seed", [None, 1, 6])
def test_the_demo_keeps_its_lessons(other_seed):
    demo = load_scenario("demo", edition=3)
    played = Played(replace(demo, seed=other_seed or demo.seed))
    played.to(110)
    assert [each.number for each in played.of(ev.Iteration) if each.series == "ACME270115C00100000"] == [1, 2, 3]
    assert {(each.symbol, each.qty) for each in played.of(ev.Imbalance)[:1]} == {("CRUX", 30)}
    assert {(each.symbol, each.condition) for each in played.of(ev.RapidBlocked)} == {("EMBR", "C")}
    started = {each.symbol: each.by for each in played.of(ev.RotationStarted)}
    assert (started["DYNE"], started["FERN"]) == ("rapid", "auto_open")
    removed = [(each.symbol, each.book, each.limits) for each in played.removals()]
    assert removed == [("BOLT", "simple", ("delta",)), ("ACME", "complex", ("volume",))]
    assert not [each for each in played.of(ev.Rejected) if not (each.member or "").startswith("CMM")]
