"""Rows are written with checksums, and checked when they are read. SQLite keeps no checksums of its own.

A checksum covers the table's name and every value with its type, the key included. It cannot show that a row is
missing, or that a WHERE passed one over. For that, each reader follows numbers or links that start in `progress`.
"""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import msgspec
from sqlite_utils import Database

from emulator.store.format import damage, schema

Row = tuple[Any, ...]
"""A row's values are in the order of the table's columns, without the checksum."""
_encode = msgspec.msgpack.Encoder().encode
_SEEDS = {name: zlib.crc32(name.encode()) for name in schema.TABLES}
_PLACES = {name: ", ".join("?" * len(table.columns())) for name, table in schema.TABLES.items()}


def checksum(table: str, row: Sequence[object]) -> int:
    """Return the CRC-32 of the row as a MessagePack array. It is signed, which SQLite stores in four bytes."""
    return zlib.crc32(_encode(row), _SEEDS[table]) - (1 << 31)


def insert(db: Database, table: str, rows: Iterable[Sequence[object]], *, replace: bool = False) -> list[int]:
    """Insert rows and return their checksums. Values must have their columns' types, or SQLite would store others than
    were summed. Every commit comes this way, and `executemany` is quicker than sqlite-utils' `insert_all`."""
    statement = f"{'REPLACE' if replace else 'INSERT'} INTO {table} VALUES ({_PLACES[table]})"
    summed: list[Row] = [(*row, checksum(table, row)) for row in rows]
    db.conn.executemany(statement, summed)
    return [row[-1] for row in summed]


class BadRow(ValueError):
    """The error says how a row is bad. The reader knows which row it wanted, and names it."""


def select(db: Database, table: str, clauses: str = "", values: Sequence[object] = ()) -> Iterator[Row]:
    """Yield checked rows, or raise BadRow. No index is used, as an entry in one has no checksum."""
    try:
        with closing(db.conn.execute(f"SELECT * FROM {table} NOT INDEXED {clauses}", values)) as found:
            for stored in found:
                if checksum(table, row := stored[:-1]) != stored[-1]:
                    raise BadRow("fails its checksum")
                yield row
    except sqlite3.Error as error:
        if damage.is_out_of_reach(error):
            raise
        raise BadRow("cannot be read") from None


def get(db: Database, table: str, key: int) -> Row:
    found = list(select(db, table, "WHERE rowid = ?", [key]))
    if not found or found[0][0] != key:
        raise BadRow("is missing")
    return found[0]


@contextmanager
def at_one_moment(db: Database) -> Iterator[None]:
    """Queries in the block agree with each other, although another connection may be writing."""
    if db.conn.in_transaction:
        yield
        return
    db.execute("BEGIN")
    try:
        yield
    finally:
        db.conn.rollback()
