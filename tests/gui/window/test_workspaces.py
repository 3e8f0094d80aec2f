"""The six workspaces, the user's own, and panels called up, floated and closed."""

import json

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractScrollArea, QApplication

from tests.support.markets import BARE, CALL, opened

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
TOGETHER = {
    "Opening": {"board", "rotation", "chain", "broadcasts"},
    "Quoting": {"board", "chain", "volatility", "quoter", "book", "trades", "inbox"},
    "Risk": {"risk_sheet", "risk", "removal", "positions"},
    "Complex": {"complex", "chain", "risk"},
    "Review": {"timeline", "debrief", "tune"},
    "Instructor": {"control", "board"},
}


def places(desk):
    return {name: desk.window.docks[name].geometry() for name in desk.panels_in_sight()}


def drag_divider_under(desk, panel, pixels):
    area = desk.window.workspaces
    start = area.mapTo(desk.window, desk.window.docks[panel].geometry().bottomLeft() + QPoint(200, 2))
    handle = desk.window.windowHandle()
    QTest.mousePress(handle, LEFT, PLAIN, start)
    QTest.mouseMove(handle, start + QPoint(0, pixels))
    desk.settle()
    QTest.mouseRelease(handle, LEFT, PLAIN, start + QPoint(0, pixels))
    desk.settle()


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_each_workspace_shows_its_panels_together_and_clips_none(desk, size):
    window = desk.open("demo", size).window
    desk.advance_to("09:30:06")
    for number, (name, panels) in enumerate(TOGETHER.items(), 1):
        desk.press(f"Ctrl+Shift+{number}")
        assert desk.widget(f"workspace_{name.lower()}").isChecked()
        assert panels <= desk.panels_in_sight()
        for dock in (window.docks[each] for each in desk.panels_in_sight()):
            assert dock.panel.size() == dock.widget().size(), (name, dock.objectName())
            areas = [area for area in dock.findChildren(QAbstractScrollArea) if area.isVisible()]
            assert [area.objectName() for area in areas if area.horizontalScrollBar().isVisible()] == [], name
        assert window.size().toTuple() == size


def test_any_panel_can_be_called_up_anywhere_and_goes_when_the_workspace_is_left(desk):
    window = desk.open(BARE).window
    for workspace in ("Review", "Opening"):
        desk.workspace(workspace)
        before = places(desk)
        for name, dock in window.docks.items():
            if dock.panel.keys:
                desk.press(dock.panel.keys)
                assert name in desk.panels_in_sight() and dock.isAncestorOf(QApplication.focusWidget())
                assert all(place == before.get(other, place) for other, place in places(desk).items())
    desk.workspace("Risk")
    desk.workspace("Opening")
    assert places(desk) == before and window.docks["control"].isHidden()


def test_complex_shows_the_complex_limits_and_quoting_each_fills_edge(desk):
    desk.open(opened())
    desk.send_order(CALL, "buy", 4)
    desk.workspace("Complex")
    assert desk.widget("risk_book").currentIndex() == 1
    desk.workspace("Quoting")
    trades, (fill,) = desk.widget("trades"), desk.rows("trades")
    assert not trades.isColumnHidden(trades.column_index("edge"))
    assert (fill["price"], fill["edge"]) == ("1.10", "+20")  # Four sold 0.05 above the midpoint.
    assert trades.isColumnHidden(trades.column_index("buyer")) and "Buyer" in trades.texts()[0]


def test_a_rearranged_workspace_is_remembered_until_it_is_reset(desk):
    desk.open(BARE)
    standard = places(desk)
    drag_divider_under(desk, "board", 60)
    moved = places(desk)
    assert moved["board"].height() == standard["board"].height() + 60
    desk.workspace("Risk")
    assert desk.reopen().widget("workspace_risk").isChecked()
    desk.workspace("Opening")
    assert places(desk) == moved
    desk.press("Ctrl+Shift+L")
    assert places(desk) == standard == places(desk.reopen())


