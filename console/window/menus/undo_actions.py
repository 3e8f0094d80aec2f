"""Undo and Redo name their act in the menu, and raise an alert that says what came of it."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from console.desk.desk import Desk
from console.panels.base.banner import Banner, Offer
from console.panels.base.panel import make_action
from console.widgets.controls import no_mnemonic

_SHOWN_MS = 8_000


class UndoActions(QObject):
    """A text field that has the keyboard takes these shortcuts for its own text."""

    def __init__(self, window: QWidget, desk: Desk) -> None:
        super().__init__(window)
        self._desk, self._stack = desk, desk.gateway.steps
        self._fading = QTimer(self, singleShot=True, interval=_SHOWN_MS)
        self._fading.timeout.connect(self._dismiss)
        self.actions = [
            make_action(window, "undo", "Undo", "Ctrl+Z", self._stack.undo),
            make_action(window, "redo", "Redo", "Ctrl+Shift+Z", self._stack.redo),
        ]
        for action in self.actions:
            action.setAutoRepeat(False)
            action.triggered.connect(self._fade)
        desk.changed.connect(self._rename)

    def _rename(self) -> None:
        for action, verb, steps in zip(
            self.actions, ("Undo", "Redo"), (self._stack.done, self._stack.undone), strict=True
        ):
            action.setText(no_mnemonic(f"{verb} {steps[-1].name}") if steps else verb)

    def _fade(self) -> None:
        """Let the alert fade if all went well. Otherwise it stays until it is dismissed, or until the next act."""
        self._fading.stop()
        if self._stack.report and self._stack.report.whole:
            self._fading.start()

    def _dismiss(self) -> None:
        self._stack.report = None
        self._desk.changed.emit()

    def banners(self) -> Iterator[Banner]:
        if report := self._stack.report:
            tone = "accent" if report.whole else "warn"
            yield Banner("undo", tone, report.text, [Offer("dismiss", "Dismiss", self._dismiss)])
