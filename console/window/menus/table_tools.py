"""These commands filter, sort, copy and export whichever table was used last."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from console.panels.base.panel import make_action
from console.system import output
from console.widgets.dialogs import ask_for_file
from console.widgets.tables.table import Table
from emulator.files.csv_text import to_csv
from emulator.model.errors import InputError


class TableTools(QObject):
    def __init__(self, window: QWidget, table: Table[Any], tell: Callable[[str, str], object]) -> None:
        super().__init__(window)
        self._window, self._table, self._tell = window, table, tell
        self._first_table = table
        self.actions = [
            make_action(window, "table_filter", "Filter the table", "Ctrl+F", lambda: self._table.filter.open()),
            make_action(window, "table_sort", "Sort by the current column", "Ctrl+Shift+F", self._sort),
            make_action(window, "table_copy", "Copy the selection", "Ctrl+C", lambda: self._table.copy()),
            make_action(
                window,
                "table_copy_all",
                "Copy the whole table",
                "Ctrl+Shift+C",
                lambda: self._table.copy(everything=True),
            ),
            make_action(window, "table_export", "Export the table as CSV…", "Ctrl+Shift+S", self._export),
        ]

    def turn_to(self, table: Table[Any]) -> None:
        self._table = table

    def forget_table(self) -> None:
        self._table = self._first_table

    def _sort(self) -> None:
        self._table.sort_by(max(0, self._table.currentIndex().column()))

    def _export(self) -> None:
        self.save(self._table.objectName().replace("_", "-"), self._table.texts())

    def save(self, name: str, rows: Sequence[Sequence[str]]) -> None:
        def write(path: Path) -> None:
            try:
                output.write_text(path, to_csv(rows), "utf-8-sig")  # Without the mark, Excel misreads UTF-8.
            except InputError as error:
                self._tell(f"✕ {error}", "bad")
            else:
                self._tell(f"Saved {path}.", "accent")

        ask_for_file(self._window, "Export as CSV", Path.home() / f"{name}.csv", "CSV files (*.csv)", write, save=True)
