import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.files.chains import Hints
from emulator.files.csv_text import to_csv
from emulator.files.grid import read_grid
from emulator.files.sheets import looks_like_sheet, quote_rows, read_sheet, risk_rows
from emulator.model.commands import Risk
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract
from emulator.model.top import Top
from emulator.model.units import MAX_PRICE, MAX_SIZE, MINUTE, SECOND
from tests.support.properties import examples
from tests.support.workbooks import Raw, percent, workbook

CALL, PUT, HIGH = "XYZ270115C00050000", "XYZ270115P00050000", "XYZ270115C00055000"
VERTICAL = f"+1x{CALL} -1x{HIGH}"
QUOTES = "series,bid,bid_size,ask,ask_size\n"
RISK = "class,period,volume,percent,vega,delta\n"
SHOWN = Hints("XYZ", datetime.date(2027, 1, 15))


def read(data, classes=("XYZ", "BRK.B"), hints=SHOWN):
    return read_sheet(read_grid(data if isinstance(data, bytes) else data.encode()), "PMM", classes, hints=hints)


def contents(sheet):
    assert sheet.skipped == []
    return [line.risk if sheet.is_risk else line[1:] for line in sheet.lines]


series = st.builds(
    Contract, st.sampled_from(["A", "XYZ", "AAPL7", "BRK.B", "C", "PUT", "NA"]),
    st.dates(datetime.date(2000, 1, 1), datetime.date(2099, 12, 31)), st.sampled_from("CP"), st.integers(1, 10**8 - 1),
).map(lambda contract: contract.symbol)  # fmt: skip


@st.composite
def tops(draw, lowest=1):
    bid, ask = sorted(draw(st.lists(st.integers(lowest, MAX_PRICE), min_size=2, max_size=2, unique=True)))
    sizes = [draw(st.integers(0, MAX_SIZE)) for _ in range(2)]
    return bid if sizes[0] else None, sizes[0], ask if sizes[1] else None, sizes[1]


@examples(60)
@given(st.dictionaries(series, tops(), max_size=5), tops(-MAX_PRICE), st.sampled_from(",;\t"))
def test_exported_quotes_import_the_same(quotes, net, delimiter):
    quotes[VERTICAL] = net
    text = to_csv(quote_rows((name, Top(*top)) for name, top in quotes.items()), delimiter)
    assert f"\n'{VERTICAL}" in text
    assert contents(read(text)) == [(name, *top) for name, top in quotes.items()]
    assert looks_like_sheet(read_grid(text.encode()))


limit = st.integers(1, 10**9)
names = st.sampled_from(["XYZ", "xyz", "=1+1", "+A", "-B", "@SUM(A1)", "'=C", 'a,"b"', "NA", "Total", "Ünï", "1", "-5"])
risks = st.builds(
    Risk, st.just("PMM"), names, st.integers(1000, 10 * MINUTE), limit, st.floats(0.001, 10**6), limit, limit,
    st.sampled_from(["class", "series"]), st.sampled_from(["simple", "complex"]),
)  # fmt: skip


@examples(100)
@given(st.lists(risks, min_size=1, max_size=5, unique_by=lambda risk: (risk.symbol, risk.book)))
def test_exported_parameters_import_the_same(parameters):
    text = to_csv(risk_rows(parameters))
    assert not any(line.startswith(("=", "+", "@", "-B")) for line in text.splitlines())
    assert contents(read(text, [risk.symbol for risk in parameters])) == parameters
    assert looks_like_sheet(read_grid(text.encode()))


@pytest.mark.parametrize(
    "data",
    [
        f"{QUOTES}{CALL},1.00,1500,1.10,20\n{PUT},,,2.2,5\n",
        f'Ask Qty;Offer;Bid Qty;Bid;Option\r\n20;1,10;1.500;1;{CALL.lower()}\r\n;;;;\r\n5;$2,20;0;0;"{PUT}"'.encode(
            "utf-16"
        ),
        "Series\tSize\tBid\tAsk\tSize\nXYZ Jan 15 '27 50 C\t1,500\t1.00\t1.10\t20\nXYZ 2027-01-15 50 P\t\t\t2.20\t5",
        "Symbol,Expiry,Strike,Type,Bid,Size,Ask,Size\nxyz,1/15/27,50,call,1,1500,1.1,20\nxyz,1/15/27,50,put,-,-,2.2,5",
        "Size,Bid,Ask,Size,Strike,Size,Bid,Ask,Size\n1500,1.00,1.10,20,50,,,2.20,5\n",
        "Call bid,Call bid size,Call ask,Call ask size,Strike,Put bid,Put bid size,Put ask,Put ask size\n"
        "1,1500,1.1,20,50,,,2.2,5",
        f"{CALL}\t1.00\t1500\t1.10\t20\n{PUT}\t\t\t2.20\t5",
        f"{CALL}\t1500\t1.00\t1.10\t20\n{PUT}\t\t\t2.20\t5",
        workbook(
            Quotes=[
                ["My quotes"],
                [],
                QUOTES.split(","),
                [CALL, 1, 1500, 1.1000000000000001, 20],
                [PUT, None, None, 2.2, 5],
            ]
        ),
    ],
)
def test_layouts_of_a_quote_sheet(data):
    assert contents(read(data)) == [(CALL, 100, 1500, 110, 20), (PUT, None, 0, 220, 5)]


