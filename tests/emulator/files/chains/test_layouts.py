"""One invented market, written in many ways: XYZ at 50.25 on 21 December 2026, two strikes of 15 January 2027."""

import codecs
import csv
import datetime
import io
import json
import re
from pathlib import Path

import pytest

from emulator.files.chains import ChainFile, Hints
from emulator.files.loading import load, load_chain
from tests.support.workbooks import workbook

FIXTURES = Path(__file__).parents[3] / "fixtures" / "files"
FILES = sorted(path for path in FIXTURES.iterdir() if path.is_file())
TABLES = [path for path in FILES if path.suffix != ".json"]
DAY, EXPIRY = datetime.date(2026, 12, 21), datetime.date(2027, 1, 15)
MARKET = {
    "XYZ270115C00045000": (540, 560),
    "XYZ270115P00045000": (None, 15),
    "XYZ270115C00052500": (65, 75),
    "XYZ270115P00052500": (285, 300),
}
ROWS = [("call", 45, 5.4, 5.6), ("put", 45, 0, 0.15), ("call", 52.5, 0.65, 0.75), ("put", 52.5, 2.85, 3)]
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.name[:20])
each_table = pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name[:20])


def read(data, name="chain", **hints):
    return ChainFile.from_bytes(data if isinstance(data, bytes) else data.encode(), name).read(Hints(**hints))


def market(chain):
    assert ([each.symbol for each in chain.classes], chain.skipped) == (["XYZ"], [])
    return {seed.series: (seed.bid, seed.ask) for seed in chain.classes[0].prices}


def facts(chain):
    return market(chain), chain.date, chain.classes[0].underlying_price


def rewritten(path, change=lambda rows: rows, **dialect):
    text, out = path.read_text(), io.StringIO()
    rows = list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ",", skipinitialspace=True))
    csv.writer(out, **dialect).writerows(change(rows))
    return out.getvalue()


def every_cell(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


@each_file
def test_each_layout_gives_the_market(path):
    chain = load_chain(path)
    assert market(chain) == MARKET
    assert chain.date == (None if path.name == "data-frame.csv" else DAY)
    assert chain.trading_day == DAY
    unpriced = path.name.startswith(("data-frame", "xyz-options"))
    assert chain.classes[0].underlying_price == (None if unpriced else 5025)
    assert chain.classes[0].stock == pytest.approx(5025, abs=5)
    assert any("Inferred" in remark for remark in chain.remarks) == unpriced
    assert set(load(path)[0].classes[0].series) == set(MARKET)


@each_file
@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", "\n \n").encode(),
        lambda text: f"```\n{text}```\n".encode(),
    ],
)
def test_encodings_and_line_ends_change_nothing(path, save):
    assert facts(read(save(path.read_text()), path.name)) == facts(load_chain(path))


def with_decimal_commas(cell):
    return cell.translate({44: ".", 46: ","}) if re.fullmatch(r"[-+\d,]*\.\d+%?", cell) else cell


@each_table
@pytest.mark.parametrize(
    ("change", "dialect"),
    [
        (every_cell(with_decimal_commas), {"delimiter": ";"}),
        (every_cell(with_decimal_commas), {"delimiter": "\t"}),
        (every_cell(with_decimal_commas), {"delimiter": ","}),
        (every_cell(str), {"delimiter": "|"}),
        (every_cell(str.upper), {"quoting": csv.QUOTE_ALL}),
        (every_cell(str.lower), {}),
        (every_cell(lambda cell: f" {cell}\u00a0"), {}),
        (every_cell(lambda cell: re.sub(r"^(\d*\.\d+)$", r"$\1", cell)), {}),
        (lambda rows: [[*row, *[""] * (25 - len(row))] for row in [*rows, [], []]], {}),
        (lambda rows: [["Société Générale: Monthly Report"], ["Exported 2031-03-14 by A. Trader"], [], *rows], {}),
        (lambda rows: [*rows, ["Source: an export. Prices are delayed by 15 minutes."]], {}),
    ],
)
def test_what_a_spreadsheet_does_changes_nothing(path, change, dialect):
    saved = rewritten(path, change, **dialect).encode("cp1252")
    assert facts(read(saved, path.name)) == facts(load_chain(path))


