"""The recorder writes where a table's selection has got to, and not the keys that took it there.

The rows may stand in another order when the test runs: some tables hold still under the pointer, and a page is as long
as its panel is high.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView
from shiboken6 import isValid

from console.widgets.tables.sheet import Sheet
from console.widgets.tables.table import Table
from console.window.authoring.code import Code, call, listed
from console.window.authoring.controls import rows_of
from console.window.authoring.recording import Instant, Recording

_Key = Qt.Key
_MOVING = (
    _Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_End, _Key.Key_PageUp,
    _Key.Key_PageDown,
)  # fmt: skip


class _Place(NamedTuple):
    row: Hashable
    column: int
    selected: dict[Hashable, list[int]]
    """This gives the selected columns of each row, with the rows in the order in which they were selected."""


def _selects_rows(table: Table[Any]) -> bool:
    return table.selectionBehavior() == QAbstractItemView.SelectionBehavior.SelectRows


def moves_selection(table: Table[Any], event: QKeyEvent) -> bool:
    """Tell whether what a key does in a table depends on the order of its rows."""
    return event.key() in _MOVING or (_selects_rows(table) and event.matches(QKeySequence.StandardKey.SelectAll))


class Moves:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._places: WeakKeyDictionary[Table[Any], _Place] = WeakKeyDictionary()
        self._awaited: tuple[Table[Any], Instant, tuple[str, ...]] | None = None

    def look(self, table: Table[Any]) -> _Place:
        """Note the selection. It is seen before every input, so that the order of choosing is known."""
        keys, index, selection = table.source.keys, table.currentIndex(), table.selectionModel().selection()
        columns: dict[int, set[int]] = {}
        for part in map(selection.at, range(selection.count())):
            for row in range(part.top(), part.bottom() + 1):
                columns.setdefault(row, set()).update(range(part.left(), part.right() + 1))
        now = {keys[row]: sorted(columns[row]) for row in sorted(columns)}
        kept = [key for key in self._places[table].selected if key in now] if table in self._places else []
        row_key = keys[index.row()] if index.isValid() else None
        self._places[table] = _Place(row_key, index.column(), {key: now[key] for key in (*kept, *now)})
        return self._places[table]

    def expect(self, table: Table[Any], *instead_of: str) -> None:
        """Write the move that an input is about to make, or the lines `instead_of` if rows cannot be told apart."""
        self.look(table)
        self._awaited = (table, self._recording.now, instead_of)
        QTimer.singleShot(0, self._recording, self.write)

    def write(self) -> None:
        awaited, self._awaited = self._awaited, None
        if awaited is None or not isValid(awaited[0]):
            return
        table, at, instead_of = awaited
        before, place = self._places[table], self.look(table)
        typing = isinstance(table, Sheet) and table.editor.isVisible()
        if typing or place.column < 0:
            return
        if code := _move_call(table, place):
            if place == before or (len(before.selected) > 1 and before.selected.keys() < place.selected.keys()):
                self._recording.take_back(("moved", table))  # A range that grows is written once.
            self._recording.add(code, at, draft_of=("moved", table))
        else:
            for line in instead_of:
                self._recording.add(line, at)


def _move_call(table: Table[Any], place: _Place) -> str:
    """Write the call that leads to this place, or nothing if the driver would find other rows that look the same."""
    ids, numbers = [each.id for each in table.source.columns], {key: n for n, key in enumerate(table.source.keys)}
    found = rows_of(table, [numbers[key] for key in (place.row, *place.selected)])
    if found is None:
        return ""
    where, *rows = found
    name, whole = table.objectName(), _selects_rows(table)
    if list(place.selected) == [place.row] and (whole or place.selected[place.row] == [place.column]):
        return call("move_to", name, ids[place.column], **where)
    selecting = [
        row if whole or columns == [place.column] else {**row, "columns": [ids[each] for each in columns]}
        for row, columns in zip(rows, place.selected.values(), strict=True)
    ]
    return call("move_to", name, ids[place.column], **where, selecting=Code(listed(selecting, room=60)))
