"""A double click is one click, and a held or bouncing key is one press."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support.markets import CALL

PLAIN = Qt.KeyboardModifier.NoModifier


def hold(key, modifiers=PLAIN):
    """One repeat of a key that is down."""
    QTest.simulateEvent(QApplication.focusWidget(), True, key, modifiers, "", True)


def enter_at(millisecond):
    event = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, PLAIN)
    event.setTimestamp(millisecond)
    QApplication.sendEvent(QApplication.focusWidget(), event)


def test_a_double_click_makes_one_order_and_two_clicks_make_two(trading):
    trading.type("order_price", 1)
    trading.double_click("order_send")
    assert len(trading.rows("orders")) == 1
    trading.click("order_send")
    trading.click("order_send")
    assert len(trading.rows("orders")) == 3


def test_a_double_click_switches_a_tick_box_or_a_cell_once(trading):
    trading.double_click("directed_elect")
    assert trading.widget("directed_elect").isChecked()
    board = trading.widget("board")
    cell = board.visualRect(board.source.index(board.source.keys.index("QRS"), board.column_index("auto")))
    where = board.viewport().mapTo(trading.window, cell.center())
    QTest.mouseDClick(trading.window.windowHandle(), Qt.MouseButton.LeftButton, PLAIN, where)
    assert trading.class_state("QRS").auto_open


def test_a_stepping_button_counts_every_click_but_cannot_answer_its_own_query(trading):
    trading.double_click("bulk_widen")
    assert trading.row("chain", strike="50")["call_bid"] == "0.98"
    trading.quote(CALL, bid=1.00, ask=1.10)
    trading.click("curve_fit")
    trading.quote(CALL, bid=1.30, ask=1.40)
    trading.double_click("bulk_up")
    assert "A bid of 1.31" in trading.query("chain") and trading.row("chain", strike="50")["call_bid"] == "1.30"


def test_a_held_key_neither_answers_a_query_nor_makes_a_second_order(trading):
    trading.type("order_price", 1, enter=True)
    hold(Qt.Key.Key_Return)
    hold(Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
    assert len(trading.rows("orders")) == 1
    trading.select_series(CALL, "ask")
    trading.write("0.10/0.11")
    trading.press("Return")
    hold(Qt.Key.Key_Return)
    assert trading.query("chain") and trading.row("chain", strike="50")["call_ask"] == "1.10"


def test_a_bouncing_enter_is_one_press(trading):
    trading.type("order_price", 1)
    for millisecond in (5000, 5020):
        enter_at(millisecond)
    assert len(trading.rows("orders")) == 1
    enter_at(5300)
    assert len(trading.rows("orders")) == 2
