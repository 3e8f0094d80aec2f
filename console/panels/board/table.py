"""The board's rows hold still under the pointer, and take two lines each where the board is narrow."""

from collections.abc import Callable, Iterable, Sequence
from statistics import median_low

from PySide6.QtCore import QEvent, QModelIndex, QPoint, QRect, QSize, QTimer, Signal
from PySide6.QtGui import QPainter, QSinglePointEvent
from PySide6.QtWidgets import QAbstractItemView

from console.panels.board.rows import COLUMNS
from console.views.state.classes import ClassView
from console.widgets.cells import Cell
from console.widgets.tables.column_widths import PADDING
from console.widgets.tables.painting import Span, paint_row
from console.widgets.tables.table import Table
from console.widgets.tables.table_model import Index

_PLACE = {column.id: index for index, column in enumerate(COLUMNS)}
_WHY, _COMPLEX = _PLACE["why"], _PLACE["complex"]
_IN_WHY_COLUMN = {_PLACE["complex_reenter"]: "Re-enter ", _PLACE["complex_pull"]: " Pull ", _COMPLEX: "Complex REMOVED"}
"""When these columns are hidden, their cells take the right end of the Why column, with room for these texts."""
_LEAST_WIDTHS = {"role": 104, "stock": 94, "risk": 87, "complex": 77, "complex_pull": 77, "complex_reenter": 77}
"""Each of these columns is shown only if the table is this wide, in heights of its font."""
_ONE_LINE_FROM = 61
_LEAST_WHY = "Opened by auto"
_BUTTON_COLUMNS = {index for index, column in enumerate(COLUMNS) if column.align == "centre"}
_POINTER_EVENTS = (QEvent.Type.MouseMove, QEvent.Type.MouseButtonPress, QEvent.Type.Wheel)
_AT_REST_AFTER = 5000  # Milliseconds.


