"""A report or an export is written whole or not at all, and never over a session."""

import os
from contextlib import suppress
from pathlib import Path

from emulator.files import loading
from emulator.model.errors import InputError
from emulator.store.file.lock import is_locked


class ReaderGone(InputError):
    """The other end of a pipe, such as `| head`, has all that it wants."""


def check_target(path: Path) -> None:
    """Refuse a path that must not be written. It is worth calling before long work."""
    if not os.path.isdir(path.parent):  # noqa: PTH112 (never raises)
        raise InputError(f"{path}: there is no such folder")
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path}: that is a folder")
    if os.path.isfile(path) and (is_locked(path) or loading.is_session(path)):  # noqa: PTH113
        raise InputError(f"{path}: that is a saved session, and is not overwritten")


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    check_target(path)
    content = text.encode(encoding, errors="replace")
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        if path.is_symlink() or (path.exists() and not path.is_file()):  # Such as /dev/stdout.
            path.write_bytes(content)
        else:
            partial.write_bytes(content)
            partial.replace(path)
    except OSError as error:
        kind = ReaderGone if isinstance(error, BrokenPipeError) else InputError
        raise kind(f"{path}: cannot write there: {error.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()
