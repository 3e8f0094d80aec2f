"""The table widget handles rows, the selection and input. Its model, widths and painting have their own files."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Generic

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPoint,
    QRect,
    QSize,
    Qt,
    QTimer,
    Signal,
    SignalInstance,
)
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from console.views.manual.citations import citations
from console.widgets.cells import Cell, Column
from console.widgets.controls import named
from console.widgets.form import touch
from console.widgets.key_repeats import ENTER
from console.widgets.rule_links import LinkFinder, ask_about, point_at_link, rule_at
from console.widgets.tables.column_widths import share_out
from console.widgets.tables.filter_box import FilterBox
from console.widgets.tables.painting import Heading, Span, paint_row, paint_table, spans_in
from console.widgets.tables.table_model import Index, R, TableModel
from console.widgets.theme import COLOURS
from emulator.files.csv_text import to_csv

_Select = QItemSelectionModel.SelectionFlag


class Table(QTableView, Generic[R]):
    """A table shows rows of any type: `key` tells them apart, and `cells` gives a row's cells."""

    chosen = Signal(object, str)
    """The user has moved to, or clicked, this row and column."""
    pushed = Signal(object, str)
    """The user has pressed the button or the check box in this row and column."""
    clicked_on = Signal(object, str, bool)
    """The user has pressed the left button in this row and column; the flag is set in the cell's right half."""
    focused = Signal(object)
    opened = Signal(object, str)
    """The user has double-clicked this row and column, or pressed Enter there."""
    menu_wanted = Signal(QPoint, bool)
    """The user wants a menu at this point of the screen; the flag is set if it is for the selected rows."""

    def __init__(
        self, name: str, title: str, columns: Sequence[Column], key: Callable[[R], Hashable],
        cells: Callable[[R], Sequence[Cell]], empty: str,
    ) -> None:  # fmt: skip
        super().__init__()
        named(self, name, title)
        self.empty, self.filter_text = empty, ""
        self.all_rows: list[R] = []
        """These are the rows as they were given, before any filtering or sorting."""
        self.selecting = False
        """This is set while the selection moves in a way that is reported afterwards, or not at all."""
        self._link_pressed = False
        rows = self.verticalHeader()
        rows.hide()
        rows.setMinimumSectionSize(1)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.source = TableModel(self, columns, key, cells)
        self.heading = named(Heading(self.source.columns, self), f"{name}_columns", f"{title}: column headings")
        self.setHorizontalHeader(self.heading)
        self.setModel(self.source)
        self.heading.sectionPressed.disconnect()  # A click sorts; it does not select the column.
        self.heading.sectionEntered.disconnect()
        self.heading.sectionClicked.connect(self.sort_by)
        self.filter = FilterBox(self)
        self.filter.textChanged.connect(self.set_filter)
        self.setMouseTracking(True)
        self.fit()

    # Rows

    def show_rows(self, rows: Iterable[R]) -> None:
        """Bring the table up to date, leaving the selection and the scroll position on the rows that they are on."""
        self.all_rows = list(rows)
        source, shown = self.source, self.arranged()
        keys = [source.key(row) for row in shown]
        if keys == source.keys:
            source.set_rows(shown, keys, self.visible_rows())
            return
        bar, present = self.verticalScrollBar(), set(keys)
        top_key = source.keys[bar.value()] if 0 < bar.value() < len(source.keys) else None
        with self._unreported():
            self.setAutoScroll(False)
            # Qt would pass the selection to a neighbour, and the next Cancel would hit an order that nobody chose.
            if self.currentIndex().isValid() and source.keys[self.currentIndex().row()] not in present:
                self.selectionModel().clear()
            source.set_rows(shown, keys, range(0))
            self.executeDelayedItemsLayout()
            if top_key in present:
                bar.setValue(keys.index(top_key))
            self.setAutoScroll(True)
        self.viewport().update()

    def arranged(self) -> list[R]:
        """Return the rows to show, in order."""
        return self.source.arranged(self.all_rows, self.filter_text, self.heading.sorted_by)

    def sort_by(self, index: int) -> None:
        """Sort by a column: ascending at first, then descending, and then back in the table's own order."""
        order = self.heading.sorted_by
        self.heading.sorted_by = (
            (index, False) if order is None or order[0] != index else None if order[1] else (index, True)
        )
        self.heading.viewport().update()
        self.show_rows(self.all_rows)

    def set_filter(self, text: str) -> None:
        self.filter_text = text
        self.show_rows(self.all_rows)

    def visible_rows(self) -> range:
        first = self.verticalScrollBar().value()
        return range(first, first + self.viewport().height() // self.verticalHeader().defaultSectionSize() + 2)

    def column_index(self, column_id: str) -> int:
        return next(index for index, column in enumerate(self.source.columns) if column.id == column_id)

    def column_wanted(self, index: int) -> bool:
        """Say whether a column is copied and exported."""
        return not self.isColumnHidden(index)

    def texts(self, *, selected_only: bool = False) -> list[list[str]]:
        """Return the headings and the cells, as displayed."""
        source = self.source
        rows: Sequence[int] = range(len(source.rows))
        columns = [index for index in range(len(source.columns)) if self.column_wanted(index)]
        if selected_only and (picked := self.selectedIndexes()):
            rows, columns = sorted({index.row() for index in picked}), sorted({index.column() for index in picked})
        titles = [source.headerData(index, Qt.Orientation.Horizontal) for index in columns]
        return [titles, *([source.cells(row)[index].text for index in columns] for row in rows)]

    def copy(self, *, everything: bool = False) -> None:
        """Copy cells in a form that a spreadsheet pastes. Only the whole table is copied with its headings."""
        rows = self.texts(selected_only=not everything)
        QApplication.clipboard().setText(to_csv(rows if everything or not self.selectedIndexes() else rows[1:], "\t"))

    # The selection

    def current(self) -> R | None:
        """Return the selected row, if there is one."""
        index = self.currentIndex()
        return self.source.rows[index.row()] if index.isValid() and self.selectionModel().isSelected(index) else None

    def selection_in_sight(self) -> bool:
        """Say whether some selected row is in sight, or none is selected."""
        selection, first = self.selectionModel().selection(), self.verticalScrollBar().value()
        last = first + max(1, self.viewport().height() // self.verticalHeader().defaultSectionSize()) - 1
        parts = [selection.at(number) for number in range(selection.count())]
        return not parts or any(part.top() <= last and part.bottom() >= first for part in parts)

    def select(self, key: Hashable, column_id: str | None = None) -> None:
        """Move the selection without reporting it as the user's choice."""
        if key in self.source.keys:
            column = max(0, self.currentIndex().column()) if column_id is None else self.column_index(column_id)
            whole_row = self.selectionBehavior() == QAbstractItemView.SelectionBehavior.SelectRows
            flags = _Select.ClearAndSelect | (_Select.Rows if whole_row else _Select.NoUpdate)
            with self._unreported():
                self.selectionModel().setCurrentIndex(self.source.index(self.source.keys.index(key), column), flags)

    def move_to(self, current: tuple[int, int], selected: Sequence[tuple[int, int]]) -> None:
        """Select cells in order and make one current, each given as a row and a column, and report it as a key does."""
        model, before, index = self.selectionModel(), self.currentIndex(), self.source.index(*current)
        whole_row = self.selectionBehavior() == QAbstractItemView.SelectionBehavior.SelectRows
        with self._moved_by_user():
            model.clearSelection()
            # Neighbours in a column go together, since a panel may look at the whole selection after each change.
            for _, run in groupby(enumerate(selected), key=lambda pair: (pair[1][0] - pair[0], pair[1][1])):
                cells = [self.source.index(*cell) for _, cell in run]
                flags = _Select.Select | (_Select.Rows if whole_row else _Select.NoUpdate)
                model.select(QItemSelection(cells[0], cells[-1]), flags)
            model.setCurrentIndex(index, _Select.NoUpdate)
        if index != before or len(selected) > 1:
            self.report(self.chosen, index)

    @contextmanager
    def _unreported(self) -> Iterator[None]:
        self.selecting = True
        try:
            yield
        finally:
            self.selecting = False

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and not self.selecting and self.selectionModel().isSelected(current):
            self.report(self.chosen, current)

    def report(self, signal: SignalInstance, index: Index) -> None:
        signal.emit(self.source.rows[index.row()], self.source.columns[index.column()].id)

    # Size and painting

    def row_height(self) -> int:
        return self.fontMetrics().height() + 4

    def height_for(self, rows: int) -> int:
        return self.heading.sizeHint().height() + rows * self.verticalHeader().defaultSectionSize() + 2

    def minimumSizeHint(self) -> QSize:
        return QSize(120, self.height_for(2))

    def sizeHint(self) -> QSize:
        return QSize(240, self.height_for(3))

    def fit(self) -> None:
        """Give each column the room that it needs, and share out the rest."""
        self.verticalHeader().setDefaultSectionSize(self.row_height())
        if not self.isVisible():
            return  # While a window is being put together, its fonts and sizes change many times.
        shown = {index: column for index, column in enumerate(self.source.columns) if not self.isColumnHidden(index)}
        self.heading.widths, sizes = share_out(list(shown.values()), self.font(), self.viewport().width())
        for index, size in zip(shown, sizes, strict=True):
            self.setColumnWidth(index, size)

    def hide_column(self, key: str, hidden: bool) -> None:
        if hidden != self.isColumnHidden(place := self.column_index(key)):
            self.setColumnHidden(place, hidden)
            self.fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()
        super().resizeEvent(event)
        self.filter.place()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.fit()
        self.updateGeometries()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self.fit()
            self.updateGeometries()

    def paint_cells(
        self, painter: QPainter, cells: Sequence[Cell], spans: Sequence[Span], top: int, too_long: dict[int, str]
    ) -> None:
        """Paint one row's cells. A table that lays its rows out in another way overrides this."""
        paint_row(painter, cells, spans, top, self.verticalHeader().defaultSectionSize(), self.heading.widths, too_long)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            if self.source.rows:
                painter.setFont(self.heading.widths.font)
                self._make_room(paint_table(painter, self, self.source, event.region(), self.paint_cells))
            else:
                painter.setPen(COLOURS["dim"])
                text = f"No row matches “{self.filter_text}”." if self.all_rows else self.empty
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(12, 0, -12, 0), flags, text)

    def _make_room(self, figures: dict[int, str]) -> None:
        """Widen each column in which a figure was cut short, since it would be misread."""
        columns = self.source.columns
        for index, text in figures.items():
            if self.heading.widths[text] > self.heading.widths[columns[index].sample]:
                columns[index] = columns[index]._replace(sample=text)
                QTimer.singleShot(0, self, self.fit)

    # Links to rules

    def selected_rules(self) -> list[str]:
        """List the rules that the selected row cites, in hidden columns and tooltips too, then its column's help."""
        if self.current() is None:
            return []
        index = self.currentIndex()
        cells = self.source.cells(index.row())
        texts = [*(text for cell in cells for text in (cell.text, cell.tip)), self.source.columns[index.column()].help]
        own = [cell.text for cell in cells if cell.shape == "rule" and cell.text]
        return own + [each.number for text in texts for each in citations(text)]

    def rule_links(self, row: int) -> list[tuple[QRect, str]]:
        """Return each link in a row, as its place in the viewport and its rule's number."""
        cells = self.source.cells(row)
        if not any(cell.shape == "rule" or citations(cell.text) for cell in cells):
            return []
        finder, spans = LinkFinder(), spans_in(self, self.source.columns, self.viewport().rect())
        with finder:
            self.paint_cells(finder, cells, spans, self.rowViewportPosition(row), {})
        return finder.found

    def _rule_at(self, event: QMouseEvent) -> str:
        row = self.rowAt(event.position().toPoint().y())
        return rule_at(self.rule_links(row), event) if row >= 0 else ""

    def _follow_link(self, event: QMouseEvent) -> bool:
        """Open the rule under the pointer, and say whether there was one. Such a press selects and opens no row."""
        number = self._rule_at(event) if event.button() == Qt.MouseButton.LeftButton else ""
        self._link_pressed = bool(number)
        if number:
            ask_about(self, number)
        return self._link_pressed

    # The mouse and the keyboard

    def focusInEvent(self, event: QFocusEvent) -> None:
        with self._unreported():
            super().focusInEvent(event)
        self.focused.emit(self)

    @contextmanager
    def _moved_by_user(self) -> Iterator[None]:
        """Let Qt move the selection, and then tell the panel if it has moved."""
        before = self.selectionModel().selection()
        with self._unreported():
            yield
        if self.selectionModel().selection() != before:
            touch(self)

    def _is_pressable(self, index: QModelIndex) -> bool:
        return index.isValid() and self.source.cells(index.row())[index.column()].shape in ("button", "check")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Act on the press, since by the release another row may have moved under the pointer."""
        if self._follow_link(event):
            return
        index = self.indexAt(event.position().toPoint())
        with self._moved_by_user():
            super().mousePressEvent(event)
        if index.isValid():
            row, column = self.source.rows[index.row()], self.source.columns[index.column()].id
            pushed = event.button() == Qt.MouseButton.LeftButton and self._is_pressable(index)
            right_half = event.position().x() > self.visualRect(index).center().x()
            self.chosen.emit(row, column)
            if event.button() == Qt.MouseButton.LeftButton:
                self.clicked_on.emit(row, column, right_half)
            if pushed:
                self.pushed.emit(row, column)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == Qt.MouseButton.NoButton:
            point_at_link(self.viewport(), bool(self._rule_at(event)))
        elif not self._link_pressed:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._link_pressed:
            super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if not self._follow_link(event) and index.isValid() and not self._is_pressable(index):
            self.open_cell(index)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """The press of the right button has already selected what was under it."""
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            self.menu_wanted.emit(event.globalPos(), self.indexAt(event.pos()).isValid())
        else:
            self._menu_by_key()

    def _menu_by_key(self) -> None:
        if QApplication.activePopupWidget() is None:  # Some systems send both the key and a request for the menu.
            self.scrollTo(self.currentIndex())
            self.menu_wanted.emit(self.viewport().mapToGlobal(self.visualRect(self.currentIndex()).bottomLeft()), True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, enter = self.currentIndex(), ENTER.pressed(event)
        if ENTER.repeated(event) or (event.key() == Qt.Key.Key_Space and event.isAutoRepeat()):
            return
        if (enter or event.key() == Qt.Key.Key_Space) and self._is_pressable(index):
            self.report(self.pushed, index)
        elif event.key() == Qt.Key.Key_Menu:
            self._menu_by_key()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif enter and index.isValid():
            self.open_cell(index)
        else:
            with self._moved_by_user():
                super().keyPressEvent(event)
            if self.currentIndex() != index and self.currentIndex().isValid():
                self.report(self.chosen, self.currentIndex())

    def keyboardSearch(self, search: str) -> None:
        """Do not search by typed letters, which belong to the shortcuts."""

    def open_cell(self, index: QModelIndex) -> None:
        self.report(self.opened, index)
