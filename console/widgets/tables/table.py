"""The desk's one table. It paints its own cells, which is several times faster than asking a Python model for each."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Generic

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

from console.rulebook.citations import citations
from console.widgets.cells import Cell, Column
from console.widgets.controls import named
from console.widgets.form import touch
from console.widgets.repeats import ENTER
from console.widgets.rule_links import LinkFinder, ask_about, point_at_link
from console.widgets.tables.filter_box import FilterBox
from console.widgets.tables.painting import INDENT, PADDING, Heading, paint_row, widths_in
from console.widgets.tables.table_model import Index, R, TableModel
from console.widgets.theme import COLOURS
from emulator.files.csv_text import to_csv

_PRESSABLE = ("button", "check")
_Select = QItemSelectionModel.SelectionFlag


class Table(QTableView, Generic[R]):
    chosen = Signal(object, str)
    """The user has moved to, or clicked, this row and column."""
    pushed = Signal(object, str)
    """A button or a check in a cell."""
    clicked_on = Signal(object, str, bool)
    """A press of the left button, and whether it fell in the cell's right half."""
    focused = Signal(object)
    opened = Signal(object, str)
    """A double click, or Enter."""
    menu_wanted = Signal(QPoint, bool)
    """Where on the screen, and whether it is for the selected rows."""

    def __init__(
        self, name: str, title: str, columns: Sequence[Column], key: Callable[[R], Hashable],
        cells: Callable[[R], Sequence[Cell]], empty: str,
    ) -> None:  # fmt: skip
        super().__init__()
        named(self, name, title)
        self.empty = empty
        self.filter_text = ""
        self._all_rows: list[R] = []
        self._quiet = self._link_pressed = False
        self._widths = widths_in(self.font())
        self.source = TableModel(self, columns, key, cells)
        self.heading = named(Heading(self.source.columns, self), f"{name}_columns", f"{title}: column headings")
        self.setHorizontalHeader(self.heading)
        self.setModel(self.source)
        self.heading.sectionPressed.disconnect()  # A click sorts; it does not select the column.
        self.heading.sectionEntered.disconnect()
        self.heading.sectionClicked.connect(self.sort_by)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setMouseTracking(True)
        self.filter = FilterBox(self)
        self.filter.textChanged.connect(self.set_filter)
        self.fit()

    # Rows

    def show_rows(self, rows: Iterable[R]) -> None:
        """Bring the table up to date, leaving the selection and the scroll position on the rows that they are on."""
        self._all_rows = list(rows)
        source, shown = self.source, self._arranged()
        keys = [source.key(row) for row in shown]
        if keys == source.keys:
            source.set_rows(shown, keys, self._visible())
            return
        bar, present = self.verticalScrollBar(), set(keys)
        top_key = source.keys[bar.value()] if 0 < bar.value() < len(source.keys) else None
        self._quiet = True
        self.setAutoScroll(False)
        # Qt would pass the selection to a neighbour, and the next Cancel would hit an order that nobody chose.
        if self.currentIndex().isValid() and source.keys[self.currentIndex().row()] not in present:
            self.selectionModel().clear()
        source.set_rows(shown, keys, range(0))
        self.executeDelayedItemsLayout()
        if top_key in present:
            bar.setValue(keys.index(top_key))
        self.setAutoScroll(True)
        self._quiet = False
        self.viewport().update()

    def _arranged(self) -> list[R]:
        rows, order = self._all_rows, self.heading.sorted_by
        if order is None and not self.filter_text:
            return rows
        pairs = [(row, self.source.make_cells(row)) for row in rows]
        if words := self.filter_text.casefold().split():
            texts = (" ".join(cell.text for cell in cells).casefold() for _, cells in pairs)
            pairs = [pair for pair, text in zip(pairs, texts, strict=True) if all(word in text for word in words)]
        if order is not None:
            pairs.sort(key=lambda pair: _sort_key(pair[1][order[0]]), reverse=order[1])
        return [row for row, _ in pairs]

    def sort_by(self, index: int) -> None:
        """Ascending, then descending, then the table's own order."""
        order = self.heading.sorted_by
        self.heading.sorted_by = (
            (index, False) if order is None or order[0] != index else None if order[1] else (index, True)
        )
        self.heading.viewport().update()
        self.show_rows(self._all_rows)

    def set_filter(self, text: str) -> None:
        self.filter_text = text
        self.show_rows(self._all_rows)

    def _visible(self) -> range:
        first = self.verticalScrollBar().value()
        return range(first, first + self.viewport().height() // self.verticalHeader().defaultSectionSize() + 2)

    def hide_column(self, key: str, hidden: bool) -> None:
        if hidden != self.isColumnHidden(place := self.column_index(key)):
            self.setColumnHidden(place, hidden)
            self.fit()

    def column_wanted(self, index: int) -> bool:
        """Whether it is copied and exported."""
        return not self.isColumnHidden(index)

    def column_index(self, column_id: str) -> int:
        return next(index for index, column in enumerate(self.source.columns) if column.id == column_id)

    def current(self) -> R | None:
        """The selected row."""
        index = self.currentIndex()
        return self.source.rows[index.row()] if index.isValid() and self.selectionModel().isSelected(index) else None

    def selection_in_sight(self) -> bool:
        """Some of it, if there is any."""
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
            self._quiet = True
            self.selectionModel().setCurrentIndex(self.source.index(self.source.keys.index(key), column), flags)
            self._quiet = False

    def texts(self, *, selected_only: bool = False) -> list[list[str]]:
        """The headings and the cells, as displayed."""
        source = self.source
        rows: Sequence[int] = range(len(source.rows))
        columns = [index for index in range(len(source.columns)) if self.column_wanted(index)]
        if selected_only and (picked := self.selectedIndexes()):
            rows, columns = sorted({index.row() for index in picked}), sorted({index.column() for index in picked})
        titles = [source.headerData(index, Qt.Orientation.Horizontal) for index in columns]
        return [titles, *([source.cells(row)[index].text for index in columns] for row in rows)]

    def copy(self, *, everything: bool = False) -> None:
        """As a spreadsheet pastes it. Only the whole table has its headings."""
        rows = self.texts(selected_only=not everything)
        QApplication.clipboard().setText(to_csv(rows if everything or not self.selectedIndexes() else rows[1:], "\t"))

    # Rules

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
            self.paint_cells(finder, cells, self._spans(self.viewport().rect()), self.rowViewportPosition(row), {})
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

    # Input

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == Qt.MouseButton.NoButton:
            point_at_link(self.viewport(), bool(self._rule_at(event)))
        elif not self._link_pressed:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._link_pressed:
            super().mouseReleaseEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._quiet = True
        super().focusInEvent(event)
        self._quiet = False
        self.focused.emit(self)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and not self._quiet and self.selectionModel().isSelected(current):
            self._report(self.chosen, current)

    def _report(self, signal: Any, index: Index) -> None:
        signal.emit(self.source.rows[index.row()], self.source.columns[index.column()].id)

    def _is_pressable(self, index: QModelIndex) -> bool:
        return index.isValid() and self.source.cells(index.row())[index.column()].shape in _PRESSABLE

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Acts on the press: by the release, another row may have moved under the pointer."""
        if self._follow_link(event):
            return
        index, self._quiet = self.indexAt(event.position().toPoint()), True
        before = self.selectionModel().selection()
        super().mousePressEvent(event)
        self._quiet = False
        self._tell_if_moved(before)
        if index.isValid():
            row, column = self.source.rows[index.row()], self.source.columns[index.column()].id
            pushed = event.button() == Qt.MouseButton.LeftButton and self._is_pressable(index)
            right_half = event.position().x() > self.visualRect(index).center().x()
            self.chosen.emit(row, column)
            if event.button() == Qt.MouseButton.LeftButton:
                self.clicked_on.emit(row, column, right_half)
            if pushed:
                self.pushed.emit(row, column)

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

    def _tell_if_moved(self, before: QItemSelection) -> None:
        if self.selectionModel().selection() != before:
            touch(self)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if not self._follow_link(event) and index.isValid() and not self._is_pressable(index):
            self.open_cell(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, enter = self.currentIndex(), event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if ENTER.repeated(event) or (event.key() == Qt.Key.Key_Space and event.isAutoRepeat()):
            return
        if (enter or event.key() == Qt.Key.Key_Space) and self._is_pressable(index):
            self._report(self.pushed, index)
        elif event.key() == Qt.Key.Key_Menu:
            self._menu_by_key()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif enter and index.isValid():
            self.open_cell(index)
        else:
            before, self._quiet = self.selectionModel().selection(), True
            super().keyPressEvent(event)
            self._quiet = False
            self._tell_if_moved(before)
            if self.currentIndex() != index and self.currentIndex().isValid():
                self._report(self.chosen, self.currentIndex())

    def keyboardSearch(self, search: str) -> None:
        """Letters belong to the shortcuts."""

    def open_cell(self, index: QModelIndex) -> None:
        self._report(self.opened, index)

    # Geometry and painting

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
        font = self.font()
        for size in range(
            font.pixelSize(), font.pixelSize() - 3, -1
        ):  # Slightly smaller type beats scrolling sideways.
            font.setPixelSize(max(1, size))
            widths = widths_in(font)
            needs = {
                index: max(widths[each.sample], widths[each.title]) + 2 * PADDING + INDENT * (each.align == "indented")
                for index, each in shown.items()
            }
            if sum(needs.values()) <= self.viewport().width():
                break
        self._widths = self.heading.widths = widths
        weights = {index: column.stretch for index, column in shown.items()}
        if not any(weights.values()):
            weights = needs
        spare = max(0, self.viewport().width() - sum(needs.values()))
        if weights is not needs:  # On a wide screen the other columns get some air too.
            air = min(16, spare // (6 * len(needs)))
            needs = {index: need + air for index, need in needs.items()}
            spare -= air * len(needs)
        total = sum(weights.values())
        for index, need in needs.items():
            self.setColumnWidth(index, need + spare * weights[index] // total)

    def _make_room(self, figures: dict[int, str]) -> None:
        """A figure that is cut short would be misread, so its column grows."""
        columns = self.source.columns
        for index, text in figures.items():
            if self._widths[text] > self._widths[columns[index].sample]:
                columns[index] = columns[index]._replace(sample=text)
                QTimer.singleShot(0, self, self.fit)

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
        self, painter: QPainter, cells: Sequence[Cell], spans: Sequence[tuple[int, int, int, str]], top: int,
        too_long: dict[int, str],
    ) -> None:  # fmt: skip
        paint_row(painter, cells, spans, top, self.verticalHeader().defaultSectionSize(), self._widths, too_long)

    def _spans(self, area: QRect) -> list[tuple[int, int, int, str]]:
        columns = self.source.columns
        edges = ((index, self.columnViewportPosition(index), self.columnWidth(index)) for index in range(len(columns)))
        return [
            (index, left, width, columns[index].align)
            for index, left, width in edges
            if width and left <= area.right() and left + width > area.left()
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        source, area, region = self.source, event.rect(), event.region()
        with QPainter(self.viewport()) as painter:
            if not source.rows:
                painter.setPen(COLOURS["dim"])
                text = f"No row matches “{self.filter_text}”." if self._all_rows else self.empty
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(12, 0, -12, 0), flags, text)
                return
            painter.setFont(self._widths.font)
            spans = self._spans(area)
            selection = self.selectionModel().selection()
            parts = map(selection.at, range(selection.count()))
            picked = [(part.top(), part.bottom(), part.left(), part.right()) for part in parts]
            height, first = self.verticalHeader().defaultSectionSize(), max(0, self.rowAt(area.top()))
            too_long: dict[int, str] = {}
            top, fill = self.rowViewportPosition(first), painter.fillRect
            for row in range(first, min(len(source.rows), first + area.height() // height + 2)):
                if not region.intersects(QRect(area.left(), top, area.width(), height)):
                    top += height
                    continue
                cells = source.cells(row)
                if row % 2:
                    fill(area.left(), top, area.width(), height, COLOURS["stripe"])
                selected = [(low, high) for above, below, low, high in picked if above <= row <= below]
                for index, left, width, _ in spans:
                    if selected and any(low <= index <= high for low, high in selected):
                        fill(left, top, width, height, COLOURS["selected"])
                    elif cells[index].fill:
                        fill(left, top, width, height, COLOURS[cells[index].fill])
                self.paint_cells(painter, cells, spans, top, too_long)
                top += height
            self._make_room(too_long)
            for index, left, _, _ in spans:
                if source.columns[index].ruled:
                    fill(left, area.top(), 1, top - area.top(), COLOURS["line"])
            if self.hasFocus() and self.currentIndex().isValid():
                painter.setPen(COLOURS["accent"])
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.visualRect(self.currentIndex()).adjusted(0, 0, -1, -1))


def _sort_key(cell: Cell) -> tuple[int, Any]:
    """Figures, then words, then blanks."""
    if cell.value is not None and not isinstance(cell.value, str):
        return 0, cell.value
    return (1, cell.value or cell.text.casefold()) if cell.text else (2, "")