@pytest.mark.parametrize("name", ["two-days.csv", "two-snapshots.csv", "data-frame.csv", "xyz_eod_202612.txt"])
def test_columns_may_stand_in_any_order_and_headers_repeat(name):
    def change(rows):
        header, *body = [(row + [""] * 20)[: len(rows[0])][::-1] for row in rows]
        return [line for row in body for line in (header, row)]

    assert facts(read(rewritten(FIXTURES / name, change), name)) == facts(load_chain(FIXTURES / name))


PAIRS = "5.4,5.6,45,0,0.15\n0.65,0.75,52.5,2.85,3\n"
MIRRORED = "0,0.15,45,5.4,5.6\n2.85,3,52.5,0.65,0.75\n"


@pytest.mark.parametrize(
    "text",
    [
        "Bid,Ask,Strike,Bid,Ask\n" + PAIRS,
        "Bid,Ask,Strike,Bid.1,Ask.1\n" + PAIRS,
        "bid_x,ask_x,strike,bid_y,ask_y\n" + PAIRS,
        "Call Bid,Call Ask,Strike,Put Bid,Put Ask\n" + PAIRS,
        "cBidPx,cAskPx,strike,pBidPx,pAskPx\n" + PAIRS,
        "Bid (Put),Ask (Put),Strike ($),Bid (Call),Ask (Call)\n" + MIRRORED,
        "PUTS,,,CALLS,\nBid,Ask,Strike,Bid,Ask\n" + MIRRORED,
        "Bid,Ask,Strike,Bid,Ask\n" + MIRRORED,
        "Strike,Bid,Ask,Bid,Ask\n45,5.4,5.6,0,0.15\n52.5,0.65,0.75,2.85,3\n",
        "Calls\nStrike,Bid,Ask\n45,5.4,5.6\n52.5,.65,.75\nPuts\nAsk,Bid,Strike\n.15,,45\n3,2.85,52.5\n",
        "Strike,Bid,Ask\nCalls\n45,5.4,5.6\n52.5,.65,.75\nPuts\n45,--,.15\n52.5,2.85,3\n",
        "| Bid | Ask | Strike | Bid | Ask |\n|---|---|---|---|---|\n|5.4|5.6|45|0|.15|\n|.65|.75|52.5|2.85|3|\n",
        "sep=;\nBid;Ask;Strike;Bid;Ask\nUSD;USD;USD;USD;USD\n"
        + PAIRS.replace(",", ";")
        + "6.05;6.35;Total;2.85;3.15\n",
    ],
)
def test_tables_without_symbols(text):
    assert market(read(text, symbol="XYZ", expiry=EXPIRY)) == MARKET


@pytest.mark.parametrize(
    "spell",
    [
        "XYZ   270115{R}{osi}",
        "xyz270115{r}{osi}",
        "O:XYZ270115{R}{osi}",
        ".XYZ270115{R}{k}",
        "-XYZ270115{R}{k}",
        "XYZ20270115{R}{k}",
        "XYZ_011527{R}{k}",
        "XYZ|20270115|{k:.2f}{R}",
        "XYZ 01/15/2027 {k:.2f} {R}",
        "XYZ Jan 15 '27 {k} {R}",
        "XYZ 15JAN27 {k} {R}",
        "XYZ January 15 2027 ${k} {right}",
        "XYZ US 01/15/27 {R}{k} Equity",
    ],
)
def test_spellings_of_a_series(spell):
    lines = [
        f"{spell.format(R=right[0].upper(), r=right[0], right=right, k=k, osi=f'{round(k * 1000):08d}')},{bid},{ask}"
        for right, k, bid, ask in ROWS
    ]
    assert market(read("\n".join(["Anything,Bid,Ask", *lines]))) == MARKET


@pytest.mark.parametrize(
    "expiry",
    [
        "2027-01-15", "2027/1/15", "20270115", "270115", "1/15/27", "15/01/2027", "15.01.2027", "15-Jan-27",
        "15JAN2027", "Fri Jan 15 2027", "January 15th 2027", "Jan 15 '27", "2027-01-15T21:00:00Z",
        "1799971200", "1800046800000", "46402",
    ],
)  # fmt: skip
def test_spellings_of_an_expiry(expiry):
    lines = [f"XYZ,{expiry},{right},{k},{bid},{ask}" for right, k, bid, ask in ROWS]
    assert market(read("\n".join(["Ticker,Exp. Date,C/P,Strike,Best Bid,Best Offer", *lines]))) == MARKET


