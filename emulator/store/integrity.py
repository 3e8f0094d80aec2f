"""Finding damage in a session file, and reporting it with the file's name."""

import sqlite3
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlite_utils import Database
from sqlite_utils.db import NoTable

from emulator.model.errors import InputError
from emulator.store import history, schema

CHECKED_WHOLE = 8_000_000
"""Bytes. A larger file would take too long to check at every opening: damage in it is reported when it is read."""
_SIGNS_OF_DAMAGE = (sqlite3.Error, NoTable, zlib.error, ValueError, TypeError, LookupError)


def check_header(path: Path) -> None:
    """Before SQLite sees the file: even to read some databases it makes files beside them."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    try:
        if not header.startswith(b"SQLite format 3\0"):
            raise InputError("this is not a saved session")
        if len(header) < 100:
            raise InputError("the session file is damaged: it is cut short")
        version, _, application_id = struct.unpack_from(">iii", header, 60)
        schema.check(application_id, version)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def check_contents(db: Database, *, events: bool) -> None:
    """SQLite's own check and, with `events`, that none is missing or corrupt. A large file is passed unchecked."""
    [(size,)] = db.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
    if size > CHECKED_WHOLE:
        return
    if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise ValueError(verdict.splitlines()[-1])
    if events:
        end, seq = history.end(db), 0
        for batch in list(db.table("batches").rows_where("last_seq <= ?", [end.seq], "last_seq")):
            if batch["first_seq"] != seq + 1:
                break
            for packed in filter(None, (batch["events"], batch["prices"])):
                zlib.decompress(packed)  # It carries a checksum.
            seq = batch["last_seq"]
        if seq != end.seq:
            raise ValueError(f"event {seq + 1} is missing")


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    except _SIGNS_OF_DAMAGE as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        unreachable = code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_BUSY, sqlite3.SQLITE_READONLY)
        what = "cannot be read" if unreachable else "is damaged"
        raise InputError(f"{path}: the session file {what}: {error}") from None