class BoardTable(Table[ClassView]):
    pointer_left = Signal()
    """The pointer has left the table, or has lain still on it for some seconds."""
    reselected = Signal()
    """The user has selected all the rows."""

    def __init__(self, cells: Callable[[ClassView], Sequence[Cell]]) -> None:
        self.folded = self._pointed_at = self._holding = False
        super().__init__(
            "board", "Class board", COLUMNS, lambda each: each.symbol, cells, "No class matches the filter."
        )
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.resting = QTimer(self, singleShot=True, interval=_AT_REST_AFTER)
        self.resting.timeout.connect(self._release_rows)

    # Holding still

    def show_rows_steadily(self, rows: Iterable[ClassView]) -> None:
        """Show the rows. Under the pointer none moves or leaves, and new ones join at the end. Otherwise scroll so
        that most of the rows in sight stay where they are."""
        bar, before = self.verticalScrollBar(), self.source.keys
        top, seen = bar.value(), self.visible_rows()
        self._holding = self._pointed_at
        self.show_rows(rows)
        self._holding = False
        if top and self.source.keys != before:
            places = {key: place for place, key in enumerate(self.source.keys)}
            shifts = [places[key] - was for was, key in enumerate(before) if was in seen and key in places]
            bar.setValue(top + median_low(shifts or [0]))

    def selectAll(self) -> None:
        super().selectAll()
        self.reselected.emit()

    def arranged(self) -> list[ClassView]:
        rows = super().arranged()
        if not self._holding:
            return rows
        present = set(self.source.keys)
        return self.source.rows + [each for each in rows if each.symbol not in present]

    def viewportEvent(self, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Enter or (kind in _POINTER_EVENTS and self.viewport().underMouse()):
            assert isinstance(event, QSinglePointEvent)
            self._hold_rows(event.position().toPoint())
        elif kind == QEvent.Type.Leave:
            self._release_rows()
        elif kind == QEvent.Type.Hide:
            self._pointed_at = False
        return super().viewportEvent(event)

    def _hold_rows(self, pointer: QPoint) -> None:
        """Hold the rows still. A pointer that lies idle would hide urgent classes, so it holds only over a button."""
        self._pointed_at = True
        if self.indexAt(pointer).column() in _BUTTON_COLUMNS:
            self.resting.stop()
        else:
            self.resting.start()

    def _release_rows(self) -> None:
        self._pointed_at = False
        self.resting.stop()
        self.pointer_left.emit()

    # One line or two

    def fit(self) -> None:
        room = self.width() / self.fontMetrics().height()
        self.folded = self.isVisible() and room < _ONE_LINE_FROM
        hidden = {_PLACE[name] for name, least in _LEAST_WIDTHS.items() if room < least and self.isVisible()}
        for index in range(len(COLUMNS)):
            self.setColumnHidden(index, index in hidden or (self.folded and index == _WHY))
        super().fit()

    def minimumSizeHint(self) -> QSize:
        return QSize(120, self.height_for(1))

    def sizeHint(self) -> QSize:
        """Ask for the least height, or a short board with a note would get a second scroll bar."""
        return self.minimumSizeHint()

    def row_height(self) -> int:
        return super().row_height() * (1 + self.folded)

    def _beside_why(self, cells: Sequence[Cell]) -> list[Span]:
        """Share the Why column's room with the complex book's state and buttons, if there are any to show. On one
        line, a reason that needs reading takes the room from complex quotes that are in order."""
        start = 0 if self.folded else self.columnViewportPosition(_WHY)
        left = end = self.viewport().width() if self.folded else start + self.columnWidth(_WHY)
        spans: list[Span] = []
        if not self.folded and cells[_WHY].tone != "dim" and cells[_COMPLEX].tone in ("good", "dim"):
            return [(_WHY, start, end - start, "left")]
        for index, sample in _IN_WHY_COLUMN.items():
            left -= (width := self.heading.widths[sample] + 2 * PADDING)
            if cells[index].shape == "button" or (index == _COMPLEX and (spans or cells[index].tone != "dim")):
                spans.append((index, left, width, "right" if index == _COMPLEX else "centre"))
                end = left
        return [(_WHY, start, end - start, "left"), *spans] if end - start > self.heading.widths[_LEAST_WHY] else spans

    def paint_cells(
        self, painter: QPainter, cells: Sequence[Cell], spans: Sequence[Span], top: int, too_long: dict[int, str]
    ) -> None:
        if not self.isColumnHidden(_COMPLEX):
            super().paint_cells(painter, cells, spans, top, too_long)
            return
        line, named = super().row_height(), list(cells)
        named[_COMPLEX] = Cell(f"Complex {cells[_COMPLEX].text}", cells[_COMPLEX].tone)
        paint_row(painter, cells, [span for span in spans if span[0] != _WHY], top, line, self.heading.widths, too_long)
        paint_row(
            painter, named, self._beside_why(cells), top + (line - 1) * self.folded, line, self.heading.widths, {}
        )

    def visualRect(self, index: Index) -> QRect:
        if not self.isColumnHidden(_COMPLEX) or not index.isValid():
            return super().visualRect(index)
        line, top = super().row_height(), self.rowViewportPosition(index.row())
        for column, left, width, _ in self._beside_why(self.source.cells(index.row())):
            if column == index.column():
                return QRect(left, top + line * self.folded, width, line)
        if self.isColumnHidden(index.column()):
            return QRect()
        return QRect(self.columnViewportPosition(index.column()), top, self.columnWidth(index.column()), line)

    def indexAt(self, point: QPoint) -> QModelIndex:
        index, row = super().indexAt(point), self.rowAt(point.y())
        below = row >= 0 and point.y() - self.rowViewportPosition(row) >= super().row_height()
        if not self.isColumnHidden(_COMPLEX) or not (below or index.column() == _WHY):
            return index
        spans = self._beside_why(self.source.cells(row))
        return self.source.index(row, next((n for n, left, width, _ in spans if 0 <= point.x() - left < width), _WHY))

    def scrollTo(
        self, index: Index, hint: QAbstractItemView.ScrollHint = QAbstractItemView.ScrollHint.EnsureVisible
    ) -> None:
        super().scrollTo(self.source.index(index.row(), 0) if self.isColumnHidden(index.column()) else index, hint)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self.viewport().update()  # Qt would repaint one line of the two.

    def texts(self, *, selected_only: bool = False) -> list[list[str]]:
        """Return the headings and the cells, including the columns that there is no room to show."""
        rows = sorted(index.row() for index in self.selectionModel().selectedRows()) if selected_only else []
        cells = map(self.source.cells, rows or range(len(self.source.rows)))
        return [[column.title for column in COLUMNS], *([cell.text for cell in row] for row in cells)]
