"""The Risk sheet, the drafts that it shares with the Risk panel, and today's peaks and removals."""

import datetime

import pytest
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QEnterEvent
from PySide6.QtWidgets import QApplication, QWidget

from emulator.model import commands as do
from tests.support.markets import CALL, HIGH_CALL, PUT, opened, wide_limits

LIMITS = ("period", "volume", "percent", "vega", "delta")
WIDE = ["5", "9,999", "99", "9,999", "9,999"]
MARKET = opened(wide_limits("PMM", "ABC"), wide_limits("PMM", "QRS"), wide_limits("PMM", "XYZ", "complex"))


@pytest.fixture
def sheet(desk):
    return desk.open(MARKET)


@pytest.fixture
def removed(sheet):
    assert sheet.set_risk("XYZ", period=5, volume=99, percent=99, vega=99, delta=15) == ""
    assert sheet.send_order(CALL, "buy", 16, 1.10) == ""
    assert sheet.risk_state("XYZ")["state"] == "REMOVED delta"
    return sheet


def limits(desk, symbol, book="simple"):
    row = desk.risk_state(symbol, book)
    return [row[name] for name in LIMITS]


def peaks(desk):
    row = desk.risk_state("XYZ")
    return [row[f"{name}_peak"] for name in LIMITS[1:]]


def down(desk, column):
    return [row[column] for row in desk.rows("risk_sheet")]


def pick(desk, column, symbol, book="Single", **how):
    desk.click_cell("risk_sheet", column, symbol=symbol, book=book, **how)


def in_force(desk, symbol, book="simple"):
    return desk.window.desk.view.classes[symbol].risk_meters[book].parameters


def test_one_entry_fills_the_selection_and_only_what_is_applied_is_sent(sheet):
    sheet.choose("risk_sheet_show", "Single")
    pick(sheet, "vega", "XYZ")
    pick(sheet, "delta", "QRS", holding="Shift")
    sheet.write("1,200")
    sheet.press("Return")
    assert down(sheet, "vega") == down(sheet, "delta") == ["● 1,200"] * 3
    assert (sheet.text("risk_sheet_status"), in_force(sheet, "ABC").delta) == ("● 3 sets not applied", 9999)
    pick(sheet, "volume", "ABC")
    sheet.press("Ctrl+Return")
    assert down(sheet, "delta") == ["● 1,200", "1,200", "● 1,200"]
    pick(sheet, "symbol", "QRS")
    sheet.click("risk_sheet_discard")
    assert sheet.apply_risk_drafts() == ""
    assert [in_force(sheet, symbol).vega for symbol in ("XYZ", "ABC", "QRS")] == [1200, 1200, 9999]
    assert down(sheet, "state") == ["In force"] * 3
    assert not sheet.widget("risk_sheet_apply_all").isEnabled()


def test_fill_down_copy_and_delete(sheet):
    sheet.choose("risk_sheet_show", "Single")
    sheet.draft_risk("XYZ", period=2.5, volume=1500)
    pick(sheet, "period", "XYZ")
    pick(sheet, "volume", "QRS", holding="Shift")
    sheet.press("Ctrl+D")
    assert down(sheet, "period") == ["● 2.5"] * 3
    sheet.press("Ctrl+C")
    assert QApplication.clipboard().text() == "2.5\t1500\n" * 3
    sheet.press("Delete")
    assert [limits(sheet, symbol) for symbol in ("XYZ", "QRS")] == [WIDE, WIDE]


def test_enter_stays_on_the_row_and_an_arrow_moves_on(sheet):
    pick(sheet, "delta", "XYZ")
    sheet.write("11")
    sheet.press("Down")
    sheet.write("22")
    sheet.press("Return")
    sheet.press("Ctrl+Return")
    assert down(sheet, "delta")[:2] == ["● 11", "22"]


