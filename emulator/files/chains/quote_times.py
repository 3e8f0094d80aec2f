"""This module finds the time of day at which a chain's prices were seen, on New York's clock."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from emulator.files.cells.dates import NEW_YORK, UNIX_TIME, date_in_cell
from emulator.files.cells.values import parse_time
from emulator.files.chains.shape.tables import Entry
from emulator.model.errors import InputError
from emulator.model.units import DAY, HOUR, MILLISECOND, MINUTE, OPENING_BELL, SECOND
from emulator.pricing import calendar

_CLOCK = re.compile(r"(\d\d?:\d\d)(?:(:\d\d)(?:(\.\d{1,6})\d*)?)?( ?[ap]m)?", re.IGNORECASE)
_FROM_GREENWICH = re.compile(r" ?(?:(?:GMT|UTC)?([-+])(\d\d?)(?::?(\d\d))?|GMT|UTC|Z)(?![\w:])")
_AMERICAN_ZONE = re.compile(r" ?([ECMP])[SD]?T\b")
_MILLISECONDS_OF_DAY = re.compile(r"[1-7]\d{7}", re.ASCII)
_SNAPSHOT = re.compile(r"(?<!\d)(1[0-5])([0-5]\d)$")


def quote_time(entry: Entry) -> float:
    """Return a key that puts one series' quotes of one day in order of time."""
    cells = (entry.clock, entry.stamp, entry.date, entry.traded)
    for clock in filter(None, map(_CLOCK.search, cells)):
        if time := _since_midnight(clock):
            return time
    for cell in (entry.clock, entry.stamp, entry.traded, entry.date):
        with suppress(ValueError):
            return float(cell)
    return 0


def stated_time(day: datetime.date, entries: Sequence[Entry], caption: str, bid_heading: str) -> int | None:
    """Return the time since `day`'s midnight: the rows' latest, else the caption's, else that of `bid_1545`."""
    cells = {cell for entry in entries for cell in (entry.stamp, entry.date)}
    for texts in (cells, [caption], {entry.clock for entry in entries}):
        if times := [time for text in texts if (time := _time_in(text, day)) is not None]:
            return max(times) // SECOND * SECOND
    snapshot = _SNAPSHOT.search(bid_heading)
    return int(snapshot[1]) * HOUR + int(snapshot[2]) * MINUTE if snapshot else None


def last_traded(day: datetime.date, time: int | None) -> tuple[datetime.date, int]:
    """Return the last moment of trading at or before a stamp. A day with no time stands for its close."""
    days, time = divmod(DAY - 1 if time is None else time, DAY)
    day += datetime.timedelta(days)
    if not calendar.is_trading_day(day) or time < OPENING_BELL:
        day, time = calendar.previous_trading_day(day), DAY
    return day, min(time, calendar.closing_time(day))


def _time_in(text: str, day: datetime.date) -> int | None:
    """Read the New York time in a stamp. Midnight counts as none, since programs write it for a bare date."""
    if unix := UNIX_TIME.fullmatch(text):
        since_midnight = int(unix[1]) - (day - datetime.date(1970, 1, 1)).days * (DAY // SECOND)
        return (since_midnight * SECOND - _behind_greenwich(day) or None) if since_midnight else None
    if _MILLISECONDS_OF_DAY.fullmatch(text) and not date_in_cell(text):
        return int(text) * MILLISECOND
    if (clock := _CLOCK.search(text)) is None or not (time := _since_midnight(clock)):
        return None
    if zone := _AMERICAN_ZONE.match(text, clock.end()):
        return time + "ECMP".index(zone[1]) * HOUR
    if zone := _FROM_GREENWICH.match(text, clock.end()):
        offset = int(zone[2] or 0) * HOUR + int(zone[3] or 0) * MINUTE
        return time + (offset if zone[1] == "-" else -offset) - _behind_greenwich(day) or None
    return time


def _since_midnight(clock: re.Match[str]) -> int:
    try:
        return parse_time("".join(clock.groups("")))
    except InputError:
        return 0


def _behind_greenwich(day: datetime.date) -> int:
    noon = datetime.datetime.combine(day, datetime.time(12), NEW_YORK)
    return (noon - noon.replace(tzinfo=datetime.UTC)) // datetime.timedelta(microseconds=1)
