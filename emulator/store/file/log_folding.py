"""The write-ahead log is folded into the session file often, so that a copy of that file alone is nearly current."""

import sqlite3
from contextlib import suppress
from time import monotonic

from sqlite_utils import Database

INTERVAL = 1.0  # Seconds.
_MOST_OF_THE_TIME = 0.03  # A fold waits for the disk, so on a slow one the folds are further apart.


class LogFolding:
    def __init__(self) -> None:
        self.behind = False
        """The log has commits that the file has not."""
        self._due = 0.0

    def fold_if_due(self, db: Database) -> None:
        """Fold what no reader still needs. Trouble is left for the next commit to report."""
        if self.behind and (began := monotonic()) >= self._due:
            with suppress(sqlite3.Error):
                [(_, in_the_log, folded)] = db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
                self.behind = folded < in_the_log
            self._due = began + max(INTERVAL, (monotonic() - began) / _MOST_OF_THE_TIME)
