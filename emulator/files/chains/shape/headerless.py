"""This module guesses headings for a table that has none, where the cells' kinds and order leave little doubt."""

import re
from collections.abc import Sequence

from emulator.files.cells.dates import find_dates
from emulator.files.cells.spellings import is_series, right_of, ticker_of

# The end-of-day files of historicaloptiondata.com, which often come without their header.
_END_OF_DAY = (
    "Underlying", "Underlying price", "Exchange", "Option symbol", "Extension", "Type", "Expiration", "Quote date",
    "Strike", "Last", "Bid", "Ask", "Volume", "Open interest",
)  # fmt: skip
_PRICE = re.compile(r"\d*\.\d\d?0*|\d+|")


def guess_headings(rows: Sequence[list[str]]) -> list[str] | None:
    first = rows[0]
    if len(first) > _END_OF_DAY.index("Ask") and ticker_of(first[0]) and right_of(first[5]):
        dated = all(any(find_dates(cell)) for cell in first[6:8])
        return [*_END_OF_DAY[: len(first)], *numbered(len(first))[len(_END_OF_DAY) :]] if dated else None
    if len(first) == 3 and is_series(first[0]):
        pairs = [row[1:] for row in rows if len(row) == 3 and all(map(_PRICE.fullmatch, row[1:]))]
        in_order = all(float(bid) <= float(ask) for bid, ask in pairs if bid and ask)
        if in_order and any("." in ask for _, ask in pairs):
            return ["Series", "Bid", "Ask"]
    return None


def numbered(width: int) -> list[str]:
    return [f"Column {number}" for number in range(1, width + 1)]
