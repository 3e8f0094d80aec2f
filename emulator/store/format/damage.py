"""Damage in a session file is reported with the file's name."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from emulator.model.errors import InputError

SIGNS = (sqlite3.Error, zlib.error, ValueError, TypeError, LookupError)
"""Reading a damaged file can raise these. Our own checks raise a ValueError that says what is wrong."""


class Damaged(InputError):
    def __init__(self, path: Path, what: str, kept: str = "", recoverable: bool = True) -> None:
        """`kept` is a sentence on how much of it is whole, if that is known."""
        super().__init__(path, what, kept, recoverable)
        self.path, self.what, self.recoverable = path, what, recoverable
        self.finding = f"{path}: the session file is damaged: {what}. {kept}".strip()

    def __str__(self) -> str:
        advice = " `openbell recover SESSION -o COPY` saves what comes before the damage in a copy"
        return self.finding + advice if self.recoverable else self.finding.removesuffix(".")


@contextmanager
def reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except Damaged:
        raise
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    except SIGNS as error:
        if is_out_of_reach(error):
            raise InputError(f"{path}: the session file cannot be read: {error}") from None
        what = "some of its text is not UTF-8" if isinstance(error, UnicodeError) else str(error)
        raise Damaged(path, " ".join(what.split())[:300]) from None


def is_out_of_reach(error: BaseException) -> bool:
    """Say whether an error only means that the file cannot be reached, and says nothing of what is in it."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    unreachable = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_BUSY, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PROTOCOL)
    return code in unreachable or isinstance(error, sqlite3.ProgrammingError)
