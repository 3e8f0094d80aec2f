"""This module finds which columns describe each series: a row holds one series, or a call beside a put."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from emulator.files.cells.dates import date_in_cell, find_dates
from emulator.files.cells.figures import is_blank
from emulator.files.cells.languages import in_english
from emulator.files.cells.spellings import is_instrument, right_of, ticker_of
from emulator.files.cells.values import show
from emulator.files.chains.shape.headings import SIZES, Heading, Meaning, Role, read_heading, squashed
from emulator.files.chains.shape.spare_columns import SpareColumn
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Right

_BY_CONTENT = 100
_CORRECTED = -1
_FIGURE = re.compile(r"[$\s]*[\d.,' ]*\d[$\s]*")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d.*|\d{3,}(\.0)?")
_SIDE_PREFIX = re.compile(r"^\W*(calls?|puts?|[cp]_)")
_PAIRED = (Role.SERIES, Role.RIGHT, Role.BID, Role.ASK)


class Side(NamedTuple):
    """A side is the set of columns that describe one series in a row."""

    columns: dict[Role, int]
    right: Right | None = None
    by_position: bool = False
    """This is true if the side is taken as calls or puts only because calls usually stand on the left."""
    is_call_flag: bool = False
    """This is true if the call-or-put column holds true or false."""
    spare: tuple[SpareColumn, ...] = ()


def could_be_header(cells: list[str]) -> bool:
    roles = {found.meaning.role for cell in cells if cell and (found := read_heading(cell))}
    figures = sum(bool(_FIGURE.fullmatch(cell)) for cell in cells)
    return bool(roles & {Role.STRIKE, Role.SERIES}) and figures < len(roles)


def read_columns(
    header: list[str], above: list[str], sample: Sequence[list[str]], corrections: Mapping[int, Meaning | None]
) -> dict[int, Heading]:
    """Read each column's heading, as far as its cells bear it out. `above` is the row above the header."""
    headings = {}
    for index, name in enumerate(header):
        cells = [row[index] for row in sample if index < len(row) and not is_blank(row[index]) and row[index] != name]
        if heading := _confirmed_by_cells(name, cells):
            headings[index] = heading
    _apply_group_names(headings, above)
    _pair_sizes(headings)
    _tell_underlying_from_root(headings, sample)
    for index, meaning in corrections.items():
        headings.pop(index, None)
        if meaning is not None and index < len(header):
            headings[index] = Heading(meaning, _CORRECTED)
    return dict(sorted(headings.items()))


def _confirmed_by_cells(name: str, cells: list[str]) -> Heading | None:
    def mostly(passed: Sequence[object]) -> bool:
        return 2 * sum(map(bool, passed)) >= len(cells) > 0

    heading = read_heading(name)
    role, side = heading.meaning if heading else (None, None)
    if role in (None, Role.SERIES, Role.ROOT, Role.UNDERLYING, Role.RIGHT):
        series = [is_instrument(cell) for cell in cells]
        if mostly(series) or (role is Role.SERIES and any(series)):
            return Heading(Meaning(Role.SERIES, side), heading.rank if heading else _BY_CONTENT)
    # Exchange codes are letters too, so an unnamed column must spell its rights out.
    if role in (None, Role.SERIES) and mostly([len(cell) > 2 and right_of(cell) for cell in cells]):
        return Heading(Meaning(Role.RIGHT, side), _BY_CONTENT)
    if heading is None:
        return None
    if role is Role.SERIES:
        if not cells:
            return Heading(heading.meaning, 2 * _BY_CONTENT) if side else None
        # Before 2010 each series had a code of five letters, which looks like a ticker but never repeats.
        tickers = re.fullmatch(r"(option|call|put|[cp]e?)?(symbol|sym|ticker|root)", squashed(in_english(name)))
        if tickers and mostly(list(map(ticker_of, cells))) and (not tickers[1] or 2 * len(set(cells)) <= len(cells)):
            return Heading(Meaning(Role.ROOT, side), _BY_CONTENT)
        if side and mostly([len(cell) < 20 and any(find_dates(cell)) for cell in cells]):
            return Heading(Meaning(Role.EXPIRY, side), _BY_CONTENT)
        return None
    if role is Role.UNDERLYING and not mostly(list(map(ticker_of, cells))):
        priced = mostly([_FIGURE.fullmatch(cell) for cell in cells]) and not squashed(name).endswith(("id", "code"))
        return Heading(Meaning(Role.STOCK, side), _BY_CONTENT) if priced else None
    if role is Role.RIGHT and not any(map(right_of, cells)) and squashed(name) != "iscall":
        return None
    if role in (Role.DATE, Role.STAMP, Role.CLOCK, Role.TRADED) and not any(map(date_in_cell, cells)):
        timed = (
            role is not Role.DATE and "trade" not in name.lower() and mostly(list(map(_TIME_OF_DAY.fullmatch, cells)))
        )
        return Heading(Meaning(Role.CLOCK), heading.rank) if timed else None
    if role is Role.CLOCK and mostly([len(cell) > 8 and date_in_cell(cell) for cell in cells]):
        return Heading(Meaning(Role.STAMP), _BY_CONTENT)
    if squashed(name) == "time" and cells[1:] and ":" in cells[0] and len({cell[:13] for cell in cells}) == 1:
        return Heading(Meaning(Role.STAMP), _BY_CONTENT)  # Series do not all trade last within one hour.
    return heading


