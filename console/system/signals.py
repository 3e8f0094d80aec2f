"""Ctrl-C, SIGTERM and the closing of the terminal all mean the same: stop, in good order."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

if sys.platform == "win32":
    _HANG_UP = signal.SIGBREAK
else:
    _HANG_UP = signal.SIGHUP
# Under `nohup` a hang-up is ignored, and stays so.
STOPS = (signal.SIGINT, signal.SIGTERM, *([] if signal.getsignal(_HANG_UP) is signal.SIG_IGN else [_HANG_UP]))
_TERMINAL_CLOSED, _LOGGING_OFF, _SHUTTING_DOWN = 2, 5, 6  # These are Windows' console events.
_kept_alive: list[object] = []


def _on_console_event(event: int) -> bool:
    """Windows ends the program as soon as this returns, so it asks for the orderly stop and waits for the exit."""
    if event not in (_TERMINAL_CLOSED, _LOGGING_OFF, _SHUTTING_DOWN):
        return False
    signal.raise_signal(_HANG_UP)
    time.sleep(30)  # Windows itself allows about five seconds.
    return True


def outlast_the_terminal() -> None:
    """Let the session be closed when its terminal is. Other systems send a hang-up, and wait without being asked."""
    if sys.platform == "win32":
        import ctypes

        _kept_alive.append(handler := ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(_on_console_event))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)


@dataclass
class StopRequest:
    deferred: bool = False
    """The work looks at `asked` often, so the first signal need not interrupt it."""
    asked: bool = False


@contextmanager
def stopping() -> Iterator[StopRequest]:
    """In the block, a signal to stop raises KeyboardInterrupt, unless it is deferred."""
    request = StopRequest()

    def handle(*_: object) -> None:
        if request.asked or not request.deferred:
            raise KeyboardInterrupt
        request.asked = True

    handled = STOPS if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, handle) for number in handled}
    try:
        yield request
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
