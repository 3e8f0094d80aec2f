import pytest

from emulator.model.instruments.symbols import parse_series
from emulator.pricing import calendar


@pytest.mark.parametrize(
    ("series", "morning", "last_day"),
    [
        ("SPX 2023-08-18", True, "2023-08-17"),
        ("SPX 2023-08-17", False, "2023-08-17"),
        ("SPX 2023-08-21", False, "2023-08-21"),
        ("SPX 2023-08-25", False, "2023-08-25"),
        ("SPXW 2023-08-18", False, "2023-08-18"),
        ("NDX 2023-09-15", True, "2023-09-14"),
        ("NDX 2023-09-22", False, "2023-09-22"),
        ("RUT 2023-07-21", True, "2023-07-20"),
        ("RUT 2023-07-14", False, "2023-07-14"),
        ("SPX 2025-04-17", True, "2025-04-16"),  # The third Friday is Good Friday.
        ("SPX 2026-06-18", True, "2026-06-17"),  # It is Juneteenth.
        ("SPX 2011-01-22", True, "2011-01-20"),  # Old symbols have the Saturday, here the month's fourth.
        ("SPX 2011-01-15", False, "2011-01-14"),
        ("SPX 2014-04-19", True, "2014-04-16"),  # The Saturday follows Good Friday.
        ("VIX 2023-08-16", True, "2023-08-15"),
        ("VIXW 2023-08-23", True, "2023-08-22"),
    ],
)
def test_only_monthly_index_series_and_all_of_vixs_settle_in_the_morning(series, morning, last_day):
    contract = parse_series(f"{series} 50 C")
    assert (calendar.is_morning_settled(contract), str(calendar.last_trading_day(contract))) == (morning, last_day)
