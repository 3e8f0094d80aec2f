"""A session file: the scenario, the user's commands and every event, committed in batches."""

import os
import sqlite3
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from emulator.model.commands import Command
from emulator.model.errors import InputError
from emulator.model.events import Event
from emulator.model.scenario import Scenario
from emulator.store import codec, disk, schema, snapshot
from emulator.store.disk import SaveError
from emulator.store.lock import InUse, WriterLock, is_locked
from emulator.store.tables import PlainTables
from emulator.store.wal_guard import WalGuard

__all__ = ["Journal", "Moment", "Progress", "SaveError", "Sent"]

Progress = Callable[[float], None]
"""Told what share of some long work is done. It may raise, to stop the work."""

CHECKED_WHOLE = 8_000_000
"""Bytes. A larger file would take too long to check at every opening: damage in it is reported when it is read."""
_SIGNS_OF_DAMAGE = (sqlite3.Error, zlib.error, ValueError, TypeError, LookupError)


class Sent(NamedTuple):
    """A command of the user's. Steps and simulated participants are not stored: the scenario gives them again."""

    clock: int
    after_seq: int
    command: Command


class Moment(NamedTuple):
    """A point in a session. The clock alone does not fix one: a paused market takes commands."""

    clock: int
    seq: int
    """The last event so far."""
    commands: int
    """How many the user has sent so far."""

    def is_by(self, other: "Moment") -> bool:
        return self.clock <= other.clock and self.seq <= other.seq and self.commands <= other.commands


