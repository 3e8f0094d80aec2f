"""Every way in asks about a price far through the value or an outlying size, and so does what is final."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from console.desk.storage import session_loading
from emulator.files.scenarios.reader import read_scenario
from tests.support.controls import unnamed
from tests.support.markets import ABC_CALL, CALL, HIGH_CALL, PUT, opened

LOW_OFFER = "An offer at 0.11 is 0.94 below the theoretical value, 1.05."
HIGH_BID = "A bid of 10.50 is 9.45 above the theoretical value, 1.05."
LARGE = "5,000 is 100 times your usual size in XYZ, 50."


def fill_in(desk, **fields):
    for name, text in fields.items():
        desk.type(name, text)


def resting_order(desk):
    desk.type("order_price", 1.00, enter=True)
    desk.click_cell("orders", "id", id="o1")


def auction(desk):
    fill_in(desk, auction_price=1.08)
    desk.click("control_auction")


def directed_order(desk):
    desk.tick("directed_elect")
    desk.send_order(CALL, "buy", 20, 1.10, directed_to="PMM")


def vertical(desk):
    desk.build_strategy({CALL: 1, HIGH_CALL: -1})


WAYS_IN = [
    (None, {"order_price": 10.5}, "order_send", "orders", HIGH_BID),
    (None, {"order_price": 1, "order_qty": 5000}, "order_send", "orders", LARGE),
    (resting_order, {"replace_price": 10.5}, "order_replace", "orders", HIGH_BID),
    (resting_order, {"replace_qty": 5000}, "order_replace", "orders", LARGE),
    (vertical, {"complex_order_price": 0.5, "complex_order_qty": 5000}, "complex_order_send", "complex", LARGE),
    (auction, {"inbox_price": 0.11}, "inbox_answer", "inbox", LOW_OFFER),
    (auction, {"inbox_qty": 5000}, "inbox_answer", "inbox", LARGE),
    (directed_order, {"inbox_price": 0.11}, "inbox_answer", "inbox", LOW_OFFER),
    (None, {"inbox_size": 5000}, "inbox_rule", "inbox", LARGE),
    (None, {"auction_price": 0.11}, "control_auction", "control", LOW_OFFER),
    (None, {"control_order_member": "PMM", "control_order_price": 10.5}, "control_order_send", "control", HIGH_BID),
    (None, {"control_maker": "PMM", "control_quote_ask": 0.11}, "control_quote", "control", LOW_OFFER),
    (None, {"bulk_size": 5000}, "bulk_resize", "chain", LARGE),
    (None, {"stock_qty": 500_000}, "stock_buy", "positions", "500,000 shares would take your delta in XYZ from +0"),
    (None, {}, "control_next_day", "control", "The day is not over. This closes 3 classes"),
    (None, {}, "control_close", "control", "This closes XYZ"),
    (None, {}, "control_close_all", "control", "This closes 3 classes"),
    (None, {}, "control_corporate_action", "control", "This cancels every good-till-cancelled order in XYZ."),
]


def asks_then_sends(desk, fields, button, panel, words):
    fill_in(desk, **fields)
    gateway = desk.window.desk.gateway
    sent = gateway.sent
    desk.double_click(button)
    assert desk.query(panel).startswith(words) and gateway.sent == sent
    assert all(desk.text(name) == str(text) for name, text in fields.items())
    label = desk.widget(f"{panel}_callout_text")
    assert label.text().startswith(words) and label.heightForWidth(label.width()) <= label.height()
    assert label.visibleRegion().boundingRect() == label.rect()
    assert QApplication.activeModalWidget() is None and unnamed(desk.widget(f"{panel}_panel")) == []
    desk.press("Return")
    assert desk.query(panel) == "" and gateway.sent > sent


@pytest.mark.parametrize(("before", "fields", "button", "panel", "words"), WAYS_IN)
def test_a_slip_is_queried_whole_and_only_a_deliberate_second_act_sends_it(
    trading, before, fields, button, panel, words
):
    if before:
        before(trading)
    asks_then_sends(trading, fields, button, panel, words)


def test_the_auto_quoters_size_and_width_are_queried(auto):
    asks_then_sends(auto, {"bulk_size": 5000}, "bulk_resize", "chain", LARGE)
    asks_then_sends(auto, {"terms_size": 5000}, "terms_send", "quoter", LARGE)
    asks_then_sends(auto, {"terms_width": 15}, "terms_send", "quoter", "That is 15 times the width now.")


def test_a_typed_size_is_queried_and_the_callouts_button_sends_it(trading):
    trading.select_series(CALL, "bid_size")
    trading.write("5000")
    trading.press("Return")
    assert trading.query("chain") == LARGE
    assert not trading.widget("chain_callout").geometry().contains(editor_in_panel(trading))
    trading.click("chain_confirm")
    assert (trading.text("chain_editor"), trading.row("chain", strike="50")["call_bid_size"]) == ("", "5,000")


def editor_in_panel(desk):
    editor = desk.widget("chain_editor")
    return editor.mapTo(desk.widget("chain_panel"), editor.rect().center())


def test_a_pasted_sheet_is_queried(trading):
    QApplication.clipboard().setText(f"Series\tBid\tBid size\tAsk\tAsk size\n{CALL}\t0.10\t50\t0.11\t50")
    trading.trigger("paste_sheet")
    assert trading.rows("sheet_quotes")[0]["effect"] == f"! {LOW_OFFER}"
    trading.double_click("sheet_send")
    assert LOW_OFFER in trading.text("sheet_note")
    trading.click("sheet_send")
    assert trading.series_state(CALL)["ask"] == "0.11"


def test_other_members_orders_and_the_day_after_a_close_are_not_queried(trading):
    fill_in(trading, control_order_price=10.5, control_order_qty=5000)
    trading.click("control_order_send")
    assert trading.query("control") == ""
    trading.click("control_close_all")
    trading.confirm("control")
    trading.click("control_next_day")
    assert trading.text("control_note") == "Done: a new day."


@pytest.mark.parametrize(
    "change",
    [
        lambda desk: desk.type("order_price", 10.5),
        lambda desk: desk.choose("order_tif", "Day"),
        lambda desk: desk.click("orders_dismiss"),
        lambda desk: desk.press("Escape"),
    ],
)
def test_a_query_lapses_and_is_asked_afresh(trading, change):
    trading.type("order_price", 10.5)
    trading.click("order_send")
    change(trading)
    assert (trading.text("orders_note"), trading.text("orders_callout_text")) == ("", "")
    trading.click("order_send")
    assert trading.query("orders").startswith(HIGH_BID) and trading.rows("orders") == []


def test_a_query_goes_with_its_editor_its_auction_or_its_reason(trading):
    trading.select_series(CALL, "ask")
    trading.write("0.10/0.11")
    trading.press("Return")
    trading.press("Escape")
    assert trading.text("chain_note") == ""
    auction(trading)
    trading.type("inbox_price", 0.11, enter=True)
    assert trading.query("inbox") == LOW_OFFER
    trading.advance(1)
    assert trading.text("inbox_note") == ""
    trading.type("order_price", 1.10, enter=True)
    assert trading.query("orders").startswith("This would trade with your own")
    trading.pull_all_quotes()
    assert (trading.text("orders_note"), trading.text("order_price")) == ("", "1.1")


def test_a_refusal_or_a_report_goes_when_it_stops_being_true(trading):
    assert "risk parameters" in trading.quote(ABC_CALL, bid=1, ask=1.1)
    trading.press("Escape")
    assert trading.text("chain_note") == ""
    trading.click("inbox_answer")
    assert trading.refusal("inbox") == "Nothing is waiting for an answer."
    trading.select_series(CALL)
    trading.click("inbox_answer")
    auction(trading)
    assert trading.text("inbox_note") == ""


def test_an_order_is_not_said_to_rest_once_the_market_has_filled_it(desk):
    seller = f'{{ at = 09:30:05, do = "order", id = "s", member = "EAM1", capacity = "firm", series = "{CALL}", '
    desk.open(opened(seller + 'side = "sell", qty = 10 }')).select_series(CALL)
    desk.type("order_price", 1.05, enter=True)
    desk.advance(1)
    assert desk.text("orders_note") == "Order o1: 10 resting."
    desk.advance(5)
    assert desk.text("orders_note") == ""


def test_typed_prices_and_sizes_stay_with_their_series_class_and_session(trading):
    fill_in(trading, order_qty=200, order_price=1.05, stock_qty=900, auction_price=1.05, hedge_band=77)
    trading.select_series(PUT)
    assert [trading.text(name) for name in ("order_qty", "order_price", "auction_price")] == ["200", "", ""]
    trading.click("order_send")
    assert trading.query("orders").startswith("Your limit of 1.05 was for another instrument, so this is a market")
    trading.select_class("ABC")
    assert [trading.text(name) for name in ("order_qty", "stock_qty", "hedge_band")] == ["10", "100", "1000"]
    trading.type("inbox_size", 90, enter=True)
    assert trading.text("inbox_size") == "90"
    desk = trading.window.desk
    desk.load(session_loading.start(read_scenario(opened())[0], desk.profile))
    assert trading.text("inbox_size") == "10"


def drag(desk, above, pixels, *, escape=False):
    """From so many pixels above the middle of the curve."""
    plot = desk.widget("volatility_plot")
    desk.settle()
    points = next(curve.points for curve in plot.chart.curves if curve.name == "Your curve")
    start = plot.canvas.mapFromScene(plot.canvas.getViewBox().mapViewToScene(QPointF(*points[len(points) // 2])))
    start -= QPoint(0, above)
    QTest.mousePress(plot.canvas.viewport(), Qt.MouseButton.LeftButton, pos=start)
    if escape:
        desk.press("Escape")
    QTest.mouseRelease(plot.canvas.viewport(), Qt.MouseButton.LeftButton, pos=start - QPoint(0, pixels))
    return float(desk.text("curve_level"))


def test_a_drag_starts_on_the_curve_can_be_cancelled_and_is_guarded(auto):
    level = float(auto.text("curve_level"))
    assert drag(auto, 30, -20) == level
    assert drag(auto, 0, -20, escape=True) == level
    assert drag(auto, 0, 3000) == level and auto.query("volatility").endswith("times the level now.")
    auto.press("Return")
    assert float(auto.text("curve_level")) > 1.5 * level
