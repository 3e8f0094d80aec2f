"""This module reads dates as people and programs spell them."""

import datetime
import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from emulator.files.cells.languages import MONTH_NUMBERS
from emulator.model.errors import InputError

Order = Literal["mdy", "dmy"]

_LETTER = "[a-zà-ÿа-я]"
_MONTH = rf"(?u:(?={_LETTER}{{3}})(?<!{_LETTER})({'|'.join(MONTH_NUMBERS)})(?!{_LETTER}))\.?"
_DAY, _YEAR = r"(\d\d?)(?:st|nd|rd|th|er)?", r"['\u2019]?(\d{4}|\d\d(?!:))"
_SPELLINGS = (
    (r"(\d{4})[-/._](\d\d?)[-/._](\d\d?)", "ymd"),
    (r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]", "ymd"),
    (rf"(\d{{4}})[-/ ]{_MONTH}[-/ ](\d\d?)", "ymd"),
    (rf"{_DAY}\.?(?: de |[-/_ ])?{_MONTH}(?: del? |[-/_ ,]{{0,2}}){_YEAR}", "dmy"),
    (rf"{_MONTH}[-/_ ]{{0,2}}{_DAY}(?:[-/_ ,]{{1,2}}|(?=')){_YEAR}", "mdy"),
    (r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)", "dmy"),
    (r"(\d\d?)[-/_](\d\d?)[-/_](\d{4}|\d\d)", "either"),
    (r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)", "ymd"),
)
_DATE = re.compile(
    r"(?<!\d)(?<!\d\.)(?:" + "|".join(f"({pattern})" for pattern, _ in _SPELLINGS) + r")(?!\d)",
    re.IGNORECASE | re.ASCII,
)
_DIGITS = re.compile(r"\d\d")
UNIX_TIME = re.compile(r"(\d{9,10})(?:\d{3}){0,3}(?:\.\d*)?", re.ASCII)
_SERIAL = re.compile(r"([3-7]\d{4})(?:\.\d*)?", re.ASCII)
_SHORT = re.compile(r"(\d\d)(0[1-9]|1[0-2])([0-3]\d)", re.ASCII)
NEW_YORK = ZoneInfo("America/New_York")


class WrittenDate(NamedTuple):
    """A written date is read both month first and day first. Most spellings give the same day both ways."""

    text: str
    mdy: datetime.date | None
    dmy: datetime.date | None
    start: int = 0

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def readings(self) -> set[datetime.date]:
        return {day for day in (self.mdy, self.dmy) if day}

    def day(self, order: Order | None = None) -> datetime.date:
        readings = self.readings
        if not readings:
            raise InputError(f"'{self.text}' is not a day of the calendar")
        if len(readings) == 1:
            return readings.pop()
        if order is None:
            raise InputError(
                f"in '{self.text}' either figure could be the month: write it as {self.mdy} or as {self.dmy}"
            )
        chosen: datetime.date = getattr(self, order)
        return chosen

    def day_or_none(self, order: Order | None) -> datetime.date | None:
        return self.day(order) if len(self.readings) == 1 or (order and self.readings) else None


def _day(year: str, month: str, day: str) -> datetime.date | None:
    number = int(month) if month.isdigit() else MONTH_NUMBERS.get(month.lower(), 0)
    try:
        return datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
    except ValueError:
        return None


def find_dates(text: str) -> Iterator[WrittenDate]:
    for match in _DATE.finditer(text) if _DIGITS.search(text) else ():
        group = match.lastindex or 1
        order = _SPELLINGS[group // 4][1]
        parts = match.groups()[group : group + 3]
        if order == "either":
            first, second, year = parts
            yield WrittenDate(match[0], _day(year, first, second), _day(year, second, first), match.start())
        else:
            day = _day(*(parts[order.index(part)] for part in "ymd"))
            yield WrittenDate(match[0], day, day, match.start())


def date_in_cell(cell: str) -> WrittenDate | None:
    """Find a cell's date, even in a form that only programs write: Unix time, a spreadsheet's day or `270115`."""
    if match := UNIX_TIME.fullmatch(cell):
        # Midnight UTC stands for a whole day; any other moment is on the exchange's clock.
        zone = NEW_YORK if int(match[1]) % 86_400 else datetime.UTC
        day: datetime.date | None = datetime.datetime.fromtimestamp(int(match[1]), zone).date()
    elif match := _SERIAL.fullmatch(cell):
        day = datetime.date(1899, 12, 30) + datetime.timedelta(days=int(match[1]))
    elif match := _SHORT.fullmatch(cell):
        day = _day(*match.groups())
    else:
        return next(find_dates(cell[:100]), None)
    return WrittenDate(cell, day, day)


def order_shown_by(dates: Iterable[WrittenDate]) -> Order | None:
    """Return the order of day and month that the unambiguous dates show, if they agree."""
    return only_order("mdy" if each.mdy else "dmy" for each in dates if bool(each.mdy) != bool(each.dmy))


def only_order(orders: Iterable[Order]) -> Order | None:
    found = set(orders)
    return found.pop() if len(found) == 1 else None
