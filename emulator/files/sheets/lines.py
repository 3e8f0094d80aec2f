"""These types hold a sheet once it has been read."""

from dataclasses import dataclass
from typing import NamedTuple

from emulator.model.commands import Risk


class QuoteLine(NamedTuple):
    line: int
    instrument: str
    """The instrument is a series, or a strategy's symbol."""
    bid: int | None
    bid_size: int | None
    """A size is None if the sheet has no sizes."""
    ask: int | None
    ask_size: int | None


class RiskLine(NamedTuple):
    line: int
    risk: Risk


Line = QuoteLine | RiskLine


@dataclass
class Sheet:
    is_risk: bool
    lines: list[Line]
    skipped: list[tuple[int, str]]
    """Each skipped line has its number and the reason."""
    notes: list[str]
    """The notes say what was assumed in reading the sheet."""


def unused_columns(headings: list[str]) -> list[str]:
    """Return a note that names the columns that were not read, if there are any."""
    named = [f"'{heading[:30]}'" for heading in headings if heading]
    more = f" and {len(named) - 8} more" if named[8:] else ""
    return [f"Columns that are not read: {', '.join(named[:8])}{more}."] if named else []
