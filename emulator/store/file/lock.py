"""A session file has one writer at a time."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from emulator.store.file.location import uri

_TIMEOUT = 0.1  # Seconds. Long enough to outlast someone who is only looking at the lock.


class InUse(Exception):
    pass


def _beside(session: Path) -> Path:
    session = session.resolve()
    return session.with_name(f"{session.name}-lock")


def is_locked(session: Path) -> bool:
    """Say whether a running program is writing the session. Asking creates nothing."""
    try:
        with closing(sqlite3.connect(uri(_beside(session), "mode=ro"), uri=True, timeout=0)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


class WriterLock:
    """The lock is an exclusive transaction on an empty file beside the session. It ends if the process dies."""

    def __init__(self, session: Path) -> None:
        self._path = _beside(session)
        self._take()
        self.renew()  # Its last holder may have removed the file while this one waited for it.

    def renew(self) -> None:
        """Take the lock again if its file has been removed, since anyone could now take a new one."""
        if not self._path.exists():
            self._connection.close()
            self._take()

    def _take(self) -> None:
        self._connection = sqlite3.connect(self._path, timeout=_TIMEOUT, isolation_level=None, check_same_thread=False)
        try:
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            self._connection.close()
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InUse from None
            raise

    def release(self) -> None:
        try:
            self._path.unlink()  # While it is still held, so that nobody takes a lock that is about to go.
        except OSError:  # Windows removes no file that is open.
            self._connection.close()
            with suppress(OSError):
                self._path.unlink()
        self._connection.close()
