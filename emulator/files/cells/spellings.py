"""This module reads series, rights and tickers as vendors, brokers and people spell them."""

import datetime
import re

from emulator.files.cells.dates import Order, find_dates
from emulator.files.cells.values import plain, show
from emulator.files.csv_text import unguarded
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import Leg, legs_with
from emulator.model.instruments.symbols import Contract, Right, parse_series

STRIKE_LIMIT = 10**8
"""An OSI symbol has eight digits for the strike, in thousandths of a dollar."""
STRIKE_RANGE = "a strike from 0.001 to 99,999.999"
STRIKE_DIGITS = re.compile(r"(?<=\d{6}[CP])\d+$")
_ROOT = r"([A-Z][A-Z0-9./]{0,9}?)"
_STRIKE = r"\$?((?:[1-9]\d{0,6}|[1-9]\d?,\d{3}(?=\.)|0?)(?:\.\d{1,3}0*|,\d\d?)?)"
_PREFIX = re.compile(r"^(?:O:|OPRA:|US\.(?=[A-Z])|[-.+$^_] ?)")
_OSI = re.compile(rf"{_ROOT} ?\d{{6}}[CP]\d{{8}}", re.ASCII)
_DASH_PADDING = re.compile(r"-+(?=\d{6}[CP]\d{8}$)")
_SHORT = re.compile(rf"{_ROOT} ?(?:20)?(\d\d)(\d\d)(\d\d)([CP]){_STRIKE}", re.ASCII)
_MONTH_FIRST = re.compile(rf"{_ROOT}_(\d\d)(\d\d)(\d\d)([CP]){_STRIKE}", re.ASCII)
# `11 Jan 1075.00 (SPXW1128A1075-E)`: root, year, day, a letter for the month and the right, strike, exchange.
_LETTERED = re.compile(rf".*\( ?{_ROOT}(\d\d)(\d\d)([A-X]){_STRIKE}(?:-\w+)? ?\)", re.ASCII)
_HEAD = re.compile(rf"{_ROOT}(?: US)?[ |_-]+", re.ASCII)
_RIGHT = r"(C|P|CALL|PUT)S?"
_TAIL = re.compile(rf"[ |_-]*(?:{_STRIKE}[ |_-]*{_RIGHT}|{_RIGHT}[ |_-]*{_STRIKE})(?: EQUITY| INDEX)?", re.ASCII)
_LEG = re.compile(r"([+-]\d{1,4})X(\S+)", re.ASCII)
_STRATEGY = re.compile(rf"{_LEG.pattern}( +{_LEG.pattern})+", re.ASCII)
_TICKER = re.compile(r"(?:[\^$_.]|I:)?([A-Z][A-Z0-9]{0,6}?)(?:\.X|(?:[./ -]([A-Z])))?(?:\.US| US(?: EQUITY)?| INDEX)?")
_RIGHTS: dict[str, Right] = {
    **dict.fromkeys(("C", "CALL", "CALLS", "CE", "CALL OPTION"), "C"),
    **dict.fromkeys(("P", "PUT", "PUTS", "PE", "PUT OPTION"), "P"),
}
_INDEX_ROOTS = {
    "SPXW": "SPX", "SPXQ": "SPX", "SPXPM": "SPX", "RUTW": "RUT", "RUTQ": "RUT", "NDXP": "NDX", "VIXW": "VIX",
    "DJXW": "DJX", "BRKB": "BRK.B", "BFB": "BF.B",
}  # fmt: skip


class StrikeTooHigh(InputError):
    """A strike is beyond what a series' symbol can hold."""


def contract(root: str, expiry: datetime.date, right: Right, strike: int) -> Contract:
    if not 2000 <= expiry.year <= 2099:
        raise InputError(f"the expiry, {expiry}, is outside the years 2000 to 2099")
    return Contract(root, expiry, right, strike)


