"""Tricks that must not pay in edition 2's market, and losses that must stay believable."""

import pytest
from msgspec.structs import replace

from emulator.market.simulation.edition2.hunters import HUNTER
from emulator.market.simulation.edition2.news import SWEEPER
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice
from emulator.model.units import MILLISECOND, SIGN
from tests.bench.truths.markets import Played, invented

KIND = "$50 at 30%"


def wait(played, milliseconds):
    return played.take(played.market.advance_to(played.market.now + milliseconds * MILLISECOND))


@pytest.mark.parametrize("seed", range(3))
def test_the_stock_has_moved_before_a_quick_hand_can_follow_a_sweep(seed):
    played = Played(invented(KIND, seed))
    played.to(10)
    played.send(do.Sweep("XYZ"))
    wait(played, 3000)
    first = next(each for each in played.of(ev.Accepted) if each.member == SWEEPER)
    (gap,) = played.of(ev.StockGapped)
    assert gap.price > gap.before
    assert 0 < gap.at - first.at < 100 * MILLISECOND


def test_nor_can_one_follow_the_sweeps_that_come_by_themselves():
    played = Played(invented(KIND, 1, expiries="2027-01-15", simulate='pace = "fast", orders_per_minute = 0'))
    for minutes in range(10, 120, 10):  # One comes every four minutes on average, so some seeds have none in ten.
        played.to(60 * minutes + 0.25)  # That is between two ticks, when no sweep is under way.
        if orders := [each.at for each in played.of(ev.Accepted) if each.member == SWEEPER]:
            break
    gaps = [each.at for each in played.of(ev.StockGapped)]
    assert orders
    assert all(any(0 < gap - order < 100 * MILLISECOND for gap in gaps) for order in orders)


def test_hunters_take_their_fill_of_a_wrong_price_and_come_back_as_they_lay_it_off():
    played = Played(invented(KIND, 1, rivals=False, simulate="orders_per_minute = 0, jumps = false"))
    played.to(5)
    series = "XYZ270115C00050000"
    ask = round(played.theos()[series]) - 40

    def taken_in(seconds):
        taken = 0
        for _ in range(5 * seconds):
            events = played.send(do.Quote("PMM", series, ask - 20, 50, ask, 50)) + wait(played, 200)
            taken += sum(each.qty for each in events if isinstance(each, ev.Trade) and each.buyer == HUNTER)
        return taken

    assert 50 <= taken_in(5) <= 150  # Of 1,250 that were offered.
    assert 0 < taken_in(60) <= 150


def test_customers_do_not_pay_a_spread_that_is_far_wider_than_the_risk():
    scenario = invented(KIND, 1, expiries="2027-01-15", simulate="jumps = false, orders_per_minute = 120")
    played = Played(scenario)
    played.to(0)
    prices = tuple(
        SeedPrice(series, max(1, round(value) - 100), round(value) + min(100, round(value)))
        for series, value in played.theos().items()
        if value > 20
    )
    played = Played(replace(scenario, simulations={"XYZ": replace(scenario.simulations["XYZ"], prices=prices)}))
    played.to(30)
    at_the_money = {each.series for each in prices if parse_series(each.series).strike == 50_000}
    values, through = {}, []
    for event in played.events:
        if isinstance(event, ev.Valued):
            values[event.series] = event.theo
        elif isinstance(event, ev.Accepted) and event.member.startswith("EAM") and event.series in at_the_money:
            through.append(SIGN[event.side] * (event.price - values[event.series]))
    assert len(through) > 20
    assert 0 < max(through) < 50  # The makers ask a dollar.
