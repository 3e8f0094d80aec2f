import datetime
import hashlib
import subprocess
import sys

from holidays import financial_holidays

from emulator.pricing import calendar, holidays
from tests.support.shell import ROOT

AS_RELEASED = "507fe86f4e9494ce1fca4bb818dcb62aa59111eaf0aada745f01cf0dc9866d0e"
"""The digest that release 0.2.0 gave with `holidays` 0.111. That package knows the years 1863 to 2100."""


def test_every_day_is_closed_for_the_same_reason_and_closes_at_the_same_time_as_in_release_two():
    first, end = (datetime.date(year, 1, 1).toordinal() for year in (1860, 2104))
    days = map(datetime.date.fromordinal, range(first, end))
    answers = [(calendar.why_closed(day), calendar.closing_time(day)) for day in days]
    assert hashlib.sha256(repr(answers).encode()).hexdigest() == AS_RELEASED


def test_the_years_that_are_over_agree_with_the_holidays_package():
    """A later version of it may add closures to the years that were still to come, so those are left out."""
    for year in range(2000, 2026):
        assert holidays.closed_days(year).keys() == set(financial_holidays("NYSE", years=year))
        assert holidays.half_days(year) == set(financial_holidays("NYSE", years=year, categories=("half_day",)))


def test_a_closure_that_the_installed_package_adds_changes_nothing():
    program = """
from holidays.financial.ny_stock_exchange import NewYorkStockExchangeStaticHolidays as listed
listed.special_public_holidays[2027] = (1, 6, "A day of mourning")
import holidays
assert "2027-01-06" in holidays.financial_holidays("NYSE", years=2027)
from tests.promises import digests
assert digests.digest(digests.play("0.2.0", "sunday-chain")) == digests.kept("0.2.0")["sunday-chain"]
"""
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)
