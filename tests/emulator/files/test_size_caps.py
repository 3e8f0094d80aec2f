import json

import pytest

from emulator.files import archives, size_caps
from emulator.files.chains import ChainFile, reader
from emulator.files.chains.shape import tables
from emulator.files.grid import read_grid
from emulator.files.loading import load
from emulator.files.scenarios.reader import read_scenario
from emulator.model.errors import InputError
from tests.support.workbooks import workbook as book

LISTING = {"symbol": "XYZ", "pmm": "PMM", "series": ["XYZ270115C00050000"]}
SIMULATED = LISTING | {"simulate": {"price": 50, "orders_per_minute": 60_000}}


def test_a_file_over_200_mb_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge").open("wb") as file:
        file.truncate(size_caps.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than 200 MB"):
        load(path)


def test_a_chain_may_have_as_many_series_as_the_limit_and_no_more(monkeypatch):
    for module in (reader, tables):
        monkeypatch.setattr(module, "MAX_SERIES", 100)

    def read(count):
        return ChainFile.from_bytes("".join(f"XYZ270115C{n + 1:08d}\n" for n in range(count)).encode()).read()

    assert len(read(100).classes[0].prices) == 100
    for count in (101, 1000):
        with pytest.raises(InputError, match="more than 100 series"):
            read(count)


def test_a_chain_may_have_5000_classes():
    rows = [f"X{n},2027-01-15,C,5\n" for n in range(size_caps.MAX_CLASSES + 1)]
    header = "Underlying,Expiry,Type,Strike\n"
    assert len(ChainFile.from_bytes("".join([header, *rows[1:]]).encode()).read().classes) == 5000
    with pytest.raises(InputError, match="more than 5,000 classes"):
        ChainFile.from_bytes("".join([header, *rows]).encode()).read()


@pytest.mark.parametrize("depth", [40, 100_000])
@pytest.mark.parametrize(
    "nest",
    [
        lambda n: "steps = " + "[" * n + "]" * n,
        lambda n: "steps = " + "{a=" * n + "1" + "}" * n,
        lambda n: "steps = []\n" + "a." * n + "b = 1",
        lambda n: '{"steps": ' + "[" * n + "]" * n + "}",
        lambda n: "[" * n + "]" * n,
        lambda n: '{"bid":' * n + "1" + "}" * n,
    ],
)
def test_deep_nesting_is_refused(tmp_path, nest, depth):
    (path := tmp_path / "deep").write_text(nest(depth))
    with pytest.raises(InputError, match="nested too deeply"):
        load(path)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"classes": [LISTING] * 5001}, "more than 5,000 classes"),
        ({"classes": [LISTING | {"series": ["x"] * 200_001}]}, "more than 200,000 series"),
        ({"classes": [LISTING | {"expiries": ["2027-01-15"] * 400, "strikes": [1] * 400}]}, "more than 200,000 series"),
        ({"steps": [{"do": "next_day", "date": "9999-12-31"}]}, "more than 3,660 days"),
        ({"classes": [SIMULATED], "until": "16:00"}, "more than 20,000,000 orders"),
        (
            {"classes": [SIMULATED], "steps": [{"do": "next_day", "date": f"2027-01-{n + 1:02d}"} for n in range(31)]},
            "at most 31 trading days",
        ),
        (
            {
                "settings": {"rapid_interval": 0.001},
                "until": "16:00",
                "steps": [{"do": "underlying_open", "symbol": "XYZ"}],
            },
            "more than 1,000,000 times",
        ),
    ],
)
def test_a_scenario_beyond_a_limit_is_refused(document, message):
    with pytest.raises(InputError, match=message):
        read_scenario(json.dumps({"classes": [LISTING]} | document))


def test_a_workbook_is_measured_before_it_is_unpacked(monkeypatch):
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    with pytest.raises(InputError, match="stray cells"):
        read_grid(book(Sheet=[["a"]], extra=far))
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 500)
    with pytest.raises(InputError, match="unpacked, the file is larger"):
        read_grid(book(Sheet=[["a"]]))
