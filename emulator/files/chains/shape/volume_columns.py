"""This module finds the columns that hold each series' volume and open interest."""

import re
from collections.abc import Collection, Sequence

from emulator.files.cells.languages import in_english
from emulator.files.chains.shape.headings import Role, squashed
from emulator.files.chains.shape.layout import Side
from emulator.files.chains.shape.spare_columns import Holds, SpareColumn

_OWN = r"(?:options?|opt|contracts?|details|data|quote|stats|session|day|daily|dailybar|today|total|tot|px|traded?)*"
# In order of preference within each kind. A bare `Vol` comes last, since it may be a volatility.
_NAMES: dict[Holds, tuple[str, ...]] = {
    "volume": (rf"{_OWN}(?:volume|volm|vlm){_OWN}|contractstraded|dailybarv", rf"{_OWN}vol"),
    "open interest": (rf"{_OWN}(?:open(?:int|intr|interest)|opint|outsint|oi){_OWN}",),
}
_SIDES = (
    re.compile("(?P<side>)(?P<name>.*)"),
    re.compile("(?P<side>calls?|puts?|[cp]e)(?P<name>.*)"),
    re.compile("(?P<name>.*?)(?P<side>calls?|puts?|[cp]e?)"),
    re.compile("(?P<side>[cp])(?P<name>.*)"),
)


def volume_columns(
    header: list[str], sides: Sequence[Side], side: Side, taken: Collection[int]
) -> tuple[SpareColumn, ...]:
    """Return one side's column of volume and its column of open interest, as far as it has them."""
    found = []
    for holds, names in _NAMES.items():
        for name in names:
            marks = {at: mark for at, cell in enumerate(header) if (mark := _side_mark(cell, name)) is not None}
            place = _own_place({at: mark for at, mark in marks.items() if at not in taken}, sides, side)
            if place is not None:
                found.append(SpareColumn(place, header[place], holds))
                break
    return tuple(found)


def _side_mark(heading: str, name: str) -> str | None:
    """Return `C`, `P` or an empty string, for the side that a heading names. Return None if it has another name."""
    text = squashed(in_english(re.sub(r"\.\d$", "", heading))) if len(heading) < 60 else ""
    for pattern in _SIDES:
        if (parts := pattern.fullmatch(text)) and re.fullmatch(name, parts["name"]):
            return parts["side"][:1].upper()
    return None


def _own_place(marks: dict[int, str], sides: Sequence[Side], side: Side) -> int | None:
    if named := [at for at, mark in marks.items() if mark == side.right]:
        return named[0]
    plain = [at for at, mark in marks.items() if not mark]
    if not plain or len(sides) == 1:
        return next(iter(plain), None)
    half = sides.index(side)
    if len(plain) == 2:
        return plain[half]
    middle = side.columns.get(Role.STRIKE) or sides[1].columns.get(Role.SERIES)
    return next((at for at in plain if middle and (at > middle) == bool(half)), None)
