"""This module tells by its prices whether a row with too few or too many cells has slipped off its headings."""

from collections import defaultdict
from collections.abc import Collection
from statistics import mode

from emulator.files.chains.shape.headings import Role
from emulator.files.chains.shape.tables import MEND_THE_ROWS, Entry, Tables, out_of_line
from emulator.model.errors import InputError

Quote = tuple[Entry, int | None, int | None]
"""An entry is kept with its bid and ask, in cents."""

_WIDEST = 500
"""Market makers are usually allowed no wider spread than this, in cents."""


def shifted_rows(tables: Tables, quotes: Collection[Quote]) -> dict[int, str]:
    """Return the lines to skip, with the reasons. A file is refused if most of its rows are among them.

    A program may leave out a row's empty last cells, or end it with a separator, and that moves nothing. So rows of one
    width are judged together: they have shifted if a third of their calls, or of their puts, make no market.
    """
    judged: dict[tuple[tuple[int, int], str | None], list[bool]] = defaultdict(list)
    for entry, bid, ask in quotes:
        if (widths := tables.uneven.get(entry.line)) and (bid or ask):
            ends_early = widths[0] <= entry.side.columns.get(Role.ASK, -1)
            judged[widths, entry.side.right].append(ends_early or _is_no_market(bid, ask))
    wrong = {widths for (widths, _), odd in judged.items() if 3 * sum(odd) >= len(odd)}
    lines = {entry.line for entry, _, _ in quotes}
    shifted = {line: widths for line in lines if (widths := tables.uneven.get(line)) and widths in wrong}
    if 2 * len(shifted) > len(lines):
        why = out_of_line(*mode(shifted.values()))
        raise InputError(f"{why}, and what stands under the bid and the ask makes no market. {MEND_THE_ROWS}")
    return {
        line: f"the row has {cells} cells but the header has {headings}, and its prices seem to be out of place"
        for line, (cells, headings) in shifted.items()
    }


def mostly_no_market(quotes: Collection[Quote]) -> bool:
    """Return whether most quotes are crossed or absurdly wide, the only sign of a shift in rows padded to one width."""
    odd = [_is_no_market(bid, ask) for _, bid, ask in quotes if bid and ask]
    return 2 * sum(odd) > len(odd) > 2


def _is_no_market(bid: int | None, ask: int | None) -> bool:
    return bool(bid and ask and (bid > ask or ask - bid > max(_WIDEST, bid / 2)))
