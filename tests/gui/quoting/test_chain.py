"""The option chain's columns, marks and flashes."""

from copy import deepcopy

import pytest

from console.panels.quoting.chain_cells import SeriesNow
from console.panels.quoting.chain_columns import FIELDS
from console.widgets.theme import COLOURS
from emulator.model import commands as do
from tests.support.markets import CALL, PUT, SIMULATED, away, opened

LONG = SIMULATED.replace("[45, 47.5, 50, 52.5, 55]", str(list(range(20, 81))))


def running(desk, text=SIMULATED, edition=2, **more):
    desk.open(f"edition = {edition}\n{text}", **more).advance_to("09:30:01")
    return desk


def titles(desk):
    return {title.removeprefix("Calls ") for title in desk.widget("chain").texts()[0] if title.startswith("Calls ")}


def middle_strike(desk):
    table = desk.widget("chain")
    return table.source.rows[table.rowAt(table.viewport().height() // 2)].strike / 1000


def background(desk, column, strike="50"):
    table = desk.widget("chain")
    row = [each["strike"].removeprefix("▸ ") for each in desk.rows("chain")].index(strike)
    corner = table.visualRect(table.source.index(row, table.column_index(column))).topLeft()
    return table.viewport().grab().toImage().pixelColor(corner.x() + 2, corner.y() + 2)


@pytest.mark.parametrize("edition", [1, 2])
def test_it_shows_volatility_delta_sizes_last_and_volume(desk, edition):
    running(desk, edition=edition).send_order(CALL, "buy", 7)
    desk.advance(0.2)
    call, put = desk.series_figures(CALL), desk.series_figures(PUT)
    assert float(call["iv"]) == pytest.approx(30, abs=1.5)
    assert int(call["delta"]) == pytest.approx(52, abs=4)
    assert int(call["delta"]) - int(put["delta"]) == pytest.approx(100, abs=1)
    assert (call["volume"], put["volume"], put["last"]) == ("7", "", "")
    assert float(call["last"]) == pytest.approx(float(desk.series_state(CALL)["theo"]), abs=0.1)


def test_without_a_curve_the_figures_come_from_the_series_own_market(desk):
    desk.open(opened()).quote(CALL, bid_size=30)
    figures = desk.series_figures(CALL)
    assert figures["sizes"] == "30 / 50"
    assert (float(figures["iv"]), int(figures["delta"])) == pytest.approx((24.6, 45), abs=0.5)  # By Black-Scholes.


def test_the_columns_fit_the_room_until_some_are_chosen_and_the_choice_is_remembered(desk):
    running(desk).workspace("Quoting")
    assert desk.widget("chain").horizontalScrollBar().maximum() == 0
    assert {"Exchange", "Theo", "Pos"} < (narrow := titles(desk))
    running(desk, size=(1920, 1080)).workspace("Quoting")
    assert desk.widget("chain").horizontalScrollBar().maximum() == 0
    assert narrow | {"IV", "Delta", "Away", "Sizes"} <= (wide := titles(desk))
    desk.select_series(CALL, "theo")
    desk.show_chain_column("theo", False)
    desk.click("bulk_widen")
    assert desk.text("chain_note") == "Widened 1 series."
    assert titles(desk.reopen()) == wide - {"Theo"}


def test_the_away_prices_are_shown_until_the_class_opens(desk):
    running(desk).workspace("Opening")
    assert "Away" not in titles(desk)
    desk.window.desk.gateway.send(do.Halt("XYZ"))
    desk.workspace("Quoting")
    desk.workspace("Opening")
    assert "Away" in titles(desk)
    assert desk.widget("chain").horizontalScrollBar().maximum() == 0


def test_it_opens_on_the_money_and_a_live_market_leaves_the_scroll_and_selection_alone(desk):
    running(desk, LONG)
    assert middle_strike(desk) == pytest.approx(50, abs=1)
    desk.select_series("XYZ 2027-01-15 75 C")
    desk.select_series("XYZ 2027-01-15 76 P", holding="Ctrl")
    table = desk.widget("chain")
    before = (middle_strike(desk), table.selectedIndexes())
    desk.window.desk.gateway.send(do.GapStock("XYZ", -10, sweep=False))
    desk.advance(1)
    assert (middle_strike(desk), table.selectedIndexes()) == before
    desk.choose("expiries", "Feb")
    assert middle_strike(desk) == pytest.approx(45, abs=1)


def test_a_changed_price_flashes_briefly_even_while_paused(desk, qtbot, monkeypatch):
    wall_clock = [0.0]
    monkeypatch.setattr("console.panels.quoting.chain_table.monotonic", lambda: wall_clock[0])
    desk.open(opened()).quote(CALL, bid=1.01)
    assert background(desk, "call_exchange") == COLOURS["flash"] != background(desk, "put_exchange")
    wall_clock[0] = 1.0
    desk.widget("chain").flash_ends.start()  # A slow machine may have run it out already.
    qtbot.waitUntil(lambda: background(desk, "call_exchange") != COLOURS["flash"])


def test_no_column_reads_a_live_object_that_could_change_under_its_cached_cell(desk):
    desk.open(f"edition = 2\n{SIMULATED}").advance_to("09:29:58")
    for moment in ("09:29:59", "09:30:02"):
        desk.advance_to(moment)
        desk.quote(CALL, bid=1.30, ask=1.90)
        now = SeriesNow(desk.window.desk, CALL, 0.3, 0.5)
        for field in FIELDS:
            reading = field.read(now)
            assert {deepcopy(reading)} == {reading}, field.column.id


def test_a_fill_shows_on_its_row_for_a_few_seconds(desk):
    desk.open(opened()).send_order(CALL, "buy", 5)
    desk.send_order(CALL, "buy", 2)
    assert desk.series_state(CALL)["note"] == "Sold 7"
    desk.advance(5)
    assert desk.series_state(CALL)["note"] == ""


def test_a_typed_quote_is_marked_once_the_market_has_left_it_behind(desk):
    running(desk, SIMULATED.replace('cmms = ["CMM1"]', "")).quote(CALL, bid=1.30, ask=1.90)
    assert desk.series_state(CALL)["note"] == "typed"
    desk.window.desk.gateway.send(do.GapStock("XYZ", -3, sweep=False))
    assert desk.series_state(CALL)["note"] == "left behind"
    desk.quote(CALL, bid_size=40)
    assert desk.series_state(CALL)["note"] == "left behind"
    desk.quote(CALL, bid=0.50)
    assert desk.series_state(CALL)["note"] == "typed"


def test_with_no_simulation_the_others_quotes_are_the_market(desk):
    desk.open(opened(away(CALL, 0.95, 1.15))).quote(CALL, bid=1.01)
    desk.window.desk.gateway.send(do.Away(CALL, "AWAY", 60, 5, 120, 5))
    assert desk.series_state(CALL)["note"] == "left behind"
