"""Whatever the bytes, a reader gives a result or an InputError of one line."""

import io
import json
import re
import tomllib
import zipfile
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from emulator.files import text
from emulator.files.cells import values
from emulator.files.cells.spellings import read_series
from emulator.files.chains import ChainFile
from emulator.files.grid import read_grid
from emulator.files.scenarios.reader import read_scenario
from emulator.files.sheets import read_sheet
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import MAX_PRICE
from tests.support.markets import CALL, opened
from tests.support.properties import examples
from tests.support.workbooks import workbook

FILES = sorted((Path(__file__).parents[2] / "fixtures" / "files").iterdir())
SAMPLES = [
    *(path.read_text() for path in FILES),
    opened(),
    json.dumps(tomllib.loads(opened()), default=str),
    f"series,bid,bid_size,ask,ask_size\n{CALL},1.00,5,1.10,5\n+1x{CALL} -1xXYZ270115C00055000,-1,5,1,5\n",
    "class,book,period,volume,percent,vega,delta\nXYZ,simple,5,100,25,30,40\n",
]
ODD = [
    "", "0", "-1", "1e999", "1e-999", "NaN", "9" * 30, "1,000", "1.000", "\n", '"', ",", ";", "\t", "{", "}", "[", "]",
    "[]", "{}", "null", "true", "\0", "\u00b2", "\u0661", "\\ud800", "Strike", "Bid", "Calls", "Date", "0001-01-01",
    "9999-12-31", "2/3/27", "31/02/2027", "99:99", "1 JAN 0001 (9999)", CALL, "XYZ279999C00000000",
]  # fmt: skip
TOKEN = re.compile(r"[\w.:/-]+|.", re.DOTALL)


@st.composite
def damaged(draw, samples):
    tokens = TOKEN.findall(draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(tokens)))
        tokens[at : at + draw(st.sampled_from([0, 1, 1, 1, 2, 20]))] = [draw(st.sampled_from(ODD + tokens))]
    return "".join(tokens)


def outcome(read, *args):
    try:
        return read(*args)
    except InputError as error:
        assert str(error).encode()
        assert "\n" not in str(error)
        return None


def read_every_way(data):
    outcome(lambda: read_scenario(text.decode(data)[0]))
    outcome(lambda: read_sheet(read_grid(data), "PMM", ["XYZ"]))
    if chain := outcome(lambda: ChainFile.from_bytes(data, "xyz-calls-exp-2027-01-15.csv").read()):
        seeds = [seed for each in chain.classes for seed in each.prices]
        assert all(parse_series(seed.series).symbol == seed.series for seed in seeds)
        assert all(price is None or 0 < price <= MAX_PRICE for seed in seeds for price in (seed.bid, seed.ask))
        assert json.loads(json.dumps(chain.to_wire()))["classes"]
        outcome(chain.to_scenario, "title")


@examples(150)
@given(st.binary(max_size=200) | st.text(max_size=100).map(str.encode))
def test_any_bytes(data):
    read_every_way(data)


@examples(400)
@given(damaged(SAMPLES))
def test_damaged_files(content):
    read_every_way(content.encode())


KEYS = ["strike", "bid", "ask", "symbol", "calls", "details", "columns", "data", "raw", "expiry", "2027-01-15", CALL]
LEAVES = st.sampled_from([None, True, 1, 1.5, -1e300, "XYZ", "call", "strike", "2027-01-15", CALL])


@examples(150)
@given(st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner)))
def test_any_json(document):
    read_every_way(json.dumps(document).encode())


@examples(60)
@given(st.data())
def test_damaged_workbooks(data):
    whole = workbook(Sheet=[["series", "bid", "ask"], [CALL, 1, 2]])
    with zipfile.ZipFile(io.BytesIO(whole)) as source, zipfile.ZipFile(out := io.BytesIO(), "w") as copy:
        victim = data.draw(st.sampled_from(source.namelist()))
        for name in source.namelist():
            contents = source.read(name).decode()
            copy.writestr(name, data.draw(damaged([contents])) if name == victim else contents)
    read_every_way(out.getvalue())
    read_every_way(whole[: data.draw(st.integers(0, len(whole)))])


@examples(200)
@given(st.text(max_size=20) | damaged(["$1,234.50", "Jan 15 2027", "09:30:00.5", "XYZ 2027-01-15 50 C"]))
def test_anything_typed(typed):
    for parse in (values.parse_price, values.parse_whole, values.parse_duration, values.parse_time):
        assert isinstance(outcome(parse, typed), int | None)
    outcome(values.parse_date, typed)
    outcome(read_series, typed)
