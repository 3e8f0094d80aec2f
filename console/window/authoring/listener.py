"""The listener follows what a person does in the window, and has each act written down as the driver's call for it.

Most acts are noted as their event arrives, before it is acted on. Commands, choices and files are noted when Qt reports
them, at the instant of the event that led to them.
"""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QMetaObject, QObject, QTimer, SignalInstance
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent, QShortcut, QShortcutEvent
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QListWidget,
    QMenu,
    QTabBar,
    QWidget,
)
from shiboken6 import isValid

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.panels.risk.sheet import RiskSheet
from console.window.authoring import controls
from console.window.authoring.clicks import Clicks
from console.window.authoring.code import call
from console.window.authoring.controls import COMMAND, ancestors, control_of
from console.window.authoring.keys import Keys
from console.window.authoring.moves import Moves
from console.window.authoring.pointer import application
from console.window.authoring.recording import Recording
from console.window.strips.panic import PANIC_KEY
from emulator.files import loading
from emulator.model.errors import InputError
from emulator.store.file.lock import is_locked

_Type = QEvent.Type
_MOUSE = (_Type.MouseButtonPress, _Type.MouseButtonRelease, _Type.MouseButtonDblClick)
_INPUT = (*_MOUSE, _Type.KeyPress, _Type.Wheel, _Type.InputMethod, _Type.Drop)
_HEARD = frozenset((*_INPUT, _Type.MouseMove, _Type.KeyRelease, _Type.Shortcut, _Type.Show, _Type.Hide, _Type.Close))
_WAYS_TO_COMMANDS = ("palette", "shortcuts", "recent")
"""These commands, and the dialogs of the same names, only lead to others."""
_NOT_REPEATABLE = {"tour": "the tour", "drill_differently": "a drill on a random seed"}


