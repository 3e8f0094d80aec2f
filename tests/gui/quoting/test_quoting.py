"""Steering quotes: curves, the auto-quoter, bulk actions and presets."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.support.markets import CALL, HIGH_CALL, PUT, SIMULATED, opened

FAR_CALL = "XYZ270219C00050000"


@pytest.fixture
def auto(desk):
    desk.open(SIMULATED)
    desk.advance_to("09:30:01")
    desk.select_series(CALL)
    return desk


def quote_of(desk, series):
    state = desk.series_state(series)
    return [state[name].split(" ")[-1] for name in ("bid_size", "bid", "ask", "ask_size")]


def width(desk, series):
    _, bid, ask, _ = quote_of(desk, series)
    return round(100 * (float(ask) - float(bid)))


def test_shifting_the_level_moves_theo_and_quotes_in_that_expiry_only_and_a_fit_undoes_it(auto):
    before, far = auto.series_state(CALL), auto.series_state(FAR_CALL)["theo"]
    auto.select_series(CALL)
    for _ in range(7):
        auto.press("Alt+Up")
    auto.click("level_up")
    assert auto.text("curve_level") == "32"
    assert "European" in auto.text("curve_remark")
    assert float(auto.series_state(CALL)["theo"]) == pytest.approx(float(before["theo"]) + 0.10, abs=0.011)
    assert auto.series_state(FAR_CALL)["theo"] == far
    auto.advance(0.1)
    assert auto.series_state(CALL)["bid"] != before["bid"]
    auto.click("curve_fit")
    assert float(auto.text("curve_level")) == pytest.approx(30, abs=0.05)


def test_typed_figures_set_every_expiry_and_a_wild_one_is_refused(auto):
    auto.tick("curve_all")
    auto.type("curve_rate", "5", enter=True)
    auto.select_series(FAR_CALL)
    assert auto.text("curve_rate") == "5" and float(auto.text("curve_forward")) > 50.3
    auto.type("curve_level", "0", enter=True)
    assert auto.refusal("volatility").startswith("The level must be from 1%") and auto.text("curve_level") == "0"


@pytest.mark.parametrize(
    ("strike", "keys", "changed"),
    [(50, "NoModifier", "level"), (55, "NoModifier", "skew"), (55, "ShiftModifier", "curvature")],
)
def test_dragging_the_curve(auto, strike, keys, changed):
    plot, names = auto.widget("volatility_plot"), ("level", "skew", "curvature")
    auto.settle()
    before = {name: float(auto.text(f"curve_{name}")) for name in names}
    assert [curve.name for curve in plot.chart.curves if curve.points] == ["Bids", "Offers", "Your curve"]
    _, at = min(plot.chart.curves[2].points, key=lambda point: abs(point[0] - strike))
    start, end = (
        plot.canvas.mapFromScene(plot.canvas.getViewBox().mapViewToScene(QPointF(strike, y))) for y in (at, at + 1)
    )
    QTest.mousePress(plot.canvas.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier[keys], start)
    QTest.mouseRelease(plot.canvas.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier[keys], end)
    moves = {name: float(auto.text(f"curve_{name}")) - before[name] for name in names}
    assert 0.5 < moves.pop(changed) < 1.2 and not any(moves.values())


def test_a_curve_is_fitted_without_a_simulated_market(desk):
    desk.open(opened())
    desk.select_series(CALL)
    desk.click("level_up")
    assert "no curve yet" in desk.refusal("volatility")
    desk.click("curve_fit")
    assert desk.text("curve_forward") == "48.95"  # 50 + 1.05 - 2.10
    assert desk.series_state(HIGH_CALL)["theo"] == "0.45"


def test_terms_are_shown_before_they_are_sent(auto):
    narrow = width(auto, CALL)
    auto.choose("terms_expiry", "Jan 15")
    auto.type("terms_size", 7)
    auto.type("terms_width", 4, enter=True)
    shown = auto.row("terms_preview", series="Jan 15 '27 50 C")
    assert shown["size"] == "7" and shown["would"] != shown["now"]
    auto.advance(0.1)
    assert width(auto, CALL) == narrow
    auto.click("terms_send")
    auto.advance(0.1)
    assert quote_of(auto, CALL) == ["7", *shown["would"].split(" / "), "7"]
    assert quote_of(auto, FAR_CALL)[0] == "50"
    auto.click_cell("terms", "scope", scope="Jan 15 '27")
    auto.click("terms_clear")
    auto.advance(0.1)
    assert quote_of(auto, CALL)[0] == "50"


def test_the_lean_moves_a_quote_against_the_position(auto):
    auto.type("terms_lean", 1)
    auto.click("terms_send")
    auto.send_order(CALL, "buy", 50)
    auto.advance(0.2)
    state = auto.series_state(CALL)
    assert float(state["bid"].split(" ")[-1]) >= float(state["theo"]) - 0.02


def test_the_fast_profile_takes_over_in_a_fast_market_unless_one_is_chosen(auto):
    auto.choose("control_pace", "Fast")
    auto.click("control_set_pace")
    auto.advance(1)
    assert "fast terms" in auto.text("quoter_state") and quote_of(auto, CALL)[0] == "25"
    auto.choose("quoter_use", "always normal")
    auto.advance(1)
    assert quote_of(auto, CALL)[0] == "50"


def test_the_auto_quoter_stays_out_after_a_removal_unless_told_to_reenter(auto):
    auto.set_risk("XYZ", period=5, volume=60, percent=99, vega=999, delta=999)
    auto.click("control_sweep")
    auto.advance(30)
    assert auto.class_state("XYZ").quotes == "REMOVED"
    auto.type("quoter_reenter", 2, enter=True)
    auto.reenter("XYZ")
    auto.advance(1)
    auto.click("control_sweep")
    auto.advance(1.5)
    assert auto.class_state("XYZ").quotes == "REMOVED"
    auto.advance(1)
    assert auto.class_state("XYZ").quotes == "Live"


def test_a_gap_a_shock_and_a_competitor_that_drops_out(auto):
    auto.type("control_gap_percent", "-10")
    auto.click("control_gap")
    assert 44.5 < float(auto.row("board", symbol="XYZ")["stock"]) < 45.5
    auto.click("control_shock")
    auto.click("control_drop")
    assert auto.text("control_drop") == "Bring back"
    assert {"XYZ's volatility moves +5 points.", "CMM1 drops out of XYZ."} < set(auto.broadcasts())


def test_a_quote_far_through_theo_is_sent_only_when_entered_again(desk):
    desk.open(opened())
    desk.select_series(CALL, "ask")
    desk.write("0.11/0.12")
    desk.press("Return")
    assert (
        desk.refusal("chain")
        == "An offer at 0.12 is 0.93 below the theoretical value, 1.05. Press Enter again to send it."
    )
    assert desk.row("chain", strike="50")["call_ask"] == "1.10"
    desk.press("Return")
    assert desk.row("chain", strike="50")["call_ask"] == "0.12"


def test_bulk_actions_on_a_selection_and_restoring_it(desk):
    desk.open(opened()).type("bulk_size", 20)

    def act(button):
        desk.select_series(CALL)
        desk.select_series(PUT, holding="Ctrl")
        desk.click(f"bulk_{button}")
        return quote_of(desk, CALL), quote_of(desk, PUT)

    assert act("widen") == (["50", "0.99", "1.11", "50"], ["50", "1.99", "2.21", "50"])
    assert act("up")[0] == ["50", "1.00", "1.12", "50"]
    assert act("tighten")[0] == ["50", "1.01", "1.11", "50"]
    assert act("down")[0] == ["50", "1.00", "1.10", "50"]
    assert act("resize")[1] == ["20", "2.00", "2.20", "20"]
    assert act("pull") == ([""] * 4, [""] * 4)
    assert quote_of(desk, HIGH_CALL) == ["50", "0.40", "0.50", "50"]
    assert act("restore") == (["50", "1.00", "1.10", "50"], ["50", "2.00", "2.20", "50"])


def test_tightening_never_locks_a_quote_and_pulled_quotes_can_be_restored(desk):
    desk.open(opened())
    desk.choose("bulk_scope", "Class")
    for _ in range(6):
        desk.press("Alt+T")
    assert desk.text("chain_note") == "Tightened 1 series; 2 stayed as they were."
    assert quote_of(desk, CALL)[1:3] == ["1.04", "1.06"]
    desk.press("Alt+R")
    desk.pull_all_quotes()
    desk.press("Alt+R")
    assert quote_of(desk, CALL) == ["50", "1.00", "1.10", "50"]


def test_restoring_hands_an_expiry_back_to_the_auto_quoter(auto):
    auto.choose("bulk_scope", "Expiry")
    auto.type("bulk_size", 20, enter=True)
    assert (auto.series_state(FAR_CALL)["note"], auto.series_state(PUT)["note"]) == ("", "size 20")
    auto.click("bulk_restore")
    auto.advance(0.1)
    assert (auto.series_state(PUT)["note"], quote_of(auto, PUT)[0]) == ("", "50")


def test_parameters_are_copied_to_other_classes_and_kept_for_other_sessions(desk):
    desk.open(opened())
    desk.set_risk("XYZ", period=2, volume=11, percent=12, vega=13, delta=14)
    desk.choose("preset_target", "QRS")
    desk.click("preset_copy")
    desk.type("preset_name", "<b>tight</b>", enter=True)
    assert desk.text("quoter_note") == "Kept “<b>tight</b>”."
    assert [desk.class_state(symbol).quotes for symbol in ("QRS", "ABC")] == ["None", "No limits"]

    desk.open()
    desk.click_cell("presets", "name", name="<b>tight</b>")
    desk.click("preset_copy")
    desk.select_class("FERN")
    assert (desk.text("risk_period"), desk.text("risk_delta")) == ("2", "14")
    desk.click("preset_delete")
    assert len(desk.open().rows("presets")) == 1


def test_a_filter_narrows_a_bulk_action_on_the_expiry_and_stays_with_its_class(desk):
    desk.open(opened()).select_series(CALL)
    desk.press("Ctrl+F")
    desk.write("0.40")
    desk.choose("bulk_scope", "Expiry")
    desk.click("bulk_pull")
    assert desk.text("chain_note") == "Pulled 1 series."
    desk.select_class("QRS")
    assert len(desk.rows("chain")) == 1


def test_a_slip_in_the_level_is_asked_about(auto):
    auto.type("curve_level", "300", enter=True)
    assert auto.refusal("volatility").startswith("That is 10.0 times the level now.")


def test_pulling_quotes_after_a_fill_raises_no_alarm(desk):
    desk.open(opened()).send_order(CALL, "buy", 5)
    desk.pull_all_quotes()
    assert (desk.text("meter_percent"), desk.class_state("XYZ").risk) == ("0", "0%")


def test_a_column_grows_rather_than_cut_a_figure_short(desk):
    desk.open(opened()).quote(CALL, bid_size=300_000)
    desk.settle()
    for name in ("chain", "book"):
        table = desk.widget(name)
        index = table.column_index("call_bid_size" if name == "chain" else "bid_size")
        assert table.columnWidth(index) >= table.heading.widths["300,000"] + 8
