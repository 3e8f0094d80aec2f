"""The driver builds strategies, and has other members trade, quote and sweep them."""

import pytest

from emulator.model.instruments.strategies import Leg
from tests.support.markets import CALL, HIGH_CALL, PUT, opened, wide_limits

VERTICAL = "Jan 15 '27 50/55 call vertical"


@pytest.fixture
def trading(desk):
    return desk.open(opened(wide_limits("PMM", "XYZ", "complex")))


def book(desk, strategy):
    return desk.row("strategies", strategy=strategy.name)["book"]


def test_legs_in_any_form_give_what_names_the_strategy_later(trading):
    desk = trading
    written = [{"series": "XYZ 2027-01-15 50 C", "side": "sell"}, {"series": HIGH_CALL, "side": "buy", "ratio": 1}]
    vertical = desk.build_strategy(written)
    assert vertical == desk.build_strategy({CALL: -1, HIGH_CALL: 1})
    assert vertical.startswith(f"Sell the {VERTICAL}") and vertical.name == VERTICAL
    ratio = desk.build_strategy((Leg(CALL, "buy"), Leg(HIGH_CALL, "sell", 2)))
    assert ratio.name == "Jan 15 '27 50/55 1×2 call ratio"

    desk.select_class("QRS")
    assert desk.quote_strategy(vertical, bid=0.55, ask=0.65, size=20) == ""
    assert desk.quote_strategy(vertical, bid=0.56, ask=0.68, size=3, member="CMM1") == ""
    assert book(desk, vertical) == "0.56 / 0.65"
    assert desk.send_order(VERTICAL, "sell", 5, 0.55) == ""
    assert desk.positions() == {"XYZ Jan 15 '27 50 C": 2, "XYZ Jan 15 '27 55 C": -2}

    desk.select_class("QRS")
    assert desk.send_order(f"XYZ {VERTICAL}", "buy", 1, 0.60, tif="ioc") == ""
    assert book(desk, vertical) == "0.55 / 0.65"
    assert desk.send_order(vertical, "buy", 1, 0.60) == ""
    assert book(desk, vertical) == "0.60 / 0.65"


def test_a_sweep_of_strategies_goes_on_until_a_limit_stops_it(trading):
    desk = trading
    assert desk.sweep("XYZ", right="strategy") == "No strategy of XYZ is offered on the complex book."
    for legs, bid in (({CALL: 1, HIGH_CALL: -1}, 0.55), ({CALL: 1, PUT: 1}, 3.10), ({HIGH_CALL: 1, PUT: 1}, 2.50)):
        assert desk.quote_strategy(desk.build_strategy(legs), bid=bid, ask=f"{bid + 0.1:.2f}", size=20) == ""

    assert desk.sweep("XYZ", "sell", "strategy", qty=1, count=1) == ""
    assert list(desk.positions().values()) == [1, -1]
    desk.advance(6)
    desk.set_risk("XYZ", book="complex", volume=30)
    assert desk.sweep("XYZ", "buy", "strategy", qty=10) == ""
    assert "volume 40 exceeded 30" in desk.banners()[0]
    assert desk.positions() == {
        "XYZ Jan 15 '27 50 C": -19, "XYZ Jan 15 '27 55 C": 9, "XYZ Jan 15 '27 50 P": -10,
    }  # fmt: skip
    assert desk.class_state("XYZ").quotes.startswith("Live")
