"""Scenarios, as people save and type them."""

import pytest

from emulator.files import text
from emulator.files.loading import load, load_scenario
from emulator.model.errors import InputError

CLEAN = """title = "Café"
date = 2026-12-21
steps = [
  { at = 09:29:00, do = "quote", member = "PMM", series = "XYZ270115C00050000", bid = 1200.10, bid_size = 5 },
  { do = "rotate", member = "PMM", symbol = "XYZ" },
]
expect = [{ event = "trade", seller = "PMM" }]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
series = ["XYZ270115C00050000"]
"""


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (path := tmp_path / "scenario").write_bytes(data if isinstance(data, bytes) else data.encode())
        return path

    return save


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "  \r\n\r\n"),
        f"```toml\n{CLEAN}```",
        CLEAN.replace("1200.10", '" $1,200.10 "'),
        CLEAN.replace("1200.10", '"1.200,10"'),
        CLEAN.replace("1200.10", "1200.1000000000001"),
        CLEAN.replace("2026-12-21", '"21 Dec 2026"'),
        CLEAN.replace("09:29:00", '"9:29 am"'),
        CLEAN.replace('"rotate"', '" Rotate "'),
        CLEAN.replace("XYZ", "xyz"),
        CLEAN.replace('symbol = "XYZ" }', 'symbol = "Xyz " }'),
        CLEAN.replace('er = "PMM"', 'er = "pmm"'),
        CLEAN.replace("XYZ270115C00050000", "XYZ Jan 15 '27 50 C"),
    ],
)
def test_a_scenario_reads_as_the_clean_one(saved, data):
    clean, expected, _ = load(saved(CLEAN))
    scenario, expectations, _ = load(saved(data))
    assert (scenario, expectations.expect[0].fields) == (clean, expected.expect[0].fields)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200.10", "1200,10", "line 4.*with a point"),
        ("1200.10", "$1200.10", r"without its \$"),
        ("1200.10", '"1,200"', "could be 1200 or 1.200"),
        ("1200.10", "nan", "step 1: quote: bid: nan is not a finite number"),
        ("1200.10", "9" * 5000, "too long"),
        ("1200.10", "0x" + "f" * 5000, "too large"),
        ("09:29:00", "9:29:00", "write a time as"),
        ("2026-12-21", '"01/02/2027"', "either figure could be the month"),
        ('"Café"', "\u201cCafé\u201d", "curly quotation marks"),
        ("date =", "date\u00a0=", "no-break"),
        ('"XYZ270115C00050000", bid', '"XYZ 01/02/2027 50 C", bid', "either figure could be the month"),
    ],
    ids=lambda value: value[:20],
)
def test_a_slip_in_a_scenario_is_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        load_scenario(saved(CLEAN.replace(old, new)))


def test_a_code_page_that_had_to_be_guessed_is_reported(saved):
    title = "Утреннее открытие торгов"
    scenario, _, remarks = load(saved(CLEAN.replace("Café", title).encode("cp1251")))
    assert scenario.title == title
    assert "cp1251" in remarks[0]
    assert load(saved(CLEAN.encode("cp1252")))[2] == []


def test_one_stray_byte_does_not_spoil_the_rest():
    assert text.decode("Zürich, Genève, ".encode() + b"Caf\xe9")[0] == "Zürich, Genève, Café"
