"""The menu bar, the palette, and the menus on rows."""

import re

import pytest
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from console.widgets.tables.table import Table
from console.window.menus import contents
from tests.support.markets import BARE, CALL, HIGH_CALL, opened


def entries(menu):
    return [each for each in menu.actions() if not each.isSeparator()]


def resting(*ids):
    order = f'member = "PMM", capacity = "firm", series = "{CALL}", side = "buy", qty = 1, price = 0.05'
    return [f'{{ do = "order", id = "{each}", {order} }}' for each in ids]


def test_there_are_seven_short_menus_one_level_deep(desk):
    menus = [each.menu() for each in desk.open(BARE).widget("menu_bar").actions()]
    assert [menu.title() for menu in menus] == ["File", "Edit", "Market", "Quotes", "View", "Rehearse", "Help"]
    for menu in menus:
        inner = [each.menu() for each in entries(menu) if each.menu()]
        assert len(entries(menu)) <= 18 and len(inner) <= 4, menu.title()
        assert all(len(entries(one)) <= 18 and not any(each.menu() for each in entries(one)) for one in inner)


def test_what_the_menus_and_the_panels_name_exists(desk):
    window = desk.open(BARE).window

    def names(menu):
        return [name for each in menu.entries for name in ([each] if isinstance(each, str) else names(each))]

    commands = {"", *window.menus.commands}
    assert {name for menu in contents.MENUS for name in names(menu)} <= commands
    for panel in window.panels.values():
        controls = {each.objectName() for each in panel.findChildren(QWidget)} | {"symbol", "series", "strategy"}
        assert set(panel.row_menus) <= {table.objectName() for table in panel.findChildren(Table)}
        assert {name for listed in panel.row_menus.values() for name in listed} <= commands
        assert set(re.findall(r"\{(\w+)\}", " ".join(str(each.form) for each in panel.commands.values()))) <= controls


@pytest.mark.parametrize(("keys", "table"), [("Ctrl+P", "palette_list"), ("F1", "shortcuts_list")])
def test_every_command_is_listed_once_with_where_it_belongs(desk, keys, table):
    commands = desk.open(BARE).window.menus.commands
    desk.press(keys)
    listed = [row["command"] for row in desk.rows(table)]
    assert len(listed) == len(set(listed)) and all(row["where"] for row in desk.rows(table))
    assert {each.text().replace("&&", "&") for each in commands.values()} <= set(listed)
    assert desk.row(table, command="Gap the stock") == {
        "command": "Gap the stock", "where": "Instructor > Market control > Simulation",
        "menu": "Rehearse > Market control", "keys": "Ctrl+M, G",
    }  # fmt: skip


def test_new_offers_the_demo_and_three_bins(desk):
    window = desk.open(BARE).window
    offered = [each.text() for each in entries(window.findChild(QMenu, "menu_new"))]
    assert offered[:4] == ["New demo market", *(f"New bin of {size} classes" for size in (20, 50, 200))]
    desk.trigger("new_bin_20")
    assert len(desk.rows("board")) == 20


def test_a_right_click_selects_the_row_and_acts_on_it(desk):
    desk.open(opened(*resting("a", "b"))).click_cell("orders", "id", id="a")
    assert desk.right_click("orders", "id", id="b")[:2] == ["b XYZ Jan 15 '27 50 C", "Cancel the selected order"]
    desk.pick_command("Cancel")
    assert [desk.row("orders", id=each)["open"] for each in "ab"] == ["1", ""]


def test_a_right_click_inside_a_selection_keeps_it_and_the_menu_key_does_the_same(desk):
    desk.open(opened()).select_series(CALL)
    desk.select_series(HIGH_CALL, holding="Ctrl")
    assert desk.right_click("chain", "call_bid", strike="50")[0] == "2 series of XYZ"
    desk.press("Escape")
    desk.press("Menu")
    desk.pick_command("Pull")
    assert [desk.row("chain", strike=strike)["call_bid"] for strike in ("50", "55")] == ["", ""]
    desk.choose("bulk_scope", "Class")
    assert desk.right_click("chain", "put_bid", strike="50")[0] == "All of XYZ"
    desk.press("Escape")


def test_a_right_click_presses_no_button_in_the_row(desk):
    desk.open(opened())
    assert "Cure the imbalance" in desk.right_click("board", "pull", symbol="XYZ")
    assert desk.window.desk.view.classes["XYZ"].risk_meters["simple"].quoted
    desk.pick_command("Pull quotes")
    assert not desk.window.desk.view.classes["XYZ"].risk_meters["simple"].quoted


def test_a_pause_that_moves_the_selection_does_not_change_what_an_open_menu_acts_on(desk):
    desk.open(opened('{ at = 09:31:00, do = "halt", symbol = "QRS" }')).pause_on("halt")
    desk.right_click("board", "symbol", symbol="XYZ")
    desk.advance_to("09:31:01")
    assert desk.window.desk.selection.symbol == "QRS"
    desk.pick_command("Pull quotes")
    assert desk.text("board_note") == "Pulled your quotes in XYZ."


def test_a_menu_whose_row_has_gone_does_nothing(desk):
    desk.open(opened(*resting("a", "b"), '{ at = 09:31:00, do = "cancel", id = "a" }'))
    desk.click_cell("orders", "id", id="a")
    desk.press("Ctrl+F")
    desk.write("resting")
    desk.right_click("orders", "id", id="a")
    desk.advance_to("09:31:01")
    desk.pick_command("Cancel")
    assert "has gone" in desk.refusal("orders") and desk.row("orders", id="b")["open"] == "1"


def test_every_table_has_its_tools_and_those_that_commands_act_on_have_those(desk):
    window = desk.open(opened(*resting("a"))).window
    with_commands = {table for panel in window.panels.values() for table in panel.row_menus}
    assert {"board", "chain", "strategies", "orders", "inbox", "positions", "broadcasts", "risk_sheet"} <= with_commands
    desk.select_series(CALL)
    offered = desk.right_click("book", "bid", **desk.rows("book")[0])
    assert offered == ["Copy the selection", "Copy the whole table", "Filter the table", "Export the table as CSV…"]
    desk.pick_command("Copy the whole table")
    assert len(QApplication.clipboard().text().splitlines()) == 1 + len(desk.rows("book"))


def test_a_risk_row_re_enters_its_own_set(desk):
    desk.open(opened()).set_risk("XYZ", period=5, volume=1, percent=99, vega=99, delta=99)
    desk.send_order(CALL, "buy", 2)
    desk.right_click("risk_sheet", "delta", symbol="XYZ", book="Single")
    desk.pick_command("Re-enter")
    assert not desk.window.desk.view.classes["XYZ"].risk_meters["simple"].removed


def test_quit_works_while_a_dialog_has_the_keyboard(desk):
    window = desk.open().window
    desk.press("F1")
    assert QApplication.activeWindow() is not window
    desk.press_once("Ctrl+Q")
    assert window.isHidden()
