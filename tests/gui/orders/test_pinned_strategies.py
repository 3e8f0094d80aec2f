"""The user chooses which strategies the auto-quoter quotes, and the instructor sweeps them."""

import pytest

from tests.support.markets import CALL, HIGH_CALL, PUT, SIMULATED


@pytest.fixture
def auto(desk):
    desk.open(f"edition = 3\n{SIMULATED}")
    desk.advance_to("09:30:01")
    desk.set_risk("XYZ", period=1, volume=9999, percent=100, vega=9999, delta=9999, book="complex")
    return desk


def row(desk, strategy):
    return desk.row("strategies", strategy=strategy.name)


def test_a_strategy_just_built_is_quoted_once_it_is_pinned_and_undo_unpins_it(auto):
    ratio = auto.build_strategy({CALL: 2, PUT: 3})
    assert not auto.pin_strategy(ratio)
    auto.advance(1)
    assert (row(auto, ratio)["note"], row(auto, ratio)["bid"]) == ("pinned", "")
    assert auto.class_state("XYZ").complex_quotes == "None"
    assert not auto.auto_quote_strategies("XYZ", most=0)
    auto.advance(1)
    shown = row(auto, ratio)
    assert float(shown["bid"]) < float(shown["theo"]) < float(shown["ask"])
    assert [each["strategy"] for each in auto.rows("strategies") if each["bid"]] == [ratio.name]
    assert auto.class_state("XYZ").complex_quotes == "Live"
    auto.trigger("undo")
    assert auto.text("complex_most") == "8"
    auto.trigger("redo")
    assert not auto.pin_strategy(ratio, False)
    auto.advance(1)
    assert not any(each["bid"] for each in auto.rows("strategies"))
    auto.trigger("undo")
    auto.advance(1)
    assert row(auto, ratio)["bid"]
    assert "from 0 to 100" in auto.auto_quote_strategies("XYZ", most=101)


def test_a_typed_strategy_is_not_counted_as_live(auto):
    auto.auto_quote_strategies("XYZ", most=0)
    auto.pin_strategy(auto.build_strategy({CALL: 2, PUT: 3}))
    vertical = auto.build_strategy({CALL: 1, HIGH_CALL: -1})
    theo = float(row(auto, vertical)["theo"])
    assert not auto.quote_strategy(vertical, bid=f"{theo - 0.2:.2f}", ask=f"{theo + 0.2:.2f}")
    auto.advance(0.5)
    assert auto.class_state("XYZ").complex_quotes == "Live 50%"


def test_an_earlier_edition_has_no_pins_and_says_so(desk):
    desk.open(f"edition = 2\n{SIMULATED}")
    assert "needs the market of edition 3" in desk.pin_strategy(desk.build_strategy({CALL: 1, PUT: 1}))


def test_a_sweep_of_strategies_takes_the_side_that_its_news_favours(auto):
    auto.auto_quote_strategies("XYZ", most=0)
    reversal = auto.build_strategy({CALL: 1, PUT: -1})
    auto.pin_strategy(reversal)
    auto.advance(1)
    before = float(row(auto, reversal)["theo"])
    assert not auto.sweep("XYZ", "sell", "strategy", qty=500, count=20)
    assert auto.text("control_sweep_aim") == "on the side that gains by a fall"
    auto.advance(0.05)
    auto.select_strategy(reversal)
    assert int(row(auto, reversal)["position"]) * (float(row(auto, reversal)["theo"]) - before) < 0
