"""Single values as people write them, in files and in the window: prices, sizes, times and dates."""

import datetime
import re
from decimal import Decimal

from emulator.model.errors import InputError
from emulator.model.symbols import MONTHS
from emulator.model.units import HOUR, MINUTE, SECOND

_LARGEST = 10**15  # Far above every limit, and far below what SQLite cannot hold.
_FLOAT_NOISE = Decimal("0.000001")
_SPACES = re.compile(r"[\s\u00a0\u202f']")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})0*)?)?\s*([ap]m)?", re.ASCII | re.IGNORECASE)


def show(value: object) -> str:
    """A value for an error message, kept short."""
    text = repr(value) if isinstance(value, str) else str(value).lower() if isinstance(value, bool) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def parse_number(value: object, *, decimal_comma: bool | None = None) -> Decimal:
    """A finite number. Without `decimal_comma`, text in which a comma could be read both ways is refused."""
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | str):
        raise InputError(f"expected a number, not {show(value)}")
    number = _from_text(value, decimal_comma) if isinstance(value, str) else Decimal(str(value))
    if not number.is_finite():
        raise InputError(f"{show(value)} is not a finite number")
    if abs(number) > _LARGEST:
        raise InputError(f"{show(value)} is too large")
    return number


def _from_text(original: str, decimal_comma: bool | None) -> Decimal:
    text = original.strip().replace("\u2212", "-").replace("$", "").strip()
    if re.fullmatch(r"[+-]?\d{1,3}([\s\u00a0\u202f']\d{3})+([.,]\d*)?", text):
        text = _SPACES.sub("", text)
    if decimal_comma is None and "," in text:
        if "." not in text and text.count(",") == 1 and _GROUPED.fullmatch(text):
            raise InputError(
                f"{show(original)} could be {text.replace(',', '')} or {text.replace(',', '.')}: write one of those"
            )
        decimal_comma = not _GROUPED.fullmatch(text)
    if decimal_comma:
        text = text.translate({ord(","): ".", ord("."): ","})
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    if not _PLAIN.fullmatch(text):
        raise InputError(f"{show(original)} is not a number")
    return Decimal(text)


def _whole(number: Decimal, complaint: str) -> int:
    nearest = number.to_integral_value()
    if abs(number - nearest) >= _FLOAT_NOISE:
        raise InputError(complaint)
    return int(nearest)


def parse_price(value: object, *, decimal_comma: bool | None = None) -> int:
    """Dollars to cents. Float noise is dropped; a real fraction of a cent is refused."""
    return _whole(parse_number(value, decimal_comma=decimal_comma) * 100, f"{show(value)} has a fraction of a cent")


def parse_whole(value: object) -> int:
    grouped = isinstance(value, str) and _GROUPED.fullmatch(value.strip())
    return _whole(parse_number(value, decimal_comma=False if grouped else None), f"{show(value)} is not a whole number")


def parse_duration(value: object) -> int:
    """Seconds to microseconds."""
    seconds = parse_number(value.strip().removesuffix("s") if isinstance(value, str) else value)
    if abs(seconds) > 10**9:
        raise InputError(f"{show(value)} is too long a time")
    return _whole(seconds * SECOND, f"{show(value)} is finer than a microsecond")


def parse_time(value: object) -> int:
    """A time of day, to microseconds since midnight."""
    if isinstance(value, datetime.time):
        return value.hour * HOUR + value.minute * MINUTE + value.second * SECOND + value.microsecond
    match = _TIME.fullmatch(value.strip()) if isinstance(value, str) else None
    if match:
        hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
        if match[5] and 1 <= hour <= 12:
            hour = hour % 12 + 12 * (match[5].lower() == "pm")
        if hour < 24 and minute < 60 and second < 60:
            return hour * HOUR + minute * MINUTE + second * SECOND + int((match[4] or "").ljust(6, "0"))
    raise InputError(f"{show(value)} is not a time of day: write it as 09:30:00")


_MONTH = rf"({'|'.join(MONTHS)})[a-z]*\.?"
_DATES = tuple(
    (re.compile(rf"(?<![\d.]){pattern}(?!\d)", re.IGNORECASE | re.ASCII), order)
    for pattern, order in (
        (r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", "ymd"),
        (rf"{_MONTH} +(\d\d?)(?:st|nd|rd|th)?,? +'?(\d{{4}}|\d\d)", "mdy"),
        (rf"(\d\d?)[- ]{_MONTH}[- ,]+(\d{{4}}|\d\d)", "dmy"),
        (r"(\d\d?)\.(\d\d?)\.(\d{4}|\d\d)", "dmy"),
        (r"(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)", "either"),
        (r"(20\d\d)(\d\d)(\d\d)", "ymd"),
    )
)


def find_date(text: str) -> datetime.date | None:
    """The first date in some text. One whose day and month could be swapped is refused."""
    for pattern, order in _DATES:
        if match := pattern.search(text):
            if order == "either":
                first, second = int(match[1]), int(match[2])
                if first != second and max(first, second) <= 12:
                    raise InputError(f"in {show(match[0])} either figure could be the month: write it as 2026-12-21")
                order = "dmy" if first > 12 else "mdy"
            year, month, day = (match[order.index(part) + 1] for part in "ymd")
            number = int(month) if month.isdigit() else MONTHS.index(month.title()) + 1
            try:
                return datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
            except ValueError:
                raise InputError(f"{show(match[0])} is not a day of the calendar") from None
    return None


def parse_date(value: object) -> datetime.date:
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    if isinstance(value, str) and (found := find_date(value)):
        return found
    raise InputError(f"{show(value)} is not a date: write it as 2026-12-21")
