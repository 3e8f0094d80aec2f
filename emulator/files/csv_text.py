"""This module writes CSV that a spreadsheet will not run as formulas."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Text that already begins with apostrophes gets one more, so that taking one off always gives the text back.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_SIGNED_NUMBER = re.compile(r"[+-]\$?(\d[\d,]*(\.\d*)?|\.\d+)%?", re.ASCII)


def guarded(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would take for a formula. Signed numbers stay numbers."""
    return f"'{cell}" if _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def to_csv(rows: Iterable[Sequence[str]], delimiter: str = ",") -> str:
    """Write rows as CSV whose lines end in `\\n`."""
    lines = []
    for row in rows:
        line = io.StringIO()
        # The writer quotes only the line ends that it writes itself, so it is given both.
        csv.writer(line, delimiter=delimiter, lineterminator="\r\n").writerow(map(guarded, row))
        lines.append(line.getvalue()[:-2] + "\n")
    return "".join(lines)
