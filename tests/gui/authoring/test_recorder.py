"""What is recorded plays again to the same outcome, or says what it lacks."""

import runpy

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QEnterEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support.markets import CALL, SIMULATED, opened, wide_limits


def save(desk, path):
    desk.click("authoring_save")
    desk.pick_file(path)
    return path.read_text("utf-8"), runpy.run_path(str(path))[path.stem]


def test_a_recording_begun_in_mid_session_plays_again(desk, tmp_path):
    desk.open(SIMULATED.replace("orders_per_minute = 0", "orders_per_minute = 120")).advance_to("09:30:01")
    desk.click("bulk_widen")
    desk.choose("bulk_scope", "Class")
    desk.trigger("record")
    for act in (
        lambda: desk.click_cell("chain", "put_ask_size", strike="55"),
        lambda: desk.write("17\n"),
        lambda: desk.press("Alt+T"),
        lambda: desk.type("board_symbol", 'X "é"\\'),
        lambda: desk.type("board_symbol", ""),
        lambda: desk.right_click("board", "symbol", symbol="XYZ"),
        lambda: desk.pick_command("Switch auto-open"),
        lambda: desk.trigger("export_quotes"),
        lambda: desk.pick_file(tmp_path / "quotes.csv"),
        lambda: desk.tick("auto_quote", False),
    ):
        desk.advance(0.123457)
        act()
    desk.click("authoring_check")
    desk.click_cell("chain", "put_ask_size", strike="55")
    text, test = save(desk, tmp_path / "test_theirs.py")
    events = list(desk.window.desk.journal.events())

    assert 'desk.advance_to("09:30:01.246914")\n    desk.write("17")\n' in text
    assert 'assert desk.row("chain", strike="55")["put_ask_size"] == "17"' in text
    assert f"assert desk.event_count() == {len(events)}\n" in text
    (elsewhere := tmp_path / "elsewhere").mkdir()
    test(desk, elsewhere)
    assert list(desk.window.desk.journal.events()) == events
    assert (elsewhere / "quotes.csv").read_bytes() == (tmp_path / "quotes.csv").read_bytes()


def test_a_drag_is_owned_up_to_and_a_draft_is_not_thrown_away(desk, tmp_path):
    desk.open(opened()).select_series(CALL)
    desk.type("risk_volume", "7")
    desk.trigger("record")
    assert any("Apply or drop them first" in text for text in desk.banners())
    desk.window.desk.risk_drafts.pending.clear()

    desk.trigger("record")
    board, left = desk.widget("board"), Qt.MouseButton.LeftButton
    first, last = (board.visualRect(board.source.index(row, 0)).center() for row in (0, 2))
    QTest.mousePress(board.viewport(), left, pos=first)
    QTest.mouseMove(board.viewport(), last)
    QTest.mouseRelease(board.viewport(), left, pos=last)
    assert desk.text("authoring_line").startswith("✕ Not recorded: a drag in board")
    _, test = save(desk, tmp_path / "test_dragged.py")
    with pytest.raises(pytest.fail.Exception, match="Not recorded: a drag in board"):
        test(desk)


SYMBOLS = ("AAA", "BBB", "CCC", "DDD", "EEE")
SHIFTING = (
    "steps = ["
    + ", ".join(wide_limits("PMM", symbol).replace("{", "{ at = 09:30:00,") for symbol in SYMBOLS)
    + ', { at = 09:30:01, do = "underlying_open", symbol = "DDD" }]\n'
    + "".join(
        f'[[classes]]\nsymbol = "{each}"\npmm = "PMM"\nrapid_delay = 600\nseries = ["{each}270115C00050000"]\n'
        for each in SYMBOLS
    )
)
"""DDD goes to the top of the board at 09:30:01."""


def rest_pointer_on(desk, name):
    table, place = desk.widget(name), QPointF(5, 5)
    for widget in (table, table.viewport()):
        QApplication.sendEvent(widget, QEnterEvent(place, place, place))


def listed(desk, table="board"):
    return [row["symbol"] for row in desk.rows(table)]


def plays_again(desk, tmp_path):
    """Returns the test's text, once it has sent the same commands in a window that no pointer is on."""
    text, test = save(desk, tmp_path / "test_again.py")
    events = list(desk.window.desk.journal.events())
    test(desk)
    assert list(desk.window.desk.journal.events()) == events
    return text


