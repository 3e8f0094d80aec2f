"""This gathers the window's commands, and puts them in the menu bar, the palette and the tables' menus."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.base.panel import Panel, make_action
from console.widgets.controls import named
from console.widgets.tables.table import Table
from console.window.help.commands import Help
from console.window.importing import ImportMenu
from console.window.menus import contents
from console.window.menus.command_palette import Entry, show_palette, show_shortcuts
from console.window.menus.rehearse_menu import RehearseMenu
from console.window.menus.row_menus import RowMenu
from console.window.menus.session_menu import SessionMenu
from console.window.menus.table_tools import TableTools
from console.window.panel_set import PanelSet
from console.window.workspaces.plans import home_of

_PREFIX = "action_"


class Menus(QObject):
    """Every action of the window that is named `action_…` is a command, whether or not a menu lists it."""

    def __init__(
        self, window: QMainWindow, desk: Desk, jobs: Jobs, sessions: SessionMenu, panels: PanelSet,
        first_table: Table[Any], focus_on: Callable[[str], None],
    ) -> None:  # fmt: skip
        super().__init__(window)
        self._window, self._sessions, self._panels = window, sessions, panels
        self._tools = TableTools(window, first_table, sessions.tell)
        desk.vacated.connect(self._tools.forget_table)
        RehearseMenu(window, desk, sessions, focus_on)
        Help(window)
        ImportMenu(window, desk, jobs, sessions, self._tools.save)
        for panel in panels.kinds.values():
            if home_of(panel.name) or panel.keys:
                make_action(window, f"show_{panel.name}", panel.title, panel.keys, partial(focus_on, panel.name))
        make_action(window, "palette", "Find a command…", "Ctrl+P", lambda: show_palette(window, self._entries()))
        make_action(window, "shortcuts", "Shortcuts…", "F1", lambda: show_shortcuts(window, self._entries()))
        make_action(window, "cancel_job", "Cancel the work in progress", "Ctrl+.", jobs.cancel)
        leave = make_action(window, "quit", "Quit", "Ctrl+Q", window.close)
        leave.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)  # In dialogs and the manual too.

        ours = [each for each in window.findChildren(QAction) if each.objectName().startswith(_PREFIX)]
        self.commands = {each.objectName().removeprefix(_PREFIX): each for each in ours}
        window.addActions(ours)
        self._paths: dict[str, str] = {}
        bar = named(window.menuBar(), "menu_bar", "Menus")
        for menu in contents.MENUS:
            bar.addMenu(self._build(menu, menu.title))
        panels.for_each(self._equip)

    def _equip(self, panel: Panel) -> None:
        panel.exported.connect(self._tools.save)
        for table in panel.findChildren(Table):
            table.focused.connect(self._tools.turn_to)
            RowMenu(panel, table, self.commands)

    def _build(self, plan: contents.Menu, path: str) -> QMenu:
        if plan is contents.RECENT:
            self._sessions.recent.setTitle(plan.title)
            return self._sessions.recent
        menu = named(QMenu(plan.title, self._window), f"menu_{plan.name}", plan.title)
        for entry in plan.entries:
            if isinstance(entry, contents.Menu):
                menu.addMenu(self._build(entry, f"{path} > {entry.title}"))
            elif entry == contents.LINE:
                menu.addSeparator()
            elif entry in self.commands:
                menu.addAction(self.commands[entry])
                self._paths[entry] = path
        return menu

    def _entries(self) -> list[Entry]:
        """List the commands in the menus' order, and then the rest panel by panel."""
        names = dict.fromkeys([*self._paths, *self.commands])
        return [Entry.of(self.commands[name], self._paths.get(name, ""), self._place(name)) for name in names]

    def _place(self, name: str) -> str:
        owner = self._panels.owners.get(name)
        if owner and f"show_{owner.name}" in self.commands:
            return " > ".join(filter(None, (home_of(owner.name), owner.place_of(name))))
        if name.startswith("show_") and (home := home_of(name.removeprefix("show_"))):
            return f"{home} workspace"
        return "Any table" if name.startswith("table_") else "Any workspace"
