"""Panels are built when they are first needed, and nobody can tell."""

import gc
import weakref
from typing import ClassVar

import pytest
from PySide6.QtCore import QRegularExpression
from PySide6.QtWidgets import QApplication, QDockWidget, QPushButton, QWidget

from console.panels.base.forms import Action
from console.panels.base.panel import Panel
from tests.support.markets import BARE, opened


def built(desk):
    return set(desk.window.panels.built) & set(desk.window.docks)


def test_only_the_panels_in_sight_are_built_and_the_palette_builds_no_more(desk):
    desk.open(BARE).press("Ctrl+P")
    listed = desk.row("palette_list", command="Send a sweep")
    assert (listed["where"], listed["keys"]) == ("Instructor > Market control > Simulation", "Ctrl+M, K")
    assert built(desk) == desk.panels_in_sight() == {"board", "chain", "rotation", "broadcasts"}


def test_a_shortcut_builds_its_own_panel_and_shows_its_form(desk):
    before = built(desk.open(opened()))
    desk.press_once("Ctrl+H, B")
    assert desk.text("positions_note") == "Not sent. Ctrl+H, B again to buy 100 shares of XYZ."
    assert built(desk) - before == {"positions"}


def test_qts_own_searches_reach_a_panel_that_was_never_shown(desk):
    window = desk.open(BARE).window
    before = built(desk)
    assert window.findChild(QWidget, "risk_apply").text() == "Apply"
    assert built(desk) - before == {"risk"} and "risk" not in desk.panels_in_sight()
    assert window.findChild(QDockWidget, "orders_dock").findChild(QPushButton, name="order_send").text() == "Send"
    assert len(window.centralWidget().findChildren(QWidget, "hedge_band")) == 1
    assert len(window.findChildren(QPushButton, QRegularExpression("^guards_set"))) == 2
    assert window.findChild(QWidget, "no_such_name") is None


def test_a_name_that_has_been_found_once_costs_one_panel_in_the_next_window(desk):
    desk.open(BARE).widget("auction_qty")
    before = built(desk.open(BARE))
    assert desk.text("auction_qty") == "50" and built(desk) - before == {"control"}


def test_tab_goes_through_the_panels_in_one_order_whichever_was_built_first(desk):
    def visited(*first):
        for name in first:
            desk.window.findChild(QWidget, f"{name}_panel")
        desk.workspace("Instructor")
        desk.focus("book")
        names = []
        for _ in range(10):
            desk.window.focusNextChild()
            names.append(QApplication.focusWidget().objectName())
        return names

    desk.open(BARE)
    one_way = visited("book", "settings")
    desk.workspace("Opening")
    desk.open(BARE)
    assert visited("settings", "book") == one_way
    assert one_way.index("broadcasts") < one_way.index("setting_ticks")


def test_a_window_that_the_driver_has_closed_leaves_no_panel_and_no_market_in_memory(desk):
    kept = [weakref.ref(desk.open(BARE).window.desk), weakref.ref(desk.widget("orders_panel"))]
    desk.quit()
    gc.collect()
    assert [each() for each in kept] == [None, None]


def test_a_command_that_is_declared_and_never_bound_is_named(desk):
    class Forgetful(Panel):
        name, title, keys = "forgetful", "Forgetful", ""
        commands: ClassVar = {"forgotten": Action("Do nothing")}

    with pytest.raises(AssertionError, match="forgotten"):
        desk.open(BARE).window.panels.add_strip(Forgetful)
    del desk.window.panels.built["forgetful"]
