import pytest
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QEnterEvent
from PySide6.QtWidgets import QApplication

from emulator.model.instruments.strategies import identify, instrument_name, legs_with
from tests.support.markets import CALL, HIGH_CALL, PUT, configure, opened, wide_limits

VERTICAL, STRADDLE = "Jan 15 '27 50/55 call vertical", "Jan 15 '27 50 straddle"
LEGS = {VERTICAL: {CALL: "buy", HIGH_CALL: "sell"}, STRADDLE: {CALL: "buy", PUT: "buy"}}


def order(second, strategy, side, qty, price, tif="day"):
    legs = ", ".join(f'{{ series = "{series}", side = "{way}" }}' for series, way in LEGS[strategy].items())
    terms = f'side = "{side}", qty = {qty}, price = {price}, tif = "{tif}", legs = [{legs}]'
    return f'{{ at = 09:30:0{second}, do = "order", id = "{second}", member = "E", capacity = "priority", {terms} }}'


def with_orders(desk, *steps):
    """The vertical is worth 0.60, and the straddle 3.15."""
    desk.open(opened(wide_limits("PMM", "XYZ", "complex"), *steps)).workspace("Complex")
    desk.advance(2)


def shown(desk, strategy, *columns):
    return tuple(desk.row("strategies", strategy=strategy)[column] for column in columns)


def listed(desk):
    return [row["strategy"] for row in desk.rows("strategies")]


def test_a_resting_order_is_taken_for_its_edge_and_leaves_a_position(desk):
    with_orders(desk, order(1, VERTICAL, "buy", 7, 0.63), order(2, VERTICAL, "buy", 4, 0.58))
    assert shown(desk, VERTICAL, "order", "edge", "position") == ("Buy 7 at 0.63", "+0.03", "")
    assert "Take the resting order" in desk.right_click("strategies", "edge", strategy=VERTICAL)
    desk.press("Escape")
    desk.click("complex_take")
    assert shown(desk, VERTICAL, "order", "edge", "position") == ("Buy 4 at 0.58", "-0.02", "-7")
    desk.click("complex_take")
    assert desk.query("complex") == "Taking it gives up 0.02 a unit."
    assert desk.confirm("complex") == ""
    desk.click("complex_take")
    assert desk.refusal("complex") == f"No other member's order rests in the {VERTICAL}."
    desk.click("complex_clear")
    assert shown(desk, VERTICAL, "order", "position") == ("", "-11")


def test_a_resting_order_is_quoted_into(desk):
    with_orders(desk, order(1, STRADDLE, "sell", 5, 3.12))
    desk.select_strategy(STRADDLE)
    desk.click("complex_meet")
    assert (desk.text("strategies_editor"), shown(desk, STRADDLE, "position")) == ("3.12", ("",))
    desk.press("Enter")
    assert shown(desk, STRADDLE, "position", "order", "bid") == ("+5", "", "3.12")


def test_a_bust_takes_the_position_back(desk):
    asked = '{ at = 09:30:05, do = "request_review", member = "E", id = "1" }'
    ruled = '{ do = "rule_on_trade", id = "1", theoretical = 0.05 }'
    with_orders(desk, configure(obvious_errors="true"), order(1, VERTICAL, "buy", 7, 0.63), asked, ruled)
    desk.select_strategy(VERTICAL)
    desk.click("complex_take")
    assert shown(desk, VERTICAL, "position") == ("-7",)
    desk.advance(5)
    assert shown(desk, VERTICAL, "position") == ("",)


def test_delta_and_vega_are_those_of_one_unit(desk):
    with_orders(desk, order(1, STRADDLE, "sell", 1, 3.12))
    desk.select_strategy(STRADDLE)
    delta, vega = map(float, shown(desk, STRADDLE, "delta", "vega"))
    desk.click("complex_take")
    board = desk.row("board", symbol="XYZ")
    assert vega > 5 and (delta, vega) == pytest.approx((float(board["delta"]), float(board["vega"])), abs=0.55)


def test_orders_come_first_and_dead_strategies_go_but_not_from_under_the_pointer(desk):
    cancel = '{ at = 09:30:04, do = "cancel", id = "1" }'
    dead = order(2, STRADDLE, "buy", 5, 3.05, "ioc")
    with_orders(desk, order(1, VERTICAL, "buy", 7, 0.55), dead, order(3, STRADDLE, "buy", 5, 3.10), cancel)
    assert listed(desk) == [VERTICAL]
    assert len(desk.window.desk.view.strategies.books["XYZ"]) == 1
    table, corner = desk.widget("strategies"), QPointF(5, 5)
    QApplication.sendEvent(table, QEnterEvent(corner, corner, corner))
    desk.advance(3)
    assert listed(desk) == [VERTICAL, STRADDLE]
    QApplication.sendEvent(table, QEvent(QEvent.Type.Leave))
    assert listed(desk) == [STRADDLE]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("legs", "name"),
    [
        ("1 0115P50, -1 0115P45", "45/50 put vertical"),
        ("-1 0115P50, 1 0219P50", "50 put calendar"),
        ("-1 0115C55, 1 0219C50", "55/50 call diagonal"),
        ("1 0115C50, 1 0115P50", "50 straddle"),
        ("1 0115C55, 1 0115P45", "45/55 strangle"),
        ("1 0115C55, -1 0115P45", "45/55 risk reversal"),
        ("1 0115P45, -2 0115P50, 1 0115P55", "45/50/55 put butterfly"),
        ("1 0115C40, -1 0115C45, -1 0115C55, 1 0115C60", "40/45/55/60 call condor"),
        ("1 0115P40, -1 0115P45, -1 0115C55, 1 0115C60", "40/45/55/60 iron condor"),
        ("1 0115P50, -2 0115P45", "45/50 1×2 put ratio"),
    ],
)
def test_each_shape_that_customers_trade_has_its_name_either_way_round(legs, name, sign):
    weights = [(f"XYZ27{leg[:5]}000{leg[5:]}000", sign * int(ratio)) for ratio, leg in map(str.split, legs.split(", "))]
    assert instrument_name(identify(legs_with(weights))[0]).endswith(f" '27 {name}")
