"""A filter box narrows a table's rows. It lies in the table's corner for as long as it holds anything."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QAbstractScrollArea, QLineEdit

from console.widgets.controls import named, set_tone


class FilterBox(QLineEdit):
    def __init__(self, table: QAbstractScrollArea) -> None:
        super().__init__(table)
        hint = "Shows the rows that hold every word. Escape clears it."
        named(self, f"{table.objectName()}_filter", f"{table.accessibleName()}: filter", hint)
        self._table, self._pinned = table, False
        self.setPlaceholderText("Filter")
        self.setProperty("tone", "warn")
        self.hide()

    def pin(self, placeholder: str, hint: str) -> None:
        """Keep the box always in sight, for a panel that puts it in a layout."""
        self._pinned = True
        named(self, self.objectName(), self.accessibleName(), hint)
        self.setPlaceholderText(placeholder)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("W" * 10))
        set_tone(self, "")
        self.setHidden(False)

    def open(self) -> None:
        self.place()
        self.show()
        self.raise_()
        self.setFocus()
        self.selectAll()

    def dismiss(self) -> None:
        self.clear()
        self.setVisible(self._pinned)

    def place(self) -> None:
        if self._pinned:
            return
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
        self.setVisible(self._pinned or bool(self.text()))
