"""What the user says about a chain file."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from emulator.files.chains.headings import Meaning
from emulator.model.instruments.symbols import Right


@dataclass(frozen=True)
class Hints:
    """These supply what the file lacks. `date` also picks one of several."""

    symbol: str | None = None
    expiry: datetime.date | None = None
    date: datetime.date | None = None
    right: Right | None = None
    columns: Mapping[int, Meaning | None] = field(default_factory=dict)
    """Corrections to the first table's columns, counted from 0. None leaves a column out."""
