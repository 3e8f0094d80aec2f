"""A sheet as read."""

from dataclasses import dataclass
from typing import NamedTuple

from emulator.model.commands import Risk


class QuoteLine(NamedTuple):
    line: int
    instrument: str
    """A series, or a strategy's symbol."""
    bid: int | None
    bid_size: int | None
    """None if the sheet has no sizes."""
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
    """Line numbers and reasons."""
    notes: list[str]
    """What was assumed in reading it."""


def unused_columns(headings: list[str]) -> list[str]:
    """A note that names them, if there are any."""
    named = [f"'{heading[:30]}'" for heading in headings if heading]
    more = f" and {len(named) - 8} more" if named[8:] else ""
    return [f"Columns that are not read: {', '.join(named[:8])}{more}."] if named else []
