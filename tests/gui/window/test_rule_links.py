"""A click on a rule's number, wherever it stands, explains the rule and does nothing else."""

from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from console.views.manual.rule_passages import manual
from console.widgets.controls import Label
from console.widgets.tables.table import Table
from tests.support.markets import BARE, CALL, opened

REMOVAL = Path(__file__).parents[2] / "cases" / "risk-delta.toml"
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def removed(desk):
    desk.open(REMOVAL, size=(1920, 1080)).advance_to("09:31:02")
    return desk


def page(desk):
    reader = desk.window.findChild(QWidget, "rule_reader")
    return reader.page.toPlainText() if reader and reader.isVisible() else ""


def place_of(widget, number):
    """What to click, and where."""
    if isinstance(widget, Table):
        links = [link for row in range(len(widget.source.rows)) for link in widget.rule_links(row)]
        return widget.viewport(), next(area.center() for area, each in links if each == number)
    return widget, next(area.center() for area, each in widget.rule_links() if each == number)


def click(desk, widget, number):
    target, point = place_of(widget, number)
    QTest.mouseClick(target, LEFT, PLAIN, point)
    desk.settle()
    assert page(desk).startswith(f"Rule {number}\n")


def label_with(within, words):
    return next(
        each for each in within.findChildren(Label) if words in each.text() and each.isVisible() and each.rule_links()
    )


def test_a_click_in_a_table_explains_and_neither_selects_nor_shifts_nor_blocks(desk):
    manual.cache_clear()
    table = removed(desk).widget("trades")
    target, point = place_of(table, "713")
    QTest.mouseMove(target, point)
    assert target.cursor().shape() == Qt.CursorShape.PointingHandCursor
    QTest.mouseMove(target, QPoint(5, point.y()))
    assert target.cursor().shape() == Qt.CursorShape.ArrowCursor
    assert manual.cache_info().currsize == 0

    def standing():
        return desk.window.desk.view.seq, [dock.geometry() for dock in desk.window.docks.values()], table.current()

    before = standing()
    click(desk, table, "713")
    QTest.mouseDClick(target, LEFT, PLAIN, point)
    assert "Standing: [published]; the percentages [our reading]." in page(desk) and "Legging orders." in page(desk)
    assert standing() == before and len(desk.window.findChildren(QWidget, "rule_reader")) == 1
    assert QApplication.activeModalWidget() is None and QApplication.activeWindow().objectName() == "rule_reader"
    desk.press("F12")
    assert desk.window.desk.view.pulled_all is not None
    desk.press("Esc")
    assert not page(desk)


def test_an_alert_the_removal_panel_the_broadcasts_and_the_debrief(desk):
    click(desk, label_with(removed(desk).window.banners, "removed at"), "804(g)")
    desk.press("Esc")
    click(desk, label_with(desk.widget("removal_panel"), "Quotes are firm"), "804(g)")
    click(desk, desk.widget("broadcasts"), "701.01(f)")
    desk.press("Esc")
    debrief = desk.widget("debrief")
    desk.settle()
    cursor = debrief.document().find("804(g)")
    cursor.setPosition(cursor.position() - 3)
    debrief.setTextCursor(cursor)
    debrief.ensureCursorVisible()
    QTest.mouseClick(debrief.viewport(), LEFT, PLAIN, debrief.cursorRect().center())
    assert page(desk).startswith("Rule 804(g)\n") and "Quotes are firm" in page(desk)


def test_a_refusal_and_the_help_of_a_setting(desk):
    assert "[710]" in desk.open(opened()).quote(CALL, bid=0.99, ask=3.01)
    click(desk, label_with(desk.window, "[710]"), "710")
    desk.press("Esc")
    desk.click(desk.window.panels["settings"].fields["legging_orders"].objectName())
    click(desk, desk.widget("settings_help"), "715(k)")


def test_a_wrapped_label_keeps_its_text_as_text_and_only_the_number_is_a_link(desk):
    label = Label(f"<b>😀😀</b> {'Buy 715 at 722.04. ' * 6}\nSee (811(d)).", wrap=True)
    label.setParent(desk.open(BARE).window)
    label.setGeometry(0, 100, 200, 200)
    label.show()
    ((area, _),) = label.rule_links()
    assert area.top() > 100 and abs(area.left() + 2 - label.fontMetrics().horizontalAdvance("See (")) <= 2
    QTest.mouseClick(label, LEFT, PLAIN, area.center() + QPoint(60, 0))
    QTest.mouseClick(label, Qt.MouseButton.RightButton, PLAIN, area.center())
    assert not page(desk)
    click(desk, label, "811(d)")


def test_the_key_and_the_menu_explain_the_selected_row_even_with_its_rule_out_of_sight(desk):
    removed(desk).widget("broadcasts").hide_column("rule", True)
    table = desk.widget("broadcasts")
    text = next(each.text for each in table.source.rows if each.rule == "701(b)(2)(i)")
    desk.click_cell("broadcasts", "time", text=text)
    desk.press("Shift+F1")
    assert page(desk).startswith("Rule 701(b)(2)(i)\n")
    desk.press("Esc")
    desk.right_click("trades", "time", price="2.00")
    desk.pick_command("Explain the rule")
    assert page(desk).startswith("Rule 713\n")


def test_a_step_of_the_rotation_has_its_link_in_a_narrow_panel_too(desk):
    desk.open(opened()).advance_to("09:30:01")
    table = desk.widget("rotation_panel").findChild(Table)
    assert table.isColumnHidden(table.column_index("rule"))
    click(desk, table, "701.01(a)")


def test_looking_one_up(desk):
    desk.open(BARE).trigger("rule_look_up")
    desk.write("Rule 804(g)")
    assert page(desk).startswith("Rule 804(g)\n")
    desk.press("Down")
    assert page(desk).startswith("Rule 804(g)(i)\n")
    desk.type("rule_search", "speed bump")
    assert [row["rule"] for row in desk.rows("rule_list")] == ["804(g)"]
    desk.type("rule_search", "<b>nothing", enter=True)
    assert not page(desk)