def read_series(text: str, *, guess_order: bool = True) -> Contract:
    """Read an OSI symbol, a vendor's short form of one, or a root, a date, a strike and a right in words.

    A date inside a vendor's symbol is the vendor's, whatever the user's locale, and US vendors put the month first.
    Without `guess_order`, as for what a person typed, a date that could be read both ways is refused.
    """
    spelled = _PREFIX.sub("", " ".join(plain(text[:100]).upper().split()))
    spelled = _DASH_PADDING.sub("", spelled)
    if _OSI.fullmatch(spelled):
        return parse_series(spelled)
    if match := _SHORT.fullmatch(spelled):
        root, year, month, day, right, strike = match.groups()
    elif match := _MONTH_FIRST.fullmatch(spelled):
        root, month, day, year, right, strike = match.groups()
    elif match := _LETTERED.fullmatch(spelled):
        root, year, day, letter, strike = match.groups()
        is_put, months = divmod(ord(letter) - ord("A"), 12)
        month, right = str(months + 1), "CP"[is_put]
    elif parts := _in_words(spelled, "mdy" if guess_order else None):
        root, year, month, day, right, strike = parts
    else:
        strike = ""
    if not strike:
        raise InputError(f"{show(text)} is not a series: write it as XYZ270115C00050000 or XYZ 2027-01-15 50 C")
    strike = strike.replace(",", "" if "." in strike else ".")
    if float(strike) * 1000 >= STRIKE_LIMIT:
        raise StrikeTooHigh(f"{show(text)} does not have {STRIKE_RANGE}")
    year = year if len(year) == 4 else f"20{year}"
    return parse_series(f"{root} {year}-{month}-{day} {'0' * strike.startswith('.')}{strike} {right}")


def _in_words(spelled: str, order: Order | None) -> tuple[str, ...] | None:
    for found in find_dates(spelled):
        head, tail = _HEAD.fullmatch(spelled[: found.start]), _TAIL.fullmatch(spelled[found.end :])
        if head and tail:
            year, month, day = found.day(order).isoformat().split("-")
            return head[1], year, month, day, tail[2] or tail[3], tail[1] or tail[4] or ""
    return None


def is_series(text: str) -> bool:
    try:
        return len(text) > 7 and bool(read_series(text))
    except InputError:
        return False


def read_strategy(text: str) -> tuple[Leg, ...] | None:
    """Read the legs of `+1xXYZ270115C00050000 -1xXYZ270115C00055000`. Text of another form gives None."""
    if not _STRATEGY.fullmatch(spelled := unguarded(text).upper()):
        return None
    return legs_with((read_series(series).symbol, int(weight)) for weight, series in _LEG.findall(spelled))


def is_instrument(text: str) -> bool:
    """Return whether the text is spelled as a series or a strategy, even one that cannot be listed."""
    try:
        return len(text) > 7 and bool(read_series(text))
    except InputError as error:
        return isinstance(error, StrikeTooHigh) or bool(_STRATEGY.fullmatch(unguarded(text).upper()))


def right_of(text: str) -> Right | None:
    return _RIGHTS.get(text.upper().rstrip("."))


def ticker_of(text: str) -> str | None:
    """`^SPX`, `$spx.x` and `BRK/B` are SPX, SPX and BRK.B."""
    match = _TICKER.fullmatch(plain(text[:30]).upper().removesuffix("."))
    return ".".join(filter(None, match.groups())) if match else None


def parse_ticker(text: str) -> str:
    if ticker := ticker_of(text):
        return ticker
    raise InputError(f"{show(text)} is not a ticker symbol")


def parse_right(text: str) -> Right:
    if right := right_of(plain(text)):
        return right
    raise InputError(f"{show(text)} is neither call nor put")


def root_for(ticker: str) -> str:
    return ticker.replace(".", "")


def class_of(root: str) -> str:
    """Return a root's underlying, by dropping the mark of an adjusted, mini or weekly index contract."""
    stem = re.sub(r"(?<=[A-Z])\d$", "", root).replace("/", ".")
    return _INDEX_ROOTS.get(stem, stem)
