"""The layout of a session file, and its version."""

import sqlite3
from collections.abc import Callable
from typing import TYPE_CHECKING

from emulator.model.errors import InputError

if TYPE_CHECKING:
    from sqlite_utils import Database

APPLICATION_ID = 0x4F42454C  # "OBEL"
FORMAT_VERSION = 1
MIGRATIONS: dict[int, Callable[["Database"], None]] = {}
"""For each earlier format, what turns it into the next. A migration never changes what an event says."""

_WHEN = "seq INTEGER PRIMARY KEY, date TEXT, at TEXT"
_TABLES = {
    "session": "key TEXT PRIMARY KEY, value TEXT",
    "progress": "clock INTEGER, seq INTEGER, commands INTEGER, in_use INTEGER",
    "commands": "number INTEGER PRIMARY KEY, clock INTEGER, after_seq INTEGER, command TEXT",
    "batches": "last_seq INTEGER PRIMARY KEY, first_seq INTEGER, clock INTEGER, events BLOB",
    "checkpoints": "id INTEGER PRIMARY KEY, seq INTEGER, clock INTEGER, commands INTEGER, kind TEXT, release TEXT, "
    "state BLOB",
    # These repeat what the events say, for people and their SQL.
    "trades": f"{_WHEN}, symbol TEXT, series TEXT, price REAL, qty INTEGER, buyer TEXT, seller TEXT, buy_id TEXT, "
    "sell_id TEXT, buy_basis TEXT, sell_basis TEXT, rule TEXT",
    "orders": f"{_WHEN}, id TEXT, member TEXT, capacity TEXT, symbol TEXT, series TEXT, side TEXT, qty INTEGER, "
    "price REAL, terms TEXT, filled INTEGER, routed INTEGER, cancelled INTEGER, open INTEGER, reason TEXT",
    "broadcasts": f"{_WHEN}, event TEXT, symbol TEXT, member TEXT, text TEXT, rule TEXT",
}


def with_utils(connection: sqlite3.Connection) -> "Database":
    """For migrations and queries. sqlite-utils loads NumPy, which would add a quarter to the console's start."""
    from sqlite_utils import Database

    return Database(connection, execute_plugins=False)


def create(connection: sqlite3.Connection) -> None:
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for name, columns in _TABLES.items():
        connection.execute(f"CREATE TABLE {name} ({columns})")
    connection.execute("CREATE INDEX idx_batches_clock ON batches (clock)")


def check_tables(connection: sqlite3.Connection) -> None:
    present = {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    for name in _TABLES:
        if name not in present:
            raise InputError(f"the session file is damaged: it has no table of {name}")


def check(application_id: int, version: int) -> None:
    """Refuse a database that is not ours, or that a later release wrote."""
    if application_id != APPLICATION_ID:
        raise InputError("this is a SQLite database, but not an Openbell session")
    if version > FORMAT_VERSION:
        raise InputError(
            f"a newer Openbell wrote it (format {version}; this one reads up to {FORMAT_VERSION}): upgrade"
        )
    if version < 1:
        raise InputError(f"the session file is damaged: there is no format {version}")


def version_of(db: sqlite3.Connection) -> int:
    """Of a file that this release can read."""
    application_id, version = (
        db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
    )
    check(application_id, version)
    return int(version)


def upgrade(connection: sqlite3.Connection) -> None:
    """All the way, or not at all."""
    db = with_utils(connection)
    with db.atomic():
        for version in range(version_of(connection), FORMAT_VERSION):
            MIGRATIONS[version](db)
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
