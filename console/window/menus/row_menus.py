"""A right-click or the Menu key on a table offers the commands for the selected rows, then the table's tools."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton, QWidgetAction

from console.panels.base.panel import Panel
from console.system.keys import shown
from console.widgets.controls import Label, holder, named, no_mnemonic, row
from console.widgets.tables.table import Table

_TOOLS = ("table_copy", "table_copy_all", "table_filter", "table_export")


class _Target:
    """A target is what was selected when the menu opened. The market runs on, and a pause can move the selection."""

    def __init__(self, panel: Panel, table: Table[Any]) -> None:
        self._panel, self._table = panel, table
        self._chosen, self._cells, self._session = self._desk_selection(), self._selected(), panel.view

    def _desk_selection(self) -> tuple[str, str | None, str | None]:
        selection = self._panel.desk.selection
        return selection.symbol, selection.series, selection.strategy

    def _selected(self) -> list[tuple[Any, int]]:
        return [(self._table.source.keys[index.row()], index.column()) for index in self._table.selectedIndexes()]

    def restore(self) -> bool:
        """Select the same cells again, and return False if some of them have gone."""
        selection, table = self._panel.desk.selection, self._table
        if self._panel.view is not self._session:
            return False
        if self._desk_selection() != self._chosen:
            selection.choose_class(self._chosen[0])
            for instrument in filter(None, self._chosen[1:]):
                selection.choose_series(instrument)
        self._panel.refresh()
        rows = {key: row for row, key in enumerate(table.source.keys)}
        if set(self._selected()) != set(self._cells) and all(key in rows for key, _ in self._cells):
            table.select(self._cells[0][0], table.source.columns[self._cells[0][1]].id)
            for key, column in self._cells:
                index = table.source.index(rows[key], column)
                table.selectionModel().select(index, QItemSelectionModel.SelectionFlag.Select)
        return set(self._selected()) == set(self._cells) and self._desk_selection() == self._chosen


class RowMenu(QObject):
    def __init__(self, panel: Panel, table: Table[Any], actions: Mapping[str, QAction]) -> None:
        super().__init__(table)
        self._panel, self._table, self._actions = panel, table, actions
        table.menu_wanted.connect(self._open)

    def _open(self, where: QPoint, on_a_row: bool) -> None:
        panel, table = self._panel, self._table
        table.setFocus()
        table.focused.emit(table)
        menu = named(QMenu(table), "row_menu", f"{table.accessibleName()}: commands")
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        names = panel.row_menus.get(table.objectName(), ())
        if names and on_a_row and table.selectedIndexes():
            if subject := panel.subject(table):
                heading = QWidgetAction(menu)
                heading.setText(no_mnemonic(subject))
                heading.setDefaultWidget(holder(row(Label(subject, "accent", strong=True), margin=4)))
                menu.addAction(heading)
                menu.addSeparator()
            self._add(menu, names, _Target(panel, table))
            menu.addSeparator()
        if on_a_row and table.selected_rules():
            self._add(menu, ("rule_explain", ""), _Target(panel, table))
        self._add(menu, _TOOLS, None)
        menu.popup(where)

    def _add(self, menu: QMenu, names: Sequence[str], target: _Target | None) -> None:
        """Add commands to the menu, greying each whose button is greyed."""
        for name in names:
            if not name:
                menu.addSeparator()
                continue
            action, button = self._actions[name], self._panel.findChild(QPushButton, name)
            keys = shown(action.shortcut().toString())
            text = f"{action.text()} panel" if name.startswith("show_") else action.text()
            entry = menu.addAction(f"{text}\t{keys}", partial(self._run, action, target))
            entry.setObjectName(f"row_{name}")
            entry.setEnabled(action.isEnabled() and (button is None or button.isEnabled()))

    def _run(self, action: QAction, target: _Target | None) -> None:
        if target is None or target.restore():
            self._table.setFocus()
            action.trigger()
        else:
            self._panel.refuse("What you chose has gone since the menu opened, so nothing was done.")