def test_the_users_own_are_saved_renamed_reset_and_deleted(desk):
    desk.open(BARE).press("Alt+8")
    desk.save_workspace("risk")
    assert "standard workspace" in desk.text("workspace_note")
    desk.type("workspace_name", "P&L <b>", enter=True)
    desk.workspace("Review")
    desk.reopen().workspace("P&L <b>")
    saved = places(desk)
    assert "positions" in saved and desk.text("workspace_more") == "P&&L <b>"
    drag_divider_under(desk, "board", 40)
    desk.pick_entry("workspace_more", "Rename the workspace…")
    desk.type("workspace_name", "Mine", enter=True)
    assert places(desk) != saved
    desk.press("Ctrl+Shift+L")
    assert (places(desk), desk.window.workspaces.own) == (saved, ["Mine"])
    desk.pick_entry("workspace_more", "Delete the workspace")
    assert desk.widget("workspace_opening").isChecked() and desk.reopen().window.workspaces.own == []
    desk.pick_entry("workspace_more", "Delete the workspace")
    assert desk.banners()[0].startswith("✕ A standard workspace cannot be deleted")


@pytest.mark.parametrize(
    "kept",
    [
        {"layout": "AAAA/wAAAAH9AAAAAA=="},
        {"workspace": "gone"},
        {"workspace": "Mine", "workspaces": {"Mine": {"saved": "AAAA/wAAAAL9AAAAAQ=="}}},
        {"workspaces": {"opening": {"latest": "bm90IGEgbGF5b3V0"}}},
    ],
)
def test_an_old_or_damaged_layout_gives_way_to_the_standard_one(desk, kept):
    desk.folder.mkdir(exist_ok=True)
    (desk.folder / "preferences.json").write_text(json.dumps({"theme": "light", **kept}))
    assert desk.open(BARE).panels_in_sight() == TOGETHER["Opening"]
    assert desk.window.desk.profile.preferences.theme == "light"


def test_a_floating_panel_has_a_border_a_title_a_close_button_and_the_windows_keys(desk):
    desk.open(opened())
    QTest.mouseDClick(desk.widget("rotation_grip"), LEFT)
    desk.settle()
    dock, grip = desk.window.docks["rotation"], desk.widget("rotation_grip")
    picture = dock.grab().toImage()
    assert dock.isFloating() and grip.width() > 5 * grip.height()
    assert picture.pixelColor(0, 60) == picture.pixelColor(dock.width() - 1, 60) != picture.pixelColor(2, 60)
    desk.click("rotation")
    assert QApplication.activeWindow() is dock
    desk.press("F5")
    assert desk.text("pause") == "▶ Run"
    desk.workspace("Risk")
    assert dock.isHidden()
    desk.workspace("Opening")
    assert dock.isFloating() and dock.in_sight
    desk.click("rotation_dock_close")
    assert "rotation" not in desk.panels_in_sight()
    desk.press("Alt+2")
    assert "rotation" in desk.panels_in_sight()


def test_review_shows_the_debrief_and_rewinds_to_a_mark(desk):
    desk.open(opened()).advance(2)
    desk.send_order(CALL, "buy", 4)
    desk.workspace("Review")
    assert "Time to open" in desk.widget("debrief").toPlainText() and desk.text("debrief_note") == "Up to 09:30:02."
    assert desk.text("profit").removeprefix("P&L ") in desk.widget("debrief").toPlainText()
    desk.advance(3)
    assert desk.text("debrief_note") == "Up to 09:30:02. Update adds what has happened since."
    desk.click("debrief_update")
    assert desk.text("debrief_note") == "Up to 09:30:05."
    assert desk.window.docks["timeline"].isAncestorOf(desk.widget("timeline"))
    desk.click_cell("timeline_marks", "text", double=True, symbol="XYZ")
    assert desk.clock() == "09:30:00.000"
    desk.workspace("Opening")
    assert desk.widget("timeline").isVisible() and "timeline" not in desk.panels_in_sight()


def test_a_saved_workspace_has_no_panel_of_an_earlier_one_and_a_floating_panel_goes_back(desk):
    desk.workspace("Instructor")
    desk.workspace("Opening")
    opening = desk.panels_in_sight()
    desk.window.docks["broadcasts"].setFloating(True)
    desk.trigger("reset_layout")
    assert len(desk.window.workspaces.tabifiedDockWidgets(desk.window.docks["broadcasts"])) == 2
    desk.save_workspace("Mine")
    assert desk.panels_in_sight() == opening
