"""A session file: the scenario, the user's commands and every event, committed in batches."""

import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from sqlite_utils import Database

from emulator.model.commands import COMMANDS, Command
from emulator.model.errors import InputError
from emulator.model.events import EVENTS, Event
from emulator.model.scenario import Scenario, Step
from emulator.store import schema, snapshot
from emulator.store.lock import InUse, WriterLock
from emulator.store.tables import PlainTables

_ANY_EVENT: Any = reduce(or_, EVENTS.values())
_EVENTS = msgspec.json.Decoder(list[_ANY_EVENT])
_COMMAND = msgspec.json.Decoder(reduce(or_, COMMANDS.values()))


class SaveError(Exception):
    """The file could not be written. What was being saved is still in memory."""


class Sent(NamedTuple):
    """A command of the user's. Steps and simulated participants are not stored: the scenario gives them again."""

    clock: int
    after_seq: int
    command: Command


class Checkpoint(NamedTuple):
    seq: int
    clock: int
    commands: int
    """How many of the user's commands it includes."""
    state: Any


class Journal:
    scenario: Scenario

    def __init__(self, path: Path, connection: sqlite3.Connection, lock: WriterLock | None) -> None:
        self.path = path
        self._connection, self._lock = connection, lock
        self.db = Database(connection, execute_plugins=False)
        self._tables: PlainTables | None = None
        self.read_only_because = ""
        self.recovered = False
        """The program that last wrote the file did not close it."""

    @classmethod
    def create(cls, path: Path, scenario: Scenario) -> "Journal":
        """Make a new file. It is built under another name, so that a file at `path` is always a whole session."""
        with _building(path) as connection:
            db = Database(connection, execute_plugins=False)
            schema.create(db)
            stored = {"title": scenario.title, "release": snapshot.release(), "scenario": _encode_scenario(scenario)}
            with db.atomic():
                connection.executemany("INSERT INTO session VALUES (?, ?)", stored.items())
                connection.execute("INSERT INTO progress VALUES (?, 0, 0)", (scenario.start,))
        journal = cls.open(path, write=True, scenario=scenario)
        if journal.read_only_because:
            journal.close()
            raise SaveError(f"{path}: {journal.read_only_because}")
        return journal

    @classmethod
    def open(cls, path: Path, *, write: bool = False, scenario: Scenario | None = None) -> "Journal":
        """Open a session. If `write` cannot be had, it opens read-only and `read_only_because` says why."""
        reader = cls._connect(path, None)
        with reader._closed_on_error(), reader.reading():
            schema.check(reader.db)
            reader.scenario = scenario or _decode_scenario(reader.value("scenario") or "")
            reader.recovered = bool(reader.db.execute("SELECT in_use FROM progress").fetchone()[0])
        if not write:
            return reader
        try:
            if not os.access(path, os.W_OK):
                raise PermissionError
            lock = WriterLock(path)
        except InUse:
            reader.read_only_because, reader.recovered = "it is open in another window", False
            return reader
        except (OSError, sqlite3.Error):
            reader.read_only_because = "the file or its folder cannot be written"
            return reader
        reader.close()
        writer = cls._connect(path, lock)
        writer.scenario, writer.recovered = reader.scenario, reader.recovered
        return writer

    @classmethod
    def _connect(cls, path: Path, lock: WriterLock | None) -> "Journal":
        try:
            uri = f"{path.resolve().as_uri()}?mode={'rw' if lock else 'ro'}"
            # A session may be opened on a worker thread and then handed over; two threads never share it.
            connection = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot open the session: {error}") from None
        try:
            return cls(path, connection, lock)
        except sqlite3.Error as error:
            connection.close()
            raise InputError(f"{path}: the session file is damaged: {error}") from None

    @property
    def writable(self) -> bool:
        return self._lock is not None

    @contextmanager
    def _closed_on_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        except (sqlite3.Error, zlib.error, msgspec.DecodeError, TypeError, KeyError) as error:
            raise InputError(f"{self.path}: the session file is damaged: {error}") from None

    @contextmanager
    def _writing(self) -> Iterator[PlainTables]:
        """One transaction. The first one marks the file as in use, so opening a file and leaving changes nothing."""
        try:
            if self._tables is None:
                # With a write-ahead log a commit survives the program being killed, without waiting for the disk.
                self._connection.execute("PRAGMA journal_mode = WAL")
                self._connection.execute("PRAGMA synchronous = NORMAL")
                self._tables = PlainTables(self._connection, self.scenario)
            with self.db.atomic():
                yield self._tables
        except sqlite3.Error as error:
            self._tables = None  # Its open orders may be ahead of the file.
            raise SaveError(f"{self.path}: {error}") from error

    def append(self, commands: Sequence[Sent], events: Sequence[Event], clock: int) -> None:
        execute = self._connection.execute
        with self._writing() as tables:
            for sent in commands:
                row = (sent.clock, sent.after_seq, msgspec.json.encode(sent.command).decode())
                execute("INSERT INTO commands (clock, after_seq, command) VALUES (?, ?, ?)", row)
            if events:
                packed = zlib.compress(msgspec.json.encode(events), 1)
                execute(
                    "INSERT INTO batches VALUES (?, ?, ?, ?)", (events[-1].seq, events[0].seq, events[-1].at, packed)
                )
                tables.write(events)
            execute(
                "UPDATE progress SET clock = ?, seq = coalesce(?, seq), in_use = 1",
                (clock, events[-1].seq if events else None),
            )

    def value(self, key: str) -> str | None:
        row = self.db.execute("SELECT value FROM session WHERE key = ?", (key,)).fetchone()
        return str(row[0]) if row else None

    def set_value(self, key: str, value: str) -> None:
        with self._writing():
            self._connection.execute("REPLACE INTO session VALUES (?, ?)", (key, value))

    def progress(self) -> tuple[int, int]:
        """The clock, and the last event's number."""
        with self.reading():
            clock, seq = self.db.execute("SELECT clock, seq FROM progress").fetchone()
            return int(clock), int(seq)

    def batches(self, after: int = 0, until: int | None = None) -> Iterator[list[Event]]:
        """The stored events numbered above `after` and up to `until`, a batch at a time."""
        until = self.progress()[1] if until is None else until
        with self.reading():
            while after < until:
                query = "SELECT events FROM batches WHERE last_seq > ? ORDER BY last_seq LIMIT 200"
                rows = self.db.execute(query, (after,)).fetchall()
                if not rows:
                    raise InputError(f"the session file is damaged: events after number {after} are missing")
                for (packed,) in rows:
                    events = [event for event in _EVENTS.decode(zlib.decompress(packed)) if after < event.seq <= until]
                    if not events or events[0].seq != after + 1:
                        raise InputError(f"the session file is damaged: event {after + 1} is missing")
                    yield events
                    after = events[-1].seq
                    if after == until:
                        return

    def events(self, after: int = 0, until: int | None = None) -> Iterator[Event]:
        for batch in self.batches(after, until):
            yield from batch

    def commands(self, skip: int = 0) -> list[Sent]:
        with self.reading():
            query = "SELECT clock, after_seq, command FROM commands WHERE number > ? ORDER BY number"
            return [Sent(clock, seq, _COMMAND.decode(text)) for clock, seq, text in self.db.execute(query, (skip,))]

    def page(self, table: str, before: int, member: str | None, limit: int) -> list[dict[str, Any]]:
        """Rows of a plain table numbered below `before`, the latest first; with `member`, only that member's."""
        whose = {"trades": "? IN (buyer, seller)", "orders": "member = ?"}[table] if member else "? IS NULL"
        with self.reading():
            rows = self.db.table(table).rows_where(f"seq < ? AND {whose}", (before, member), "seq DESC", limit=limit)
            return list(rows)

    def save_checkpoint(self, kind: str, state: object) -> None:
        """Store `state` as of everything committed so far."""
        packed = snapshot.dump(state)
        with self._writing():
            self._connection.execute(
                "INSERT INTO checkpoints (seq, clock, commands, kind, release, state) "
                "SELECT seq, clock, (SELECT count(*) FROM commands), ?, ?, ? FROM progress",
                (kind, snapshot.release(), packed),
            )

    def checkpoint(self, kind: str, until: int | None = None) -> Checkpoint | None:
        """The latest usable checkpoint, at or before the time `until`."""
        query = "SELECT seq, clock, commands, state FROM checkpoints WHERE kind = ? AND release = ? AND clock <= ? "
        latest = self.progress()[0] if until is None else until
        with suppress(sqlite3.Error, snapshot.SnapshotError):
            row = self.db.execute(f"{query} ORDER BY id DESC LIMIT 1", (kind, snapshot.release(), latest)).fetchone()
            if row:
                return Checkpoint(row[0], row[1], row[2], snapshot.load(row[3]))
        return None

    def copy_to(self, path: Path, *, replace: bool = False) -> None:
        """Write a whole, closed copy of what has been committed."""
        if path.exists() and path.samefile(self.path):
            raise SaveError(f"{path}: that is this session's own file")
        with _building(path, replace=replace) as connection:
            self._connection.backup(connection)
            connection.execute("PRAGMA journal_mode = DELETE")
            connection.execute("UPDATE progress SET in_use = 0")

    def close(self) -> None:
        if self._tables is not None:
            # Leave one file that can be sent or read from a read-only folder. A reader may prevent it; no harm done.
            with suppress(sqlite3.Error):
                self._connection.execute("UPDATE progress SET in_use = 0")
                self._connection.execute("PRAGMA busy_timeout = 0")
                self._connection.execute("PRAGMA journal_mode = DELETE")
        self._connection.close()
        if self._lock is not None:
            self._lock.release()
        self._lock = self._tables = None