def stacked(header, line):
    fields = [
        {"R": right[0].upper(), "right": right, "k": k, "bid": bid, "ask": ask, "osi": symbol, "code": "ABCD"[n]}
        for n, (symbol, (right, k, bid, ask)) in enumerate(zip(MARKET, ROWS, strict=True))
    ]
    return header + "".join(line.format(**each, thousandths=round(each["k"] * 1000)) + "\n" for each in fields)


@pytest.mark.parametrize(
    "text",
    [
        stacked("", "{osi},{bid},{ask}"),
        stacked("", "XYZ,50.25,*,{osi},,{right},01/15/2027,12/21/2026,{k},1.00,{bid},{ask},0,0"),
        stacked("underlying,optionroot,type,expiration,strike,bid,ask\n", "XYZ,XYQA{code},{R},1/15/27,{k},{bid},{ask}"),
        stacked(
            "ticker,exdate,cp_flag,strike_price,best_bid,best_offer\n", "XYZ,20270115,{R},{thousandths},{bid},{ask}"
        ),
        stacked("# symbol = XYZ\n# expiry = 2027-01-15\nStrike,Bid X,Ask X\n", "{k}{R},{bid} C,{ask} P"),
        stacked("Symbol,Last,Change\nXYZ,50.25,1\n\nExp,Strike,Side,Bid,Ask\n", "1/15/27,{k},{right},{bid},{ask}"),
        stacked("Symbol,Expiry,Type,Strike,Bid,Ask\n", "XYZ,1/15/27,{R},{k},{bid},{ask}") + "Total,,,195,8.9,9.5\n",
        "Call Symbol,Call Bid,Call Ask,Put Symbol,Put Bid,Put Ask\n{},5.4,5.6,{},0,.15\n{},.65,.75,{},2.85,3".format(
            *MARKET
        ),
        "Calls,Bid,Ask,Root,Strike,Puts,Bid,Ask\n15 Jan 27,5.4,5.6,XYZ,45,15 Jan 27,0,.15\n"
        "15 Jan 27,.65,.75,XYZ,52.5,15 Jan 27,2.85,3\n",
    ],
)
def test_other_vendors_habits(text):
    assert market(read(text)) == MARKET


def records():
    return [
        {"symbol": symbol, "strike": k, "type": right, "bid": bid, "ask": ask}
        for symbol, (right, k, bid, ask) in zip(MARKET, ROWS, strict=True)
    ]


def quotes(right):
    return [{"strike": {"raw": k, "fmt": "x"}, "bid": bid, "ask": ask} for each, k, bid, ask in ROWS if each == right]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(records()),
        "\n".join(map(json.dumps, records())),
        json.dumps({"options": {"option": records()}}),
        json.dumps({key: [each[key] for each in records()] for key in records()[0]}),
        json.dumps({key: dict(enumerate(each[key] for each in records())) for key in records()[0]}),
        json.dumps({"columns": list(records()[0]), "data": [list(each.values()) for each in records()]}),
        json.dumps({"snapshots": {e["symbol"]: {"latestQuote": {"bp": e["bid"], "ap": e["ask"]}} for e in records()}}),
        json.dumps({"result": [{
            "underlyingSymbol": "XYZ", "strikes": [45, 52.5], "quote": {"regularMarketPrice": 50.25, "bid": 50.2},
            "options": [{"expirationDate": 1799971200, "calls": quotes("call"), "puts": quotes("put")}],
        }]}),
        json.dumps({"ticker": "XYZ", "expiry": "2027-01-15", "rows": [
            {"strike": 45, "call": {"bid": 5.4, "ask": 5.6}, "put": {"bid": None, "ask": "0.15"}},
            {"strike": 52.5, "call": {"bid": 0.65, "ask": 0.75}, "put": {"bid": 2.85, "ask": 3}},
        ]}),
        json.dumps(load_chain(FIXTURES / "listed.json").to_wire()),
    ],
)  # fmt: skip
def test_shapes_of_json(text, tmp_path):
    (path := tmp_path / "chain").write_text(text)
    assert market(load_chain(path)) == MARKET


def test_a_workbook_with_a_sheet_for_each_right():
    def sheet(right):
        rows = [["XYZ", EXPIRY, k, bid, ask] for each, k, bid, ask in ROWS if each == right]
        return [[], ["Symbol", "Expiry", "Strike", "Bid", "Ask"], *rows]

    assert market(read(workbook(Notes=[["Nothing here"]], Calls=sheet("call"), Puts=sheet("put")))) == MARKET