def test_moves_on_a_board_that_the_pointer_holds_play_again_on_the_same_classes(desk, tmp_path):
    desk.open(SHIFTING).advance_to("09:30:00")
    desk.trigger("record")
    rest_pointer_on(desk, "board")
    desk.advance(2)
    assert listed(desk) == list(SYMBOLS)
    desk.focus("board")
    for keys, chosen in (
        ("Up", "AAA"), ("Down, Down", "CCC"), ("Shift+Down", "CCC DDD"), ("End, Home", "DDD"),
        ("PgUp", "AAA"), ("PgDown", "EEE"), ("Shift+Up, Shift+Up, Shift+Up", "EEE DDD CCC BBB"), ("Up", "AAA"),
        ("Ctrl+Down, Ctrl+Down, Ctrl+Space", "AAA CCC"), ("Ctrl+A", "AAA CCC BBB DDD EEE"), ("Down", "DDD"),
    ):  # fmt: skip
        desk.press_once(keys)
        assert [each.symbol for each in desk.widget("board_panel").chosen()] == chosen.split(), keys
        desk.press_once("Shift+F7")
    desk.click_cell("board", "symbol", holding="Shift", symbol="BBB")
    desk.press_once("Shift+F7")
    desk.press_once("Up")

    text = plays_again(desk, tmp_path)
    assert listed(desk)[0] == "DDD"
    assert 'desk.move_to("board", "symbol", symbol="BBB")' in text
    assert "Down" not in text


def test_a_command_that_first_brings_its_form_forward_is_sent_once(desk, tmp_path):
    desk.open(SHIFTING).trigger("record")
    desk.press("Ctrl+M, O")
    assert plays_again(desk, tmp_path).count('trigger("control_open_stock")') == 1


def test_a_class_that_only_the_pointer_kept_listed_is_found_again(desk, tmp_path):
    desk.open(SHIFTING).advance_to("09:30:02")
    desk.open_underlying("BBB")
    desk.trigger("record")
    assert "BBB" in desk.filter_classes("Waiting")
    rest_pointer_on(desk, "board")
    desk.rotate("BBB")
    desk.press_once("Ctrl+1")
    for keys in ("Down", "Up", "Shift+F7"):
        desk.press_once(keys)
    plays_again(desk, tmp_path)
    assert desk.class_state("BBB").auto_open


def test_moves_in_a_risk_sheet_that_the_pointer_holds_play_again_and_a_fill_is_owned_up_to(desk, tmp_path):
    desk.open(SHIFTING).advance_to("09:30:00")
    desk.trigger("record")
    desk.draft_risk("AAA", volume=1)
    desk.draft_risk("BBB", volume=2)
    desk.draft_risk("CCC", volume=3)
    desk.choose("risk_sheet_show", "Not applied")
    rest_pointer_on(desk, "risk_sheet")
    desk.click_cell("risk_sheet", "vega", symbol="BBB")
    desk.click("risk_sheet_apply")
    desk.click_cell("risk_sheet", "vega", symbol="AAA")
    desk.write("11")
    desk.press_once("Down")
    desk.press_once("Shift+Down, Shift+Right")
    desk.write("22\n")
    desk.apply_risk_drafts()
    assert listed(desk, "risk_sheet") == ["AAA", "BBB", "CCC"]

    plays_again(desk, tmp_path)
    desk.choose("risk_sheet_show", "Single")
    limits = [(row["vega"], row["delta"]) for row in desk.rows("risk_sheet")[:3]]
    assert limits == [("11", "9,999"), ("22", "22"), ("22", "22")]

    desk.trigger("record")
    desk.draft_risk("AAA", volume=4)
    desk.draft_risk("BBB", volume=5)
    desk.choose("risk_sheet_show", "Not applied")
    rest_pointer_on(desk, "risk_sheet")
    desk.apply_risk_drafts()
    desk.click_cell("risk_sheet", "volume", symbol="BBB")
    desk.press_once("Ctrl+D")
    assert desk.text("authoring_line").startswith("✕ Not recorded: a fill or a paste")
