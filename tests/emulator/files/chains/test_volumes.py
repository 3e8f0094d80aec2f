"""A chain's volume and open interest, and the order flow that is scaled to them."""

import json

import pytest

from emulator.files.chains import ChainFile
from emulator.files.scenarios import writer
from emulator.files.scenarios.reader import read_scenario

CALL, PUT = "QZX270115C00050000", "QZX270115P00050000"


def simulation(text, edition=3):
    chain = ChainFile.from_bytes(text.encode(), "QZX.csv").read()
    assert not chain.skipped
    return chain.in_edition(edition).to_scenario("").simulations["QZX"]


def volumes(text):
    return {each.series: each.volume for each in simulation(text).prices}


def stacked(headings, *cells):
    rows = (f"QZX270115C{50 + number:05}000,2026-12-21,50,{cell}\n" for number, cell in enumerate(cells))
    return f"Symbol,Date,Underlying Price,{headings}\n{''.join(rows)}"


@pytest.mark.parametrize(
    "heading",
    ["Volume", "Vol", "trade_volume", "totalTradedVolume", "PX_VOLUME", "volm", "Umsatz", "Open Int", "OI", "outs_int"],
)
def test_the_usual_headings_are_known(heading):
    assert list(volumes(stacked(heading, 700, 30)).values()) == [700, 30]


@pytest.mark.parametrize("heading", ["Underlying Volume", "Average Volume", "OI Chg", "T1OpenInterest", "Impl Vol"])
def test_other_figures_are_not_taken_for_them(heading):
    assert list(volumes(stacked(heading, 700, 30)).values()) == [0, 0]


@pytest.mark.parametrize("cells", [("25.3", "31.5", "130"), ("125%", "131%"), ("2500000", "2500000")])
def test_a_volatility_or_the_stocks_own_volume_is_told_by_its_cells(cells):
    assert not any(volumes(stacked("Vol", *cells)).values())


@pytest.mark.parametrize(
    "table",
    [
        "Expiry,Bid,Ask,Volume,Strike,Bid,Ask,Volume\n2027-01-15,1,1.1,700,50,1,1.1,30",
        "Expiry,Bid,Ask,Vol,Strike,Bid.1,Ask.1,Vol.1\n2027-01-15,1,1.1,700,50,1,1.1,30",
        "Expiry,P_BID,P_ASK,P_VOLUME,Strike,C_BID,C_ASK,C_VOLUME\n2027-01-15,1,1.1,30,50,1,1.1,700",
        "Expiry,Strike,Call Bid,Put Bid,Call Ask,Put Ask,OI Puts,OI Calls\n2027-01-15,50,1,1,1.1,1.1,30,700",
        json.dumps([{"ticker": CALL, "ask": 1, "day": {"volume": 700}}, {"ticker": PUT, "day": {"volume": 30}}]),
        "QZX,50,*,,,call,01/15/2027,12/21/2026,50,1,1,1.1,700,5\nQZX,50,*,,,put,01/15/2027,12/21/2026,50,1,1,1.1,30,5",
    ],
)
def test_calls_and_puts_each_get_their_own(table):
    assert volumes(table) == {CALL: 700, PUT: 30}


def test_a_bad_cell_loses_no_row():
    cells = {"": 0, "-": 0, '"1,234"': 1234, "1.2K": 1200, "-5": 0, "N/A": 0, "7.0": 7, "1e999": 0, "lots": 0, "9": 9}
    assert list(volumes(stacked("Volume", *cells)).values()) == list(cells.values())


@pytest.mark.parametrize(
    ("cells", "read"),
    [(("300,900", "0,800"), [300, 0]), (("3,900", "0,800"), [900, 800]), (("300,90000", "0,800"), [90000, 800])],
)
def test_open_interest_stands_in_where_there_is_no_volume_to_speak_of(cells, read):
    assert list(volumes(stacked("Volume,Open Interest", *cells)).values()) == read


@pytest.mark.parametrize(
    ("heading", "cells", "rate", "waiting"),
    [
        ("Volume", (300_000, 19_410), 30, 10),
        ("Volume", (9_000_000, 1), 120, 40),
        ("Volume", (500, 1), 5, 2),
        ("Open Interest", (300_000, *[1] * 299), 12, 4),
    ],
)
def test_the_flow_is_scaled_to_the_class(heading, cells, rate, waiting):
    found = simulation(stacked(heading, *cells))
    assert (found.orders_per_minute, found.opening_orders) == (rate, waiting)


def test_the_second_edition_knows_nothing_of_them():
    assert simulation(stacked("Volume", 700, 30), 2) == simulation(stacked("Other", 700, 30), 2)
    assert simulation(stacked("Volume", 700, 30), 2).orders_per_minute == 120


def test_an_exported_scenario_keeps_them():
    scenario = ChainFile.from_bytes(stacked("Volume", 700, 30).encode()).read().in_edition(3).to_scenario("")
    assert read_scenario(writer.as_toml(writer.document(scenario)))[0] == scenario
