"""The simulated market: that skill matters in it, and that it does not depend on what the user does."""

from random import Random

import pytest

from console.testing import ExchangeDriver
from console.views.folds.apply import apply_events
from console.views.positions import greeks, pnl
from console.views.view import View
from emulator import Market
from emulator.files.scenarios.reader import read_scenario
from emulator.market.simulation.edition1.quoter import around
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.ticks import TICKS
from emulator.model.units import CLOSING_BELL, MINUTE, OPENING_BELL, SECOND, SIGN


def market(seed, *, width=1.0, volume=9999, orders=120, opens="09:30:00", expiry="2027-01-15"):
    limits = f"volume = {volume}, percent = 99, vega = 9999, delta = 9999"
    text = f"""
seed = {seed}
steps = [
  {{ at = 09:29:45, do = "auto_open", member = "PMM", symbol = "XYZ", on = true }},
  {{ do = "risk", member = "PMM", symbol = "XYZ", period = 5, {limits} }},
  {{ do = "auto_quote", member = "PMM", symbol = "XYZ", on = true, size = 50, width = {width} }},
]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
cmms = ["CMM1", "CMM2"]
expiries = [{expiry}]
strikes = [45, 47.5, 50, 52.5, 55]
simulate = {{ price = 50.00, venues = ["A", "B"], orders_per_minute = {orders}, opens_at = {opens} }}
"""
    return Market(read_scenario(text)[0])


def viewed(played, events):
    view = View.of(played.scenario)
    apply_events(view, events, played.now)
    return view


@pytest.mark.parametrize("seed", range(3))
def test_quoting_tighter_wins_more_volume(seed):
    def volume(width):
        events = market(seed, width=width).advance_to(OPENING_BELL + MINUTE)
        return sum(each.qty for each in events if isinstance(each, ev.Trade) and "PMM" in (each.buyer, each.seller))

    assert volume(0.6) > volume(1.0) > volume(1.8)


@pytest.mark.parametrize("seed", range(3))
def test_tight_risk_limits_lose_less_in_a_sweep(seed):
    def profit(volume):
        played = market(seed, volume=volume, orders=0)
        events = played.advance_to(OPENING_BELL + 6 * SECOND) + played.send(do.GapStock("XYZ", 3))
        return pnl.total_profit(viewed(played, events + played.advance_to(played.now + SECOND)))

    assert profit(9999) < 2 * profit(60) < 0


def test_the_stock_and_the_crowd_do_the_same_whatever_the_user_does():
    def world(width):
        events = market(1, width=width).advance_to(OPENING_BELL + MINUTE)
        stock = [(each.at, each.price) for each in events if isinstance(each, ev.StockPrice)]
        return stock, [
            (each.at, each.series, each.qty, each.price)
            for each in events
            if isinstance(each, ev.Accepted) and each.member != "FAST1"
        ]

    (stock, orders), (same_stock, other_orders) = world(0.5), world(3.0)
    assert stock == same_stock
    assert len(set(orders) & set(other_orders)) > 0.95 * len(
        orders
    )  # An auction may be refused in one and not the other.


def test_orders_are_thickest_near_the_money_and_at_the_open():
    orders = [each for each in market(2).advance_to(OPENING_BELL + 6 * MINUTE) if isinstance(each, ev.Accepted)]
    first, last = (
        sum(start <= each.at - OPENING_BELL < start + MINUTE for each in orders) for start in (0, 5 * MINUTE)
    )
    near, far = (sum(each.series[-8:] == strike for each in orders) for strike in ("00050000", "00045000"))
    assert first > 1.3 * last and near > 3 * far


def test_profit_reconciles_to_the_cent_over_a_day_with_hedges():
    played = market(3, orders=2, expiry="2027-01-15")
    events = played.advance_to(OPENING_BELL) + played.send(do.AutoHedge("PMM", "XYZ", True, 300))
    events += played.send(do.SetPace("calm")) + played.advance_to(CLOSING_BELL)
    cash, held, values, shares = 0, {}, {}, 0
    for each in events:
        if isinstance(each, ev.Trade):
            qty = each.qty * ((each.buyer == "PMM") - (each.seller == "PMM"))
            cash, held[each.series] = cash - 100 * qty * each.price, held.get(each.series, 0) + qty
        elif isinstance(each, ev.StockTraded):
            cash, shares = cash - SIGN[each.side] * each.qty * each.price, shares + SIGN[each.side] * each.qty
        elif isinstance(each, ev.Valued):
            values[each.series] = each.theo
        elif isinstance(each, ev.StockPrice):
            stock = each.price
    expected = cash + shares * stock + sum(100 * qty * values[series] for series, qty in held.items())
    view = viewed(played, events)
    assert shares and any(held.values()) and view.classes["XYZ"].phase == "closed"
    assert pnl.total_profit(view) == expected
    for grouping in ("series", "expiry", "class"):
        total, *lines = greeks.table(view, grouping, None)
        assert (
            (total.profit, total.edge)
            == (sum(line.profit for line in lines), view.account.edge)
            == (expected, total.edge)
        )


@pytest.mark.parametrize("scheme", TICKS)
def test_a_bid_and_an_offer_never_round_to_the_same_price(scheme):
    draw, ticks = Random(0), TICKS[scheme]
    for _ in range(3000):
        value, half = (
            draw.choice((draw.uniform(0, 700), draw.randrange(0, 700, 5))),
            draw.choice((0, 0.001, draw.random())),
        )
        bid, _, ask, _ = around(value, half, 1, ticks)
        assert ticks.is_valid(ask) and (bid is None or (ticks.is_valid(bid) and bid < ask))


def test_the_demo_shows_each_thing_within_two_minutes():
    demo = ExchangeDriver().load()
    events = demo.advance_to("09:32:00")
    seen = {(each["event"], each.get("by") or each.get("book") or each.get("number")) for each in events}
    assert {
        ("rotation_started", "auto_open"), ("rotation_started", "rapid"), ("rapid_blocked", None), ("imbalance", None),
        ("iteration", 3), ("quotes_removed", "simple"), ("quotes_removed", "complex"), ("complex_trade", None),
        ("directed", None), ("auction_started", None), ("responded", None), ("legging", None),
    } <= seen  # fmt: skip
