"""The box that filters a table. It lies in the table's corner for as long as it holds anything."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QAbstractScrollArea, QLineEdit

from console.widgets.controls import named, set_tone


class FilterBox(QLineEdit):
    def __init__(self, table: QAbstractScrollArea) -> None:
        super().__init__(table)
        hint = "Shows the rows that hold every word. Escape clears it."
        named(self, f"{table.objectName()}_filter", f"{table.accessibleName()}: filter", hint)
        self._table = table
        self.setPlaceholderText("Filter")
        set_tone(self, "warn")
        self.hide()

    def open(self) -> None:
        self.place()
        self.show()
        self.raise_()
        self.setFocus()
        self.selectAll()

    def dismiss(self) -> None:
        self.clear()
        self.hide()

    def place(self) -> None:
        room, height = self._table.viewport().geometry(), self.sizeHint().height()
        width = min(room.width(), 10 * height)
        self.setGeometry(room.right() - width - 2, room.bottom() - height - 2, width, height)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.clear()
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down):
            self._table.setFocus()
        else:
            super().keyPressEvent(event)
        event.accept()  # The table would take what the box has no use for.

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.setVisible(bool(self.text()))
