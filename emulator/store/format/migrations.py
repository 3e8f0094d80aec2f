"""A migration upgrades a file from an earlier format. It never changes what an event says."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any

import msgspec
from sqlite_utils import Database

from emulator.model.scenario import Scenario
from emulator.store.format import links, rows, schema
from emulator.store.format.tally import Tally

_ROWS_AT_ONCE = 200


def _old_rows(db: Database, table: str) -> Iterator[list[Any]]:
    """Yield a table's rows with no query left open, as each row is written again."""
    query = f"SELECT rowid, {', '.join(schema.TABLES[table].first)} FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT ?"
    last = 0
    while found := db.execute(query, (last, _ROWS_AT_ONCE)).fetchall():
        if found[-1][0] <= last:
            raise ValueError(f"its table of {table} is out of order")
        yield from (list(row[1:]) for row in found)
        last = found[-1][0]


def _add_checksums(db: Database) -> None:
    """Give a format 1 file checksums. What it holds is taken as it stands."""
    db.execute("DROP INDEX IF EXISTS idx_batches_clock")
    db.execute("DELETE FROM checkpoints")  # They are an earlier release's.
    for name, table in schema.TABLES.items():
        for column, kind in list(table.columns(2).items())[len(table.first) :]:
            db.table(name).add_column(column, kind)

    values, tally = list(_old_rows(db, "session")), Tally(*next(_old_rows(db, "progress"), [])[:4])
    rows.insert(db, "session", values, replace=True)
    tally.session_values = len(values)
    user = msgspec.json.decode(dict(map(tuple, values)).get("scenario", ""), type=Scenario).user

    sent_after = []
    for number, clock, after_seq, text in _old_rows(db, "commands"):
        rows.insert(db, "commands", [(number, clock, after_seq, text, 0, tally.last_next_day)], replace=True)
        sent_after.append(after_seq)
        if str(text).startswith('{"do":"next_day"'):
            tally.last_next_day = number
    for row in _old_rows(db, "batches"):
        rows.insert(db, "batches", [(*row, None, bisect_left(sent_after, row[0]))], replace=True)
    for name in schema.PLAIN:
        for row in _old_rows(db, name):
            rows.insert(db, name, [links.link(tally, name, row, user)], replace=True)
            if name == "orders" and links.is_open(row):
                tally.open_orders += rows.checksum(name, row)
    tally.write(db)


def _drop_checkpoints(db: Database) -> None:
    """Format 3 has format 2's tables, and new kinds of event. Only the checkpoints are an earlier release's."""
    db.execute("DELETE FROM checkpoints")


MIGRATIONS: dict[int, Callable[[Database], None]] = {1: _add_checksums, 2: _drop_checkpoints}
"""Each function turns an earlier format into the next."""


def upgrade(db: Database) -> None:
    """Upgrade a file all the way, or not at all."""
    with db.atomic():
        for version in range(schema.version_of(db), schema.FORMAT_VERSION):
            MIGRATIONS[version](db)
        db.execute(f"PRAGMA user_version = {schema.FORMAT_VERSION}")
