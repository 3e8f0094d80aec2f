"""Ctrl-C, SIGTERM and the closing of the terminal all mean the same: stop, in good order."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

if sys.platform == "win32":
    _HANG_UP = signal.SIGBREAK
else:
    _HANG_UP = signal.SIGHUP
# Under `nohup` a hang-up is ignored, and stays so.
STOPS = (signal.SIGINT, signal.SIGTERM, *([] if signal.getsignal(_HANG_UP) is signal.SIG_IGN else [_HANG_UP]))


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