def test_a_double_click_switches_the_basis(sheet):
    pick(sheet, "percent_basis", "XYZ", double=True)
    assert (sheet.risk_state("XYZ")["percent_basis"], sheet.text("risk_basis")) == ("● series", "series")
    sheet.apply_risk_drafts()
    assert in_force(sheet, "XYZ").percent_basis == "series"


def test_a_block_and_a_single_value_paste_at_the_selection(sheet):
    sheet.choose("risk_sheet_show", "Single")
    pick(sheet, "volume", "ABC")
    QApplication.clipboard().setText("1,500\t40%\t\t2 000\r\n\t\t70\t80\r\n")
    sheet.press("Ctrl+V")
    assert limits(sheet, "ABC") == ["5", "● 1,500", "● 40", "9,999", "● 2,000"]
    assert limits(sheet, "QRS") == ["5", "9,999", "99", "● 70", "● 80"]
    assert sheet.paste_risk("1\n2\n3\n") == "1 row fell below the last class. Pasted 2 cells into 2 sets."
    pick(sheet, "delta", "XYZ")
    pick(sheet, "delta", "QRS", holding="Ctrl")
    assert sheet.paste_risk("2,500\r\n") == ""
    assert down(sheet, "delta") == ["● 2,500", "● 2,000", "● 2,500"]


@pytest.mark.parametrize(
    "text",
    [
        "My limits\r\nDelta\tTicker\tBook\tPeriod (ms)\r\n1,100\tqrs\t\t500\r\n\r\n7\tXYZ\tComplex\t\r\n",
        'class,book,period,delta\nQRS,simple,0.5,"1,100"\nXYZ,complex,-,7\n',
        "Symbol\tSingle period\tSingle delta\tComplex delta\nQRS\t0.5\t1100\t\nXYZ\t\t\t7",
        "QRS\tSingle\t0.5\t\t\t\t1100\nXYZ\tComplex\t\t\t\t\t7\n",
    ],
)
def test_rows_that_name_their_class_go_to_it(sheet, text):
    assert sheet.paste_risk(text) == ""
    assert limits(sheet, "QRS") == ["● 0.5", *WIDE[1:4], "● 1,100"]
    assert (limits(sheet, "XYZ"), limits(sheet, "XYZ", "complex")) == (WIDE, [*WIDE[:4], "● 7"])


def test_the_whole_sheet_pastes_back_as_it_was_copied(sheet):
    sheet.draft_risk("ABC", volume=1234)
    sheet.press("Ctrl+Shift+C")
    before = sheet.rows("risk_sheet")
    sheet.click("risk_sheet_discard_all")
    assert sheet.paste_risk(QApplication.clipboard().text()) == ""
    assert sheet.rows("risk_sheet") == before


def test_a_bad_cell_is_named_and_a_refused_draft_keeps_its_reason(sheet):
    assert sheet.paste_risk("Class\tVolume\tDelta\nXYZ\tlots\t5\nNOPE\t1\t1\nABC\t10\t20\n") == (
        "XYZ: Volume: 'lots' is not a number. Row 3: 'NOPE' is not one of your classes. Pasted 4 cells into 2 sets."
    )
    sheet.draft_risk("QRS", "complex", delta=5)
    assert sheet.apply_risk_drafts() == "XYZ: Volume: 'lots' is not a number. And 1 more. Applied 1 set."
    assert limits(sheet, "XYZ") == ["5", "✕ lots", "99", "9,999", "● 5"]
    assert sheet.risk_state("QRS", "complex")["state"] == "✕ Period: fill this in."
    assert (in_force(sheet, "XYZ").delta, in_force(sheet, "ABC").delta) == (9999, 20)
    sheet.draft_risk("XYZ", volume=8)
    assert (sheet.risk_state("XYZ")["state"], sheet.refusal("risk_sheet")) == ("● Not applied", "")


