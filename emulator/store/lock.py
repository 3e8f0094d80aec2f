"""One writer to a session file at a time."""

import sqlite3
from contextlib import suppress
from pathlib import Path


class InUse(Exception):
    pass


class WriterLock:
    """An exclusive transaction on an empty file beside the session. The system lets go of it if the process dies."""

    def __init__(self, session: Path) -> None:
        session = session.resolve()
        self._path = session.with_name(f"{session.name}-lock")
        self._connection = sqlite3.connect(self._path, timeout=0, isolation_level=None, check_same_thread=False)
        try:
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            self._connection.close()
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InUse from None
            raise

    def release(self) -> None:
        self._connection.close()
        with suppress(OSError):
            self._path.unlink()