class Listener(QObject):
    def __init__(
        self, window: QWidget, bar: QWidget, desk: Desk, panels: Mapping[str, Panel], own_workspaces: list[str],
        recording: Recording,
    ) -> None:  # fmt: skip
        super().__init__(window)
        self._window, self._bar, self._desk, self._recording = window, bar, desk, recording
        self._own_workspaces = own_workspaces
        self._moves = Moves(recording)
        self._keys = Keys(recording, self._moves)
        self._clicks = Clicks(recording, desk, self._keys, self._moves)
        self._input_at = recording.now
        self._last: tuple[tuple[object, ...], list[QWidget]] = ((), [])
        """This holds the last input, and the widgets to which Qt may pass it up."""
        self._links: dict[object, QMetaObject.Connection] = {}
        self._held: Panel | None = None
        """This panel has come forward, instead of carrying out the last command."""
        self._menu: QMenu | None = None
        """This menu is open in the test too."""
        self._turning: tuple[QTabBar | QListWidget, int] | None = None
        for action in window.findChildren(QAction):
            if action.objectName().startswith(COMMAND) and not controls.is_own_command(action):
                self._link(action, action.triggered, partial(self._commanded, action))
        for panel in panels.values():
            self._link(panel, panel.held_back, partial(self._hold, panel))
        sheet = panels[RiskSheet.name]
        assert isinstance(sheet, RiskSheet)
        gap = partial(recording.gap, "a fill or a paste down rows that were held out of their order (use draft_risk)")
        self._link(sheet.table, sheet.filled_while_held, gap)
        application().installEventFilter(self)

    def stop(self) -> None:
        self._moves.write()
        self._note_turn()
        application().removeEventFilter(self)
        for link in self._links.values():
            QObject.disconnect(link)
        self._menu = None
        self.deleteLater()

    def _link(self, source: QObject, signal: SignalInstance, slot: Callable[..., object]) -> None:
        if source not in self._links:
            self._links[source] = signal.connect(lambda *given: slot(*given))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind not in _HEARD:
            return False
        if isinstance(event, QShortcutEvent):
            self._shortcut(watched, event)
        elif kind == _Type.KeyRelease:
            self._last = ((), [])
        elif isinstance(watched, QWidget):
            if kind in _INPUT:
                self._input(watched, event)
            elif kind == _Type.MouseMove and isinstance(event, QMouseEvent):
                self._clicks.move(event)
            elif watched.isWindow() and self._is_ours(ancestors(watched)):
                self._window_event(watched, event)
        return False

    def _is_ours(self, family: list[QWidget]) -> bool:
        return self._window in family and self._bar not in family

    def _begin_input(self) -> None:
        self._moves.write()
        self._note_turn()
        self._input_at, self._held = self._recording.now, None

    def _shortcut(self, watched: QObject, event: QShortcutEvent) -> None:
        self._begin_input()
        if isinstance(watched, QShortcut):
            keys = event.key().toString()
            self._recording.add(call("trigger", "pull_all") if keys.endswith(PANIC_KEY) else call("press_once", keys))

    def _input(self, widget: QWidget, event: QEvent) -> None:
        family = ancestors(widget)
        mark = (event.type(), event.key() if isinstance(event, QKeyEvent) else getattr(event, "timestamp", int)())
        passed_up = mark == self._last[0] and widget in self._last[1]
        self._last = (mark, family[1:])
        if passed_up or not self._is_ours(family):
            return
        self._begin_input()
        control = control_of(widget)
        if any(isinstance(each, QFileDialog | QMenu) or each.objectName() in _WAYS_TO_COMMANDS for each in family):
            return
        if isinstance(control, QComboBox):
            self._link(control, control.activated, partial(self._chose, control))
            return
        if isinstance(control, QTabBar | QListWidget):
            self._turning = (control, controls.chosen(control))
            QTimer.singleShot(0, self, self._note_turn)
            return
        if isinstance(control, QLineEdit):
            self._link(control, control.textEdited, partial(self._keys.edited, control))
        if isinstance(event, QKeyEvent):
            self._keys.press(control, event)
        elif isinstance(event, QMouseEvent):
            self._clicks.button(control, event)

    def _write(self, code: str) -> None:
        self._keys.at = None
        self._recording.add(code, self._input_at)

    def _chose(self, choice: QComboBox, number: int) -> None:
        self._recording.take_back(choice)
        self._keys.at = None
        self._recording.add(controls.choice_call(choice, number), self._input_at, draft_of=choice)

    def _note_turn(self) -> None:
        turning, self._turning = self._turning, None
        if turning and isValid(turning[0]) and (number := controls.chosen(turning[0])) not in (turning[1], -1):
            self._write(controls.choice_call(turning[0], number))

    def _hold(self, panel: Panel, _: QAction) -> None:
        self._held = panel

    def _commanded(self, action: QAction, *_: object) -> None:
        name, held, self._held = action.objectName().removeprefix(COMMAND), self._held, None
        if self._menu is not None:
            if self._menu.isVisible():  # By its key, behind the menu. An entry is noted as an entry.
                self._write(call("press_once", action.shortcut().toString()))
        elif name == "pause":
            self._recording.set_paused(self._desk.clock.paused, self._input_at)
        elif name in _NOT_REPEATABLE:
            self._recording.gap(_NOT_REPEATABLE[name])
        elif held is not None:
            self._write(call("widget", held.objectName()) + "  # The command only brought its form forward.")
        elif name not in _WAYS_TO_COMMANDS:
            if "paste" in name:
                self._write(call("set_clipboard", QApplication.clipboard().text()))
            self._write(controls.command_call(name))

    def _window_event(self, window: QWidget, event: QEvent) -> None:
        kind = event.type()
        if isinstance(window, QFileDialog):
            self._link(window, window.finished, partial(self._answered, window))
        elif any(isinstance(each, QFileDialog) for each in ancestors(window)):
            return
        elif isinstance(window, QMenu) and kind == _Type.Show:
            self._menu_shown(window)
        elif window is self._menu and kind == _Type.Hide:
            QTimer.singleShot(0, self, self._menu_hidden)  # Qt hides it before it reports the entry.
        elif (
            isinstance(window, QDialog)
            and kind == _Type.Close
            and event.spontaneous()
            and window.objectName() not in _WAYS_TO_COMMANDS
        ):
            self._begin_input()
            self._write(call("close_dialog", window.objectName()))

    def _menu_shown(self, menu: QMenu) -> None:
        """Note that a menu has opened, unless it is a text field's own, whose effect on the text is recorded."""
        name = menu.objectName()
        if name in ("row_menu", "chain_columns_menu"):
            self._menu = menu
        for entry in menu.actions() if name and not name.startswith("qt_") else ():
            if name == "menu_recent" or not entry.objectName().startswith(COMMAND):
                self._link(
                    entry,
                    entry.triggered,
                    partial(self._picked, name, controls.entry_text(entry), controls.entry_call(menu, entry)),
                )

    def _menu_hidden(self) -> None:
        if self._menu is not None:
            self._menu = None
            self._write(call("press_once", "Esc"))

    def _picked(self, menu: str, text: str, code: str, *_: object) -> None:
        self._menu = None
        if menu == "menu_recent":
            self._recording.gap("opening a saved session")
        elif menu == "dock_menu" or (menu == "workspace_menu" and text in self._own_workspaces):
            self._recording.leave_out("your own arrangement of the panels")
        else:
            self._write(code)

    def _answered(self, dialog: QFileDialog, accepted: int) -> None:
        if not accepted:
            self._write(call("close_dialog", dialog.objectName()))
            return
        path = Path(dialog.selectedFiles()[0])
        try:
            if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
                self._write(call("pick_file", self._recording.file_to_write(path)))
            elif is_locked(path) or loading.is_session(path):  # Reading a session would drop SQLite's locks on it.
                self._recording.gap("opening a saved session")
            else:
                self._write(call("pick_file", self._recording.file_to_read(path)))
        except (OSError, InputError):
            self._recording.gap(f"opening {path.name}, which cannot be read")
