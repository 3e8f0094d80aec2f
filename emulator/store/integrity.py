"""These checks run as a session file opens. Everything is checked again whenever it is read."""

import os
import struct
import zlib
from pathlib import Path

from sqlite_utils import Database

from emulator.model.errors import InputError
from emulator.store import history
from emulator.store.file import disk
from emulator.store.format import damage, links, rows, schema, structure
from emulator.store.format.tally import Tally

CHECKED_WHOLE = 8_000_000
"""A file of more bytes would take too long to check at every opening, so damage in it is reported when it is read."""


def check_header(path: Path) -> None:
    """Check the header before SQLite sees the file, since even to read some databases it makes files beside them."""
    try:
        with path.open("rb") as file:
            header, size = file.read(100), os.fstat(file.fileno()).st_size
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    with damage.reporting(path):
        if not header.startswith(b"SQLite format 3\0"):
            if header[68:72] == schema.APPLICATION_ID.to_bytes(4):
                raise ValueError("its header is not SQLite's")
            if path.suffix == ".openbell" and header == bytes(100):
                raise ValueError("it begins with zeros in place of its header")
            raise InputError("this is not a saved session")
        if len(header) < 100:
            raise ValueError("it is cut short")
        version, _, application_id = struct.unpack_from(">iii", header, 60)
        schema.check(application_id, version)
        if not {*header[18:20]} <= {1, 2}:  # SQLite would take it for a later SQLite's, and not write to it.
            raise ValueError("its header names no known kind of journal")
        page_size, pages = struct.unpack_from(">H10xI", header, 16)
        if size < page_size * pages and not disk.logs_of(path):
            raise ValueError(f"it is cut short, at {size:,} bytes of the {page_size * pages:,} that its header gives")


def check_contents(db: Database, version: int) -> None:
    """Check all of a small file, and the last rows of a large one."""
    small = (
        db.execute("PRAGMA page_count").fetchone()[0] * db.execute("PRAGMA page_size").fetchone()[0] <= CHECKED_WHOLE
    )
    with rows.at_one_moment(db):
        if version > 1:
            _check_rows(db, whole=small)
        elif small:
            _check_format_1(db)
        if small:
            _check_pages(db)


def _check_rows(db: Database, *, whole: bool) -> None:
    tally = Tally.read(db)
    for _ in history.batch_rows(db, 0 if whole else max(0, tally.seq - 1), tally.seq):
        pass
    history.command_rows(db, 0 if whole else max(0, tally.commands - 1), tally.commands)
    if whole:
        for table in schema.PLAIN:
            links.check_whole(db, table, tally)
        links.open_orders(db, tally)


def _check_format_1(db: Database) -> None:
    [(end,)], seq = db.execute("SELECT seq FROM progress").fetchall(), 0
    for first, last, packed in db.execute(
        "SELECT first_seq, last_seq, events FROM batches ORDER BY last_seq"
    ).fetchall():
        if first != seq + 1:
            break
        try:
            zlib.decompress(packed)
        except zlib.error:
            raise ValueError(f"event {first} is in a batch that fails its checksum") from None
        seq = last
    if seq < end:
        raise ValueError(f"event {seq + 1} is missing")


def _check_pages(db: Database) -> None:
    """Run SQLite's own check. It would work out generated columns in someone else's table, so those are left out."""
    for what in schema.TABLES if structure.has_other_tables(db) else [1]:
        if (verdict := db.execute(f"PRAGMA quick_check({what})").fetchall()[0][0]) != "ok":
            raise ValueError(f"SQLite finds a fault in its pages ({verdict.splitlines()[-1]})")
