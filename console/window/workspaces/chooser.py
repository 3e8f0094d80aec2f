"""The chooser has the workspaces' buttons in the top strip, and the menu for the user's own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton, QWidget

from console.panels.base.panel import make_action
from console.system.keys import shown
from console.widgets.controls import Label, button, column, named, no_mnemonic, row
from console.widgets.dialogs import Dialog
from console.window.workspaces.area import Workspaces
from console.window.workspaces.plans import STANDARD
from emulator.model.errors import InputError


class _NameDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, name: str, take: Callable[[str], None]) -> None:
        super().__init__(parent, "workspace_dialog", title)
        self._take = take
        self._name = named(QLineEdit(name), "workspace_name", "Name", "What to call the workspace.")
        self._name.selectAll()
        self._name.returnPressed.connect(self._save)
        self._note = Label(tone="bad", name="workspace_note", wrap=True)
        self._note.setMinimumSize(24 * self.fontMetrics().height(), 2 * self.fontMetrics().height())
        self._name.textEdited.connect(self._note.clear)
        buttons = row(
            None, button("workspace_ok", "Save", self._save), button("workspace_cancel", "Cancel", self.close)
        )
        self.setLayout(column(row("Name", self._name), self._note, buttons, spacing=4, margin=4))

    def _save(self) -> None:
        try:
            self._take(self._name.text())
        except InputError as error:
            self._note.say(f"✕ {error}")
        else:
            self.close()


class WorkspaceChooser(QWidget):
    def __init__(self, window: QWidget, workspaces: Workspaces, fail: Callable[[str], None]) -> None:
        super().__init__()
        named(self, "workspace_chooser", "Workspaces")
        self._window, self._workspaces, self._fail = window, workspaces, fail
        self._buttons: dict[str, QPushButton] = {}
        self.choices = []
        for number, (key, standard) in enumerate(STANDARD.items(), 1):
            keys, choose = f"Ctrl+Shift+{number}", partial(workspaces.choose, key)
            self._buttons[key] = button(f"workspace_{key}", standard.title, choose, f"{standard.help} ({keys})")
            self.choices.append(make_action(window, f"workspace_{key}", f"{standard.title} workspace", keys, choose))
        self.edits = [
            make_action(window, "workspace_save", "Save the workspace as…", "", self._save),
            make_action(window, "workspace_rename", "Rename the workspace…", "", self._rename),
            make_action(window, "workspace_delete", "Delete the workspace", "", self._delete),
            make_action(window, "reset_layout", "Reset the workspace", "Ctrl+Shift+L", workspaces.reset),
        ]
        self._more = named(QPushButton(), "workspace_more", "More workspaces", "Your own workspaces, and every panel.")
        self._menu = named(QMenu(self), "workspace_menu", "Workspaces")
        self._menu.aboutToShow.connect(self._list)
        self._panels = named(QMenu("Call up a panel", self), "workspace_panels", "Panels")
        self._more.setMenu(self._menu)
        for each in (*self._buttons.values(), self._more):
            each.setCheckable(True)
            each.setProperty("workspace", True)
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        line = row(*self._buttons.values(), self._more)
        line.setSpacing(0)
        self.setLayout(line)
        workspaces.switched.connect(self._follow)
        self._follow()

    def shorten(self, short: bool) -> None:
        """Hide the buttons where there is no room for them. The menu then has the standard workspaces too."""
        if short != self._buttons["opening"].isHidden():
            for each in self._buttons.values():
                each.setHidden(short)
            self._follow()

    def _follow(self) -> None:
        current, metrics = self._workspaces.current, self.fontMetrics()
        for key, each in self._buttons.items():
            each.setChecked(key == current)
        has_button = current in STANDARD and not self._buttons[current].isHidden()
        title = "More" if has_button else STANDARD[current].title if current in STANDARD else current
        room = metrics.horizontalAdvance("Instructor")
        self._more.setFixedWidth(room + 26)
        self._more.setText(no_mnemonic(metrics.elidedText(title, Qt.TextElideMode.ElideRight, room)))
        self._more.setChecked(not has_button)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange and self.layout() is not None:
            self._follow()

    def _list(self) -> None:
        workspaces, menu = self._workspaces, self._menu
        menu.clear()
        if self._buttons["opening"].isHidden():
            menu.addActions(self.choices)
        for name in workspaces.own:
            entry = menu.addAction(no_mnemonic(name), partial(workspaces.choose, name))
            entry.setCheckable(True)
            entry.setChecked(name == workspaces.current)
        menu.addSeparator()
        menu.addActions(self.edits)
        menu.addSeparator()
        self._panels.clear()
        for name, dock in sorted(workspaces.docks.items(), key=lambda entry: entry[1].kind.title):
            text = f"{no_mnemonic(dock.kind.title)}\t{shown(dock.kind.keys)}"
            self._panels.addAction(text, partial(workspaces.call_up, name))
        menu.addMenu(self._panels)

    def _ask(self, title: str, take: Callable[[str], None]) -> None:
        for dialog in self._window.findChildren(_NameDialog):
            dialog.close()
        current = self._workspaces.current
        _NameDialog(self._window, title, "" if current in STANDARD else current, take).show()

    def _save(self) -> None:
        self._ask("Save the workspace", self._workspaces.save_as)

    def _rename(self) -> None:
        try:
            self._workspaces.require_own("renamed")
        except InputError as error:
            self._fail(str(error))
        else:
            self._ask("Rename the workspace", self._workspaces.rename)

    def _delete(self) -> None:
        try:
            self._workspaces.delete()
        except InputError as error:
            self._fail(str(error))
