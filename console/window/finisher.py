"""Builds the parts of the window that are out of sight, in idle moments once the window has been painted."""

from collections.abc import Iterable, Iterator

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QMenu, QWidget

_DONE = object()


class Finisher(QObject):
    """A key or a menu has the rest built at once, so nobody ever meets a shortcut that is not there yet."""

    def __init__(self, window: QWidget, menus: Iterable[QMenu], steps: Iterator[None]) -> None:
        super().__init__(window)
        self._window, self._steps = window, steps
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._step)
        window.installEventFilter(self)
        for menu in menus:
            menu.aboutToShow.connect(self.finish)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self._timer.start()
        elif event.type() == QEvent.Type.ShortcutOverride:  # It comes before Qt looks the key up.
            self.finish()
        return False

    def _step(self) -> None:
        if next(self._steps, _DONE) is _DONE:
            self.give_up()

    def finish(self) -> None:
        for _ in self._steps:
            pass
        self.give_up()

    def give_up(self) -> None:
        self._steps = iter(())
        self._timer.stop()
        self._window.removeEventFilter(self)
