"""This module reads prices, sizes, times and dates as people write them, in files and in the window."""

import datetime
import re
import unicodedata
from decimal import Decimal

from emulator.files.cells.dates import find_dates
from emulator.model.errors import InputError
from emulator.model.measures.risk_measures import MEASURES
from emulator.model.units import HOUR, MINUTE, SECOND

_LARGEST = 10**15  # Far above every limit, and far below what SQLite cannot hold.
FLOAT_NOISE = Decimal("0.000001")
_INVISIBLE = dict.fromkeys((0x00AD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF))
_LOOK_ALIKES = str.maketrans("\u2212\u2013\u2014\u2010\u2011\u2019", "-----'") | _INVISIBLE
_DOLLARS = re.compile(r"([+-]?) ?(?:US\$|USD|\$)? ?([+-]?)([^$]*?) ?(?:USD|\$)?", re.IGNORECASE)
_DOLLARS_AND_CENTS = re.compile(r"\d{1,9}\.\d\d", re.ASCII)
_SPACED = re.compile(r"[+-]?\d{1,3}([ ']\d{3})+([.,]\d*)?", re.ASCII)
_WEEKDAY = re.compile(r"((mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* *)?", re.IGNORECASE)
_CLOCK = re.compile(r"([T ]00:00(:00)?)?")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})0*)?)?\s*([ap]m)?", re.ASCII | re.IGNORECASE)


def show(value: object) -> str:
    """Spell a value briefly for an error message."""
    try:
        text = repr(value[:60]) if isinstance(value, str) else str(value)
    except ValueError:  # Python will not print a whole number of thousands of digits.
        return "a very long number"
    text = text.lower() if isinstance(value, bool) else text
    return text if len(text) <= 60 else f"{text[:57]}..."


def plain(text: str) -> str:
    """Trim text, and give full-width letters, unusual spaces and typographic dashes their keyboard forms."""
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)).strip()


def bare_figure(text: str) -> str:
    """Drop a figure's currency sign and the spaces between its thousands. An accountant's brackets become a minus."""
    text = plain(text)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    if match := _DOLLARS.fullmatch(text):
        text = "".join(match.groups())
    return text.replace(" ", "").replace("'", "") if _SPACED.fullmatch(text) else text


def parse_number(value: object, *, decimal_comma: bool | None = None) -> Decimal:
    """Read a finite number. Without `decimal_comma`, text in which a comma could be read both ways is refused."""
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | str):
        raise InputError(f"expected a number, not {show(value)}")
    if isinstance(value, int) and abs(value) > _LARGEST:
        raise InputError("the number is too large")
    number = _from_text(value, decimal_comma) if isinstance(value, str) else Decimal(str(value))
    if not number.is_finite():
        raise InputError(f"{show(value)} is not a finite number")
    if abs(number) > _LARGEST:
        raise InputError(f"{show(value)} is too large")
    return number


def _from_text(original: str, decimal_comma: bool | None) -> Decimal:
    if len(original) > 100:
        raise InputError(f"{show(original)} is not a number")
    text = bare_figure(original)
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
    if abs(number - nearest) >= FLOAT_NOISE:
        raise InputError(complaint)
    return int(nearest)


def parse_price(value: object, *, decimal_comma: bool | None = None) -> int:
    """Convert dollars to cents. Float noise is dropped; a real fraction of a cent is refused."""
    if isinstance(value, str) and not decimal_comma and _DOLLARS_AND_CENTS.fullmatch(value):
        return int(value.replace(".", ""))
    return _whole(parse_number(value, decimal_comma=decimal_comma) * 100, f"{show(value)} has a fraction of a cent")


def parse_whole(value: object) -> int:
    if type(value) is int and abs(value) <= _LARGEST:
        return value
    figure = bare_figure(value[:100]) if isinstance(value, str) else ""
    if re.fullmatch(r"[1-9]\d{0,2}\.000", figure):
        raise InputError(f"{show(value)} could be {figure[:-4]} or {figure[:-4]}000: write one of those")
    grouped = _GROUPED.fullmatch(figure)
    return _whole(parse_number(value, decimal_comma=False if grouped else None), f"{show(value)} is not a whole number")


def parse_limit(name: str, text: str) -> float:
    """Read the limit on a risk measure, which is a whole number unless the measure is a percentage."""
    is_percentage = name in MEASURES and MEASURES[name].kind is float
    return float(parse_number(text.strip().rstrip("%"))) if is_percentage else parse_whole(text)


def parse_duration(value: object) -> int:
    """Convert seconds to microseconds."""
    seconds = parse_number(plain(value).lower().removesuffix("s") if isinstance(value, str) else value)
    if abs(seconds) > 10**9:
        raise InputError(f"{show(value)} is too long a time")
    return _whole(seconds * SECOND, f"{show(value)} is finer than a microsecond")


def parse_time(value: object) -> int:
    """Convert a time of day to microseconds since midnight."""
    if isinstance(value, datetime.time):
        return value.hour * HOUR + value.minute * MINUTE + value.second * SECOND + value.microsecond
    match = _TIME.fullmatch(plain(value)) if isinstance(value, str) else None
    if match:
        hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
        if match[5]:
            hour = hour % 12 + 12 * (match[5].lower() == "pm") if 1 <= hour <= 12 else 24
        if hour < 24 and minute < 60 and second < 60:
            return hour * HOUR + minute * MINUTE + second * SECOND + int((match[4] or "").ljust(6, "0"))
    raise InputError(f"{show(value)} is not a time of day: write it as 09:30:00")


def parse_date(value: object) -> datetime.date:
    """Read a date, refusing one whose day and month could be swapped."""
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    text = plain(value) if isinstance(value, str) and len(value) < 100 else ""
    found = next(find_dates(text), None)
    if found and _WEEKDAY.fullmatch(text[: found.start]) and _CLOCK.fullmatch(text[found.end :]):
        return found.day()
    raise InputError(f"{show(value)} is not a date: write it as 2026-12-21")
