"""A writer notices when another program puts other bytes into its file, which SQLite does not."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from sqlite_utils import Database

_NOT_OURS = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class Contents:
    def __init__(self, db: Database, path: Path) -> None:
        self._db, self._path, self._replaced = db, path, False
        [(self.seq,)] = db.execute("SELECT seq FROM progress").fetchall()
        """This is the last event that the writer knows to be in the file."""
        self._scenario, self._known = self._scenario_hash(), self._stamp()

    def _scenario_hash(self) -> int:
        return hash(self._db.execute("SELECT CAST(value AS BLOB) FROM session WHERE key = 'scenario'").fetchone())

    def _stamp(self) -> tuple[int, int] | None:
        with suppress(OSError):
            return (status := self._path.stat()).st_size, status.st_mtime_ns
        return None

    def note_as_ours(self) -> None:
        """Take the file's latest change for the writer's own."""
        self._known = self._stamp()

    def are_replaced(self) -> bool:
        """Say whether the file has lost its scenario, or ends at another event. Others' SQL does neither."""
        if not self._replaced and (stamp := self._stamp()) != self._known:
            self._known = stamp
            try:
                self._db.execute("PRAGMA shrink_memory")  # SQLite would answer from the pages that it remembers.
                self._replaced = self._scenario_hash() != self._scenario
            except sqlite3.Error as error:
                self._replaced = getattr(error, "sqlite_errorcode", 0) & 0xFF in _NOT_OURS
            with suppress(sqlite3.Error):
                self._replaced |= bool(self._db.execute("SELECT 1 FROM progress WHERE seq <> ?", [self.seq]).fetchall())
        return self._replaced
