"""A table is made of columns and cells."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from emulator.model.instruments.underlyings import WHY_NOT_VALUED, why_not_valued
from emulator.model.settings import Settings


class Cell(NamedTuple):
    text: str = ""
    tone: str = ""
    value: Any = None
    """The cell sorts by this, if it is set. It is also how full a meter or a bar is, or whether a box is ticked."""
    tip: str = ""
    fill: str = ""
    shape: Literal["text", "pair", "button", "check", "meter", "bar", "rule"] = "text"


BLANK = Cell()


def not_valued(settings: Settings) -> Cell:
    """Make the mark of a series that has no value."""
    if settings.is_standard:
        return Cell("adjusted", "warn", tip=WHY_NOT_VALUED.capitalize())
    return Cell(f"multiplier {settings.multiplier:,}", "warn", tip=why_not_valued(settings.multiplier).capitalize())


class Column(NamedTuple):
    id: str
    title: str
    help: str
    sample: str
    """The column has room for a text as long as this."""
    align: Literal["left", "indented", "right", "centre"] = "right"
    stretch: int = 0
    editable: bool = False
    group: str = ""
    ruled: bool = False
    """A ruled column has a line on its left."""


def spaced(columns: Sequence[Column]) -> list[Column]:
    """Indent each column of words that follows a column of figures, or the two would run together."""
    return [
        column._replace(align="indented")
        if number and column.align == "left" and columns[number - 1].align == "right"
        else column
        for number, column in enumerate(columns)
    ]


def text_column(column_id: str, title: str, help_text: str, sample: str, stretch: int = 0) -> Column:
    return Column(column_id, title, help_text, sample, "left", stretch)


TIME = text_column("time", "Time", "The market's clock.", "00:00:00.000")
CLASS = text_column("symbol", "Class", "The options class, by its underlying's symbol.", "WWWW")
SERIES = text_column("series", "Series", "Class, expiry, strike, and call or put.", "WWWW Mar 19 '27 107.5 C")
RULE = text_column("rule", "Rule", "The ISE rule that applied. A click on its number explains it.", "701(b)(2)(ii)(C)")
"""A table makes a link of each number in this column, as of any that a sentence cites."""


def count(number: int, tone: str = "", *, zero: str = "") -> Cell:
    return Cell(f"{number:,}" if number else zero, tone, number)


def tone_of(number: float) -> str:
    return "good" if number > 0 else "bad" if number < 0 else ""
