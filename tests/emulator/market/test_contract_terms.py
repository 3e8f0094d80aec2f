"""The terms that a symbol gives in edition 3, and a class that closes after its stock."""

import pytest

from emulator import InputError
from emulator.files.chains import ChainFile
from emulator.files.scenarios import writer
from emulator.files.scenarios.reader import read_scenario
from emulator.model.units import format_time


def text(symbol, own="", edition=3, date="2026-12-21", head=""):
    return (
        f"edition = {edition}\ndate = {date}\n{head}\n[[classes]]\nsymbol = '{symbol}'\npmm = 'PMM'\ncmms = ['CMM1']\n"
        f"expiries = [{date}, 2027-01-08]\nstrikes = [495, 505]\n{own}"
    )


def late(opens="15:59:30", more=""):
    return f"simulate = {{ price = 500, opens_at = {opens}, venues = ['AWAY'], {more or 'orders_per_minute = 4'} }}\n"


def terms(scenario):
    each = scenario.classes[0].settings
    return each.ticks, format_time(each.closes_at, 0)[:5], each.exercise, each.settlement, each.multiplier


@pytest.mark.parametrize(
    ("symbol", "own", "edition", "expected"),
    [
        ("SPY", "", 3, ("penny_all", "16:15", "american", "shares", 100)),
        ("SPY", "", 2, ("penny", "16:00", "american", "shares", 100)),
        ("IWM", "ticks = 'penny'\ncloses_at = 16:00:00", 3, ("penny", "16:00", "american", "shares", 100)),
        ("AAPL", "", 3, ("penny", "16:00", "american", "shares", 100)),
        ("SPXW", "", 3, ("penny", "16:15", "european", "cash", 100)),
        ("OEX", "", 3, ("penny", "16:15", "american", "cash", 100)),
        ("SOX", "", 3, ("penny", "16:00", "european", "cash", 100)),
        ("SOX", "exercise = 'american'", 3, ("penny", "16:00", "american", "cash", 100)),
        ("NANOS", "", 3, ("penny", "16:15", "european", "cash", 1)),
        ("NANOS", "", 2, ("penny", "16:00", "american", "shares", 100)),
    ],
)
def test_a_symbol_gives_its_terms_and_an_export_keeps_them(symbol, own, edition, expected):
    scenario = read_scenario(text(symbol, own, edition))[0]
    assert terms(scenario) == expected
    assert read_scenario(writer.as_toml(writer.document(scenario)))[0] == scenario


@pytest.mark.parametrize("own", ["closes_at = 09:00:00", "closes_at = 23:00:00", "multiplier = 0"])
def test_impossible_terms_are_refused(own):
    with pytest.raises(InputError, match=f"{own.split()[0]} must be"):
        read_scenario(text("SPY", own))


def chain(symbol, count):
    rows = (
        f"{symbol}270108C00{500 - each}000,2026-12-21,500,{each + 9}.05,{each + 9}.20\n" for each in range(1, count + 1)
    )
    return ChainFile.from_bytes(f"Symbol,Date,Underlying Price,Bid,Ask\n{''.join(rows)}".encode()).read()


@pytest.mark.parametrize(("count", "edition", "ticks"), [(3, 3, "penny_all"), (30, 3, "penny"), (3, 2, "penny")])
def test_on_a_chain_the_symbols_increments_win_unless_the_prices_deny_them(count, edition, ticks):
    assert terms(chain("SPY", count).in_edition(edition).to_scenario(""))[0] == ticks


def closes(exchange):
    return [event["at"][:8] for event in exchange.events("class_closed")]


