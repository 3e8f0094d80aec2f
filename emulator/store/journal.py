"""The journal is a session file: the scenario, the user's commands and every event, committed in batches."""

import os
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property, partial
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlite_utils import Database

from emulator.model.errors import InputError
from emulator.model.events import Event
from emulator.model.scenario import Scenario
from emulator.store import history, integrity, salvage
from emulator.store.file import disk
from emulator.store.file.contents import Contents
from emulator.store.file.disk import SaveError
from emulator.store.file.location import is_on_a_network
from emulator.store.file.lock import InUse, WriterLock, is_locked
from emulator.store.file.log_folding import LogFolding
from emulator.store.file.wal_guard import WalGuard
from emulator.store.format import codec, damage, links, migrations, rows, schema, structure
from emulator.store.format.damage import Damaged
from emulator.store.format.tally import Tally, mark_closed
from emulator.store.history import Moment, Sent
from emulator.store.state import snapshot

__all__ = ["OWN_VALUES", "Damaged", "Journal", "Moment", "Progress", "SaveError", "Sent"]

Progress = Callable[[float], None]
"""Long work tells this function what share of it is done. The function may raise, to stop the work."""
OWN_VALUES = ("title", "release", "scenario")
"""Every file is made with these values."""


class Journal:
    scenario: Scenario

    def __init__(self, path: Path, source: Path, *, write: bool = False) -> None:
        """`source` is the file that is read: `path` itself, or a temporary copy of it."""
        self.path, self._source = path, source.resolve()
        self.real_path = path.resolve()
        """This name leads to the file even if a link to it goes."""
        self._files, self._folding = disk.identities(self._source), LogFolding()
        self._lock: WriterLock | None = None
        self._contents: Contents | None = None
        self._record: history.Writer | None = None
        self._schema_version: int | None = None
        self._cleanup, self._wal_guard = ExitStack(), WalGuard()
        self.is_open, self.writable = True, write
        self.read_only_because = ""
        self.recovered = False
        """The program that last wrote the file ended without closing it."""
        self.copied_in_use = False
        """The file was copied or moved without its log while it was being written."""
        self.backup: Path | None = None
        """This copy was made before the file was upgraded."""
        self.held: list[tuple[Moment, str, bytes]] = []
        """These checkpoints are not in the file yet."""
        self.bad_checkpoints: set[int] = set()
        """The file's checkpoints with these ids failed their checksums."""
        self.damage: list[Damaged] = []
        """Reading has met this damage since the file opened, here or in a `reader`."""
        with self._closed_on_error(), self.reading():
            self.db = disk.connect(source, write=write)
            self._cleanup.callback(self.db.close)

    # Opening

    @classmethod
    def create(
        cls,
        path: Path,
        scenario: Scenario,
        fill: Callable[[history.Writer], None] = lambda _: None,
        *,
        replace: bool = False,
    ) -> "Journal":
        """Make a new file, with whatever history `fill` writes into it."""
        with disk.building(path, replace=replace) as db, db.atomic():
            schema.create(db)
            Tally(scenario.start).insert(db)
            writer = history.Writer(db, scenario, codec.Batches(scenario))
            writer.add_values(
                dict(zip(OWN_VALUES, (scenario.title, snapshot.release(), codec.encode(scenario)), strict=True))
            )
            writer.reach(scenario.start)
            fill(writer)
        return cls._take_over(path, scenario)

    @classmethod
    def _take_over(cls, path: Path, scenario: Scenario) -> "Journal":
        """Open for writing a file that this program has just made."""
        try:
            journal = cls._writer(path)
        except InUse:
            raise SaveError(f"{path}: it is open in another window") from None
        journal.scenario = scenario
        with journal._closed_on_error(), journal.reading():
            journal._watch_the_file()
        return journal

    @classmethod
    def _writer(cls, path: Path) -> "Journal":
        try:
            if not os.access(path, os.W_OK) or not os.access(path.resolve().parent, os.W_OK):
                raise SaveError(f"{path}: the file or its folder cannot be written")
            lock = WriterLock(path)
        except (OSError, sqlite3.Error) as error:
            raise disk.cannot_write(path, error) from None
        with ExitStack() as cleanup:
            cleanup.callback(lock.release)
            journal = cls(path, path, write=True)
            journal._lock = lock
            cleanup.push(journal._cleanup)
            journal._cleanup = cleanup.pop_all()
        return journal

    @classmethod
    def open(cls, path: Path, *, write: bool = False, check: bool = True) -> "Journal":
        """Open a session. If `write` cannot be had, it opens read-only and `read_only_because` says why.
        A file that is refused, with an InputError, has not been changed. Without `check`, damage is not looked for
        beyond what is read."""
        in_use = is_locked(path)
        try:
            return cls._open(path, write=write, check=check, in_use=in_use)
        except Damaged as error:
            if not in_use and disk.lacks_its_log(path):
                error = Damaged(path, f"{error.what}, perhaps because it was copied while it was being written")
            with suppress(OSError):
                if check and not in_use and path.stat().st_size <= integrity.CHECKED_WHOLE:
                    error = salvage.with_its_extent(error)
            raise error from None

    @classmethod
    def _open(cls, path: Path, *, write: bool, check: bool, in_use: bool) -> "Journal":
        if not in_use:  # Closing a file drops this process's locks on it, so one that may be ours is left to SQLite.
            integrity.check_header(path)
            disk.undo_a_broken_commit(path)
        elif "-wal" in disk.logs_of(path) and is_on_a_network(path.resolve()):
            raise InputError(
                f"{path}: it is running on another machine, in a way that cannot be read across a network. "
                "Open it when it has been closed there, or open a copy made with Save a copy"
            )
        lacks_its_log = not in_use and disk.lacks_its_log(path)
        # To read such a file SQLite would make a log beside it, which the folder may not allow.
        on_a_copy = lacks_its_log or (not in_use and disk.needs_its_folder(path))
        journal = cls._on_a_copy(path, partial(disk.copy_with_its_log, path)) if on_a_copy else cls(path, path)
        with journal._closed_on_error(), journal.reading():
            version = schema.version_of(journal.db)
            structure.check(journal.db, version)
            if check:
                integrity.check_contents(journal.db, version)
            [(was_in_use, seq)] = journal.db.execute("SELECT in_use, seq FROM progress").fetchall()
            # Earlier releases marked a new file as in use only in its log.
            copied = lacks_its_log and bool(was_in_use or not seq)
            recovered = not in_use and (copied or bool(was_in_use))
            because = _index_in_the_way(journal.db) if write else ""
        if write and not because:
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
            journal.scenario = codec.decode_scenario(journal.value("scenario") or "")
            if journal.writable:
                journal._watch_the_file()
        journal.recovered, journal.copied_in_use, journal.read_only_because = recovered, copied, because
        return journal

    def _upgrade(self, version: int) -> None:
        names = (f"{self.path.name}.format{version}{f'-{number}' * (number > 1)}.bak" for number in count(1))
        self.backup = next(path for path in map(self.path.with_name, names) if not os.path.lexists(path))
        disk.copy(self.db, self.backup, mark_closed)
        try:
            migrations.upgrade(self.db)
        except sqlite3.Error as error:
            raise disk.cannot_write(self.path, error) from error

    def _upgraded_copy(self) -> "Journal":
        """Upgrade a temporary copy, so that an older file that is only being read stays as it is."""

        def write(source: Path) -> None:
            disk.copy(self.db, source, _make_fit_to_go_on)
            with closing(Journal(self.path, source, write=True)) as copy, copy.reading():
                migrations.upgrade(copy.db)

        with closing(self), self.reading():
            return self._on_a_copy(self.path, write)

    @classmethod
    def _on_a_copy(cls, path: Path, write: Callable[[Path], object]) -> "Journal":
        """Read a session from a temporary file, which `write` makes."""
        with ExitStack() as cleanup:
            try:
                write(source := Path(cleanup.enter_context(TemporaryDirectory(prefix="openbell-"))) / "session")
            except (OSError, SaveError) as error:
                raise InputError(f"{path}: no temporary copy could be made to read it from: {error}") from None
            journal = cls(path, source)
            cleanup.push(journal._cleanup)
            journal._cleanup = cleanup.pop_all()
        return journal

    @cached_property
    def packer(self) -> codec.Batches:
        return codec.Batches(self.scenario)

    def reader(self) -> "Journal":
        """Open the same session through a connection of its own, for another thread."""
        other = Journal(self.path, self._source)
        other.scenario, other.held = self.scenario, self.held
        other.bad_checkpoints, other.damage = self.bad_checkpoints, self.damage
        return other

    @contextmanager
    def _closed_on_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self.is_overwritten:  # The guard's locks keep SQLite from folding the log into what is now another file.
            self._record = None
            self.db.close()
            with suppress(OSError):
                disk.remove_logs(self._source)
        self._wal_guard.unlock()
        if self._record is not None:
            # Leave one file that can be sent or read from a read-only folder. A reader may prevent it; no harm done.
            with suppress(*damage.SIGNS, InputError):
                mark_closed(self.db)
                self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                self.db.execute("PRAGMA busy_timeout = 0")
                self.db.execute("PRAGMA journal_mode = DELETE")
        self._record, self.is_open, self.writable = None, False, False
        self._folding.behind = False
        self._cleanup.close()
        self._wal_guard.close()

    # Writing

    @contextmanager
    def writing(self) -> Iterator[Database]:
        """Run the block as one transaction."""
        if self.is_gone:
            raise SaveError(f"{self.path}: the file, or its log, has been moved, renamed or deleted")
        if self.is_overwritten:
            raise SaveError(f"{self.path}: another program has written over the file")
        try:
            if self._record is None:
                self._start_the_log()
            # Not `atomic()`, which would take the write lock only at the first write.
            with self.db.conn:
                self.db.execute("BEGIN IMMEDIATE")
                self._prepare_to_write()
                yield self.db
        except BaseException as error:
            self._record = None  # It may be ahead of the file.
            if isinstance(error, sqlite3.Error):
                raise disk.cannot_write(self.path, error) from error
            raise
        if self._contents is not None and self._record is not None:
            self._contents.seq = self._record.tally.seq
        self._folding.behind = True
        self.keep_current()

    def _start_the_log(self) -> None:
        if disk.start_log(self.db, self._source):
            self.db.execute("PRAGMA schema_version")  # The first read makes the log's files.
            self._wal_guard.hold(self._source)
        self._watch_the_file()

    def begin(self) -> None:
        """Show in a new file's header that it is in use, since a large market's first commit is seconds away."""
        with suppress(sqlite3.Error, SaveError):  # That commit will report the trouble.
            self._start_the_log()
            self._prepare_to_write()

    def keep_current(self) -> None:
        """Bring the file itself up to its log, if that is due. A session that has paused calls this now and then."""
        self._folding.fold_if_due(self.db)
        if self.writable and self._lock is not None and self._contents is not None:
            self._contents.note_as_ours()
            with suppress(InUse, sqlite3.Error):
                self._lock.renew()

    def _watch_the_file(self) -> None:
        self._contents = self._contents or Contents(self.db, self._source)
        logs = (log for kind, log in disk.logs_of(self._source).items() if kind != "-journal")
        self._files = {self._source: self._files[self._source]} | disk.identities(*logs)

    @property
    def is_gone(self) -> bool:
        """Say whether the file or its log has lost its name. This connection can still read it, and no other can."""
        return self.is_open and disk.identities(*self._files) != self._files

    @property
    def only_its_log_is_gone(self) -> bool:
        return self.is_gone and disk.identities(self._source).items() <= self._files.items()

    @property
    def is_overwritten(self) -> bool:
        """Say whether other bytes have been put into the file that is being written, as `cp` puts them."""
        if self._contents is None or not self.writable or self.is_gone:
            return False
        return self._wal_guard.sees_another_file() or self._contents.are_replaced()

    def _prepare_to_write(self) -> None:
        """Check the tables again, as someone's SQL may have changed them since the last commit."""
        [(schema_version,)] = self.db.conn.execute("PRAGMA schema_version").fetchall()
        if self._record is not None and schema_version == self._schema_version:
            return
        try:
            with self.reading():
                structure.check(self.db, schema.FORMAT_VERSION)
                if because := _index_in_the_way(self.db):
                    raise SaveError(f"{self.path}: {because}")
                self._record = self._record or history.Writer(self.db, self.scenario, self.packer)
        except InputError as error:
            raise SaveError(str(error)) from None
        self._schema_version = schema_version

    def append(self, commands: Sequence[Sent], events: Sequence[Event], clock: int) -> None:
        """Commit a batch. Only the first marks the file as in use, so opening a file and leaving changes nothing."""
        with self.writing():
            assert self._record is not None
            self._record.add(commands, events)
            self._record.tally.in_use = 1
            self._record.reach(clock)

    def copy_to(self, path: Path, *, replace: bool = False) -> None:
        """Write a whole, closed copy of what has been committed."""
        with suppress(OSError):
            if path.samefile(self.path):
                raise SaveError(f"{path}: that is this session's own file")
        with self.reading():
            disk.copy(self.db, path, _make_fit_to_go_on, replace=replace)

    def go_on_in(self, path: Path, *, replace: bool = False) -> "Journal":
        """Make a copy, and open it for writing."""
        self.copy_to(path, replace=replace)
        return self._take_over(path, self.scenario)

    # Reading

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Whatever the file's contents make go wrong in the block is reported as its damage."""
        try:
            with damage.reporting(self.path):
                yield
        except Damaged as error:
            self.damage[:] = [error]
            raise

    def how_it_was_left(self) -> str:
        """Say, of a file that was `recovered`, why it was not closed and how far it goes."""
        whole = f"It is whole up to {history.when(self.end().clock)}"
        if self.copied_in_use:
            return f"This file was copied or moved while it was in use. {whole}, and the session may have gone further."
        return f"Recovered: Openbell did not close this session. {whole}."

    def values(self) -> dict[str, str]:
        with self.reading():
            return history.values(self.db)

    def value(self, key: str) -> str | None:
        return self.values().get(key)

    def end(self) -> Moment:
        """Return the moment up to which the session has been committed."""
        with self.reading():
            return history.end(self.db)

    def batches(self, after: int = 0, until: int | None = None) -> Iterator[list[Event]]:
        """Yield the stored events numbered above `after` and up to `until`, a batch at a time."""
        until = self.end().seq if until is None else until
        with self.reading():
            yield from map(codec.events_of, history.batches(self.db, self.packer, after, until))

    def stored_batches(self, after: int, until: int) -> Iterator[codec.Batch]:
        """Yield the stored batches with their prices still in rows. Read those under `reading`."""
        with self.reading():
            yield from history.batches(self.db, self.packer, after, until)

    def events(self, after: int = 0, until: int | None = None) -> Iterator[Event]:
        for batch in self.batches(after, until):
            yield from batch

    def commands(self, skip: int = 0, until: int | None = None) -> list[Sent]:
        """List the user's commands, after the first `skip` and up to number `until`."""
        until = self.end().commands if until is None else until
        with self.reading():
            return history.commands(self.db, skip, until)

    def bot_from(self) -> int | None:
        """Return the time at which a bot first acted in the session."""
        with self.reading():
            return Tally.read(self.db).bot_from

    def page(self, table: str, before: int, member: str | None, limit: int) -> list[dict[str, Any]]:
        """List a plain table's rows numbered below `before`, the latest first. With `member`, list only that
        member's."""
        with self.reading(), rows.at_one_moment(self.db):
            found = links.backwards(self.db, table, before, marked=member == self.scenario.user)
            page = list(islice((row for row in found if not member or links.is_marked(table, row, member)), limit))
            if table == "orders" and any(map(links.is_open, page)):
                still_open = set(links.open_orders(self.db, Tally.read(self.db)))
                if stale := [row for row in page if links.is_open(row) and row not in still_open]:
                    raise ValueError(f"the row of an order at {stale[-1][2][:12]} is out of date")
        return [dict(zip(schema.TABLES[table].first, row, strict=False)) for row in page]


def _index_in_the_way(db: Database) -> str:
    names = structure.indexes_in_the_way(db)
    return (
        f"its index {names[0]} is unique, partial or on an expression, and would be in the way of saving"
        if names
        else ""
    )


def _make_fit_to_go_on(copy: Database) -> None:
    structure.clear_the_way(copy)
    mark_closed(copy)
