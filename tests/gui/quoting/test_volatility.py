"""The Volatility panel, and the desk's other prices, in an edition 2 market."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.support.markets import CALL, SIMULATED, opened
from tests.support.sessions import as_older_rules_wrote_it

FAR_CALL, FAR_PUT = "XYZ270219C00050000", "XYZ270219P00055000"
AMERICAN = "edition = 2\n" + SIMULATED.replace(
    "price = 50.00,", "price = 50.00, rate = 0.045, dividends = [{ date = 2027-02-05, amount = 0.40 }],"
).replace("[45, 47.5, 50, 52.5, 55]", "[42.5, 45, 47.5, 50, 52.5, 55, 57.5, 60, 62.5, 65]")


@pytest.fixture
def auto(desk):
    desk.open(AMERICAN)
    desk.advance_to("09:30:01")
    desk.select_series(CALL)
    return desk


def number(text):
    return float(text.replace(",", ""))


def inside(desk, scope):
    return tuple(map(int, desk.text(f"fit_{scope}_inside").split(" of ")))


def plotted(desk, plot, name):
    widget = desk.widget(plot)
    desk.settle()
    return next(curve.points for curve in widget.chart.curves if curve.name == name)


def on_the_curve(desk, strike):
    return min(plotted(desk, "volatility_plot", "Your curve"), key=lambda point: abs(point[0] - strike))


def jump(desk, kind, field, size):
    desk.tick("control_informed", False)
    desk.type(field, size)
    desk.click(f"control_{kind}")
    desk.advance(2)


def test_it_names_the_model_and_the_next_dividend(auto):
    assert auto.text("curve_remark") == "American model, rate 4.5%, dividend 0.40 ex Feb 5 '27."


def test_a_steered_curve_is_judged_against_other_peoples_quotes(auto):
    good, judged = inside(auto, "expiry")
    in_class = inside(auto, "class")[1]
    assert good == judged > 0 and number(auto.text("fit_expiry_miss")) < 0.3
    auto.type("curve_level", "35", enter=True)
    auto.advance(1)  # The user's own quotes are now around the new curve.
    assert inside(auto, "expiry")[0] == 0
    assert inside(auto, "class")[0] == in_class - judged
    assert number(auto.text("fit_expiry_miss")) == pytest.approx(5, abs=0.4)
    auto.click("curve_fit")
    assert inside(auto, "expiry") == (judged, judged)


def test_where_nobody_else_quotes_there_is_nothing_to_judge(desk):
    desk.open("edition = 2\n" + opened()).select_series(CALL)
    assert desk.text("curve_remark").startswith("No curve yet")
    desk.click("curve_fit")
    assert desk.text("curve_remark").startswith("American model")
    assert desk.text("fit_class_inside") == "none to judge"


def test_a_small_panel_shows_the_smile_the_term_structure_or_the_fit_as_chosen(auto):
    auto.click("workspace_quoting")
    panel = auto.window.panels["volatility"]
    parts = {"Term structure": panel.term_plot, "Fit quality": panel._quality_box, "Smile": panel.plot}
    for name in parts:
        auto.choose("curve_shown", name)
        assert [each for each, part in parts.items() if part.isVisible()] == [name]


def test_the_term_structure_sets_the_users_volatility_against_the_markets(auto):
    jump(auto, "shock", "control_shock_points", 4)
    auto.select_series(FAR_CALL)
    auto.click("curve_fit")
    days, own = zip(*plotted(auto, "term_structure_plot", "Yours"), strict=True)
    assert days == (25, 60) and own == pytest.approx((30, 34), abs=0.1)
    assert [y for _, y in plotted(auto, "term_structure_plot", "Market")] == pytest.approx([34, 34], abs=0.4)
    assert [marker[:2] for marker in auto.widget("term_structure_plot").chart.markers] == [("Feb 19 '27", 60)]


@pytest.mark.parametrize(
    ("strike", "keys", "changed"),
    [(58, "NoModifier", "level"), (50, "NoModifier", "skew"), (50, "ShiftModifier", "curvature")],
)
def test_a_drag_takes_hold_of_the_curve_where_a_large_move_has_carried_it(auto, strike, keys, changed):
    jump(auto, "gap", "control_gap_percent", 20)
    names = ("level", "skew", "curvature")
    before, (x, y) = {name: auto.text(f"curve_{name}") for name in names}, on_the_curve(auto, strike)
    canvas = auto.widget("volatility_plot").canvas
    start, end = (canvas.mapFromScene(canvas.getViewBox().mapViewToScene(QPointF(x, at))) for at in (y, y + 1))
    QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier[keys], start)
    QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier[keys], end)
    assert [name for name in names if auto.text(f"curve_{name}") != before[name]] == [changed]
    assert on_the_curve(auto, strike)[1] == pytest.approx(y + 1, abs=0.2)


def test_the_greeks_agree_with_the_what_if_grid(auto):
    auto.send_order(FAR_PUT, "buy", 40)
    auto.advance(1)
    total = {name: number(auto.rows("positions")[0][name]) for name in ("delta", "gamma", "vega", "theta")}
    assert total["gamma"] < 0 < total["theta"]
    up, down = (number(auto.row("what_if", shift="unchanged")[move]) for move in ("1", "-1"))
    assert up - down == pytest.approx(total["delta"], rel=0.02)  # The two moves are a dollar apart.
    assert number(auto.row("what_if", shift="+2 points")["0"]) == pytest.approx(2 * total["vega"], rel=0.05)


def test_going_on_from_the_last_state_keeps_the_market_and_the_users_curves(auto):
    auto.send_order(CALL, "sell", 1)
    traded_at = round(100 * number(auto.rows("trades")[0]["price"]))
    jump(auto, "gap", "control_gap_percent", 6)
    jump(auto, "shock", "control_shock_points", 5)
    auto.select_series(CALL)
    auto.click("skew_down")
    market = plotted(auto, "term_structure_plot", "Market")
    theos = [number(auto.series_state(series)["theo"]) for series in (CALL, FAR_CALL, FAR_PUT)]
    stock = auto.text("chain_class")
    auto.quit()
    as_older_rules_wrote_it(auto.session_file, traded_at)
    auto.reopen().click("banner_remark_go_on")
    assert auto.text("chain_class") == stock
    after = [number(auto.series_state(series)["theo"]) for series in (CALL, FAR_CALL, FAR_PUT)]
    assert after == pytest.approx(theos, abs=0.021)
    assert "dividend 0.40" in auto.text("curve_remark")
    auto.advance(3)
    assert dict(plotted(auto, "term_structure_plot", "Market")) == pytest.approx(dict(market), abs=0.5)


def test_rewinding_and_reopening_show_the_curves_and_greeks_as_they_were(auto):
    def shown():
        auto.select_series(CALL)
        figures = [auto.text(name) for name in ("curve_level", "fit_class_inside", "fit_expiry_miss")]
        return [*figures, plotted(auto, "term_structure_plot", "Yours"), auto.rows("chain"), auto.rows("positions")]

    auto.send_order(FAR_PUT, "buy", 10)
    auto.advance_to("09:30:05")
    before = shown()
    auto.advance(1)
    auto.type("curve_level", "33", enter=True)
    auto.advance(4)
    after = shown()
    assert after != before
    auto.reopen()
    assert shown() == after
    auto.trigger("rewind")
    auto.type("rewind_time", "09:30:05", enter=True)
    assert shown() == before


def test_it_warns_of_arbitrage_in_steered_curves_until_they_are_fitted_again(auto):
    assert auto.text("curve_arbitrage") == ""
    auto.type("curve_level", "44", enter=True)
    auto.type("curve_level", "55", enter=True)
    assert auto.text("curve_arbitrage") == "▲ Calendar arbitrage: Feb 19 '27 is worth less than Jan 15 '27."
    auto.click("curve_fit")
    assert auto.text("curve_arbitrage") == ""
    auto.type("curve_curvature", "-20", enter=True)  # Below minus half the level, the density is negative.
    assert auto.text("curve_arbitrage").startswith("▲ Butterfly arbitrage: Jan 15 '27 values a butterfly below zero.")


def test_the_running_what_if_grid_takes_in_a_new_position_at_once(auto):
    auto.send_order(CALL, "buy", 10)
    auto.rows("what_if")
    auto.send_order(FAR_PUT, "buy", 40)
    auto.advance(1)
    running = number(auto.row("what_if", shift="unchanged")["-10"])
    auto.press("F5")
    assert not auto.window.desk.clock.running
    assert running == pytest.approx(number(auto.row("what_if", shift="unchanged")["-10"]), rel=0.02)


def test_a_calendars_payoff_follows_the_later_legs_curve(auto):
    def peak():
        auto.widget("payoff")
        auto.advance(1)
        return max(y for _, y in auto.widget("payoff").chart.curves[1].points)

    auto.build_strategy({CALL: -1, FAR_CALL: 1})
    auto.type("complex_order_price", "0.70")
    before = peak()
    auto.select_series(FAR_CALL)
    auto.type("curve_level", "40", enter=True)
    assert peak() - before == pytest.approx(60, abs=5)  # Ten points, at a vega of 6 cents with five weeks left.
