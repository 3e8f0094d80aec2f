"""What surrounds the panels: themes, zoom, layout, the palette, table tools, names and shortcuts."""

import csv
from itertools import combinations

import pytest
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QComboBox, QDialog, QFileDialog, QLineEdit, QWidget

from console.widgets import theme
from console.widgets.tables.table import Table
from tests.support.controls import controls, unnamed
from tests.support.markets import BARE, CALL, opened


def menu_actions(window):
    return list(window.menus.commands.values())


def test_every_control_in_every_window_and_dialog_has_its_names(desk):
    window, seen = desk.open(opened()).window, set()
    assert unnamed(window) == []
    for action in menu_actions(window):
        if action.text().endswith("…") and action.objectName() != "action_recent" and action.shortcut().count():
            desk.trigger(action.objectName().removeprefix("action_"))
            for dialog in window.findChildren(QDialog):
                assert dialog.objectName() and dialog.accessibleName()
                assert isinstance(dialog, QFileDialog) or unnamed(dialog) == []
                seen.add(dialog.objectName())
                dialog.close()
            desk.settle()
    assert {"palette", "shortcuts", "file_dialog"} <= seen
    names = [each.objectName() for each in controls(window)]
    assert len(names) == len(set(names))


def test_every_column_and_parameter_has_help_and_every_table_says_what_will_appear(desk):
    window = desk.open(BARE).window
    for table in window.findChildren(Table):
        assert table.empty and all(column.help for column in table.source.columns), table.objectName()
    fields = [
        each
        for each in window.findChildren(QWidget)
        if isinstance(each, (QLineEdit, QComboBox)) and hasattr(each, "label")
    ]
    assert len(fields) > 50 and all(field.toolTip() for field in fields)


def test_no_shortcut_clashes(desk):
    window = desk.open(BARE).window
    actions = [action for action in menu_actions(window) if not action.shortcut().isEmpty()]
    none = QKeySequence.SequenceMatch.NoMatch
    clashes = [
        (one.text(), other.text())
        for one, other in combinations(actions, 2)
        if one.shortcut().matches(other.shortcut()) != none or other.shortcut().matches(one.shortcut()) != none
    ]
    assert clashes == []


@pytest.mark.parametrize("name", ["dark", "light"])
def test_text_meets_the_wcag_contrast_on_every_background(name):
    def luminance(code):
        parts = [int(code[at : at + 2], 16) / 255 for at in (1, 3, 5)]
        linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts]
        return sum(weight * part for weight, part in zip((0.2126, 0.7152, 0.0722), linear, strict=True)) + 0.05

    tones = theme.themes()[name]
    for ink in ("text", "dim", "accent", "good", "warn", "bad", "buy", "sell"):
        for paper in ("window", "base", "stripe", "button", "selected", "own", "flash", "alert", "caution"):
            low, high = sorted(luminance(tones[tone]) for tone in (ink, paper))
            assert high / low >= 4.5, (ink, paper)


def test_theme_and_zoom_are_remembered_and_can_be_reset(desk):
    def brightness():
        return desk.window.grab().toImage().pixelColor(600, 400).lightness()

    desk.open(BARE)
    row_height = desk.widget("board").rowHeight(0)
    assert brightness() < 80
    desk.press("Ctrl+Shift+T")
    desk.press("Ctrl+=")
    desk.press("Ctrl+=")

    desk.reopen()
    assert brightness() > 180 and desk.widget("board").rowHeight(0) > row_height
    desk.trigger("zoom_reset")
    assert desk.widget("board").rowHeight(0) == row_height


def test_the_palette_finds_and_runs_a_command(desk):
    desk.open(opened())
    desk.press("Ctrl+P")
    desk.write("halt class")
    assert [row["command"] for row in desk.rows("palette_list")] == ["Halt this class", "Halt every class"]
    desk.press("Down")
    desk.press("Return")
    assert {row["state"] for row in desk.rows("board")} == {"HALTED"}


def test_the_shortcut_sheet_lists_the_menus_keys(desk):
    desk.open(BARE).press("F1")
    assert desk.row("shortcuts_list", command="Pull all quotes")["keys"] == "F12"


def test_a_removal_sounds_only_when_asked_to(desk, monkeypatch):
    beeps = []
    monkeypatch.setattr(QApplication, "beep", lambda: beeps.append(1))
    for wanted in (0, 1):
        desk.open(opened())
        desk.set_risk("XYZ", period=5, volume=1, percent=99, vega=99, delta=99)
        desk.send_order(CALL, "buy", 2)
        assert len(beeps) == wanted
        desk.trigger("sound")


def test_filter_sort_copy_and_export(desk, tmp_path):
    desk.open(opened())
    for member, qty in (("=SUM(A1)", 3), ("EAM2", 12), ("EAM2", 5)):
        desk.send_order(CALL, "buy", qty, member=member)
    desk.click_cell("trades", "qty", qty="3")
    desk.press("Ctrl+C")
    assert QApplication.clipboard().text().split("\t")[1:3] == ["sold", "3"]
    desk.press("Ctrl+Shift+F")
    assert [row["qty"] for row in desk.rows("trades")] == ["3", "5", "12"]
    desk.press("Ctrl+F")
    desk.write("eam2")
    assert [row["qty"] for row in desk.rows("trades")] == ["5", "12"]
    desk.press("Escape")
    desk.press("Ctrl+Shift+S")
    desk.pick_file(tmp_path / "trades.csv")
    rows = list(csv.DictReader((tmp_path / "trades.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["Qty"], row["Buyer"][:5]) for row in rows] == [("3", "'=SUM"), ("5", "EAM2 "), ("12", "EAM2 ")]


def test_the_whole_morning_by_keyboard_alone(desk):
    desk.open(BARE)

    def fill_in(*texts):
        for text in texts:
            desk.write(text)
            desk.press("Tab")

    desk.press("Ctrl+3")
    fill_in("5", "", "8", "99", "99", "99")
    desk.press("Ctrl+Return")
    desk.press("Ctrl+2")
    desk.press("Ctrl+PgDown")
    desk.write("1.00/1.10")
    desk.press("Return")
    desk.press("Ctrl+M, O")
    desk.press("F7")
    assert desk.class_state("XYZ").state == "Open"
    desk.press("Ctrl+M, S")
    assert desk.class_state("XYZ").quotes == "REMOVED"
    desk.press("F9")
    desk.press("Alt+R")
    assert desk.row("chain", strike="50")["call_bid"] == "1.00"


def test_the_largest_text_keeps_the_window_on_the_screen_and_pull_in_reach(desk):
    window = desk.open(opened()).window
    for _ in range(5):
        window.findChild(QAction, "action_zoom_in").trigger()
    desk.settle()
    pull = desk.widget("pull_all")
    assert window.size().toTuple() == (1366, 768) and pull.font().pixelSize() == 24
    assert pull.visibleRegion().boundingRect().width() >= pull.sizeHint().width()