@pytest.mark.parametrize(
    ("symbol", "own", "date", "close"),
    [
        ("SPY", late(), "2026-12-21", "16:15:00"),
        ("SPY", late(more="model = 1, orders_per_minute = 0"), "2026-12-21", "16:15:00"),
        ("SPY", late("12:59:30"), "2026-12-24", "13:15:00"),
        ("XYZ", late(), "2026-12-21", "16:00:00"),
        ("XYZ", late() + "closes_at = 15:59:50", "2026-12-21", "15:59:50"),
    ],
)
def test_a_simulated_class_closes_at_its_own_time(openbell_exchange, symbol, own, date, close):
    exchange = openbell_exchange.load(text(symbol, own, date=date))
    exchange.advance_to("16:30:00")
    assert closes(exchange) == [close]


@pytest.mark.parametrize(
    ("symbol", "at", "to", "close"),
    [
        ("XYZ", "15:59:40", "16:01:00", "16:01:00"),
        ("SPY", "15:59:40", "16:00:00", "16:00:00"),
        ("SPY", "16:00:20", "16:00:00", "16:00:20"),
    ],
)
def test_the_close_can_be_moved_during_the_day(openbell_exchange, symbol, at, to, close):
    exchange = openbell_exchange.load(text(symbol, late()))
    exchange.advance_to(at)
    exchange.send("configure", settings={"closes_at": to})
    exchange.advance_to("16:30:00")
    assert closes(exchange) == [close]


@pytest.mark.filterwarnings("error")
def test_after_four_the_stock_stands_still_and_options_trade_and_settle_on_its_close(openbell_exchange):
    exchange = openbell_exchange.load(
        text("SPXW", late(more="orders_per_minute = 20, pace = 'fast'")).replace("495", "400")
    )
    exchange.send("hold", member="PMM", symbol="SPXW", series="SPXW261221C00400000", qty=1, price=99)
    exchange.advance_to("16:00:00")
    closing = exchange.events("stock_price")[-1]["price"]
    after = exchange.advance_to("16:03:00")
    assert not [event for event in after if event["event"] in ("stock_price", "stock_gapped")]
    ordered = [each["series"] for each in after if each["event"] == "accepted" and each["member"].startswith("EAM")]
    assert ordered and any(event["event"] == "trade" for event in after)
    assert not any("261221" in each for each in ordered)
    for step in ({"do": "gap_stock", "symbol": "SPXW", "percent": 3}, {"do": "shock_market", "percent": 3}):
        assert "closed at 16:00" in exchange.send(**step)[0]["message"]
    exchange.send("next_day", date="2026-12-22")
    (settled,) = exchange.events("cash_settled")
    assert settled["price"] == closing


def test_the_news_behind_a_sweep_that_runs_past_four_does_not_move_the_closed_stock(openbell_exchange):
    exchange = openbell_exchange.load(text("SPY", late()))
    exchange.advance_to("15:59:59")
    exchange.send("sweep", symbol="SPY", interval=2)
    exchange.advance_to("16:00:00")
    after = exchange.advance_to("16:00:20")
    assert any(event["event"] == "accepted" and event["member"] == "FAST2" for event in after)
    assert not [event for event in after if event["event"] in ("stock_price", "stock_gapped")]


def test_a_class_with_another_multiplier_is_listed_but_not_valued(openbell_exchange):
    read = chain("NANOS", 3).in_edition(3)
    assert read.remarks == [
        "NANOS: a contract whose multiplier is 1, and not 100, is listed but not valued or auto-quoted."
    ]
    exchange = openbell_exchange.load(writer.as_toml(writer.document(read.to_scenario(""))))
    exchange.advance_to("09:30:20")
    assert not exchange.events("valued") and not exchange.events("quoted")
    assert exchange.send("fit_curve", member="PMM", symbol="NANOS")[0]["reason"] == "no_prices"
    assert "term of the contracts" in exchange.send("configure", settings={"multiplier": 100})[0]["message"]
    exchange.send("hold", member="PMM", symbol="NANOS", series="NANOS270108C00499000", qty=1, price=5)
    exchange.send("next_day", date="2027-01-11")
    assert [event["price"] for event in exchange.events("cash_settled")] == [None]
