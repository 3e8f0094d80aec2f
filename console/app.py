"""Starting the console, and ending it in order."""

import asyncio
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType

import qasync
from PySide6.QtCore import QSocketNotifier, QTimer
from PySide6.QtWidgets import QApplication

from console.desk import opening
from console.desk.desk import Desk
from console.desk.pacer import pace
from console.desk.profile import Profile
from console.window.main_window import MainWindow


def run_console(file: Path | None) -> int:
    """Raises an InputError, before any window is shown, if the file cannot be used."""
    profile = Profile()
    unfinished = opening.unfinished_session(profile) if file is None else None
    opened = opening.open_file(file, profile)
    app = QApplication(["openbell"])
    app.setApplicationName("Openbell")
    app.setQuitOnLastWindowClosed(False)
    window = MainWindow(Desk(profile, opened))
    window.sessions.unfinished = unfinished
    room = app.primaryScreen().availableGeometry()
    if not window.restoreGeometry(profile.preferences.geometry):
        window.setGeometry(room if room.width() <= 1920 else room.adjusted(100, 60, -100, -60))

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, trace)
        sys.excepthook = sys.__excepthook__  # In case telling the user fails in the same way.
        window.desk.stop_on(error)
        sys.excepthook = report

    sys.excepthook = report
    with qasync.QEventLoop(app) as loop, _closing_on_signals(window):
        asyncio.set_event_loop(loop)
        loop.run_until_complete(_run(window))
    return 0


async def _run(window: MainWindow) -> None:
    closed = asyncio.Event()
    window.closed.connect(closed.set)
    window.show()
    window.refresh()
    pacer = asyncio.create_task(pace(window.desk))
    await closed.wait()
    pacer.cancel()
    with suppress(asyncio.CancelledError):
        await pacer


@contextmanager
def _closing_on_signals(window: MainWindow) -> Iterator[None]:
    """Python runs a signal handler only when it next runs at all, so a socket wakes it out of Qt's wait."""
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        notifier = QSocketNotifier(reader.fileno(), QSocketNotifier.Type.Read)
        notifier.activated.connect(lambda: reader.recv(64))
        signal.set_wakeup_fd(writer.fileno())
        for number in (signal.SIGINT, signal.SIGTERM):
            # The handler may interrupt a slice of the market, so the closing waits for the event loop.
            signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
        try:
            yield
        finally:
            signal.set_wakeup_fd(-1)
            notifier.setEnabled(False)
