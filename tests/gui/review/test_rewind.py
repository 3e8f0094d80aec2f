"""Rewinding, and trying again, through the window."""

import html

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from emulator.files.cells.values import parse_time
from tests.support.markets import BARE, CALL
from tests.support.sessions import BUSY, as_older_rules_wrote_it, swept

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
TABLES = ("board", "chain", "book", "broadcasts", "removal", "inbox", "trades", "orders", "positions", "obligations")


@pytest.fixture
def after_a_sweep(desk):
    desk.open(swept())
    desk.advance(30)
    return desk


def point(desk, time, *, on_mark=False):
    timeline = desk.widget("timeline")
    return QPoint(round(timeline.x_of(parse_time(time))), 5 if on_mark else timeline.height() // 2)


def everything(desk):
    desk.select_series(next(iter(desk.window.desk.view.series)), "theo")
    return [desk.clock(), desk.text("profit"), desk.text("meter_volume"), *map(desk.rows, TABLES)]


def test_every_panel_shows_the_moment_as_it_was_live(desk):
    desk.open(BUSY)
    live = {}
    for time in ("09:29:58", "09:30:12.5", "09:30:25"):
        desk.advance_to(time)
        live[time] = everything(desk)
    desk.trigger("rewind")
    for time in ("09:30:12.5", "09:29:58"):
        desk.type("rewind_time", time, enter=True)
        assert everything(desk) == live[time]
        assert desk.text("saved") == "THE PAST"
        assert desk.text("banner_past_text").startswith(f"⟲ THE PAST: every panel shows {time}")
    desk.click("banner_past_now")
    assert (everything(desk), desk.text("saved")) == (live["09:30:25"], "saved")


def test_dragging_the_timeline(after_a_sweep):
    desk = after_a_sweep
    desk.trigger("rewind")
    timeline = desk.widget("timeline")
    QTest.mousePress(timeline, LEFT, PLAIN, point(desk, "09:30:25"))
    for time in ("09:30:15", "09:30:08", "09:30:02.5"):
        QTest.mouseMove(timeline, point(desk, time))
    QTest.mouseRelease(timeline, LEFT, PLAIN, point(desk, "09:30:02.5"))
    desk.settle()
    assert (desk.clock()[:8], desk.class_state("XYZ").quotes) == ("09:30:02", "Live 60%")
    desk.press("Right")
    assert (desk.clock()[:8], desk.class_state("XYZ").quotes) == ("09:30:03", "REMOVED")
    desk.press("End")
    assert (desk.clock(), desk.text("saved")) == ("09:30:30.000", "saved")


def test_marks_by_key_and_by_click(after_a_sweep):
    desk, visited = after_a_sweep, []
    for keys in ("Ctrl+[", "Ctrl+[", "Ctrl+]", "Ctrl+]"):
        desk.press(keys)
        visited.append(desk.clock())
    assert visited == ["09:30:03.000", "09:30:00.000", "09:30:03.000", "09:30:30.000"]
    QTest.mouseClick(desk.widget("timeline"), LEFT, PLAIN, point(desk, "09:30:03.05", on_mark=True))
    desk.settle()
    assert desk.clock() == "09:30:03.000"
    desk.click("rewind_hide")
    assert (desk.clock(), desk.widget("timeline").isVisible()) == ("09:30:30.000", False)


def test_a_trade_or_a_broadcast_jumps_to_its_own_moment(after_a_sweep):
    desk = after_a_sweep
    desk.click("trades_rewind")
    assert desk.refusal("trades") == "Select a trade first."
    desk.click_cell("trades", "time", time="09:30:02.000")
    desk.press("Ctrl+G")
    assert (desk.clock(), len(desk.rows("trades"))) == ("09:30:02.000", 2)
    desk.click_cell("broadcasts", "text", text="XYZ is open.")
    desk.click("broadcasts_rewind")
    assert (desk.clock(), desk.rows("trades")) == ("09:30:00.000", [])


def test_nothing_can_be_sent_in_the_past_and_running_plays_the_record(after_a_sweep):
    desk = after_a_sweep
    desk.trigger("rewind")
    desk.press("Home")
    assert desk.send_order(CALL, "buy", 1).startswith("This is the past")
    desk.click("step")
    assert (desk.clock(), desk.series_state(CALL)["position"]) == ("09:30:01.000", "-10")
    desk.pause_on("removal")
    desk.advance(20)
    assert (desk.clock(), desk.text("saved")) == ("09:30:03.000", "THE PAST")
    desk.advance(100)
    assert (desk.clock(), desk.text("saved")) == ("09:30:30.000", "saved")


def test_trying_again_leaves_the_original_whole(after_a_sweep):
    desk = after_a_sweep
    original, shown = desk.session_file, everything(desk)
    desk.press("Ctrl+Shift+R")
    assert "Rewind first" in desk.text("banner_message_text")
    desk.trigger("rewind")
    desk.type("rewind_time", "09:30:02.5", enter=True)
    desk.select_class("ABC")
    desk.click("banner_past_try_again")
    assert desk.text("chain_class").startswith("ABC")
    assert (desk.clock(), desk.text("saved"), desk.session_file != original) == ("09:30:02.500", "saved", True)
    desk.set_risk("XYZ", period=5, volume=100, percent=99, vega=999, delta=999)
    desk.advance_to("09:30:30")
    assert (desk.reopen().series_state(CALL)["position"], desk.class_state("XYZ").quotes[:4]) == ("-50", "Live")
    assert everything(desk.open(original)) == shown


def test_older_rules_rewind_but_are_tried_again_only_where_they_agree(after_a_sweep):
    desk = after_a_sweep
    desk.quit()
    as_older_rules_wrote_it(desk.session_file)
    desk.reopen().press("Ctrl+[")
    assert desk.rows("trades")[0]["price"] == "1.05"
    desk.trigger("try_again")
    assert "cannot be tried again from here" in desk.text("banner_message_text")
    desk.press("Ctrl+[")
    desk.trigger("try_again")
    assert desk.send_order(CALL, "buy", 1) == ""


def test_a_time_outside_the_session_is_refused(desk):
    desk.open(BARE).advance(5)
    desk.trigger("rewind")
    desk.type("rewind_time", "12:00", enter=True)
    assert desk.banners() == ["✕ This session runs from 09:29:00.000 to 09:29:05.000."]
    assert desk.text("rewind_time") == "12:00"


def test_markup_in_a_member_stays_text_on_a_mark(desk):
    desk.open(swept().replace('"PMM"', '"<b>me</b>"')).advance(30)
    desk.trigger("rewind")
    timeline, where = desk.widget("timeline"), point(desk, "09:30:03", on_mark=True)
    QApplication.sendEvent(timeline, QHelpEvent(QEvent.Type.ToolTip, where, timeline.mapToGlobal(where)))
    assert html.escape("<b>me</b>'s XYZ quotes removed") in QToolTip.text()
    QToolTip.hideText()
