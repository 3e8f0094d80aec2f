import csv

import pytest

from emulator.model import commands as do
from tests.support.markets import CALL, PUT, configure, opened

CALL_NAME = "XYZ Jan 15 '27 50 C"


def number(text):
    return float(text.replace(",", ""))


@pytest.fixture
def short(desk):
    """Sold 10 calls at 1.10 and 4 puts at 2.20, each over the middle."""
    desk.open(opened())
    desk.send_order(CALL, "buy", 10)
    desk.send_order(PUT, "buy", 4)
    return desk


def test_positions_add_up_by_series_expiry_and_class(short):
    total, call, put = short.rows("positions")
    assert [row["qty"] for row in (total, call, put)] == ["-14", "-10", "-4"]
    assert number(call["gamma"]) < 0 < number(call["theta"]) and number(call["vega"]) < 0
    for greek in ("delta", "gamma", "vega", "theta"):
        assert number(total[greek]) == pytest.approx(number(call[greek]) + number(put[greek]), abs=1)
    for grouping, name in (("By expiry", "XYZ Jan 15 '27"), ("By class", "XYZ")):
        short.choose("positions_by", grouping)
        assert short.rows("positions")[1] == {**total, "series": name}


def test_profit_is_split_into_edge_and_market_move(short):
    short.advance(2)
    short.quote(CALL, bid=1.20, ask=1.30)
    call = short.row("positions", series=CALL_NAME)
    assert (call["edge"], call["move"], call["profit"]) == ("+50.00", "-200.00", "-150.00")
    assert short.text("profit_split") == "P&L -110 = edge captured +90, market move -200"
    assert [curve.points[-1][1] for curve in short.widget("profit_plot").chart.curves] == [90, -200, -110]


def test_a_series_that_cannot_be_priced_is_blank_and_stops_nothing(short):
    short.quote(PUT, bid=0.01, ask=0.02)  # Far below its intrinsic value.
    total, call, put = short.rows("positions")
    assert (put["delta"], total["delta"]) == ("", call["delta"])


def test_the_what_if_grid_loses_on_a_short_straddle_either_way(short):
    now = short.row("what_if", shift="unchanged")
    assert now["0"] == "0" and number(now["10"]) < 0 and number(now["-10"]) < 0
    vega = number(short.rows("positions")[0]["vega"])
    assert number(short.row("what_if", shift="+2 points")["0"]) == pytest.approx(2 * vega, abs=2)


def test_hedging_by_one_click_and_automatically(short):
    delta = number(short.rows("positions")[0]["delta"])
    short.click("hedge")
    assert (number(short.row("positions", series="XYZ stock")["qty"]), short.text("class_delta")) == (-delta, "XYZ Δ 0")
    short.type("hedge_band", 100)
    short.tick("auto_hedge")
    short.send_order(CALL, "buy", 1)
    assert short.text("class_delta") != "XYZ Δ 0"
    short.send_order(CALL, "buy", 5)
    assert short.text("class_delta") == "XYZ Δ 0"


def test_the_position_limit_warns_and_stock_or_the_election_takes_contracts_out(desk, tmp_path):
    desk.open(opened(configure(position_limit=40)))
    desk.send_order(CALL, "buy", 31)
    assert desk.banners() == []
    desk.send_order(CALL, "buy", 1)
    assert desk.banners() == ["▲ XYZ: 32 bearish contracts count, 80% of the position limit of 40 [412]"]
    desk.send_order(CALL, "buy", 13)
    desk.click("banner_limit_XYZ_show")
    assert desk.widget("positions_pages").currentItem().text() == "Limits"
    assert desk.rows("limits")[0]["used"] == "▲ OVER 112%"

    desk.type("stock_qty", 1500)
    desk.click("stock_buy")
    assert [desk.rows("limits")[0][key] for key in ("exempt", "counted_bearish")] == ["15 covered by stock", "30"]
    assert desk.banners() == []
    desk.tick("delta_neutral")
    row = desk.rows("limits")[0]
    assert int(row["counted_bearish"]) == -(int(number(row["net_delta"])) // 100) < 10

    desk.click("limits_report")
    desk.pick_file(tmp_path / "report.csv")
    option, stock = csv.DictReader((tmp_path / "report.csv").read_text("utf-8-sig").splitlines())
    assert (option["instrument"], option["position"], stock["position"]) == (CALL, "-45", "1500")
    assert (option["above_limit"], option["contract_equivalent"]) == ("yes", row["counted_bearish"])


def test_what_if_says_that_it_is_working_and_dates_an_older_grid(short, qtbot, monkeypatch):
    before, clock = short.rows("what_if"), short.window.desk.clock
    heading, table = short.widget("what_if_heading"), short.widget("what_if")
    short.set_paused()
    monkeypatch.setattr("console.panels.positions.pnl_pages._SLICE", 0)
    monkeypatch.setattr(clock, "paced", True)
    short.widget("what_if_all").click()
    assert heading.text() == "Dollars gained in all classes, by your pricing model (working…)"
    assert not table.all_rows
    qtbot.waitUntil(lambda: heading.text().endswith("model"))
    assert short.rows("what_if") == before

    short.window.desk.gateway.send(do.Hold("PMM", "XYZ", 1000, 4950))
    short.window.desk.changed.emit()
    qtbot.waitUntil(lambda: heading.text().endswith("as of 09:30:00 (working…)"))
    qtbot.waitUntil(lambda: heading.text().endswith("model"))
    gains = [number(rows[0]["10"]) for rows in (before, short.rows("what_if"))]
    assert gains[1] - gains[0] == pytest.approx(4950, abs=1)