@contextmanager
def _building(path: Path, *, replace: bool = False) -> Iterator[sqlite3.Connection]:
    if not replace and (path.exists() or path.is_symlink()):
        raise SaveError(f"{path}: the file exists already, and a session never overwrites one")
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    lock = None
    try:
        if not path.parent.is_dir():
            raise SaveError(f"{path}: there is no such folder")
        lock = WriterLock(path)
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
            yield connection
        for leftover in ("-wal", "-shm", "-journal"):  # SQLite would apply an old log to the new file.
            path.with_name(path.name + leftover).unlink(missing_ok=True)
        draft.replace(path)
    except InUse:
        raise SaveError(f"{path}: it is open in another window") from None
    except (OSError, sqlite3.Error) as error:
        raise SaveError(f"{path}: cannot write there: {getattr(error, 'strerror', None) or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
        if lock is not None:
            lock.release()


def _encode_scenario(scenario: Scenario) -> str:
    return msgspec.json.encode(scenario).decode()


def _decode_scenario(text: str) -> Scenario:
    """A step's command is declared as the base class, so the steps are decoded apart from the rest."""
    stored = msgspec.json.decode(text)
    steps = tuple(
        Step(step["at"], _COMMAND.decode(msgspec.json.encode(step["command"]))) for step in stored.pop("steps")
    )
    return msgspec.structs.replace(msgspec.json.decode(msgspec.json.encode(stored), type=Scenario), steps=steps)