def test_one_size_serves_both_sides_and_none_is_left_open():
    assert contents(read(f"series,bid,ask,size\n{CALL},,1.1,7")) == [(CALL, None, 0, 110, 7)]
    assert contents(read(f"{CALL}\t1.00\t1.10")) == [(CALL, 100, None, 110, None)]


def test_a_strategy_written_the_other_way_round_is_turned():
    assert contents(read(f"{QUOTES}-1x{CALL} +1x{HIGH},-0.70,5,-0.50,9")) == [(VERTICAL, 50, 9, 70, 5)]


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ("1.005,1,2,1", "fraction of a cent"),
        ("2,1,2,1", "not below the offer"),
        ("1,-5,2,1", "not from 1 to 999,999"),
        ("1,1000000,2,1", "not from 1 to 999,999"),
        ("1,1.5,2,1", "not a whole number"),
        ("1,1.000,2,1", "could be 1 or 1000"),
        ("1,NaN,2,1", "not a number"),
        ("1,,2,1", "price but no size"),
        (",5,2,1", "size but no price"),
        ("=A1,5,2,1", "not a number"),
    ],
)
def test_a_bad_quote_is_left_out_with_its_reason(cells, why):
    sheet = read(f"{QUOTES}{CALL},1.00,1,2.00,1\n{PUT},{cells}\n{CALL},1,1,2,1\nnonsense,1,1,2,1\n")
    assert [line.instrument for line in sheet.lines] == [CALL]
    assert [line for line, _ in sheet.skipped] == [3, 4, 5]
    assert why in sheet.skipped[0][1]


@pytest.mark.parametrize(
    "data",
    [
        f"{RISK}BRK.B,0.5,1500,12.5,30,40\n",
        "Limits\n\nDelta;Vega;%;Volume limit;Period (ms);Symbol;Notes\n40;30;12,5 %;1.500;500;brk/b;x\n;;;;;Total;\n",
        "Ticker\tWindow\tVolume\tPercentage\tVega\tDelta\tBook\nBRK.B\t500 ms\t1,500\t12.5%\t30.0\t40\tSingle",
        workbook(Risk=[RISK.split(","), ["BRK.B", 0.5, 1500, percent(0.125), 30, 40]]),
    ],
)
def test_layouts_of_a_risk_sheet(data):
    assert contents(read(data)) == [Risk("PMM", "BRK.B", SECOND // 2, 1500, 12.5, 30, 40)]


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("XYZ,0,1,1,1,1", "period: '0' is not from"),
        ("XYZ,5,-1,1,1,1", "volume: '-1' is not above zero"),
        ("XYZ,5,1,inf,1,1", "percent: 'inf' is not a number"),
        ("XYZ,5,1,1,1", "the delta is empty"),
        ("XYZ", "the period is empty"),
        ("XYZ,5,1,1,1,1,,,9", "9 cells"),
        ("XYZ,5,1,1,1,1,complx", "did you mean 'complex'"),
        ("XYZ,5,1,1,1,1,,CMM1", "not of PMM"),
    ],
)
def test_bad_parameters_are_left_out_with_their_reason(row, why):
    sheet = read(f"{RISK.strip()},book,member\n{row}\n")
    assert (sheet.lines, sheet.skipped[0][0]) == ([], 2)
    assert why in sheet.skipped[0][1]


def test_a_formula_that_was_never_calculated_is_no_blank():
    sheet = read(workbook(Quotes=[QUOTES.split(","), [CALL, Raw("", "<f>A1*2</f>"), None, 2, 5]]))
    assert sheet.skipped == [(2, "'#NOT CALCULATED' is not a number")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hello\nworld", "not a quote sheet or a risk sheet"),
        (QUOTES, "no rows"),
        (f"series,bid,bid_size\n{CALL},1,1", "no ask column"),
        (f"series,bid,bid_size,ask\n{CALL},1,1,2", "one side only"),
        (f"{CALL}\t1\t2\t3\t4", "not clear which figure is which"),
        ("class,period,volume,percent,vega\nXYZ,1,1,1,1", "line 1: the sheet has no delta column"),
    ],
)
def test_an_unusable_sheet_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("heading", ["series", "Symbol", "Contract"])
@pytest.mark.parametrize(
    ("cell", "why"), [("", "the series is empty"), ("-", "is empty"), ("XYZ 50 C", "'XYZ 50 C' is")]
)
@pytest.mark.parametrize("title", ["", "My quotes,,,,"])
def test_a_sheet_with_no_readable_series_says_so_of_each_row(heading, cell, why, title):
    sheet = read(f"{title}\n{QUOTES.replace('series', heading)}{cell},1.05,50,1.15,50\n{cell},0.85,20,0.95,30\n")
    assert [(line, why in said) for line, said in sheet.skipped] == [(3, True), (4, True)]
