import pytest

from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series, series_name


@pytest.mark.parametrize(
    ("spelling", "symbol"),
    [
        ("XYZ270115C00050000", "XYZ270115C00050000"),
        ("XYZ   270115C00050000", "XYZ270115C00050000"),
        ("XYZ 2027-01-15 50 C", "XYZ270115C00050000"),
        (" xyz 2027-1-15 put $2.5 ", "XYZ270115P00002500"),
        ("XYZ1270115P00000125", "XYZ1270115P00000125"),
        ("BRK.B 2027-01-15 1.005 C", "BRK.B270115C00001005"),
    ],
)
def test_every_spelling_gives_the_unpadded_symbol(spelling, symbol):
    assert parse_series(spelling).symbol == symbol


@pytest.mark.parametrize(
    ("spelling", "cause"),
    [
        ("", "is not a series"),
        ("XYZ270115X00050000", "is not a series"),
        ("XYZ 2027-01-15 50.0001 C", "is not a series"),
        ("XYZ270230C00050000", "not a date"),
        ("XYZ 2127-01-15 50 C", "outside the years"),
        ("XYZ270115C00000000", "strike of zero"),
    ],
)
def test_a_bad_spelling_is_refused_with_its_cause(spelling, cause):
    with pytest.raises(InputError, match=cause):
        parse_series(spelling)


def test_a_series_is_named_as_traders_say_it():
    assert series_name("XYZ270115C00050000") == "XYZ Jan 15 '27 50 C"
    assert series_name("XYZ270305P00102500", root=False) == "Mar 5 '27 102.5 P"
    assert series_name("no series") == "no series"


def test_intrinsic_value():
    call, put = parse_series("XYZ 2027-01-15 50 C"), parse_series("XYZ 2027-01-15 50 P")
    assert [call.intrinsic(stock) for stock in (4900, 5125)] == [0, 125]
    assert [put.intrinsic(stock) for stock in (4900, 5125)] == [100, 0]
