"""Standard output and error may be closed by their reader, be on a full disk, or not be there at all."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from console.system.data_folder import data_folder
from console.system.output import ReaderGone
from emulator.model.errors import InputError

_LONGEST_LOG = 1 << 20


class _Guard(io.BufferedIOBase):
    """The guard passes bytes on at once, so that a failure comes where they are written and not when Python exits."""

    def __init__(self, stream: TextIO, failed: Callable[[OSError], None]) -> None:
        self._stream, self._failed = stream, failed

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()

    def isatty(self) -> bool:
        return self._stream.isatty()

    def write(self, data: Any) -> int:
        left = memoryview(data)
        try:
            while left:  # Under `python -u` a write may take only a part.
                left = left[self._stream.buffer.write(left) or 0 :]
            self._stream.buffer.flush()
        except OSError as error:
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())  # Python would try what is left again at exit.
            self._failed(error)
        return len(data)


class _Nowhere(io.BufferedIOBase):
    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        return len(data)


class _Log(_Nowhere):
    """The log stands in for standard error. There is no file until there is something to put in it."""

    def write(self, data: Any) -> int:
        with suppress(OSError):
            if data:
                (path := log_path()).parent.mkdir(parents=True, exist_ok=True)
                with path.open("wb" if path.exists() and path.stat().st_size > _LONGEST_LOG else "ab") as file:
                    file.write(data)
        return len(data)


def log_path() -> Path:
    return data_folder() / "errors.log"


def errors_are_unseen() -> bool:
    """Windows gives a program without a terminal no standard error. macOS gives it one that leads nowhere."""
    if sys.stderr is None or isinstance(getattr(sys.stderr, "buffer", None), _Log):
        return True
    if sys.platform == "darwin" and getattr(sys, "frozen", False):
        with suppress(OSError):
            return os.path.samestat(os.fstat(sys.stderr.fileno()), Path(os.devnull).stat())
    return False


def _output_failed(error: OSError) -> None:
    """Raise ReaderGone or an InputError. Neither is an OSError, which click would turn into exit 1."""
    closed = (errno.EPIPE, errno.ECONNRESET, *([errno.EINVAL] if sys.platform == "win32" else []))
    kind = ReaderGone if error.errno in closed else InputError
    raise kind(f"cannot write to standard output: {error.strerror}") from None


def _text(binary: Any, encoding: str = "utf-8") -> TextIO:
    """Lines end as they do in the events, which are written as bytes: alike on every system."""
    return io.TextIOWrapper(binary, encoding, "backslashreplace", "\n", write_through=True)


def _make_up_for_missing() -> None:
    """Replace missing streams for good, since a bundle flushes them, and their originals, after the program ends."""
    if sys.stdout is None or sys.stderr is None:
        # A file or socket that was given a standard stream's number would have Qt's warnings written into it.
        while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
            os.set_inheritable(number, True)
        os.close(number)
    if sys.stdout is None:
        sys.stdout = _text(_Nowhere())
    if errors_are_unseen():
        sys.stderr = _text(_Log())
    vars(sys).update(__stdout__=sys.__stdout__ or sys.stdout, __stderr__=sys.__stderr__ or sys.stderr)


@contextmanager
def guarded() -> Iterator[None]:
    """In the block both streams exist. A write to standard output that fails raises ReaderGone or another InputError.
    One to standard error is dropped, since there is nowhere left to say so."""
    _make_up_for_missing()
    out, err = sys.stdout, sys.stderr
    if hasattr(out, "buffer"):
        sys.stdout = _text(_Guard(out, _output_failed))
    if hasattr(err, "buffer") and not errors_are_unseen():
        sys.stderr = _text(_Guard(err, lambda _: None), err.encoding)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = out, err
