"""Undo and redo by their keys."""

import pytest
from PySide6.QtGui import QAction

from tests.support.markets import BARE, CALL, PUT, SIMULATED, opened


def prices(desk, series=CALL):
    state = desk.series_state(series)
    return state["bid"].lstrip("▲▼ "), state["ask"].lstrip("▲▼ ")


def entry(desk, name):
    return desk.window.findChild(QAction, f"action_{name}").text()


def test_a_typed_quote_is_undone_and_redone_and_the_menu_names_it(desk):
    desk.open(opened()).quote(CALL, bid=0.95, ask=1.15)
    assert entry(desk, "undo") == "Undo quote in XYZ Jan 15 '27 50 C"
    desk.press("Ctrl+Z")
    assert (desk.banners(), prices(desk)) == (["Undone: quote in XYZ Jan 15 '27 50 C."], ("1.00", "1.10"))
    assert (entry(desk, "undo"), entry(desk, "redo")) == ("Undo", "Redo quote in XYZ Jan 15 '27 50 C")
    desk.press("Ctrl+Shift+Z")
    assert prices(desk) == ("0.95", "1.15")
    assert desk.redo().startswith("There is nothing to redo.")


def test_a_bulk_change_is_one_step(desk):
    desk.open(opened()).choose("bulk_scope", "Class")
    desk.click("bulk_widen")
    assert desk.undo() == "Undone: quotes in XYZ."
    assert (prices(desk), prices(desk, PUT)) == (("1.00", "1.10"), ("2.00", "2.20"))


def test_an_old_quote_comes_back_at_todays_value(desk):
    desk.open(SIMULATED).advance_to("09:30:10")
    bid, ask = (float(price) for price in prices(desk))
    desk.quote(CALL, bid=f"{bid - 0.05:.2f}", ask=f"{ask + 0.05:.2f}")
    desk.press("Shift+F12")
    desk.type("control_gap_percent", -3)
    desk.click("control_gap")
    desk.advance(2)
    assert desk.undo() == "Undone: pull in XYZ. 1 quote repriced by the move in value."
    desk.advance(0.2)
    state = desk.series_state(CALL)
    assert float(state["bid"]) < float(state["theo"]) < float(state["ask"]) < bid
    assert float(state["ask"]) - float(state["bid"]) == pytest.approx(ask - bid + 0.10)
    assert (state["position"], bool(prices(desk, PUT)[0])) == ("", True)


def test_a_trade_makes_a_step_impossible_and_the_one_before_can_be_reached(desk):
    desk.open(opened()).quote(PUT, bid=2.05)
    desk.quote(CALL, bid=1.05)
    desk.send_order(CALL, "sell", 5)
    assert desk.undo().endswith("50 C: it has traded since, and a trade cannot be undone.")
    assert prices(desk) == ("1.05", "1.10")
    desk.undo()
    assert prices(desk, PUT) == ("2.00", "2.20")


def test_a_text_field_keeps_its_own_undo(desk):
    desk.open(opened()).quote(CALL, bid=0.95)
    desk.type("risk_delta", "7")
    desk.press("Ctrl+Z")
    assert (desk.text("risk_delta") != "7", prices(desk)[0]) == (True, "0.95")


def test_risk_parameters_are_undone_but_not_the_first(desk):
    desk.open(BARE)
    for delta in (100, 200):
        desk.set_risk("XYZ", period=5, volume=10, percent=10, vega=10, delta=delta)
    assert (desk.undo(), desk.text("risk_delta")) == ("Undone: risk parameters in XYZ.", "100")
    assert desk.undo().endswith("the exchange cannot clear a class's first risk parameters.")


def test_the_steps_do_not_outlive_their_session(desk, tmp_path):
    desk.open(opened()).quote(CALL, bid=0.95)
    (other := tmp_path / "other.toml").write_text(opened())
    desk.press("Ctrl+O")
    desk.pick_file(other)
    assert (entry(desk, "undo"), desk.undo()[:25]) == ("Undo", "There is nothing to undo.")


def test_a_standing_adjustment_and_pull_all_are_undone_in_turn(desk):
    desk.open(SIMULATED).advance_to("09:30:10.2")  # Between the stock's ticks.
    desk.select_series(CALL)
    desk.click("bulk_widen")
    wider = prices(desk)
    desk.pull_all_quotes()
    assert desk.undo() == "Undone: Pull all."
    desk.advance(0.1)
    assert prices(desk) == wider
    assert desk.undo() == "Undone: adjustment in XYZ Jan 15 '27 50 C."
    assert prices(desk) == (f"{float(wider[0]) + 0.01:.2f}", f"{float(wider[1]) - 0.01:.2f}")
