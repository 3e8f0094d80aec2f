"""What the driver does with any text, with a wrong name, and with an exception that Qt would only print."""

import pytest
from PySide6.QtCore import QTimer

from emulator import InputError
from tests.support.markets import BARE, CALL, HIGH_CALL, SIMULATED, opened


def test_any_text_is_typed_and_a_wrong_name_gets_the_nearest_right_ones(desk):
    desk.open(BARE)
    for text in ("Gaël", "期权 做市商", "👩‍💻 e\u0301 \U0001fae9", "שלום\u00a0ß"):
        desk.type("bot_command", text)
        desk.write(f" {text}")
        assert desk.text("bot_command") == f"{text} {text}"
    desk.trigger("workspace_save")
    desk.write("Gaël 📈\n")
    assert desk.window.workspaces.current == "Gaël 📈"

    for mistake, meant in (
        (lambda: desk.click("apply_risk"), "'risk_apply'"),
        (lambda: desk.trigger("rotat"), "'rotate'"),
        (lambda: desk.rows("bord"), "'board'"),
        (lambda: desk.click_cell("board", "stat", symbol="XYZ"), "'state'"),
        (lambda: desk.click_heading("board", "Symbol"), "'symbol'"),
        (lambda: desk.row("board", symbl="XYZ"), "'symbol'"),
        (lambda: desk.row("board", symbol="XYZ")["quote"], "'quotes'"),
        (lambda: desk.select_class("QRT"), "{'symbol': 'QRS'}"),
        (lambda: desk.choose("board_show", "removd"), "'Removed'"),
        (lambda: desk.workspace("Gael 📈"), "'Gaël 📈'"),
        (lambda: desk.show_panel("order"), "'orders'"),
        (lambda: desk.select_series("XYZ 2027-01-15 51 C"), "'XYZ270115C0005"),
    ):
        with pytest.raises((AssertionError, KeyError)) as failure:
            mistake()
        assert any(f"{words} {meant}" in failure.value.args[0] for words in ("Did you mean", "The nearest:"))


def test_exceptions_in_slots_timers_and_jobs_are_caught(desk):
    window = desk.open(BARE).window
    with desk.expecting_errors() as errors:
        desk.widget("step").clicked.connect(lambda: {}["slot"])
        desk.click("step")
        timer = QTimer(singleShot=True)  # With QTimer.singleShot, older releases of PySide6 raise it from `settle`.
        timer.timeout.connect(lambda: {}["timer"])
        timer.start(0)
        desk.settle()
        window.jobs.start("Failing", lambda _: {}["job"], print, window.sessions.fail)
        desk.settle()
    assert [error.args[0] for error in errors] == ["slot", "timer", "job"]
    desk.quit()  # The job has stopped its market.


def test_a_wrong_argument_is_named(desk, openbell_exchange, tmp_path):
    desk.open(opened())
    for mistake, words in (
        (lambda: desk.advance("5"), "advance: seconds takes int or float, not the str '5'"),
        (lambda: desk.rotate(["XYZ"]), r"rotate: symbols takes str, not the list \['XYZ'\]"),
        (lambda: desk.send_order(CALL, 1, 5), "send_order: side takes str, not the int 1"),
        (lambda: desk.send_order(CALL, "buy", 5, tif="now"), "no time in force 'now'"),
        (lambda: desk.send_order("vertical", "buy", 5), "Nor is it a strategy in the Complex panel"),
        (lambda: desk.send_order({CALL: 1, HIGH_CALL: -1}, "buy", 5), "send_order: series takes str, not the dict"),
        (lambda: desk.quote(None, bid=1), "series takes str, not the NoneType"),
        (lambda: desk.set_risk("XYZ", volume=5, book="single"), "no book 'single'. Did you mean 'simple'"),
        (lambda: desk.draft_risk("XYZ", volum=5), "Did you mean 'volume'"),
        (lambda: desk.set_guards(jump=1, keep=True), "keep needs a symbol"),
        (lambda: desk.build_strategy(CALL), "legs takes Mapping or Sequence|legs are"),
        (lambda: desk.build_strategy({CALL: "buy"}), "a whole ratio"),
        (lambda: desk.build_strategy([{"series": CALL}]), "leg 1: .*side"),
        (lambda: desk.build_strategy([{"series": CALL, "side": "buy"}] * 2), "a different series"),
        (lambda: desk.build_strategy({CALL: 1, "QRS270115C00010000": 1}), "not in QRS and XYZ"),
        (lambda: desk.quote_strategy(desk.build_strategy({CALL: 1}), bid=1, ask=2), "no strategy: .*Add a leg"),
        (lambda: desk.press("Ctlr+M"), "names no key"),
        (lambda: desk.type("pull_all", "x"), "pull_all takes no text"),
        (lambda: desk.tick("board_symbol"), "board_symbol cannot be ticked"),
        (lambda: desk.pick_entry("rotate", "x"), "rotate has no menu"),
        (lambda: (desk.press("Ctrl+O"), desk.pick_file(tmp_path / "none.toml")), "there is no .*none.toml"),
        (lambda: openbell_exchange.load(5), "load: source takes str or Path or None, not the int 5"),
    ):
        with pytest.raises((AssertionError, InputError, TypeError), match=words):
            mistake()


def test_one_limit_is_changed_and_the_others_stay(desk):
    desk.open(f"edition = 2{SIMULATED}").advance_to("09:29:46")
    assert desk.set_risk("XYZ", percent_basis="series") == desk.set_risk("XYZ", volume=7) == ""
    state = desk.risk_state("XYZ")
    assert (state["period"], state["volume"], state["vega"], state["percent_basis"]) == ("5", "7", "9,999", "series")
    assert "period" in desk.set_risk("XYZ", volume=7, book="complex").lower()
    for basis in ("series", "class", "class"):
        desk.draft_risk("XYZ", percent_basis=basis)
        assert desk.risk_state("XYZ")["percent_basis"].endswith(basis)

    assert desk.set_market_risk(period=60, removals=3) == desk.set_market_risk(removals=0) == ""
    assert (desk.text("market_risk_period"), desk.text("meter_market")[:6]) == ("60", "0 of 0")

    def guards():
        return desk.widget("guard_no_cross").isChecked(), desk.text("guard_jump"), desk.text("guard_stale")

    assert desk.set_guards("XYZ", no_cross=True, jump=2) == desk.set_guards("XYZ", stale=3, keep=True) == ""
    assert guards() == (True, "2", "3")
    assert desk.set_guards("XYZ", stale=4) == ""
    assert guards() == (False, "", "4")
