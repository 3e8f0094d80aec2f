"""Each row of a plain table links to the one before it, and the table is read along those links.

Each row has the `seq` of the row before it, and of the marked row before it. The marked rows are those that are read
by themselves: the user's trades and orders, and the broadcasts that are landmarks on the timeline.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlite_utils import Database

from emulator.store.format import rows, schema
from emulator.store.format.rows import Row
from emulator.store.format.tally import Tally

_LANDMARKS = {"rotation_started", "imbalance", "class_opened", "halted", "day_started"}
_OWN_LANDMARKS = {"quotes_removed", "market_removed", "guard_tripped"}
_ORDER_OPEN = list(schema.TABLES["orders"].first).index("open")


def is_marked(table: str, row: Sequence[Any], user: str) -> bool:
    if table == "broadcasts":
        return row[3] in _LANDMARKS or (row[3] in _OWN_LANDMARKS and row[5] == user)
    return user in (row[7:9] if table == "trades" else row[4:5])


def link(tally: Tally, table: str, row: list[Any], user: str) -> list[Any]:
    """Give a new row its links, and make it the table's last."""
    last = tally.links[table]
    row += last
    last[0] = row[0]
    if is_marked(table, row, user):
        last[1] = row[0]
    return row


def backwards(db: Database, table: str, before: int, *, marked: bool = False) -> Iterator[Row]:
    """Yield the rows numbered below `before`, the latest first. Read them under `rows.at_one_moment`."""
    last, row = Tally.read(db).links[table], None
    try:
        if last[0] >= before:
            row = next(iter(list(rows.select(db, table, "WHERE seq >= ? ORDER BY seq LIMIT 1", [before]))), None)
            if row is None or not row[-2] < before <= row[0]:
                raise rows.BadRow("is missing")
            last = list(row[-2:])
        seq = last[marked]
        while seq:
            yield (row := rows.get(db, table, seq))
            if (previous := row[-1 if marked else -2]) >= seq:
                raise rows.BadRow("is out of order")
            seq = previous
    except rows.BadRow as error:
        raise ValueError(f"a row of {table}{f' before {row[2][:12]}' if row else ''} {error}") from None


def check_whole(db: Database, table: str, tally: Tally) -> None:
    seq, at = 0, ""
    try:
        for row in rows.select(db, table):
            if row[-2] != seq:
                raise rows.BadRow("is missing")
            seq, at = row[0], row[2]
        if seq != tally.links[table][0]:
            raise rows.BadRow("is missing")
    except rows.BadRow as error:
        raise ValueError(
            f"{f'a row of {table} after {at[:12]}' if seq else f'an early row of {table}'} {error}"
        ) from None


def is_open(order: Sequence[Any]) -> bool:
    return bool(order[_ORDER_OPEN] > 0)


def open_orders(db: Database, tally: Tally) -> list[Row]:
    try:
        found = list(rows.select(db, "orders", "WHERE open > 0"))
        if sum(rows.checksum("orders", row) for row in found) != tally.open_orders:
            raise rows.BadRow("is missing or out of date")
    except rows.BadRow as error:
        raise ValueError(f"the row of an open order {error}") from None
    return found
