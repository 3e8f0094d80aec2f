"""This module starts the console, and ends it in order."""

import asyncio
import signal
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Literal

from PySide6.QtCore import QEvent, QSocketNotifier, Qt, QTimer, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox, QProgressDialog

from console.desk.desk import Desk
from console.desk.failures import stopping_on_errors
from console.desk.pacer import pace
from console.desk.storage import session_loading
from console.desk.user.profile import Profile
from console.system import signals
from console.system.garbage_collection import no_full_collections
from console.widgets.binding import our_binding
from console.widgets.controls import Label, named
from console.window.appearance import apply_theme
from console.window.main_window import MainWindow
from console.window.tour.course import Course
from console.window.tour.scratch import Scratch
from emulator.bots.process import Program
from emulator.files.chains import Hints
from emulator.files.resources import resource
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario

with our_binding():
    import qasync

_NOTICED_AFTER = 1.0  # Seconds.


class _Application(QApplication):
    quitting = Signal()
    """Qt has been asked to quit, by the Dock or at the end of a login, and has closed no window yet."""

    def __init__(self) -> None:
        super().__init__(["openbell"])
        self.setApplicationName("Openbell")
        self.setDesktopFileName("openbell")
        self.setWindowIcon(QIcon(str(resource("icon.svg"))))
        self.setQuitOnLastWindowClosed(False)
        self.aboutToQuit.connect(self.quitting)  # Windows gives no other notice before it ends the program.

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Quit:
            self.quitting.emit()
        return super().event(event)


def run_console(
    source: Path | Scenario | None,
    stop: signals.StopRequest,
    tour: Literal["guided", "auto"] | None = None,
    bot: Program | None = None,
    hints: Hints | None = None,
    edition: int | None = None,
) -> None:
    """Run the console until it closes. Raise an InputError, before it is shown, if the file cannot be used, and
    KeyboardInterrupt if the user gives up waiting for it."""
    profile = Profile()
    app = _Application()
    unfinished = session_loading.unfinished_session(profile) if source is None and not tour else None
    first_start = not (profile.preferences.recent or profile.preferences.geometry)
    Scratch.sweep(profile)
    if course := Course(profile) if tour else None:
        opened = course.open(0)
    elif isinstance(source, Scenario):
        opened = session_loading.start(source, profile)
    else:
        with (
            closing(_OpeningProgress(f"Opening {source.name if source else 'the demo'}…", profile, stop)) as waiting,
            no_full_collections(),
        ):
            opened = session_loading.open_file(source, profile, waiting.progress, hints, edition)
    try:
        desk = Desk(profile, opened, bot)
    except InputError:
        opened.close()
        raise
    window = MainWindow(desk)
    window.sessions.unfinished = unfinished
    window.tour.offered = first_start and source is None
    if course:
        window.tour.start(course, auto=tour == "auto")
    room = app.primaryScreen().availableGeometry()
    if not window.restoreGeometry(profile.preferences.geometry):
        window.setGeometry(room if room.width() <= 1920 else room.adjusted(100, 60, -100, -60))
    with qasync.QEventLoop(app) as loop, stopping_on_errors(desk, loop), _closing_on_signals(window):
        asyncio.set_event_loop(loop)
        app.quitting.connect(lambda: _close(window))
        if stop.asked:
            QTimer.singleShot(0, window.close)
        _run(window, loop)


def show_error(message: str) -> None:
    """Show an error in a box, for when there is neither a terminal nor the console's window."""
    _application = QApplication.instance() or _Application()
    box = named(QMessageBox(QMessageBox.Icon.Critical, "Openbell", ""), "start_error", "Openbell cannot start")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(message)
    box.exec()


class _OpeningProgress:
    """This dialog shows progress and Cancel for a file that is slow to open, while there is no window yet."""

    def __init__(self, text: str, profile: Profile, stop: signals.StopRequest) -> None:
        self._text, self._profile, self._stop = text, profile, stop
        self._due = monotonic() + _NOTICED_AFTER
        self._dialog: QProgressDialog | None = None

    def progress(self, fraction: float) -> None:
        if self._stop.asked:
            raise KeyboardInterrupt
        if monotonic() < self._due:
            return
        self._due = monotonic() + 0.05
        if self._dialog is None:
            apply_theme(self._profile.preferences)
            self._dialog = named(QProgressDialog("", "Cancel", 0, 1001), "opening_progress", self._text)
            self._dialog.setLabel(Label(self._text))
            self._dialog.show()
        self._dialog.setValue(round(1000 * fraction))
        QApplication.processEvents()
        if self._dialog.wasCanceled():
            raise KeyboardInterrupt

    def close(self) -> None:
        if self._dialog is not None:
            self._dialog.hide()


def _run(window: MainWindow, loop: asyncio.AbstractEventLoop) -> None:
    """Run the market until the window has closed, or until Qt has ended its loop, which closes the window."""
    window.show()
    window.refresh()
    pacer = loop.create_task(pace(window.desk))
    window.closed.connect(loop.stop)
    loop.run_forever()
    if pacer.cancel():
        with suppress(asyncio.CancelledError):
            loop.run_until_complete(pacer)


def _close(window: MainWindow) -> None:
    while popup := QApplication.activePopupWidget():  # An open menu may be running an event loop of its own.
        popup.hide()
    window.close()


@contextmanager
def _closing_on_signals(window: MainWindow) -> Iterator[None]:
    """Python runs a signal handler only when it next runs at all, so a socket wakes it out of Qt's wait."""
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        notifier = QSocketNotifier(reader.fileno(), QSocketNotifier.Type.Read)
        notifier.activated.connect(lambda: reader.recv(64))
        signal.set_wakeup_fd(writer.fileno())
        for number in signals.STOPS:
            # The handler may interrupt a slice of the market, so the closing waits for the event loop.
            signal.signal(number, lambda *_: QTimer.singleShot(0, lambda: _close(window)))
        try:
            yield
        finally:
            signal.set_wakeup_fd(-1)
            notifier.setEnabled(False)
