"""These pipes use a child's standard input and output without ever blocking for longer than is asked."""

import os
import select
import socket
import sys
import threading
from contextlib import suppress
from typing import IO

_CHUNK = 1 << 16


class Pipes:
    def __init__(self, to_child: IO[bytes], from_child: IO[bytes]) -> None:
        self._to, self._from = to_child, from_child
        for each in (to_child, from_child):
            os.set_blocking(each.fileno(), False)

    def wait(self, seconds: float, *, to_write: bool) -> None:
        select.select([self._from], [self._to] * to_write, [], seconds)

    def write(self, data: memoryview) -> int:
        """Return how many bytes the pipe took. Raise OSError if the child has closed its end."""
        return self._to.write(data) or 0

    def read(self) -> bytes | None:
        """Return what has come, which is None if there is nothing yet, and empty at the end."""
        return self._from.read(_CHUNK)

    def end_input(self) -> None:
        self._to.close()

    def close(self) -> None:
        self._to.close()
        self._from.close()


class RelayedPipes(Pipes):
    """Windows can wait on sockets but not on pipes, so a thread carries each pipe to a socket."""

    def __init__(self, to_child: IO[bytes], from_child: IO[bytes]) -> None:
        self._to, self._from = _relayed(to_child, "wb"), _relayed(from_child, "rb")


def _relayed(pipe: IO[bytes], mode: str) -> IO[bytes]:
    ours, theirs = socket.socketpair()
    for each in (ours, theirs):
        with suppress(OSError):
            each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def carry() -> None:
        with suppress(OSError), pipe, theirs:
            if mode == "rb":
                while data := pipe.read(_CHUNK):
                    theirs.sendall(data)
            else:
                while data := theirs.recv(_CHUNK):
                    while data:
                        data = data[pipe.write(data) :]

    threading.Thread(target=carry, name="bot relay", daemon=True).start()
    with ours:  # It stays open until the file is closed.
        ours.setblocking(False)
        file: IO[bytes] = ours.makefile(mode, buffering=0)  # type: ignore[call-overload]
    return file


def open_pipes(to_child: IO[bytes], from_child: IO[bytes]) -> Pipes:
    return (RelayedPipes if sys.platform == "win32" else Pipes)(to_child, from_child)
