"""Hints are what the user says about a chain file."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from emulator.files.chains.shape.headings import Meaning
from emulator.model.instruments.symbols import Right


@dataclass(frozen=True)
class Hints:
    """Hints supply what the file lacks. `date` also picks one day from a file that holds several."""

    symbol: str | None = None
    expiry: datetime.date | None = None
    date: datetime.date | None = None
    right: Right | None = None
    columns: Mapping[int, Meaning | None] = field(default_factory=dict)
    """The user's corrections apply to the first table's columns, counted from 0. None leaves a column out."""


_ADVICE = re.compile(r"(, or )?give [^:(]* \(--(\w+)\)")
_COLUMNS = {"symbol": "a Symbol", "expiry": "an Expiry", "date": "a Date", "right": "a Type"}


def without_options(message: str) -> str:
    """Reword a reader's message for a place where the only remedy is to change the file."""
    return _ADVICE.sub(lambda advice: "" if advice[1] else f"add {_COLUMNS[advice[2]]} column", message)


def for_the_import_dialog(message: str) -> str:
    """Reword a reader's message for a chain that the window opened without a preview."""
    return re.sub(r"\(--\w+\)", "under File > Import an option chain", message)
