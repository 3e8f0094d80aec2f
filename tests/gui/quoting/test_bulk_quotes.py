"""Changing many quotes: no old price or size is sent, and what is shown as chosen is what is acted on."""

import pytest

from console.desk.storage.carry_over import carried_over
from emulator.model import commands as do
from emulator.store.export import as_test
from tests.support.markets import CALL, HIGH_CALL, PUT, SIMULATED, opened

FAR_CALL = "XYZ270219C00050000"


@pytest.fixture(params=[1, 2])
def auto(desk, request):
    desk.open(f"edition = {request.param}\n{SIMULATED}")
    desk.advance_to("09:30:01")
    desk.select_series(CALL)
    return desk


def prices(desk, series):
    state = desk.series_state(series)
    return [round(100 * float(state[name].split(" ")[-1])) for name in ("bid", "theo", "ask")]


def gap(desk, percent):
    desk.window.desk.gateway.send(do.GapStock("XYZ", percent, sweep=False))
    desk.advance(0.4)


def test_a_widened_quote_is_marked_and_follows_the_stock_until_it_is_released(auto):
    auto.click("bulk_widen")  # It also brings the quote up to the value at this instant.
    bid, _, ask = prices(auto, CALL)
    for _ in range(8):
        auto.click("bulk_widen")
    assert prices(auto, CALL)[::2] == [bid - 8, ask + 8]
    gap(auto, -3)
    auto.reopen().advance(12)
    new_bid, theo, new_ask = prices(auto, CALL)
    assert new_bid + 9 < theo < new_ask - 9 < bid
    assert (auto.series_state(PUT)["note"], auto.series_state(CALL)["note"]) == ("", "wider 9")
    auto.click("release_quotes")
    new_bid, _, new_ask = prices(auto, CALL)
    assert (auto.series_state(CALL)["note"], new_ask - new_bid < 18) == ("", True)


def test_an_adjustment_is_undone_rewound_exported_and_carried_over(auto):
    auto.click("bulk_widen")
    auto.advance(1)
    auto.click("bulk_widen")
    auto.undo()
    assert auto.series_state(CALL)["note"] == "wider 1"
    auto.advance(1)
    journal, view = auto.window.desk.journal, auto.window.desk.view
    assert as_test(journal, journal.end()).count('"adjust_quotes"') == 3
    steps = carried_over(journal, view).steps
    assert do.AdjustQuotes("PMM", "XYZ", (CALL,), -1, 1) in [step.command for step in steps]
    auto.click("release_quotes")
    auto.trigger("rewind")
    auto.type("rewind_time", "09:30:01.500", enter=True)
    assert auto.series_state(CALL)["note"] == "wider 1"


def test_the_board_does_not_promise_quotes_in_a_class_that_is_pulled_on_the_chain(auto):
    auto.choose("bulk_scope", "Class")
    auto.click("bulk_pull")
    auto.advance(1)
    assert auto.class_state("XYZ").quotes == "None"


def test_release_frees_the_whole_class_when_that_is_the_scope(auto):
    auto.quote(FAR_CALL, bid=0.05, ask=9)
    auto.select_series(PUT)
    auto.click("bulk_pull")
    auto.advance(1)
    assert [auto.series_state(PUT)[name] for name in ("note", "bid", "ask")] == ["pulled", "", ""]
    auto.select_series(CALL)
    auto.click("release_quotes")
    assert auto.refusal("chain") == "None of those series is typed or adjusted."
    auto.choose("bulk_scope", "Class")
    auto.click("release_quotes")
    assert auto.text("chain_note").startswith("Released 2 series")
    auto.advance(0.2)
    assert [auto.series_state(each)[name] for each in (PUT, FAR_CALL) for name in ("note", "ask_size")] == [
        "",
        "50",
    ] * 2


def test_restore_after_a_pull_and_a_gap_reprices(auto):
    old_bid = prices(auto, CALL)[0]
    auto.pull_all_quotes()
    gap(auto, -3)
    auto.choose("bulk_scope", "Class")
    auto.click("bulk_restore")
    assert "repriced to the market" in auto.text("chain_note")
    for series in (CALL, PUT, FAR_CALL):
        bid, theo, ask = prices(auto, series)
        assert bid <= theo <= ask
    assert prices(auto, CALL)[2] < old_bid
    assert auto.rows("trades") == []


def test_restore_asks_when_the_stock_has_moved_and_nothing_prices_the_series(desk):
    desk.open(opened()).select_series(CALL)
    desk.pull_all_quotes()
    desk.window.desk.gateway.send(do.Halt("XYZ"), do.UnderlyingOpen("XYZ", 4800))
    desk.click("bulk_restore")
    assert "The stock has moved" in desk.refusal("chain")
    assert desk.row("chain", strike="50")["call_bid"] == ""
    desk.press("Alt+R")
    assert desk.row("chain", strike="50")["call_bid"] == "1.00"


def test_the_resize_box_has_the_classs_own_size_and_an_outlier_is_queried(desk):
    desk.open(opened()).select_series(CALL)
    assert desk.text("bulk_size") == "50"
    desk.type("bulk_size", 5000, enter=True)
    assert desk.refusal("chain").startswith("5,000 is 100 times your usual size in XYZ, 50.")
    assert desk.row("chain", strike="50")["call_bid_size"] == "50"
    desk.press("Return")
    assert desk.row("chain", strike="50")["call_bid_size"] == "5,000"
    desk.select_class("QRS")
    assert desk.text("bulk_size") == "10"


def test_delete_withdraws_every_selected_side(desk):
    desk.open(opened()).select_series(CALL, "bid")
    for series, field in ((HIGH_CALL, "bid_size"), (PUT, "ask"), (PUT, "theo")):
        desk.select_series(series, field, holding="Ctrl")
    desk.press("Delete")
    assert desk.text("chain_note") == "Withdrawn in 3 series."
    left = [desk.series_state(each)[side] for each in (CALL, HIGH_CALL, PUT) for side in ("bid", "ask")]
    assert left == ["", "1.10", "", "0.50", "2.00", ""]


def test_nothing_is_done_to_a_series_that_a_filter_hides(desk):
    desk.open(opened()).select_series(CALL)
    desk.press("Ctrl+F")
    desk.write("0.40")
    desk.click("bulk_pull")
    assert desk.refusal("chain") == "Select a series first."
