"""The menu bar."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.base.panel import Panel, make_action
from console.widgets.controls import named
from console.widgets.table import Table
from console.window.appearance import Appearance
from console.window.importing import ImportMenu
from console.window.menus.command_palette import show_palette, show_shortcuts
from console.window.menus.session_menu import SessionMenu
from console.window.menus.table_tools import TableTools
from console.window.rehearsal.menu import RehearseMenu

_TITLES = (
    "File", "Market", "Quotes", "Model", "Risk", "Inbox", "Orders", "Complex", "Positions", "History", "Rehearse",
    "Control", "Table", "View", "Help",
)  # fmt: skip


def build_menus(
    window: QMainWindow,
    desk: Desk,
    jobs: Jobs,
    sessions: SessionMenu,
    appearance: Appearance,
    panels: Sequence[Panel],
    focus_on: Callable[[str], None],
) -> dict[str, QMenu]:
    """The menus by title, with the panels' actions and the tools that have no place but a menu."""
    bar = named(window.menuBar(), "menu_bar", "Menus")
    menus = {title: named(bar.addMenu(title), f"menu_{title.lower()}", title) for title in _TITLES}
    action = partial(make_action, window)

    def add(title: str, actions: Iterable[QAction]) -> None:
        if menus[title].actions():
            menus[title].addSeparator()
        menus[title].addActions(list(actions))

    tables = TableTools(window, [table for panel in panels for table in panel.findChildren(Table)], sessions.tell)
    rehearsal = RehearseMenu(window, desk, sessions, focus_on)
    add("File", sessions.actions)
    menus["File"].insertMenu(sessions.actions[-1], sessions.recent)
    add("File", ImportMenu(window, desk, jobs, sessions, tables.save).actions)
    for panel in panels:
        panel.exported.connect(tables.save)
        if panel.menu_actions:
            add(panel.menu, panel.menu_actions)
    shown = sorted((panel for panel in panels if panel.keys), key=lambda panel: (panel.keys[0] == "A", panel.keys))
    add("View", (action(f"show_{one.name}", one.title, one.keys, partial(focus_on, one.name)) for one in shown))
    add("View", appearance.actions)
    add("Rehearse", (rehearsal.jump, *rehearsal.actions))
    add("Table", tables.actions)
    add("Help", [action("palette", "Find a command…", "Ctrl+P", partial(show_palette, window, menus.values()))])
    add("Help", [action("shortcuts", "Shortcuts…", "F1", partial(show_shortcuts, window, menus.values()))])
    add("File", [action("cancel_job", "Cancel the work in progress", "Ctrl+.", jobs.cancel)])
    add("File", [action("quit", "Quit", "Ctrl+Q", window.close)])
    return menus
