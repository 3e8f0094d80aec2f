"""What the chain reader infers, what it skips, and what it will not guess."""

import datetime
import json
from functools import partial

import pytest

from emulator.files.chains import ChainFile, Hints, Meaning, Role
from emulator.model.errors import InputError
from tests.support.shell import call
from tests.support.workbooks import Raw, workbook

HEADER = "Symbol,Expiry,Type,Strike,Bid,Ask\n"
GOOD = "XYZ,2027-01-15,C,50,1.00,1.10\n"
BARE = "Type,Strike,Bid,Ask\nCall,50,1.00,1.10\n"


def read(data, name="chain", **hints):
    return ChainFile.from_bytes(data if isinstance(data, bytes) else data.encode(), name).read(Hints(**hints))


def listed(chain):
    return {each.symbol: [seed.series for seed in each.prices] for each in chain.classes}


def prices(chain):
    return [(seed.bid, seed.ask) for each in chain.classes for seed in each.prices]


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("XYZ,2027-01-15,C,55,1.005,1.10", "fraction of a cent"),
        ("XYZ,2027-01-15,C,55,50000.005,", "fraction of a cent"),
        ("XYZ,2027-01-15,C,55,NaN,1.10", "'NaN' is not a number"),
        ("XYZ,2027-01-15,C,55,1,inf", "'inf' is not a number"),
        ("XYZ,2027-01-15,C,55,-1,1", "not a price from 0"),
        ("XYZ,2027-01-15,C,55,(1.00),1", "not a price from 0"),
        ("XYZ,2027-01-15,C,55,1,100000", "not a price from 0"),
        ("XYZ,2027-01-15,C,55,#VALUE!,1", "not a number"),
        ("XYZ,2027-01-15,C,0,1,2", "not a strike"),
        ("XYZ,2027-01-15,C,fifty,1,2", "'fifty' is not a number"),
        ("XYZ,2027-01-15,C,,1,2", "no series and no strike"),
        ("XYZ,2027-01-15,X,55,1,2", "neither call nor put"),
        ("XYZ,2027-01-15,,55,1,2", "call or a put"),
        (",2027-01-15,C,55,1,2", "symbol is empty"),
        ("XYZ,,C,55,1,2", "expiry is empty"),
        ("XYZ,2027-02-30,C,55,1,2", "not a day of the calendar"),
        ("XYZ,Jan 2027,C,55,1,2", "not a full date"),
        ("XYZ,2027-01-15,C,55,1,00,1,10", "8 cells but the header has 6"),
        ("XYZ,2027-01-15,C,50,2,3", "listed again"),
        ("XYZ,2027-01-15", "not a row"),
    ],
)
def test_a_bad_row_is_skipped_with_its_line_and_reason(row, why):
    chain = read(f"{HEADER}{GOOD}\n{row}\n", "XYZ-exp-2027-03-19.csv")
    assert prices(chain) == [(100, 110)]
    ((line, reason),) = chain.skipped
    assert line == 4
    assert why in reason


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("XYZ270115C00055000,2027-01-15,put,55", "where a put belongs"),
        ("XYZ270115C00055000,2027-01-15,call,56", "strike in its row"),
        ("XYZ270115C00055000,2027-02-19,call,55", "expiry in its row"),
        ("XYZ270115C0005500,2027-01-15,call,55", "is not a series"),
    ],
)
def test_a_row_that_contradicts_its_symbol_is_skipped(row, why):
    chain = read(f"Option,Expiry,Type,Strike\nXYZ270115C00050000,2027-01-15,call,50\n{row}")
    assert listed(chain) == {"XYZ": ["XYZ270115C00050000"]}
    assert why in chain.skipped[0][1]


def test_a_bad_object_is_named_by_its_line():
    text = (
        '[\n{"symbol": "XYZ270115C00050000", "note": "{",\n "bid": 1},\n{"symbol": "XYZ270115P00050000",\n"bid": NaN}]'
    )
    assert read(text).skipped == [(4, "XYZ270115P00050000: 'nan' is not a number")]


def test_a_spreadsheet_error_is_no_blank():
    rows = [["Series", "Bid"], ["XYZ270115C00050000", 1], ["XYZ270115P00050000", Raw('t="e"', "<v>#DIV/0!</v>")]]
    assert read(workbook(Sheet=rows)).skipped == [(3, "XYZ270115P00050000: '#DIV/0!' is not a number")]


