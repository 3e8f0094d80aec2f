"""This module finds the day of a file that states none, from its columns of days to expiry and of volatilities."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from emulator.files.cells.figures import Figures
from emulator.files.cells.values import show
from emulator.files.chains.inferred.volatilities import PART_OF_A_DAY, Reading, mostly_agree
from emulator.files.chains.shape.spare_columns import SpareColumn
from emulator.files.chains.shape.tables import Entry
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import date_name
from emulator.pricing import calendar

_LONGEST_WAIT = 1200
_NEAR_TIE = 0.02  # In the log of the time to expiry.


def by_days(rows: Iterable[tuple[datetime.date, Entry]], figures: Figures) -> Iterator[tuple[datetime.date, str]]:
    """Yield each day that most expiries count back to, in calendar and then trading days, with a note that says so."""
    columns: dict[SpareColumn, dict[datetime.date, int]] = defaultdict(dict)
    for expiry, entry in dict(rows).items():
        for column, cell in zip(entry.side.spare, entry.spare, strict=True):
            try:
                if column.holds == "days" and 0 <= (days := round(figures.number(cell))) < _LONGEST_WAIT:
                    columns[column][expiry] = days
            except InputError:
                continue
    for column, own in columns.items():
        for count_back in (lambda day, days: day - datetime.timedelta(days), _trading_days_before):
            ((day, count),) = Counter(count_back(expiry, days) for expiry, days in own.items()).most_common(1)
            if 2 * count > len(own):
                yield day, f"The date, {date_name(day)}, is counted back from the column {show(column.heading)}."


def _trading_days_before(day: datetime.date, days: int) -> datetime.date:
    for _ in range(days):
        day = calendar.previous_trading_day(day)
    return day


def by_volatilities(
    readings: list[Reading], last_trade: datetime.date | None, latest: datetime.date, guess: datetime.date
) -> tuple[datetime.date, str] | None:
    """Return the trading day on which the prices have the file's own volatilities, and a note that says so.

    Return None if no day up to `latest` will do, or if that of the last trade does. The `guess` wins a near tie.
    """
    if not readings or (last_trade and mostly_agree(readings, last_trade)):
        return None
    waits = np.arange(_LONGEST_WAIT if last_trade is None else (latest - last_trade).days + 1)
    days = np.array([[(each.expiry - latest).days] for each in readings]) + waits
    needed = np.array([[(each.deviation / each.stated) ** 2 * 365] for each in readings])
    errors = np.abs(np.log(np.maximum(days, PART_OF_A_DAY) / needed)).sum(axis=0)
    errors[waits == (latest - guess).days] -= _NEAR_TIE * len(readings)
    ranked = (latest - datetime.timedelta(wait) for wait in np.argsort(np.round(errors, 6), kind="stable").tolist())
    day = next(filter(calendar.is_trading_day, ranked), None)
    if day is None or not mostly_agree(readings, day):
        return None
    return day, (
        f"The date, {date_name(day)}, is the one on which the prices have the file's own volatilities. If it is wrong, "
        "give the date (--date)."
    )
