"""A sheet is a table whose cells can be typed into."""

from collections.abc import Callable, Hashable, Iterable, Sequence

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QLineEdit

from console.widgets.cells import Cell, Column
from console.widgets.controls import named, set_tone
from console.widgets.form import entering, touch
from console.widgets.key_repeats import ENTER
from console.widgets.tables.table import Table
from console.widgets.tables.table_model import R

_MOVES = {Qt.Key.Key_Return: 0, Qt.Key.Key_Enter: 0, Qt.Key.Key_Tab: 1, Qt.Key.Key_Backtab: -1}


class Sheet(Table[R]):
    """Enter or Tab offers the text to `take`. If it is refused the editor stays open; Escape or leaving drops it."""

    def __init__(
        self, name: str, title: str, columns: Sequence[Column], key: Callable[[R], Hashable],
        cells: Callable[[R], Sequence[Cell]], empty: str, take: Callable[[R, str, str], bool],
    ) -> None:  # fmt: skip
        self._editing: tuple[Hashable, int] | None = None
        super().__init__(name, title, columns, key, cells, empty)
        self._take = take
        self.clear_cells: Callable[[list[tuple[R, str]]], object] = self._clear_each
        """Delete calls this with the selected cells that can be typed into."""
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.editor = named(QLineEdit(self.viewport()), f"{name}_editor", f"{title}: cell editor")
        self.editor.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.editor.installEventFilter(self)
        self.editor.textChanged.connect(self._place_editor)
        self.editor.textEdited.connect(self._typed)
        self.editor.hide()

    def _typed(self) -> None:
        set_tone(self.editor, "")
        touch(self)

    def open_cell(self, index: QModelIndex) -> None:
        if self.source.columns[index.column()].editable:
            self._edit(index, self.source.cells(index.row())[index.column()].text.split(" ")[-1].replace(",", ""))
            self.editor.selectAll()
        else:
            super().open_cell(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, text = self.currentIndex(), event.text()
        editable = index.isValid() and self.source.columns[index.column()].editable
        with_control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if self._editing is not None:
            return  # A key that the editor had no use for must not move the table under it.
        if editable and event.key() == Qt.Key.Key_F2:
            self.open_cell(index)
        elif editable and text and text in "0123456789.,$-" and not with_control:
            self._edit(index, text)
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and (cells := self._selected_editable()):
            self.clear_cells(cells)
        else:
            super().keyPressEvent(event)

    def _selected_editable(self) -> list[tuple[R, str]]:
        cells = ((self.source.rows[each.row()], self.source.columns[each.column()]) for each in self.selectedIndexes())
        return [(row, column.id) for row, column in cells if column.editable]

    def _clear_each(self, cells: list[tuple[R, str]]) -> None:
        for row, column_id in cells:
            if not self._take(row, column_id, ""):
                break

    def _edit(self, index: QModelIndex, text: str) -> None:
        self._editing = (self.source.keys[index.row()], index.column())
        set_tone(self.editor, "")
        self.editor.setText(text)
        self._place_editor()
        self.editor.show()
        self.editor.setFocus()

    def _edited_index(self) -> QModelIndex | None:
        if self._editing is None or self._editing[0] not in self.source.keys:
            return None
        return self.source.index(self.source.keys.index(self._editing[0]), self._editing[1])

    def _place_editor(self) -> None:
        if (index := self._edited_index()) is None:
            self.stop_editing()
            return
        rect = self.visualRect(index).adjusted(0, -1, 0, 1)
        rect.setWidth(max(rect.width(), self.fontMetrics().horizontalAdvance(self.editor.text()) + 14))
        self.editor.setGeometry(rect)

    def stop_editing(self) -> None:
        if self._editing is not None:
            self._editing = None
            if self.editor.hasFocus():
                self.setFocus()
            self.editor.hide()

    def show_rows(self, rows: Iterable[R]) -> None:
        super().show_rows(rows)
        self._place_editor()

    def fit(self) -> None:
        super().fit()
        self._place_editor()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if self._editing is None or watched is not self.editor:
            return super().eventFilter(watched, event)
        if isinstance(event, QFocusEvent) and event.lostFocus():
            if event.reason() not in (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason):
                self._abandon()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Escape:
                self._abandon()
                return True
            if event.key() in _MOVES:
                if not (event.isAutoRepeat() or ENTER.repeated(event)):
                    with entering(self):
                        self._finish(_MOVES[Qt.Key(event.key())])
                return True
        return False

    def _abandon(self) -> None:
        self.stop_editing()
        touch(self)

    def _finish(self, move: int) -> None:
        index, columns = self._edited_index(), self.source.columns
        if index is None:
            return
        key = self.source.keys[index.row()]
        if not self._take(self.source.rows[index.row()], columns[index.column()].id, self.editor.text()):
            set_tone(self.editor, "bad")
            return
        self.stop_editing()
        beside = index.column() + move
        if move and 0 <= beside < len(columns) and columns[beside].editable:
            self.select(key, columns[beside].id)