def test_roots_go_under_their_underlying():
    roots = ("SPX", "SPXW", "AAPL7", "AAPL", "BRKB", "A", "AA")
    chain = read("\n".join(f"{root}270115C00050000" for root in roots))
    assert {symbol: len(series) for symbol, series in listed(chain).items()} == {
        "SPX": 2, "AAPL": 2, "BRK.B": 1, "A": 1, "AA": 1
    }  # fmt: skip
    assert prices(chain) == [(None, None)] * 7
    assert chain.notes == ["No bid or ask column was found."]
    assert listed(read(HEADER + GOOD.replace("XYZ", "hei/a"))) == {"HEI.A": ["HEIA270115C00050000"]}
    assert listed(read("Underlying,Root,Exp,Type,Strike\n^OEX,XEO,2027-01-15,P,5")) == {"OEX": ["XEO270115P00005000"]}
    assert listed(read("HEIA270115C00050000", symbol="HEI.A")) == {"HEI.A": ["HEIA270115C00050000"]}


def test_joined_files_keep_their_own_titles():
    text = "{0} (Name),{1},+1\nDec 21 2026 @ 14:03 ET\nCalls,Bid,Ask,Puts,Bid,Ask\n{0}270115C00050000,1,2,,,\n"
    chain = read(text.format("XYZ", "50.25") + text.format("ABC", "7.10"))
    assert [(each.symbol, each.underlying_price) for each in chain.classes] == [("XYZ", 5025), ("ABC", 710)]
    assert chain.skipped == []


@pytest.mark.parametrize("heading", ["Date", "quote_datetime", "trade_date", "timestamp"])
def test_of_several_dates_the_latest_is_read_unless_one_is_picked(heading):
    text = f"{heading},Series,Bid\n" + "".join(f"2026-12-{day},XYZ270115C00050000,{day}\n" for day in (17, 21, 18))
    assert (read(text).date.day, prices(read(text))) == (21, [(2100, None)])
    assert prices(read(text, date=datetime.date(2026, 12, 17))) == [(1700, None)]
    with pytest.raises(InputError, match="3 days from 2026-12-17 to 2026-12-21, but not of 2026-12-19"):
        read(text, date=datetime.date(2026, 12, 19))


def test_quotes_with_their_own_times_are_one_market():
    chain = read("Updated,Series,Bid\n2026-12-18 15:00,XYZ270115C00050000,1\n2026-12-21 10:00,XYZ270115P00050000,2\n")
    assert (chain.date.day, prices(chain)) == (21, [(100, None), (200, None)])


def test_of_a_days_snapshots_the_last_is_read():
    rows = "".join(f"2026-12-21 {hour}:00,XYZ270115C00050000,{hour}\n" for hour in (9, 15, 11))
    chain = read(f"quote_datetime,series,bid\n{rows}")
    assert (prices(chain), chain.skipped) == ([(1500, None)], [])


def test_a_date_column_of_expiries_is_not_taken_for_several_days():
    chain = read("Date,Series\n2027-01-15,XYZ270115C00050000\n2027-02-19,XYZ270219C00050000\n")
    assert (chain.date, len(prices(chain))) == (None, 2)


