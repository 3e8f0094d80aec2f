"""A file that cannot be read is refused for its true cause, and one that only looks like such a file is read."""

import json
from pathlib import Path

import pytest

from emulator.files.chains import ChainFile, Hints
from emulator.model.errors import InputError

FAULTS = Path(__file__).parents[3] / "fixtures" / "faults"
LIMIT = "a strike from 0.001 to 99,999.999"
HEADER = "Symbol,Expiry,Type,Strike,Bid,Ask\n"


def fault(name):
    return (FAULTS / name).read_text(encoding="utf-8")


def read(text, **hints):
    return ChainFile.from_bytes(text.encode()).read(Hints(**hints))


def ladder(row, *strikes):
    return "".join(f"{row.format(strike)}\n" for strike in strikes)


REFUSED = [
    (fault("bad-symbol.csv"), "line 2: 'Quartzé', in the column 'Symbol', is not a ticker"),
    ("Underlying,Expiry,Type,Strike,Bid,Ask\nQuartz Mining,2027-01-15,C,50,1,2\n", "'Quartz Mining', in the column"),
    ("Root,Expiry,Type,Strike,Bid,Ask\n7203,2027-01-15,C,50,1,2\n", "'7203' is not a ticker"),
    ('[{"ticker": "Q&Z", "expiry": "2027-01-15", "type": "C", "strike": 50, "bid": 1}]', "'Q&Z', in the column"),
    (HEADER + "QZX,2027-01-15,Kauf,50,1,2\n", "'Kauf', in the column 'Type', is neither call nor put"),
    ("Option symbol,Bid,Ask\nQZX-JAN-FIFTY,1,2\n", "line 2: 'QZX-JAN-FIFTY' is not a series"),
    (fault("coin-strikes.csv"), f"line 6: 'BTC-15JAN27-110000-C' does not have {LIMIT}"),
    (fault("coin-strikes-no-symbols.csv"), f"line 6: '110000.0' is not {LIMIT}"),
    (HEADER + ladder("BTC,2027-01-15,C,{},900,950", 110000, 120000, 130000), LIMIT),
    (HEADER + ladder('BTC,2027-01-15,C,"{:,}.00",900,950', 90000, 95000, 100000), LIMIT),
    ("instrument,bid,ask\n" + ladder("BTC-15JAN27-{}-C,900,950", 110000, 120000), LIMIT),
    ("instrument,strike,bid,ask\n" + ladder("BTC-15JAN27-{0}-C,{0},0.0125,0.013", 80000, 90000, 120000), LIMIT),
    (f"Spot,{HEADER}" + ladder("91000,BTC,2027-01-15,C,{},0.05,0.06", 80000, 90000, 120000), LIMIT),
    (fault("account-statement.csv"), "not an option chain"),
    (fault("account-statement.csv").replace(",,,STOCK", ",15 JAN 27,50,CALL"), "not an option chain"),
    (fault("account-statement.csv").replace("Qty", "Filled"), "not an option chain"),
    ("Symbol,Quantity,Price,Market Value\nQZX 01/15/2027 50.00 C,-3,1.55,-465\n", "not an option chain"),
    ("Date,Action,Symbol,Description,Quantity\n12/21/2026,Buy,QZX,QUARTZ INC,100\n", "not an option chain"),
    (
        "Statement\n\nDate,Type,Description,Amount\n12/21/26,BAL,Cash,5\n\nSymbol,Qty\nQZX,1\nABC,2\nDEF,3\n",
        "not an op",
    ),
    ("Symbol,Name,Bid,Ask\nQZX,Quartz Inc,50.00,50.02\n", "not an option chain"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_the_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_given_symbol_stands_in_for_one_that_cannot_be_read():
    assert read(fault("bad-symbol.csv"), symbol="QZX").classes[0].symbol == "QZX"


def test_one_mistyped_strike_costs_only_its_row():
    chain = read(HEADER + ladder("NDX,2027-01-15,C,{},900,950", 20010, 20020, 200300))
    assert (len(chain.classes[0].prices), chain.skipped) == (2, [(4, f"'200300' is not {LIMIT}")])


def test_thousandths_are_still_read_where_the_prices_allow_them():
    chain = read(HEADER + ladder("QZX,2027-01-15,C,{},21.00,21.50", 80000, 90000, 110000))
    assert chain.classes[0].prices[-1].series == "QZX270115C00110000"


def test_a_statement_is_read_as_a_list_of_series_once_its_quantities_are_left_out():
    chain = read("Symbol,Quantity\nQZX 01/15/2027 50.00 C,-3\n", columns={1: None})
    assert chain.classes[0].prices[0].series == "QZX270115C00050000"


@pytest.mark.parametrize(
    "spelling", [{}, {'"CE"': '"call"', '"PE"': '"put"'}, {'"underlying"': '"symbol"'}, {"lyingValue": "lying_price"}]
)
@pytest.mark.parametrize("lone", [None, "CE", "PE"])
def test_each_side_may_name_the_underlying_and_its_price(spelling, lone):
    document = json.loads(fault("option_chain.json"))
    document["records"]["data"][0].pop(lone, None)
    text = json.dumps(document)
    for old, new in spelling.items():
        text = text.replace(old, new)
    chain = read(text)
    (only,) = chain.classes
    assert (only.symbol, only.underlying_price, len(only.prices), chain.skipped) == ("QZX", 5000, 5 if lone else 6, [])


def test_a_price_earnings_ratio_is_not_the_puts_stock():
    assert read(f"Stock P/E,{HEADER}18.5,QZX,2027-01-15,P,50,1,2\n").classes[0].underlying_price is None
