"""The strategy list's rows hold still under the pointer, and while a quote is being typed."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, Signal

from console.widgets.tables.sheet import Sheet


class StrategyTable(Sheet[str]):
    pointer_left = Signal()
    _held: Sequence[str] = ()

    def show_rows_steadily(self, rows: list[str], may_stay: Callable[[str], bool]) -> None:
        """Show the rows. While the table is in use none moves or leaves, if it may stay, and new ones join the end."""
        if self.underMouse() or self._editing is not None:
            listed = set(rows)
            self._held = [row for row in self.source.rows if row in listed or may_stay(row)]
        self.show_rows(rows)
        self._held = ()

    def arranged(self) -> list[str]:
        return list(dict.fromkeys([*self._held, *super().arranged()]))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.pointer_left.emit()

    def offer_text(self, row: str, column_id: str, text: str) -> None:
        """Open a cell with text in it, which Enter sends."""
        self.select(row, column_id)
        self._edit(self.currentIndex(), text)
        self.editor.selectAll()