@pytest.mark.parametrize(
    "name", ["XYZ_2027-01-15.csv", "xyz_calls_20270115.csv", "xyz-options-exp-2027-01-15-weekly.csv", "XYZ 15Jan27.txt"]
)
def test_the_name_supplies_symbol_and_expiry_and_the_options_overrule_it(name):
    chain = read(BARE, name)
    assert (listed(chain), chain.date, len(chain.notes)) == ({"XYZ": ["XYZ270115C00050000"]}, None, 2)
    assert listed(read(BARE, name, symbol="AB", expiry=datetime.date(2027, 2, 19))) == {"AB": ["AB270219C00050000"]}


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (BARE, "chain-exp-2027-01-15.csv", "--symbol"),
        (BARE, "XYZ.csv", "--expiry"),
        (BARE, "XYZ-2026-12-21.csv", "--expiry"),
        ("Strike,Bid\n50,1\n", "XYZ-2027-01-15.csv", "calls or puts"),
        (HEADER + "XYZ,02/03/2027,C,50,1,2\n", "", "'02/03/2027' either figure could be the month"),
        (HEADER.replace(",", ";") + "XYZ;2027-01-15;C;1,250;1;2\n", "", "could be 1250 or 1.25"),
        ("Series,Bid,Best Bid\nXYZ270115C00050000,1,2\n", "", "could each be the bid"),
        (HEADER + 'XYZ,2027-01-15,C,45,"1,2\n' + GOOD, "", "line 2: a quotation mark"),
        (HEADER, "", "no rows"),
        ("Date,Open,High,Low,Close\n2026-12-21,1,2,3,4\n", "", "not an option chain"),
        ('{"options": null}', "", "not an option chain"),
        ('[{"strike": 1,}]', "", "line 1: not valid JSON"),
    ],
)
def test_what_is_missing_or_ambiguous_is_named(text, name, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


@pytest.mark.parametrize(
    ("other", "hints", "series"),
    [
        ("XYZ,02/19/2027,C,50,1,2\n", {}, "XYZ270203C00050000"),
        ("XYZ,19/02/2027,C,50,1,2\n", {}, "XYZ270302C00050000"),
        ("", {"expiry": datetime.date(2027, 3, 2)}, "XYZ270302C00050000"),
    ],
)
def test_the_order_of_day_and_month_follows_the_evidence(other, hints, series):
    assert listed(read(f"{HEADER}XYZ,02/03/2027,C,50,1,2\n{other}", **hints))["XYZ"][0] == series


@pytest.mark.parametrize(
    ("cells", "strike"), [("1.250;1,5;2", "01250000"), ("1,250;1,5;2", "00001250"), ("1,250;1.5;2", "01250000")]
)
def test_thousands_are_told_from_decimals_by_the_other_figures(cells, strike):
    chain = read(f"{HEADER.replace(',', ';')}XYZ;2027-01-15;C;{cells}\n")
    assert (listed(chain), prices(chain)) == ({"XYZ": [f"XYZ270115C{strike}"]}, [(150, 200)])


def test_a_file_that_stops_in_mid_row_says_so():
    text = "Series,Bid,Ask,Volume\nXYZ270115C00050000,1,2,3\nXYZ270115P00050000,1,2"
    assert "may be cut off" in read(text).notes[0]
    assert read(text + "\n").notes == []


def test_corrected_columns_make_a_foreign_file_readable():
    file = ChainFile.from_bytes(b"Basis;Geld;Brief\n50;1,00;1,10\n55;0,20;0,30\n")
    with pytest.raises(InputError, match="no column of strikes"):
        file.read()
    assert file.columns[0] == ("Basis", "50", None)
    columns = {0: Meaning(Role.STRIKE), 1: Meaning(Role.BID, "P"), 2: Meaning(Role.ASK, "P")}
    chain = file.read(Hints("XYZ", datetime.date(2027, 1, 15), columns=columns))
    assert (listed(chain)["XYZ"][0], prices(chain)) == ("XYZ270115P00050000", [(100, 110), (20, 30)])


def test_a_correction_overrules_a_heading():
    text = "Series,Bid,Ask,Theirs\nXYZ270115C00050000,1,2,3\n"
    assert prices(read(text, columns={1: None, 3: Meaning(Role.ASK)})) == [(None, 300)]


def test_the_chain_command(capfd, tmp_path):
    openbell = partial(call, capfd, "chain", path := tmp_path / "download")
    path.write_text("Strike,Bid,Ask\n50,0,1.10\n55,x,1\n")
    refused = openbell("--json")
    assert (refused.status, refused.out) == (2, "")
    assert refused.err == f"openbell: {path}: line 2: nothing names the underlying: give its symbol (--symbol)\n"
    assert call(capfd, "run", path).err.endswith("give its symbol (--symbol)\n")
    options = ("--symbol", "xyz", "--expiry", "15 Jan 2027", "--date", "2026-12-21", "--right", "put")
    wire = json.loads(openbell("--json", *options).out)
    assert (wire["date"], wire["classes"][0]["underlying_price"]) == ("2026-12-21", None)
    assert wire["classes"][0]["series"] == [{"series": "XYZ270115P00050000", "bid": None, "ask": "1.10"}]
    assert wire["skipped"] == [{"line": 3, "why": "XYZ270115P00055000: 'x' is not a number"}]
    assert "Inferred from the options: XYZ 49.45" in openbell(*options).out
