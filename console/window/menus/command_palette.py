"""The palette and the sheet of shortcuts list every command, with where it belongs and its keys."""

from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from console.system.keys import shown
from console.widgets.cells import Cell, text_column
from console.widgets.controls import column, named
from console.widgets.dialogs import Dialog
from console.widgets.tables.table import Table

COLUMNS = (
    text_column("command", "Command", "What it does.", "Rotate the selected classes, in the order chosen", 1),
    text_column("where", "Belongs to", "Its workspace, panel and page.", "Instructor > Market control > Other complex"),
    text_column("menu", "Menu", "Where it is in the menu bar, if it is.", "Rehearse > Market control"),
    text_column("keys", "Shortcut", "After a comma, let go and press the next key.", "Ctrl+M, Shift+W"),
)
_MOVES = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}
_IN_TABLES = (
    ("Move between cells; with Shift, select", "Arrows"),
    ("Type a price, a size, or 1.05/1.15 for both sides", "0 to 9"),
    ("Send what you typed; press a button in a cell", "Enter"),
    ("Send what you typed, and go to the next cell", "Tab"),
    ("Drop what you typed", "Esc"),
    ("Withdraw that side of your quote", "Del"),
    ("The commands for the selected rows, as by a right-click", "Menu"),
)


class Entry(NamedTuple):
    text: str
    place: str
    menu: str
    keys: str
    action: QAction | None = None

    @classmethod
    def of(cls, action: QAction, menu: str, place: str) -> "Entry":
        keys = shown(action.shortcut().toString())
        return cls(action.text().replace("&&", "&"), place, menu, keys, action)


class CommandList(Dialog):
    def __init__(self, parent: QWidget, name: str, title: str, listed: list[Entry]) -> None:
        super().__init__(parent, name, title)
        self.search = named(QLineEdit(), f"{name}_search", "Search the commands")
        self.search.setPlaceholderText("Type to search. Enter runs the selected command.")
        self.table = Table(f"{name}_list", title, COLUMNS, lambda entry: entry[:3], _cells, "No commands.")
        self._listed = listed
        self.table.opened.connect(self._run)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(lambda: self._run(self.table.current()))
        self.search.installEventFilter(self)
        self.setLayout(column(self.search, self.table, spacing=4, margin=3))
        self._narrow("")

    def _narrow(self, text: str) -> None:
        """List the commands whose own words match before those that match only by where they belong."""
        words = text.casefold().split()
        self.table.filter_text = text
        self.table.show_rows(
            sorted(self._listed, key=lambda entry: not all(word in entry.text.casefold() for word in words))
        )
        if self.table.source.keys:
            self.table.select(self.table.source.keys[0])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _MOVES:
            if keys := self.table.source.keys:
                self.table.select(keys[(self.table.currentIndex().row() + _MOVES[Qt.Key(event.key())]) % len(keys)])
            return True
        return False

    def _run(self, entry: Entry | None) -> None:
        if entry is not None and entry.action is not None:
            self.close()
            entry.action.trigger()


def show_palette(window: QWidget, entries: list[Entry]) -> None:
    _show(window, CommandList(window, "palette", "Commands", entries), 24)


def show_shortcuts(window: QWidget, entries: list[Entry]) -> None:
    in_tables = [Entry(text, "Any table", "", keys) for text, keys in _IN_TABLES]
    _show(window, CommandList(window, "shortcuts", "Keyboard shortcuts", in_tables + entries), 46)


def _show(window: QWidget, dialog: CommandList, lines: int) -> None:
    line = window.fontMetrics().height()
    dialog.resize(min(window.width(), 66 * line), min(window.height() - 4 * line, lines * line))
    dialog.show()
    dialog.activateWindow()


def _cells(entry: Entry) -> list[Cell]:
    return [Cell(entry.text), Cell(entry.place, "dim"), Cell(entry.menu, "dim"), Cell(entry.keys, "accent")]
