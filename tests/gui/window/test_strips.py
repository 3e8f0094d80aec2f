"""The strips: one alert at a time, and nothing that moves under the pointer."""

from threading import Event

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QTabBar

from tests.gui.board.test_cure import blocked, order
from tests.support.markets import CALL, opened

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def places(window):
    """Of the panels, the tabs, and every button outside the panels that is there all the time."""
    found = {name: dock.geometry() for name, dock in window.docks.items() if dock.in_sight}
    found["workspace"] = window.workspaces.geometry()
    for tabs in window.workspaces.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        found[tabs.objectName()] = [tabs.tabRect(index) for index in range(tabs.count())]
    buttons = [*window.clock.findChildren(QAbstractButton), *window.clock.findChildren(QComboBox)]
    for each in (*buttons, window.findChild(QAbstractButton, "drills_button")):
        found[each.objectName()] = (each.mapTo(window, QPoint()), each.size())
    return found


def point_at(desk, name):
    widget = desk.widget(name)
    point = widget.mapTo(desk.window, widget.rect().center())
    QTest.mouseMove(desk.window.windowHandle(), point)
    desk.settle()
    return point


def shown(desk):
    lines = desk.window.banners.findChildren(type(desk.widget("alerts_calm")))
    return [line.text() for line in lines if line.isVisible()]


def removed(desk):
    desk.open(opened())
    desk.set_risk("XYZ", period=5, volume=1, percent=99, vega=99, delta=99)
    desk.send_order(CALL, "buy", 2)
    return desk


def test_alerts_badges_labels_the_timeline_and_progress_move_nothing(desk, monkeypatch):
    window = desk.open(opened()).window
    desk.set_risk("XYZ", period=5, volume=1, percent=99, vega=99, delta=99)
    desk.send_order(CALL, "buy", 1, "0.50")
    before = places(window)
    assert shown(desk) == ["Needs you: ABC, QRS. The class board says why."]
    desk.pause_on("exposure", "auction")
    desk.press("F5")
    assert places(window) == before
    desk.send_order(CALL, "buy", 2)
    assert "removed" in shown(desk)[0] and places(window) == before
    desk.press("Ctrl+R")
    assert desk.widget("timeline").isVisible() and places(window) == before
    monkeypatch.setattr(window.docks["inbox"].kind, "badge", lambda desk: "128")
    finish = Event()
    window.jobs.start("Working", lambda _: finish.wait(), lambda _: None, print)
    window.refresh()
    QApplication.processEvents()
    working = (window.findChild(QAbstractButton, "job_cancel").isVisible(), places(window))
    finish.set()
    assert working == (True, before) and window.docks["inbox"].windowTitle() == "Inbox (128)"


def test_the_most_urgent_alert_is_shown_and_the_rest_open_from_it(desk):
    removed(desk).press("Ctrl+G")
    before = places(desk.window)
    assert (shown(desk), desk.text("alerts_more")) == (["✕ Select a broadcast or a trade first."], "1 more ▼")
    desk.click("alerts_more")
    listed = desk.widget("banner_simple_XYZ_reenter")
    assert desk.window.childAt(listed.mapTo(desk.window, listed.rect().center())) is listed
    assert places(desk.window) == before
    desk.press("Escape")
    assert desk.window.banners.list.isHidden()
    desk.click("banner_simple_XYZ_reenter")
    assert desk.window.banners.list.isHidden() and desk.text("alerts_more") == ""


def test_an_alert_is_not_swapped_under_the_pointer_and_a_second_click_does_nothing(desk):
    removed(desk)
    point_at(desk, "banner_simple_XYZ_reenter")
    desk.press("Ctrl+G")
    assert "removed" in shown(desk)[0] and desk.text("alerts_more") == "1 more ▼"
    point_at(desk, "clock")
    assert shown(desk) == ["✕ Select a broadcast or a trade first."]
    point = point_at(desk, "banner_message_dismiss")
    for _ in range(2):
        QTest.mouseClick(desk.window.windowHandle(), LEFT, PLAIN, point)
        desk.settle()
    assert shown(desk)[0].startswith("Cleared. Next: ▲ XYZ quotes removed")
    assert desk.class_state("XYZ").quotes == "REMOVED"
    point_at(desk, "clock")
    assert shown(desk)[0].startswith("▲ XYZ quotes removed")


def test_the_strip_names_the_classes_that_need_the_user_until_they_do_not(desk):
    desk.open(blocked(order(CALL, "buy", 80)))
    assert shown(desk) == ["Needs you: XYZ (imbalance), ABC, QRS. The class board says why."]
    for _ in range(2):
        desk.click_cell("board", "cure", symbol="XYZ")
    assert (desk.rotate("XYZ"), shown(desk)) == ("", ["Needs you: ABC, QRS. The class board says why."])
    desk.open("demo")
    assert shown(desk) == ["No alerts."]
