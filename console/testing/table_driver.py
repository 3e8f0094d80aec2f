"""This part of the desk driver reads and works tables, finding rows by what their cells display."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from console.testing.arguments import explaining_arguments
from console.testing.control_driver import LEFT, PLAIN, ControlDriver, Row
from console.testing.nearest import hint, row_hint
from console.widgets.tables.table import Table

_HELD = {"Ctrl": Qt.KeyboardModifier.ControlModifier, "Shift": Qt.KeyboardModifier.ShiftModifier}
_HELD |= {"": PLAIN, "Ctrl+Shift": _HELD["Ctrl"] | _HELD["Shift"]}


class _Cells(Row):
    def __init__(self, table: str, cells: Row) -> None:
        super().__init__(cells)
        self._table = table

    def __missing__(self, column: str) -> str:
        raise KeyError(f"{self._table} has no column {column!r}. {hint(str(column), self)}")


@explaining_arguments
class TableDriver(ControlDriver):
    def rows(self, table: str) -> list[Row]:
        source = self._table(table).source
        ids = [column.id for column in source.columns]
        return [
            _Cells(table, {name: cell.text for name, cell in zip(ids, source.cells(row), strict=True)})
            for row in range(len(source.rows))
        ]

    def row(self, table: str, **where: str) -> Row:
        """Return the first row whose cells match."""
        return self.rows(table)[self._row_number(table, where)]

    def _table(self, name: str) -> Table[Any]:
        assert self.window.findChild(Table, name), f"there is no table named {name!r}. {hint(name, self._names(Table))}"
        table: Table[Any] = self.widget(name)
        return table

    def _column(self, table: Table[Any], column: str) -> int:
        ids = [each.id for each in table.source.columns]
        assert column in ids, f"{table.objectName()} has no column {column!r}. {hint(column, ids)}"
        return ids.index(column)

    def _usable_table(self, name: str) -> Table[Any]:
        table = self._table(name)
        self._usable(name)
        return table

    def _cell(self, table: str, column: str, where: Row) -> tuple[QWidget, QRect]:
        """Scroll to a cell, and return the table's viewport and the cell's place in it."""
        self._offer_cell(table, column, where)
        view = self._usable_table(table)
        index = view.source.index(self._row_number(table, where), self._column(view, column))
        view.scrollTo(index)
        return view.viewport(), view.visualRect(index)

    def _offer_cell(self, table: str, column: str, where: Row) -> None:
        """Have a table show a cell that its filter or its choice of columns may hide."""

    def _row_number(self, table: str, where: Row) -> int:
        return self._row_numbers(table, [where])[0]

    def _row_numbers(self, table: str, wanted: Sequence[Row]) -> list[int]:
        view, rows = self._table(table), self.rows(table)
        first: dict[tuple[tuple[str, str], ...], int] = {}
        for columns in {tuple(where) for where in wanted}:
            for column in columns:
                self._column(view, column)
            for number, row in enumerate(rows):
                first.setdefault(tuple((column, row[column].removeprefix("▸ ")) for column in columns), number)
        for where in wanted:
            assert tuple(where.items()) in first, f"{table} has no row with {where}. {row_hint(where, rows)}"
        return [first[tuple(where.items())] for where in wanted]

    def move_to(
        self, table: str, column: str, *, selecting: Sequence[Mapping[str, Any]] | None = None, **where: str
    ) -> None:
        """Go to a cell as the arrow keys would, without clicking it. `selecting` lists the rows to leave selected."""
        chosen = [where] if selecting is None else selecting
        wanted = [where, *({key: text for key, text in row.items() if key != "columns"} for row in chosen)]
        for row in wanted:
            self._offer_cell(table, column, row)
        view = self._usable_table(table)
        view.setFocus()
        current, *numbers = self._row_numbers(table, wanted)
        view.move_to(
            (current, self._column(view, column)),
            [
                (number, self._column(view, each))
                for number, row in zip(numbers, chosen, strict=True)
                for each in row.get("columns", [column])
            ],
        )
        self.settle()

    def click_cell(self, table: str, column: str, *, holding: str = "", double: bool = False, **where: str) -> None:
        """Click a cell of the first row that matches, with `"Ctrl"`, `"Shift"` or `"Ctrl+Shift"` held if asked."""
        assert holding in _HELD, f"{holding!r} cannot be held. {hint(holding, _HELD)}"
        viewport, cell = self._cell(table, column, where)
        QTest.mouseClick(viewport, LEFT, _HELD[holding], cell.center())
        if double:
            QTest.mouseDClick(viewport, LEFT, _HELD[holding], cell.center())
        self.settle()

    def click_ask(self, table: str, column: str, **where: str) -> None:
        """Click the ask in a cell that holds a bid and an ask."""
        viewport, cell = self._cell(table, column, where)
        QTest.mouseClick(viewport, LEFT, PLAIN, cell.center() + QPoint(cell.width() // 4, 0))
        self.settle()

    def click_blank(self, table: str) -> None:
        """Click under a table's last row."""
        view = self._usable_table(table)
        place = QPoint(2, view.viewport().height() - 1)
        if view.indexAt(place).isValid():
            view.scrollToBottom()
        assert not view.indexAt(place).isValid(), f"{table} is full of rows"
        QTest.mouseClick(view.viewport(), LEFT, PLAIN, place)
        self.settle()

    def right_click(self, table: str, column: str, **where: str) -> list[str]:
        """Open the menu on a cell of the first row that is as given. Returns its entries."""
        viewport, cell = self._cell(table, column, where)
        place = cell.center()
        QTest.mouseClick(viewport, Qt.MouseButton.RightButton, PLAIN, place)
        request = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, viewport.mapToGlobal(place))
        QApplication.sendEvent(viewport, request)  # As the window system does after such a click.
        self.settle()
        return list(self._open_menu()[1])

    def click_heading(self, table: str, column: str) -> None:
        view = self._usable_table(table)
        index = self._column(view, column)
        middle = view.heading.sectionViewportPosition(index) + view.heading.sectionSize(index) // 2
        QTest.mouseClick(view.heading.viewport(), LEFT, PLAIN, QPoint(middle, view.heading.height() - 4))
        self.settle()