class Journal:
    scenario: Scenario

    def __init__(self, path: Path, source: Path, *, write: bool = False) -> None:
        """`source` is the file that is read: `path` itself, or an upgraded copy of it."""
        self.path, self._source = path, source
        self._tables: PlainTables | None = None
        self._ending, self._anchor = ExitStack(), WalGuard()
        self.is_open, self.writable = True, write
        self.read_only_because = ""
        self.recovered = False
        """The program that last wrote the file ended without closing it."""
        self.backup: Path | None = None
        """The copy that was made before the file was upgraded."""
        self.held: list[tuple[Moment, str, bytes]] = []
        """Checkpoints that are not in the file."""
        with self._closed_on_error(), self.reading():
            self.db = disk.connect(source, write=write)
            self._ending.callback(self.db.close)

    # Opening

    @classmethod
    def create(
        cls,
        path: Path,
        scenario: Scenario,
        fill: Callable[[sqlite3.Connection], None] = lambda _: None,
        *,
        replace: bool = False,
    ) -> "Journal":
        """Make a new file, with whatever history `fill` writes into it."""
        with disk.building(path, replace=replace) as connection:
            stored = {"title": scenario.title, "release": snapshot.release(), "scenario": codec.encode(scenario)}
            with connection:
                connection.execute("BEGIN")
                schema.create(connection)
                connection.executemany("INSERT INTO session VALUES (?, ?)", stored.items())
                connection.execute("INSERT INTO progress VALUES (?, 0, 0, 0)", (scenario.start,))
                fill(connection)
        return cls._take_over(path, scenario)

    @classmethod
    def _take_over(cls, path: Path, scenario: Scenario) -> "Journal":
        """A file that this program has just made."""
        try:
            journal = cls._writer(path)
        except InUse:
            raise SaveError(f"{path}: it is open in another window") from None
        journal.scenario = scenario
        return journal

    @classmethod
    def _writer(cls, path: Path) -> "Journal":
        try:
            if not os.access(path, os.W_OK) or not os.access(path.resolve().parent, os.W_OK):
                raise SaveError(f"{path}: the file or its folder cannot be written")
            lock = WriterLock(path)
        except (OSError, sqlite3.Error) as error:
            raise disk.cannot_write(path, error) from None
        with ExitStack() as ending:
            ending.callback(lock.release)
            journal = cls(path, path, write=True)
            ending.push(journal._ending)
            journal._ending = ending.pop_all()
        return journal

    @classmethod
    def open(cls, path: Path, *, write: bool = False, check: bool = True) -> "Journal":
        """Open a session. If `write` cannot be had, it opens read-only and `read_only_because` says why.
        A file that is refused, with an InputError, has not been changed. Without `check`, damage is not looked for."""
        in_use = is_locked(path)
        if not in_use:  # Closing a file drops this process's locks on it, so one that may be ours is left to SQLite.
            _check_header(path)
        journal = cls(path, path)
        with journal._closed_on_error(), journal.reading():
            version = schema.version_of(journal.db)
            size = journal.db.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
            if size.fetchall()[0][0] <= CHECKED_WHOLE and check:
                journal._check_whole(events=version == schema.FORMAT_VERSION)
            recovered = not in_use and bool(journal.db.execute("SELECT in_use FROM progress").fetchone()[0])
        because = ""
        if write:
            try:
                writer = cls._writer(path)
                with writer._closed_on_error(), writer.reading():
                    if version < schema.FORMAT_VERSION:
                        writer._upgrade(version)
            except InUse:
                because, recovered = "it is open in another window", False
            except SaveError as error:
                because = str(error).removeprefix(f"{path}: ")
            except BaseException:
                journal.close()
                raise
            else:
                journal.close()
                journal = writer
        if version < schema.FORMAT_VERSION and not journal.writable:
            journal = journal._upgraded_copy()
        with journal._closed_on_error(), journal.reading():
            schema.check_tables(journal.db)
            journal.scenario = codec.decode_scenario(journal.value("scenario") or "")
        journal.recovered, journal.read_only_because = recovered, because
        return journal

    def _check_whole(self, *, events: bool) -> None:
        if (verdict := self.db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise ValueError(verdict.splitlines()[-1])
        if events:
            end, seq = self._end(), 0
            query = "SELECT first_seq, last_seq, events FROM batches WHERE last_seq <= ? ORDER BY last_seq"
            for first, last, packed in self.db.execute(query, (end.seq,)).fetchall():
                if first != seq + 1:
                    break
                zlib.decompress(packed)  # It carries a checksum.
                seq = last
            if seq != end.seq:
                raise ValueError(f"event {seq + 1} is missing")

    def _upgrade(self, version: int) -> None:
        names = (f"{self.path.name}.format{version}{f'-{number}' * (number > 1)}.bak" for number in count(1))
        self.backup = next(path for path in map(self.path.with_name, names) if not os.path.lexists(path))
        disk.copy(self.db, self.backup)
        try:
            schema.upgrade(self.db)
        except sqlite3.Error as error:
            raise disk.cannot_write(self.path, error) from error

    def _upgraded_copy(self) -> "Journal":
        """An older file that is only being read stays as it is."""
        with closing(self), ExitStack() as ending:
            try:
                source = Path(ending.enter_context(TemporaryDirectory(prefix="openbell-"))) / "upgraded"
                disk.copy(self.db, source)
            except (OSError, SaveError) as error:
                raise InputError(f"{self.path}: no copy could be made to upgrade: {error}") from None
            with closing(Journal(self.path, source, write=True)) as copy, copy.reading():
                schema.upgrade(copy.db)
            journal = Journal(self.path, source)
            ending.push(journal._ending)
            journal._ending = ending.pop_all()
        return journal

    def reader(self) -> "Journal":
        """The same session through a connection of its own, for another thread."""
        other = Journal(self.path, self._source)
        other.scenario, other.held = self.scenario, self.held
        return other

    @contextmanager
    def _closed_on_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._anchor.let_go()
        if self._tables is not None:
            # Leave one file that can be sent or read from a read-only folder. A reader may prevent it; no harm done.
            with suppress(sqlite3.Error):
                self.db.execute("UPDATE progress SET in_use = 0")
                self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                self.db.execute("PRAGMA busy_timeout = 0")
                self.db.execute("PRAGMA journal_mode = DELETE")
        self._tables, self.is_open, self.writable = None, False, False
        self._ending.close()
        self._anchor.close()

    # Writing

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction."""
        try:
            if self._tables is None:
                # With a write-ahead log a commit survives the program being killed, without waiting for the disk.
                self.db.execute("PRAGMA journal_mode = WAL")
                self.db.execute("PRAGMA synchronous = NORMAL")
                self._tables = PlainTables(self.db, self.scenario)
                self._anchor.hold(self._source)
            with self.db:
                self.db.execute("BEGIN IMMEDIATE")
                yield self.db
        except BaseException as error:
            self._tables = None  # Its open orders may be ahead of the file.
            if isinstance(error, sqlite3.Error):
                raise disk.cannot_write(self.path, error) from error
            raise

    def append(self, commands: Sequence[Sent], events: Sequence[Event], clock: int) -> None:
        """The first one marks the file as in use, so opening a file and leaving changes nothing."""
        with self.writing() as connection:
            assert self._tables is not None
            write_history(connection, self._tables, commands, events)
            connection.execute(
                "UPDATE progress SET clock = ?, seq = coalesce(?, seq), commands = commands + ?, in_use = 1",
                (clock, events[-1].seq if events else None, len(commands)),
            )

    def copy_to(self, path: Path, *, replace: bool = False) -> None:
        """Write a whole, closed copy of what has been committed."""
        with suppress(OSError):
            if path.samefile(self.path):
                raise SaveError(f"{path}: that is this session's own file")
        disk.copy(self.db, path, replace=replace)

    def go_on_in(self, path: Path, *, replace: bool = False) -> "Journal":
        """A copy, open for writing."""
        self.copy_to(path, replace=replace)
        return self._take_over(path, self.scenario)

    # Reading

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Whatever the file's contents make go wrong in the block is reported as its damage."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path}: {str(error).removeprefix(f'{self.path}: ')}") from None
        except _SIGNS_OF_DAMAGE as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            unreachable = code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_BUSY, sqlite3.SQLITE_READONLY)
            what = "cannot be read" if unreachable else "is damaged"
            raise InputError(f"{self.path}: the session file {what}: {error}") from None

    def value(self, key: str) -> str | None:
        row = self.db.execute("SELECT value FROM session WHERE key = ?", (key,)).fetchone()
        return str(row[0]) if row else None

    def _end(self) -> Moment:
        return Moment(*map(int, self.db.execute("SELECT clock, seq, commands FROM progress").fetchone()))

    def end(self) -> Moment:
        """As far as it has been committed."""
        with self.reading():
            return self._end()

    def batches(self, after: int = 0, until: int | None = None) -> Iterator[list[Event]]:
        """The stored events numbered above `after` and up to `until`, a batch at a time."""
        until = self.end().seq if until is None else until
        with self.reading():
            while after < until:
                query = "SELECT events FROM batches WHERE last_seq > ? ORDER BY last_seq LIMIT 50"
                rows = self.db.execute(query, (after,)).fetchall()
                if not rows:
                    raise ValueError(f"event {after + 1} is missing")
                for (packed,) in rows:
                    events = codec.unpack_events(packed)
                    if events[0].seq != after + 1 or events[-1].seq > until:
                        events = [event for event in events if after < event.seq <= until]
                    if not events or events[0].seq != after + 1:
                        raise ValueError(f"event {after + 1} is missing")
                    yield events
                    after = events[-1].seq
                    if after == until:
                        return

    def events(self, after: int = 0, until: int | None = None) -> Iterator[Event]:
        for batch in self.batches(after, until):
            yield from batch

    def commands(self, skip: int = 0, until: int | None = None) -> list[Sent]:
        """The user's, after the first `skip` and up to number `until`."""
        until = self.end().commands if until is None else until
        with self.reading():
            query = "SELECT clock, after_seq, command FROM commands WHERE number > ? AND number <= ? ORDER BY number"
            rows = self.db.execute(query, (skip, until)).fetchall()
            if len(rows) != until - skip:
                raise ValueError("some of its commands are missing")
            return [Sent(int(clock), int(seq), codec.decode_command(text)) for clock, seq, text in rows]

    def page(self, table: str, before: int, member: str | None, limit: int) -> list[dict[str, Any]]:
        """Rows of a plain table numbered below `before`, the latest first; with `member`, only that member's."""
        whose = {"trades": "? IN (buyer, seller)", "orders": "member = ?"}[table] if member else "? IS NULL"
        with self.reading():
            rows = (
                schema.with_utils(self.db)
                .table(table)
                .rows_where(f"seq < ? AND {whose}", (before, member), "seq DESC", limit=limit)
            )
            return list(rows)


def write_history(
    connection: sqlite3.Connection, tables: PlainTables, commands: Sequence[Sent], events: Sequence[Event]
) -> None:
    if commands:
        rows = [(sent.clock, sent.after_seq, codec.encode(sent.command)) for sent in commands]
        connection.executemany("INSERT INTO commands (clock, after_seq, command) VALUES (?, ?, ?)", rows)
    if events:
        batch = (events[-1].seq, events[0].seq, events[-1].at, codec.pack_events(events))
        connection.execute("INSERT INTO batches VALUES (?, ?, ?, ?)", batch)
        tables.write(events)


def _check_header(path: Path) -> None:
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