def unreadable_series(header: list[str], headings: Mapping[int, Heading]) -> dict[int, Heading]:
    """Return the column that is headed as the series, if a table has prices and nothing else names them."""
    roles = {heading.meaning.role for heading in headings.values()}
    named = [
        (found.rank, index, found) for index, found in enumerate(map(read_heading, header))
        if found and found.meaning.role is Role.SERIES and index not in headings
        and (not found.rank or Role.ROOT not in roles)  # Beside a stock's symbol, `Name` is the company's.
    ]  # fmt: skip
    lacking = named and Role.BID in roles and not roles & {Role.STRIKE, Role.SERIES}
    return dict([min(named)[1:]]) if lacking else {}


def _tell_underlying_from_root(headings: dict[int, Heading], sample: Sequence[list[str]]) -> None:
    """Of two columns of tickers, such as `root` and `ticker`, the one that varies less is the underlying."""
    tickers = {
        index: {row[index] for row in sample if index < len(row) and ticker_of(row[index])}
        for index, heading in headings.items()
        if heading.meaning == (Role.ROOT, None)
    }
    if len(tickers) < 2 or any(heading.meaning.role is Role.UNDERLYING for heading in headings.values()):
        return
    underlying = min(tickers, key=lambda index: (len(tickers[index]), -headings[index].rank))
    headings[underlying] = Heading(Meaning(Role.UNDERLYING), _BY_CONTENT)
    for index, cells in tickers.items():
        if index != underlying and len(cells) == len(sample) > 2 and all(len(cell) > 3 for cell in cells):
            del headings[index]  # Before 2010, each series' own code.


def _apply_group_names(headings: dict[int, Heading], above: list[str]) -> None:
    """`Calls` and `Puts` in the row above the header name the two halves, in their order."""
    groups = list(dict.fromkeys(right for cell in above if len(cell) > 2 and (right := right_of(cell))))
    if len(groups) < 2:
        return
    for role in (*_PAIRED, *SIZES):
        pair = [index for index, heading in headings.items() if heading.meaning == (role, None)]
        for index, side in zip(pair, groups, strict=True) if len(pair) == 2 else ():
            headings[index] = Heading(Meaning(role, side), headings[index].rank)


def _pair_sizes(headings: dict[int, Heading]) -> None:
    """Pair plain `Size` columns with the prices in their order, as in `Size Bid Ask Size`."""
    sizes = [index for index, heading in headings.items() if heading.meaning.role is Role.SIZE]
    prices = [heading for heading in headings.values() if heading.meaning.role in (Role.BID, Role.ASK)]
    for index, ((role, side), rank) in zip(sizes, prices, strict=True) if len(sizes) == len(prices) else ():
        headings[index] = Heading(Meaning(Role.BID_SIZE if role is Role.BID else Role.ASK_SIZE, side), rank)


def arrange(header: list[str], headings: Mapping[int, Heading]) -> list[Side]:
    found: dict[Meaning, list[int]] = defaultdict(list)
    for index, (meaning, rank) in headings.items():
        if rank == min(other.rank for other in headings.values() if other.meaning == meaning):
            found[meaning].append(index)

    def twice(role: Role) -> bool:
        """Return whether the role has two columns of one name. Two of different names are alternatives."""
        columns = found.get(Meaning(role), [])
        return len(columns) == 2 and len({squashed(header[index]) for index in columns}) == 1

    for role in (Role.BID, Role.ASK):
        columns = found.get(Meaning(role), [])
        if len(columns) > 1 and not twice(role):
            names = ", ".join(f"{index + 1} ({show(header[index])})" for index in columns[:5])
            raise InputError(f"columns {names} could each be the {role.value}: leave one out, or name it otherwise")

    named = {meaning.side: min(columns) for meaning, columns in found.items() if meaning.side}
    shared = {meaning.role: columns[0] for meaning, columns in found.items() if meaning.side is None}
    halves = Counter(_SIDE_PREFIX.sub("", name.lower()).strip() for name in header if name)
    paired = any(map(twice, _PAIRED)) or (2 in halves.values() and not shared.keys() & {*_PAIRED})
    if not paired and len(named) < 2:
        own = {meaning.role: columns[0] for meaning, columns in found.items() if meaning.side}
        flag = Role.RIGHT in shared and squashed(header[shared[Role.RIGHT]]) == "iscall"
        return [Side(shared | own, next(iter(named), None), is_call_flag=flag)]

    order: list[Right] = ["C", "P"]
    if len(named) == 2:
        order.sort(key=named.__getitem__)
    elif named and Role.STRIKE in shared:
        ((right, index),) = named.items()
        order.sort(key=lambda each: (each == right) != (index < shared[Role.STRIKE]))
    sides = []
    for half, right in enumerate(order):
        placed = {role: index for role, index in shared.items() if role not in _PAIRED}
        for role in Role:
            both = found.get(Meaning(role), [])
            if own_columns := found.get(Meaning(role, right)):
                placed[role] = own_columns[0]
            elif twice(role):
                placed[role] = both[half]
            elif both and role in (Role.BID, Role.ASK):
                middle = shared.get(Role.STRIKE, max(named.values(), default=len(header) // 2))
                if (both[0] > middle) == bool(half):
                    placed[role] = both[0]
        sides.append(Side(placed, right, by_position=not named))
    if (Role.SERIES in shared and Role.STRIKE not in shared) and not all(Role.SERIES in side.columns for side in sides):
        raise InputError("there are two sets of prices, but only one series in each row")
    return sides
