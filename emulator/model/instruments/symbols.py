"""An option series has an OSI symbol, other spellings, and a name that traders use."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from emulator.model.errors import InputError
from emulator.model.units import SHARES_PER_CONTRACT

Right = Literal["C", "P"]
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_ROOT = r"([A-Z][A-Z0-9./]{0,9}?)"
_OSI = re.compile(rf"{_ROOT}\s*(\d\d)(\d\d)(\d\d)([CP])(\d{{8}})", re.ASCII)
_RIGHT = r"(C|P|CALL|PUT)"
_STRIKE = r"\$?(\d{1,5}(?:\.\d{1,3}0*)?)"
_SPELLED = re.compile(rf"{_ROOT}\s+(\d{{4}})-(\d\d?)-(\d\d?)\s+(?:{_STRIKE}\s*{_RIGHT}|{_RIGHT}\s*{_STRIKE})", re.ASCII)


class Contract(Struct, frozen=True):
    root: str
    expiry: date
    right: Right
    strike: int
    """The strike is in thousandths of a dollar, as in an OSI symbol."""

    @property
    def symbol(self) -> str:
        return f"{self.root}{_six_digits(self.expiry)}{self.right}{self.strike:08d}"

    @property
    def strike_text(self) -> str:
        return f"{self.strike / 1000:.3f}".rstrip("0").rstrip(".")

    def intrinsic(self, stock: int) -> int:
        """Return the value at expiry, in cents, with the stock at `stock` cents."""
        above = round(stock - self.strike / 10)
        return max(0, above if self.right == "C" else -above)

    def shares_delivered(self, qty: int, stock: int) -> int:
        """Return the shares that a position buys (or, if negative, sells) if it expires a cent or more in the money."""
        sign = 1 if self.right == "C" else -1
        return sign * qty * SHARES_PER_CONTRACT if sign * (10 * stock - self.strike) >= 10 else 0

    def cost_of(self, shares: int) -> int:
        """Return what these shares cost at the strike, in cents."""
        return shares * self.strike // 10


@lru_cache(maxsize=1 << 10)
def _six_digits(day: date) -> str:
    return f"{day.year % 100:02d}{day.month:02d}{day.day:02d}"


@lru_cache(maxsize=1 << 18)
def parse_series(text: str) -> Contract:
    """Read `XYZ270115C00050000`, its padded form, or `XYZ 2027-01-15 50 C`."""
    head, digits = text[:-8], text[-8:]
    # A class has many strikes to each expiry and right, so what stands before the strike is read once.
    if digits.isascii() and digits.isdigit() and (strike := int(digits)) and (like := _with_any_strike(head)):
        return Contract(like.root, like.expiry, like.right, strike)
    return _parse(text)


@lru_cache(maxsize=1 << 12)
def _with_any_strike(head: str) -> Contract | None:
    try:
        return _parse(text) if _OSI.fullmatch(text := f"{head}00000001") else None
    except InputError:
        return None


def _parse(text: str) -> Contract:
    spelled = " ".join(text.upper().split())
    if match := _OSI.fullmatch(spelled):
        root, year, month, day, right, digits = match.groups()
        year, strike = f"20{year}", int(digits)
    elif match := _SPELLED.fullmatch(spelled):
        root, year, month, day = match.groups()[:4]
        right, strike = (match[6] or match[7])[0], int(Decimal(match[5] or match[8]) * 1000)
    else:
        raise InputError(f"{text[:60]!r} is not a series: write it as XYZ270115C00050000 or XYZ 2027-01-15 50 C")
    try:
        expiry = date(int(year), int(month), int(day))
    except ValueError:
        raise InputError(f"{text!r} has an expiry that is not a date") from None
    if not 2000 <= expiry.year <= 2099:
        raise InputError(f"{text!r} expires outside the years 2000 to 2099")
    if not strike:
        raise InputError(f"{text!r} has a strike of zero")
    return Contract(root, expiry, "C" if right == "C" else "P", strike)


def date_name(day: date) -> str:
    """Print a date as `Jan 15 '27`, whatever the locale."""
    return f"{MONTHS[day.month - 1]} {day.day} '{day.year % 100:02d}"


@lru_cache(maxsize=1 << 14)
def series_name(series: str, *, root: bool = True) -> str:
    """Name a series as `XYZ Jan 15 '27 50 C`. Text that is no series comes back as it is."""
    try:
        contract = parse_series(series)
    except InputError:
        return series
    name = f"{date_name(contract.expiry)} {contract.strike_text} {contract.right}"
    return f"{contract.root} {name}" if root else name
