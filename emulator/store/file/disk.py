"""This module connects to session files, and makes each so that it is either whole or not there."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlite_utils import Database

from emulator.store.file import location
from emulator.store.file.lock import InUse, WriterLock

PAGE_SIZE = 1024  # A batch is a few kB, and would leave larger pages part empty.
_LOGS = ("-wal", "-shm", "-journal")


class SaveError(Exception):
    """The file could not be written. What was being saved is still in memory."""


def cannot_write(path: Path, error: OSError | sqlite3.Error) -> SaveError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if isinstance(error, OSError):
        why = error.strerror or str(error)
    elif code == sqlite3.SQLITE_FULL:
        why = "the disk is full"
    elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
        why = "the file or its folder cannot be written"
    elif code == sqlite3.SQLITE_IOERR:
        why = "the disk refused the write: it may be full, over its quota or gone"
    elif code == sqlite3.SQLITE_BUSY:
        why = "another program is holding the file"
    elif code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        why = "the file is damaged. `openbell recover SESSION -o COPY` saves what is whole in a copy"
    else:
        why = str(error)
    return SaveError(f"{path}: {why}")


def _database(connection: sqlite3.Connection) -> Database:
    """sqlite-utils commits a write by itself only if no transaction is open, so ours stay whole. Its plugins are
    left out: what else is installed must not change a session."""
    # As sqlite.org/security.html advises for a file from elsewhere.
    connection.execute("PRAGMA trusted_schema = OFF")
    connection.execute("PRAGMA cell_size_check = ON")
    connection.set_authorizer(_only_our_own_sql)
    return Database(connection, recursive_triggers=False, execute_plugins=False)


def _only_our_own_sql(_action: int, _first: object, _second: object, _database: object, within: str | None) -> int:
    """Refuse SQL that runs `within` a trigger or a view, since one may be added while the file is open."""
    return sqlite3.SQLITE_OK if within is None else sqlite3.SQLITE_DENY


def connect(path: Path, *, write: bool) -> Database:
    # A session may be opened on a worker thread and then handed over; two threads never share it.
    uri = location.uri(path.resolve(), "mode=rw" if write else "mode=ro")
    wait = 1 if write else 10  # Seconds. Without a log, a reader must find a gap between the writer's commits.
    return _database(sqlite3.connect(uri, uri=True, timeout=wait, isolation_level=None, check_same_thread=False))


def identities(*paths: Path) -> dict[Path, tuple[int, int] | None]:
    """Tell which file each name stands for now, if any. A file keeps its identity whatever it is called."""
    found: dict[Path, tuple[int, int] | None] = dict.fromkeys(paths)
    for path in paths:
        with suppress(OSError):
            found[path] = (status := path.stat()).st_dev, status.st_ino
    return found


def lacks_its_log(path: Path) -> bool:
    """Say whether a file's header speaks of a write-ahead log, and there is none with anything in it.

    Call it only on a file that this process is not writing, since closing a file drops the process's locks on it.
    """
    with suppress(OSError), path.open("rb") as file:
        log = logs_of(path).get("-wal")
        return file.read(20)[18:] == b"\2\2" and not (log and log.stat().st_size)
    return False


def logs_of(path: Path) -> dict[str, Path]:
    """Find those of SQLite's logs that stand beside a file, by their endings."""
    return {kind: log for kind in _LOGS if os.path.lexists(log := _log(path.resolve(), kind))}


def remove_logs(path: Path) -> None:
    """Remove the logs of a file that another takes the place of. SQLite would apply them to the new one."""
    for kind in _LOGS:
        _log(path, kind).unlink(missing_ok=True)


def needs_its_folder(path: Path) -> bool:
    """Say whether SQLite must write beside the file to make sense of its log, and may not."""
    logs = logs_of(path)
    return bool(logs) and "-shm" not in logs and not os.access(path.resolve().parent, os.W_OK)


def copy_with_its_log(path: Path, copy: Path) -> None:
    """Copy a file's bytes, whether they are sound or not, and have SQLite apply to them any log that a kill left."""
    shutil.copyfile(path, copy)
    for ending, log in logs_of(path).items():
        if ending != "-shm":
            shutil.copyfile(log, _log(copy, ending))
    with suppress(sqlite3.Error, UnicodeError), closing(connect(copy, write=True)) as db:
        db.execute("PRAGMA writable_schema = ON")  # SQLite then puts up with a bad schema, and with missing pages.
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def undo_a_broken_commit(path: Path) -> None:
    """A kill in the middle of a commit with a rollback journal leaves a file that only a writer can make readable."""
    if "-journal" in logs_of(path):
        with suppress(sqlite3.Error), closing(connect(path, write=True)) as db:
            db.execute("PRAGMA user_version")


def start_log(db: Database, path: Path) -> bool:
    """With a write-ahead log a commit survives the program being killed, without waiting for the disk. But its users
    share memory, so it does not work across a network (sqlite.org/wal.html). Returns whether there is one."""
    mode = "DELETE" if location.is_on_a_network(path.resolve()) else "WAL"
    has_log = db.execute(f"PRAGMA journal_mode = {mode}").fetchone()[0] == "wal"
    # On macOS a plain sync stops at the drive's cache, and a power cut could then reorder the writes.
    db.execute("PRAGMA checkpoint_fullfsync = ON" if has_log else "PRAGMA fullfsync = ON")
    db.execute(f"PRAGMA synchronous = {'NORMAL' if has_log else 'FULL'}")
    return bool(has_log)


def _log(path: Path, kind: str) -> Path:
    return path.with_name(path.name + kind)


@contextmanager
def building(path: Path, *, replace: bool = False) -> Iterator[Database]:
    """Build a new database, which takes the name `path` only once it is complete."""
    if not replace and os.path.lexists(path):
        raise SaveError(f"{path}: the file exists already, and a session never overwrites one")
    if not path.name:
        raise SaveError(f"{path}: that is a folder")
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    lock = None
    try:
        if not path.parent.is_dir():
            raise SaveError(f"{path}: there is no such folder")
        lock = WriterLock(path)
        partial.unlink(missing_ok=True)
        with closing(_database(sqlite3.connect(partial, isolation_level=None))) as db:
            db.execute(f"PRAGMA page_size = {PAGE_SIZE}")
            db.execute("PRAGMA journal_mode = MEMORY")  # On failure the whole file is thrown away.
            yield db
        remove_logs(path)
        partial.replace(path)
    except InUse:
        raise SaveError(f"{path}: it is open in another window") from None
    except (OSError, sqlite3.Error) as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            partial.unlink()
        if lock is not None:
            lock.release()


def copy(source: Database, path: Path, finish: Callable[[Database], None], *, replace: bool = False) -> None:
    """Write all that has been committed to one closed file."""
    with building(path, replace=replace) as db:
        source.conn.backup(db.conn)
        db.execute("PRAGMA journal_mode = DELETE")
        finish(db)
