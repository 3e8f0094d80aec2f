"""Single values, as people type them."""

import datetime

import pytest

from emulator.files.cells.values import parse_date, parse_duration, parse_price, parse_time, parse_whole
from emulator.model.errors import InputError


@pytest.mark.parametrize(
    ("parse", "spellings", "value"),
    [
        (parse_price, ["1.86", " $1.86", "1,86", "1.86 USD", "1.8600000000000001", "186e-2", "\uff11.86", 1.86], 186),
        (parse_price, ["1,234.50", "1.234,50", "1 234,5", "1'234.50", "1\u202f234.50"], 123450),
        (parse_price, ["-0.05", "\u2212.05", "(0.05)", "-$0.05", "$-0,05"], -5),
        (parse_whole, ["1500", "1,500", "1 500", "1500.0", "+1500"], 1500),
        (parse_duration, ["0.15", "0,15 s", ".15S"], 150_000),
        (parse_time, ["13:05", "13:05:00.000", "1:05 PM"], 47_100_000_000),
        (
            parse_date,
            ["2027-01-15", "1/15/27", "15.1.2027", "Fri, 15 Jan 2027", "jan 15 '27"],
            datetime.date(2027, 1, 15),
        ),
    ],
)
def test_spellings_of_a_value(parse, spellings, value):
    assert [parse(each) for each in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("parse", "spellings"),
    [
        (parse_price, ["1.005", "1,250", "nan", "inf", "1e999", "1$2", "1.2.3", "1 2", "--1", "1_0", "", "€1", True]),
        (parse_whole, ["1.5", "1.000", "1.500", "1,5", "ten"]),
        (parse_time, ["24:00", "9:60", "13:00 am", "930"]),
        (parse_date, ["2/3/27", "2027-02-30", "not 2027-01-15", "2027-01-15 or so", "Jan 2027"]),
    ],
)
def test_what_is_not_clearly_a_value_is_refused(parse, spellings):
    for each in spellings:
        with pytest.raises(InputError):
            parse(each)
