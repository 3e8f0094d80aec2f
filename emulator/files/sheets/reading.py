"""This module tells a risk sheet, a quote sheet and an option chain apart."""

from collections.abc import Collection
from itertools import islice

from emulator.files.chains.hints import Hints, without_options
from emulator.files.chains.shape.headings import SIZES, Role, read_heading
from emulator.files.grid import Grid, Progress, no_progress
from emulator.files.sheets.lines import Sheet
from emulator.files.sheets.quotes import read_quotes
from emulator.files.sheets.risk import is_risk_header, read_risk
from emulator.model.errors import InputError

_HEAD = 50
_IN_A_QUOTE_SHEET = {
    Role.SERIES, Role.UNDERLYING, Role.ROOT, Role.EXPIRY, Role.STRIKE, Role.RIGHT, Role.BID, Role.ASK, *SIZES
}  # fmt: skip


def read_sheet(
    grid: Grid, member: str, classes: Collection[str] = (), name: str = "", hints: Hints | None = None,
    progress: Progress = no_progress,
) -> Sheet:  # fmt: skip
    """Read a risk or quote sheet from the file `name`. `hints` give the class and expiry if the quotes do not."""
    if any(is_risk_header(cells) for _, cells in islice(grid.rows(), _HEAD)):
        sheet = read_risk(grid, member, classes, progress)
    else:
        try:
            sheet = read_quotes(grid, name, hints or Hints(), progress)
        except InputError as error:
            raise InputError(without_options(str(error))) from None
        sheet.skipped = [(line, without_options(why)) for line, why in sheet.skipped]
    if not sheet.lines and not sheet.skipped:
        raise InputError("the sheet has a header but no rows")
    return sheet


def looks_like_sheet(grid: Grid) -> bool:
    """Tell a sheet from a chain: a sheet has risk parameters, or sizes and none of a chain's other columns."""
    for _, cells in islice(grid.rows(), _HEAD):
        roles = {heading.meaning.role if (heading := read_heading(cell)) else None for cell in cells if cell}
        if is_risk_header(cells) or (Role.BID in roles and roles & {*SIZES} and roles <= _IN_A_QUOTE_SHEET):
            return True
    return False
