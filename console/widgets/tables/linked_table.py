"""The rules that a table's cells cite, as links."""

from collections.abc import Callable, Hashable, Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QMouseEvent

from console.views.manual.citations import citations
from console.widgets.cells import Cell, Column
from console.widgets.rule_links import LinkFinder, ask_about, point_at_link
from console.widgets.tables.painted_table import PaintedTable
from console.widgets.tables.table_model import R


class LinkedTable(PaintedTable[R]):
    def __init__(
        self, name: str, title: str, columns: Sequence[Column], key: Callable[[R], Hashable],
        cells: Callable[[R], Sequence[Cell]], empty: str,
    ) -> None:  # fmt: skip
        super().__init__(name, title, columns, key, cells, empty)
        self._link_pressed = False
        self.setMouseTracking(True)

    def selected_rules(self) -> list[str]:
        """Those that the selected row cites, in hidden columns and tooltips too, and then its column's help."""
        if self.current() is None:
            return []
        index = self.currentIndex()
        cells = self.source.cells(index.row())
        texts = [*(text for cell in cells for text in (cell.text, cell.tip)), self.source.columns[index.column()].help]
        own = [cell.text for cell in cells if cell.shape == "rule" and cell.text]
        return own + [each.number for text in texts for each in citations(text)]

    def rule_links(self, row: int) -> list[tuple[QRect, str]]:
        """Where in the viewport that row's links are."""
        cells = self.source.cells(row)
        if not any(cell.shape == "rule" or citations(cell.text) for cell in cells):
            return []
        finder = LinkFinder()
        with finder:
            self.paint_cells(finder, cells, self.spans(self.viewport().rect()), self.rowViewportPosition(row), {})
        return finder.found

    def _rule_at(self, event: QMouseEvent) -> str:
        point = event.position().toPoint()
        links = self.rule_links(row) if (row := self.rowAt(point.y())) >= 0 else []
        return next((number for area, number in links if area.contains(point)), "")

    def _follow_link(self, event: QMouseEvent) -> bool:
        """A press on a link does nothing else: it selects no row, and opens none."""
        number = self._rule_at(event) if event.button() == Qt.MouseButton.LeftButton else ""
        self._link_pressed = bool(number)
        if number:
            ask_about(self, number)
        return self._link_pressed

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == Qt.MouseButton.NoButton:
            point_at_link(self.viewport(), bool(self._rule_at(event)))
        elif not self._link_pressed:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._link_pressed:
            super().mouseReleaseEvent(event)
