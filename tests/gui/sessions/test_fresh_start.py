"""Nothing that the window holds for one session reaches the next, and Reopen always gets out."""

import asyncio
import gc
import weakref
from contextlib import closing
from threading import Event

import pytest
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QLineEdit, QListWidget, QTabBar, QWidget

from console.desk.failures import stopping_on_errors
from console.panels.base.forms import NoForm
from console.panels.quoter.terms import TermsPage
from console.widgets.fields import Field, Flag
from console.widgets.tables.table import Table
from emulator.files.resources import resource
from tests.support.markets import BARE, SIMULATED
from tests.support.sessions import BUSY


def open_on_the_desk(desk, source):
    if isinstance(source, str):
        (path := desk.folder / "next.toml").write_text(source, "utf-8")
    desk.trigger("open")
    desk.pick_file(path if isinstance(source, str) else source)


def state_of(control):
    match control:
        case Table():
            return control.texts(), control.heading.sorted_by, control.filter_text
        case QComboBox() | QTabBar():
            return control.currentIndex()
        case QListWidget():
            return control.currentRow()
        case QAbstractButton():
            return control.text(), control.isChecked()
        case QLabel() | QLineEdit():
            return control.text()
    return None


def every_page(panel):
    pages = panel.findChild(QListWidget, f"{panel.name}_pages")
    panel.refresh()
    yield
    for number in range(1, pages.count() if pages else 0):
        pages.setCurrentRow(number)
        yield


def everything_in(window):
    """Read every control on every page of every panel, in sight or not."""
    return {
        (name, number, control.objectName()): state_of(control)
        for name, panel in window.panels.items()
        for number, _ in enumerate(every_page(panel))
        for control in panel.findChildren(QWidget)
        if control.objectName() and state_of(control) is not None
        if not control.isHidden() or control.objectName() == "curve_shown"  # The layout, which stays, hides this one.
    }


def disturb(panel):
    """Give the commands that only show something, and change every control."""
    for _ in every_page(panel):
        for name, command in panel.commands.items():
            if command.form is NoForm.VIEW and name not in ("bot_browse", "chain_columns"):
                panel.attempt(panel._bound_acts[name])
    for control in panel.findChildren(QWidget):
        match control:
            case Field():
                control.insert("7")
            case Flag():
                control.click()
            case QComboBox():
                control.setCurrentIndex(control.count() - 1)
                control.activated.emit(control.currentIndex())
            case Table():
                control.sort_by(0)
                control.filter.setText("1")


def test_a_new_session_finds_every_panel_as_a_new_window_has_it(desk):
    window = desk.open(BUSY).window
    desk.advance_to("09:30:05")
    desk.pause_on("halt")
    desk.type("risk_volume", 77)
    desk.trigger("rewind")
    for panel in window.panels.values():
        disturb(panel)
    old = {name: weakref.ref(window.panels[name]) for name in window.docks}
    open_on_the_desk(desk, SIMULATED)
    after_another = everything_in(window)
    gc.collect()
    assert [name for name, panel in old.items() if panel() is not None] == [], "nothing may keep a panel"
    assert not window.desk.selection.picking_legs and not window.desk.risk_drafts.pending
    assert after_another == everything_in(desk.open(SIMULATED).window)


def test_the_layout_the_preferences_and_the_keyboard_stay(desk):
    window = desk.open(SIMULATED).window
    desk.show_chain_column("delta")
    desk.workspace("Complex")
    desk.show_panel("quoter")
    window.docks["quoter"].setFloating(True)
    desk.focus("chain")
    places = {name: window.docks[name].geometry() for name in desk.panels_in_sight()}
    desk.trigger("restart")
    assert {name: window.docks[name].geometry() for name in desk.panels_in_sight()} == places
    assert QApplication.focusWidget() is desk.widget("chain") and "delta" in desk.widget("chain").fields
    assert desk.widget("risk_book").currentIndex() == 1


def test_the_quoters_preview_does_not_reach_a_drill(desk):
    desk.open().click("terms_show")
    assert desk.rows("terms_preview")
    desk.workspace("Risk")
    open_on_the_desk(desk, resource("drills/10-exposures.toml"))
    assert desk.rows("terms_preview") == [] and desk.text("saved") == "saved"


def test_work_for_a_session_ends_with_it_and_a_save_does_not(desk):
    window, let_go, results = desk.open(BARE).window, Event(), []
    window.jobs.start("Ours", lambda _: let_go.wait() and "ours", results.append, print, lane="ours")
    window.jobs.start("Save", lambda _: let_go.wait() and "saved", results.append, print, lane="save", lasting=True)
    window.desk.chores.start(window, iter([None]))
    window.desk.replaced.connect(let_go.set)
    desk.trigger("restart")
    assert results == ["saved"] and not window.desk.chores


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("cause", ["its state", "the session"])
def test_reopen_gets_out_of_an_error_in_a_panel(desk, monkeypatch, cause):
    desk.open(SIMULATED).click("terms_show")
    page = QObject.findChild(desk.window, TermsPage)
    with closing(asyncio.new_event_loop()) as loop, stopping_on_errors(desk.window.desk, loop):
        monkeypatch.setattr(*((page, "_shown") if cause == "its state" else (TermsPage, "_key")), 1)
        for _ in range(1 if cause == "its state" else 2):
            desk.window.desk.changed.emit()
            desk.click("banner_trouble_reopen")
    desk.advance(1)
    assert desk.text("saved") == "saved"
    assert ("quoter" in desk.panels_in_sight()) == (cause == "its state")
    told = "✕ The Quoter panel is closed, as it has stopped the market twice."
    assert desk.banners() == [told] * (cause == "the session")


def clock_controls(desk):
    return desk.text("speed"), desk.text("pause_on")


def hurry(desk):
    desk.choose("speed", "20×")
    desk.pause_on("halt")
    return clock_controls(desk)


def test_a_new_session_starts_in_real_time_with_nothing_to_pause_on(desk):
    first = desk.open(BARE).session_file
    for begin in (lambda: desk.trigger("restart"), lambda: open_on_the_desk(desk, first)):
        hurry(desk)
        begin()
        assert clock_controls(desk) == ("1×", "Pause on: nothing")


def test_a_session_opened_from_the_tour_does_not_get_the_speed_from_before_it(desk):
    hurry(desk.open(BARE))
    desk.trigger("tour")
    open_on_the_desk(desk, BARE)
    assert clock_controls(desk) == ("1×", "Pause on: nothing")


def test_a_session_that_goes_on_keeps_its_speed_and_what_it_pauses_on(desk):
    controls, files = hurry(desk.open(BARE)), {desk.session_file}
    desk.advance(5)
    desk.trigger("rewind_previous")
    desk.trigger("try_again")
    files.add(desk.session_file)
    desk.trigger("go_on")
    desk.pick_file(desk.folder / "copy.openbell")
    desk.window.desk.saver.stop_on(ValueError("planted"))
    desk.click("banner_trouble_reopen")
    assert len(files | {desk.session_file}) == 3
    assert clock_controls(desk) == controls == ("20×", "Pause on: halt")
