"""The menu bar."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from console.panels.base.panel import Panel, make_action
from console.widgets.controls import named
from console.widgets.table import Table

if TYPE_CHECKING:
    from console.window.main_window import MainWindow

_TITLES = (
    "File", "Market", "Quotes", "Model", "Risk", "Inbox", "Orders", "Complex", "Positions", "History", "Rehearse",
    "Control", "Table", "View", "Help",
)  # fmt: skip


def empty_menus(window: "MainWindow") -> dict[str, QMenu]:
    bar = named(window.menuBar(), "menu_bar", "Menus")
    return {title: named(bar.addMenu(title), f"menu_{title.lower()}", title) for title in _TITLES}


def fill_menus(window: "MainWindow", panels: Sequence[Panel]) -> None:
    """With the panels' actions, and the tools that have no place but a menu."""
    # These are slow to load, so the window shows first.
    from console.window.importing import Importing
    from console.window.menus.command_palette import show_palette, show_shortcuts
    from console.window.menus.table_tools import TableTools
    from console.window.rehearsal.menu import Rehearsal

    menus, desk, sessions, action = window.menus, window.desk, window.sessions, partial(make_action, window)

    def add(title: str, actions: Iterable[QAction]) -> None:
        if menus[title].actions():
            menus[title].addSeparator()
        menus[title].addActions(list(actions))

    tables = TableTools(window, [table for panel in panels for table in panel.findChildren(Table)], sessions.tell)
    rehearsal = Rehearsal(window, desk, window.jobs, sessions)
    add("File", sessions.actions)
    menus["File"].insertMenu(sessions.actions[-1], sessions.recent)
    add("File", Importing(window, desk, window.jobs, sessions, tables.save).actions)
    for panel in panels:
        panel.exported.connect(tables.save)
        if panel.menu_actions:
            add(panel.menu, panel.menu_actions)
    shown = sorted((panel for panel in panels if panel.keys), key=lambda panel: (panel.keys[0] == "A", panel.keys))
    add("View", (action(f"show_{one.name}", one.title, one.keys, partial(window.focus_on, one.name)) for one in shown))
    add("View", window.appearance.actions)
    add("Rehearse", (rehearsal.jump, *rehearsal.actions))
    add("Table", tables.actions)
    add("Help", [action("palette", "Find a command…", "Ctrl+P", partial(show_palette, window, menus.values()))])
    add("Help", [action("shortcuts", "Shortcuts…", "F1", partial(show_shortcuts, window, menus.values()))])
    add("File", [action("cancel_job", "Cancel the work in progress", "Ctrl+.", window.jobs.cancel)])
    add("File", [action("quit", "Quit", "Ctrl+Q", window.close)])