def test_drafts_outlast_a_change_of_class_or_book_and_both_editors_show_them(sheet):
    sheet.select_class("XYZ")
    sheet.type("risk_delta", 500)
    sheet.choose("risk_book", "Complex")
    assert sheet.text("risk_delta") == "9999"
    sheet.type("risk_period", "5.5")
    sheet.select_class("ABC")
    assert (sheet.text("risk_period"), sheet.text("risk_delta")) == ("", "")
    assert (limits(sheet, "XYZ")[4], limits(sheet, "XYZ", "complex")[0]) == ("● 500", "● 5.5")
    sheet.draft_risk("XYZ", vega=44)
    pick(sheet, "symbol", "XYZ")
    assert (sheet.text("risk_vega"), sheet.text("risk_delta")) == ("44", "500")
    assert sheet.text("risk_remark") == "● Not applied yet. In force: delta 9999, vega 9999."
    assert [sheet.widget("risk_book").tabText(n) for n in (0, 1)] == ["Single ●", "Complex ●"]
    sheet.click("risk_discard")
    assert (sheet.text("risk_delta"), limits(sheet, "XYZ")) == ("9999", WIDE)
    sheet.type("risk_delta", 7)
    sheet.press("Escape")
    assert sheet.text("risk_sheet_status") == "● 1 set not applied"
    sheet.trigger("restart")
    assert limits(sheet, "XYZ", "complex") == WIDE


WAYS_BACK = {
    "key": lambda desk: desk.press("F9"),
    "panel": lambda desk: desk.click("reenter"),
    "alert": lambda desk: desk.click("banner_simple_XYZ_reenter"),
    "board": lambda desk: desk.click_cell("board", "reenter", symbol="XYZ"),
    "board's selection": lambda desk: desk.click("board_reenter"),
    "sheet": lambda desk: pick(desk, "reenter", "XYZ"),
}


@pytest.mark.parametrize("way", WAYS_BACK)
def test_every_way_back_applies_the_draft_or_stays_out(removed, way):
    desk, meter = removed, removed.window.desk.view.classes["XYZ"].risk_meters["simple"]
    desk.type("risk_delta", "5oo")
    WAYS_BACK[way](desk)
    assert meter.removed
    assert "'5oo' is not a number" in desk.refusal("risk") + desk.text("risk_remark")
    desk.type("risk_delta", 500)
    assert desk.text("reenter") == desk.risk_state("XYZ")["reenter"] == "Apply and re-enter"
    assert desk.row("board", symbol="XYZ")["reenter"] == "● Apply"
    assert desk.text("banner_simple_XYZ_reenter") == "Apply and re-enter"
    WAYS_BACK[way](desk)
    assert (meter.removed, meter.parameters.delta, desk.text("reenter")) == (False, 500, "Re-enter")


def test_the_workspaces_show_their_limits_and_keep_the_drafts(sheet):
    sheet.click("workspace_complex")
    sheet.type("risk_delta", 70)
    sheet.click("workspace_risk")
    assert all(sheet.window.docks[name].in_sight for name in ("risk_sheet", "risk", "removals", "positions"))
    for name in ("meter_market", "market_risk_apply"):
        widget = sheet.window.findChild(QWidget, name)
        assert widget.visibleRegion().boundingRect() == widget.rect()
    assert (sheet.text("risk_delta"), limits(sheet, "XYZ", "complex")[4]) == ("9999", "● 70")
    sheet.click("workspace_complex")
    assert sheet.text("risk_delta") == "70"


def test_f9_takes_what_is_still_in_the_sheets_editor(removed):
    pick(removed, "delta", "XYZ")
    removed.write("500")
    removed.press("F9")
    assert (in_force(removed, "XYZ").delta, removed.risk_state("XYZ")["state"]) == (500, "In force")


