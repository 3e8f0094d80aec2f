"""A chain's times are New York's, and the last quote of the day is the one that is read."""

import datetime
from pathlib import Path

import pytest

from emulator.files.chains import ChainFile
from emulator.files.loading import load_chain
from emulator.model.units import HOUR, MINUTE

FAULTS = Path(__file__).parents[3] / "fixtures" / "faults"
CALL = "QZX270115C00050000"
LAST_MINUTE = 15 * HOUR + 59 * MINUTE


def read(*lines):
    return ChainFile.from_bytes("\n".join([*lines, ""]).encode()).read()


def test_minute_quotes_give_the_last_minute_and_the_stock_that_it_implies():
    chain = load_chain(FAULTS / "minute-quotes.csv")
    (only,) = chain.classes
    assert (only.prices[0].bid, only.underlying_price, chain.time, chain.skipped) == (702, None, LAST_MINUTE, [])
    assert only.stock == pytest.approx(5200, abs=20)


@pytest.mark.parametrize(
    ("heading", "times", "stated"),
    [
        ("ms_of_day", ("34260000", "57540000", "43200000"), LAST_MINUTE),
        ("Time", ("9:31", "15:59", "12:00"), LAST_MINUTE),
        ("quote_time", ("9:31 AM", "3:59 PM", "12:00 PM"), LAST_MINUTE),
        ("Time (ET)", ("15:59:00.100", "15:59:00.300000001", "15:59:00.2"), LAST_MINUTE),
        ("timestamp", ("14:31:00Z", "20:59:00Z", "17:00:00Z"), LAST_MINUTE),
        ("minute", ("2026-12-21 09:31", "2026-12-21 15:59", "2026-12-21 12:00"), LAST_MINUTE),
        ("seconds_since_midnight", ("34260", "57540", "43200"), None),
        ("time", ("931", "1559", "1200"), None),
    ],
)
@pytest.mark.parametrize("day", ["2026-12-21", "2026-12-21 00:00:00"])
def test_the_time_of_day_may_have_a_column_of_its_own(heading, times, stated, day):
    rows = (f"{CALL},{day},{time},{bid},4" for bid, time in enumerate(times, 1))
    chain = read(f"series,date,{heading},bid,ask", *rows)
    assert (chain.classes[0].prices[0].bid, chain.time, chain.skipped) == (200, stated, [])


def test_the_time_of_a_last_trade_is_not_that_of_the_prices():
    assert read("series,date,last trade time,bid,ask", f"{CALL},2026-12-21,10:15,1,2").time is None


@pytest.mark.parametrize("heading", ["bid_condition", "ask_exchange", "quote_code", "bid_venue", "open_qty"])
def test_a_code_is_not_the_stocks_price(heading):
    text = (FAULTS / "minute-quotes.csv").read_text().replace(",50,", ",52,").replace("bid_condition", heading)
    assert read(text).classes[0].underlying_price is None


def test_midnight_of_a_summer_day_in_new_york_is_that_day():
    assert load_chain(FAULTS / "summer-expiry.csv").classes[0].prices[0].series == "QZX270716C00045000"


@pytest.mark.parametrize(
    ("stamp", "day", "time"),
    [
        ("2026-07-16T04:00:00", "2026-07-16", None),
        ("2026-12-21T05:00:00", "2026-12-21", None),
        ("2026-12-21T00:00:00", "2026-12-21", None),
        ("2026-12-22T04:30:00", "2026-12-21", 23 * HOUR + 30 * MINUTE),
        ("2026-03-09T19:59:00", "2026-03-09", LAST_MINUTE),
        ("2006-03-20T20:59:00", "2006-03-20", LAST_MINUTE),  # Until 2007, summer time began in April.
        ("2006-10-30T20:59:00", "2006-10-30", LAST_MINUTE),
    ],
)
@pytest.mark.parametrize("unit", [1, 1000, 10**9])
def test_a_unix_time_is_read_on_new_yorks_clock(stamp, day, time, unit):
    unix = int(datetime.datetime.fromisoformat(f"{stamp}Z").timestamp()) * unit
    chain = read("series,timestamp,bid,ask", f"{CALL},{unix},1,2")
    assert (str(chain.date), chain.time) == (day, time)


def test_mondays_series_of_an_index_trade_on_monday():
    scenario = load_chain(FAULTS / "spx-dailies.csv").to_scenario("SPX")
    assert (scenario.date, len(scenario.classes[0].series)) == (datetime.date(2023, 8, 21), 6)
