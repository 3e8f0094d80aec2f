"""The guard keeps other SQLite clients aware that a session is being written.

SQLite says so with POSIX locks, and a process loses those whenever it closes any handle on the file, as a file dialog
does after a look at it. The next client to leave would think itself the last, and remove the log under the writer. So
the same bytes are also locked through handles of our own, which Linux lets nothing else undo.
"""

import os
import struct
import sys
from contextlib import suppress
from pathlib import Path

# The start and length of the shared lock on the database, and of the lock on the log's index: sqlite.org/walformat.html
_IN_USE = {"": (0x40000002, 510), "-shm": (128, 1)}


class WalGuard:
    def __init__(self) -> None:
        self._handles: list[int] = []

    def hold(self, session: Path) -> None:
        """Take the locks, once the file has its log. Where such locks cannot be had, SQLite's own must do."""
        if sys.platform == "linux" and not self._handles:
            for ending, (start, length) in _IN_USE.items():
                with suppress(OSError):
                    self._handles.append(os.open(f"{session.resolve()}{ending}", os.O_RDONLY))
                    _lock(self._handles[-1], start, length, on=True)

    def sees_another_file(self) -> bool:
        """Say whether the header has stopped speaking of a log. No SQL can change that while the guard is held."""
        if sys.platform == "linux" and len(self._handles) == len(_IN_USE):
            with suppress(OSError):
                return os.pread(self._handles[0], 2, 18) != b"\2\2"
        return False

    def unlock(self) -> None:
        """Let the locks go. They would stop the writer from folding the log into the file."""
        for handle in self._handles:
            with suppress(OSError):
                _lock(handle, 0, 0, on=False)

    def close(self) -> None:
        """Close the guard's files. The writer must close first, as this would cost it its locks."""
        while self._handles:
            os.close(self._handles.pop())


def _lock(handle: int, start: int, length: int, *, on: bool) -> None:
    if sys.platform == "linux":
        import fcntl

        wanted = struct.pack("hhqqi4x", fcntl.F_RDLCK if on else fcntl.F_UNLCK, os.SEEK_SET, start, length, 0)
        fcntl.fcntl(handle, fcntl.F_OFD_SETLK, wanted)