def test_a_live_market_disturbs_neither_the_editor_nor_the_rows_under_the_pointer(desk):
    buy = f'{{ at = 09:30:05, do = "order", id = "a", member = "EAM", capacity = "priority", series = "{CALL}", '
    desk.open(opened(wide_limits("PMM", "ABC"), buy + 'side = "buy", qty = 9 }'))
    desk.choose("risk_sheet_show", "Single")
    desk.click_heading("risk_sheet", "volume_now")
    assert down(desk, "symbol") == ["XYZ", "ABC", "QRS"]
    table = desk.widget("risk_sheet")
    pick(desk, "delta", "ABC")
    QApplication.sendEvent(table, QEnterEvent(QPointF(), QPointF(), QPointF()))
    desk.write("12")
    desk.advance(6)
    desk.write("3")
    assert (desk.text("risk_sheet_editor"), down(desk, "volume_now")) == ("123", ["9", "0", ""])
    desk.press("Escape")
    desk.advance(1)
    assert down(desk, "symbol") == ["XYZ", "ABC", "QRS"]
    QApplication.sendEvent(table, QEvent(QEvent.Type.Leave))
    desk.advance(1)
    assert down(desk, "symbol") == ["ABC", "XYZ", "QRS"]


def test_the_filter_goes_by_symbol_and_owns_up_to_drafts_that_it_hides(sheet):
    sheet.draft_risk("XYZ", delta=5)
    sheet.type("risk_sheet_filter", "q, ab")
    assert down(sheet, "symbol") == ["ABC", "ABC", "QRS", "QRS"]
    assert sheet.text("risk_sheet_status") == "● 1 set not applied, 1 filtered out"
    sheet.press("Escape")
    sheet.choose("risk_sheet_show", "Not applied")
    assert down(sheet, "symbol") == ["XYZ"]


def test_peaks_outlast_the_period_and_reopening_and_start_afresh_each_day(sheet):
    sheet.send_order(CALL, "buy", 30, 1.10)
    sheet.advance(1)
    sheet.send_order(HIGH_CALL, "sell", 20, 0.40)
    sheet.advance(10)
    sheet.send_order(PUT, "buy", 5, 2.20)
    assert sheet.risk_state("XYZ")["volume_now"] == "5"
    assert peaks(sheet) == ["50", "16.7", "30", "30"]  # 50 of the 300 quoted; the calls bought offset those sold.
    sheet.draft_risk("XYZ", delta=29, vega=30)
    assert peaks(sheet)[2:] == ["30", "▲ 30"]
    sheet.reopen()
    assert peaks(sheet) == ["50", "16.7", "30", "30"]
    sheet.click_cell("trades", "qty", qty="30")
    sheet.click("trades_rewind")
    assert peaks(sheet) == ["30", "10.0", "30", "30"]
    sheet.reopen()
    sheet.window.desk.gateway.send(do.NextDay(sheet.window.desk.view.date + datetime.timedelta(1)))
    assert peaks(sheet) == [""] * 4


def test_a_rotation_peaks_at_what_the_exchange_checks_after_it(desk):
    order = '{{ do = "order", id = "{0}", member = "EAM", capacity = "priority", series = "{1}", '
    order += 'side = "{0}", qty = {2} }},'
    rotate = '{ do = "rotate"'
    desk.open(opened().replace(rotate, order.format("buy", CALL, 30) + order.format("sell", HIGH_CALL, 20) + rotate))
    assert peaks(desk) == ["50", "16.7", "10", "10"]


def test_todays_removals_are_listed_and_each_shows_its_own_fills(removed):
    desk = removed
    desk.advance(2)
    desk.reenter("XYZ")
    assert desk.quote(CALL, bid=1.00, ask=1.10, bid_size=50) == ""
    desk.send_order(CALL, "sell", 18, 1.00)
    assert [list(row.values()) for row in desk.rows("removals")] == [
        ["09:30:02", "XYZ", "delta 18 > 15", "still out"],
        ["09:30:00", "XYZ", "delta 16 > 15", "2.0 s"],
    ]
    assert [row["delta"] for row in desk.rows("removal")] == ["▲ 18"]
    desk.click_cell("removals", "cause", time="09:30:00")
    assert [row["delta"] for row in desk.rows("removal")] == ["▲ 16"]
