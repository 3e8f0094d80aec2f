"""A card shows the quotes that would clear an imbalance before they are sent."""

from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QMouseEvent

from console.panels.board.table import BoardTable
from console.widgets.controls import Label


class CureCard(Label):
    """The card floats under a class's row, so that it moves nothing and a short board does not cut it off."""

    pressed = Signal()

    def __init__(self, table: BoardTable) -> None:
        super().__init__(name="board_cure", wrap=True)
        self.setParent(table)
        self.setAccessibleName("The cure")
        self._table = table
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit()

    def show_under(self, symbol: str | None, text: str) -> bool:
        """Show the card under the class's row. If that row is out of sight, hide the card and return False."""
        table, window, keys = self._table, self._table.window(), self._table.source.keys
        top = table.rowViewportPosition(keys.index(symbol)) if symbol in keys else -1
        if not 0 <= top < table.viewport().height():
            self.hide()
            return False
        if self.parentWidget() is not window:
            self.setParent(window)
        self.say(text)
        self.ensurePolished()
        width = min(table.width() - 12, 52 * self.fontMetrics().height())
        height, corner = self.heightForWidth(width), table.viewport().mapTo(window, QPoint(6, top))
        below = corner.y() + table.row_height()
        self.setGeometry(corner.x(), below if below + height <= window.height() else corner.y() - height, width, height)
        self.show()
        self.raise_()
        return True
