"""The model knows rows by key, so that a selection stays on its row while rows come, go and move."""

from collections.abc import Callable, Hashable, Sequence
from itertools import groupby
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from console.widgets.cells import RULE, Cell, Column, spaced
from console.widgets.controls import plain_tip

R = TypeVar("R")
Index = QModelIndex | QPersistentModelIndex

# Looking these up on `Qt` is slow, and `data` is called often.
_DISPLAY, _TIP, _SPOKEN = (
    int(role) for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.AccessibleTextRole)
)
_ROOT = QModelIndex()


class TableModel(QAbstractTableModel, Generic[R]):
    """Cells are worked out only for rows that someone looks at."""

    def __init__(
        self, parent: QObject, columns: Sequence[Column], key: Callable[[R], Hashable],
        cells: Callable[[R], Sequence[Cell]],
    ) -> None:  # fmt: skip
        super().__init__(parent)
        self.columns = spaced(columns)
        self._rule = next((index for index, column in enumerate(columns) if column.id == RULE.id), None)
        self.key, self.make_cells = key, cells
        self.rows: list[R] = []
        self.keys: list[Hashable] = []
        self._cells: dict[int, Sequence[Cell]] = {}

    def cells(self, row: int) -> Sequence[Cell]:
        cells = self._cells.get(row)
        if cells is None:
            cells = self._cells[row] = self.make_cells(self.rows[row])
            if (place := self._rule) is not None:
                cells = self._cells[row] = [*cells[:place], cells[place]._replace(shape="rule"), *cells[place + 1 :]]
        return cells

    def arranged(self, rows: list[R], filter_text: str, order: tuple[int, bool] | None) -> list[R]:
        """Return the rows that hold every word of the filter, sorted by `order`: a column, and whether it descends."""
        if order is None and not filter_text:
            return rows
        pairs = [(row, self.make_cells(row)) for row in rows]
        if words := filter_text.casefold().split():
            texts = (" ".join(cell.text for cell in cells).casefold() for _, cells in pairs)
            pairs = [pair for pair, text in zip(pairs, texts, strict=True) if all(word in text for word in words)]
        if order is not None:
            pairs.sort(key=lambda pair: _sort_key(pair[1][order[0]]), reverse=order[1])
        return [row for row, _ in pairs]

    def forget_cells(self) -> None:
        self._cells = {}

    def set_rows(self, rows: list[R], keys: list[Hashable], visible: range) -> None:
        before, self._cells = self._cells, {}
        if keys != self.keys:
            self._rearrange(rows, keys)
            return
        self.rows = rows
        changed = [row for row in visible if row < len(rows) and self.cells(row) != before.get(row)]
        for _, run in groupby(enumerate(changed), key=lambda pair: pair[1] - pair[0]):
            block = [row for _, row in run]
            self.dataChanged.emit(self.index(block[0], 0), self.index(block[-1], len(self.columns) - 1))

    def _rearrange(self, rows: list[R], keys: list[Hashable]) -> None:
        """Change the rows in three moves that Qt can follow: new ones join the end, all move, and the rest leave."""
        old, places = dict(zip(self.keys, self.rows, strict=True)), {key: row for row, key in enumerate(keys)}
        if new := [row for row, key in enumerate(keys) if key not in old]:
            self.beginInsertRows(_ROOT, len(old), len(old) + len(new) - 1)
            self.rows, self.keys = self.rows + [rows[row] for row in new], self.keys + [keys[row] for row in new]
            self.endInsertRows()
        gone = [key for key in old if key not in places]
        places.update((key, len(keys) + offset) for offset, key in enumerate(gone))

        self.layoutAboutToBeChanged.emit()
        held = self.persistentIndexList()
        moved = [self.index(places[self.keys[index.row()]], index.column()) for index in held]
        self.rows, self.keys, self._cells = rows + [old[key] for key in gone], keys + gone, {}
        self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()

        if gone:
            self.beginRemoveRows(_ROOT, len(keys), len(self.keys) - 1)
            self.rows, self.keys, self._cells = rows, keys, {}
            self.endRemoveRows()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TIP, _SPOKEN) or not index.isValid():
            return None
        cell = self.cells(index.row())[index.column()]
        if role == _TIP:
            return plain_tip(cell.tip or (cell.text if self.columns[index.column()].stretch else "")) or None
        return cell.text

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or not 0 <= section < len(self.columns):
            return None
        column = self.columns[section]
        if role == _TIP:
            return plain_tip(column.help)
        return f"{column.group} {column.title}".strip() if role in (_DISPLAY, _SPOKEN) else None


def _sort_key(cell: Cell) -> tuple[int, Any]:
    """Sort figures first, then words, then blanks."""
    if cell.value is not None and not isinstance(cell.value, str):
        return 0, cell.value
    return (1, cell.value or cell.text.casefold()) if cell.text else (2, "")
