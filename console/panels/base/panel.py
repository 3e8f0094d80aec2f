"""What all panels share: actions that have a button, a menu entry and a shortcut, and a place for refusals."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QWidget

from console.desk.desk import Desk
from console.views.market.self_trades import prevented_since
from console.views.state.classes import ClassView
from console.views.view import View
from console.widgets.controls import Label, Line, button, named, no_mnemonic
from console.widgets.fields import Field
from console.widgets.table import Table
from emulator.model.commands import Command
from emulator.model.errors import InputError

_NOTE_LASTS_MS = 30_000


def make_action(parent: QWidget, name: str, text: str, keys: str, act: Callable[[], object]) -> QAction:
    action = QAction(no_mnemonic(text), parent)
    action.setObjectName(f"action_{name}")
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: act())
    return action


class Panel(QWidget):
    name: ClassVar[str]
    title: ClassVar[str]
    keys: ClassVar[str]
    """The shortcut that brings the panel up."""
    menu: ClassVar[str] = ""
    """The menu that lists its actions."""

    wanted = Signal(str)
    """Asks for a panel, by name, to be brought up."""
    exported = Signal(str, object)
    """Asks for rows of text to be saved as CSV, and suggests a name."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        named(self, f"{self.name}_panel", self.title)
        self.desk = desk
        self.menu_actions: list[QAction] = []
        self.note: Label = Line(name=f"{self.name}_note")
        self._fading = QTimer(self, singleShot=True, interval=_NOTE_LASTS_MS)
        self._fading.timeout.connect(self._clear_note)
        desk.selection.moved.connect(self.selection_moved)
        desk.replaced.connect(self.start_over)
        desk.moment_changed.connect(self.start_over)

    @property
    def view(self) -> View:
        return self.desk.view

    @property
    def option_class(self) -> ClassView:
        return self.desk.selection.option_class

    def refresh(self) -> None:
        """Show the view as it is now. It is called often, and only while the panel is in sight."""
        raise NotImplementedError

    def badge(self) -> str:
        """What the panel's tab adds to its title. It is asked for even while the panel is out of sight."""
        return ""

    def full_height(self) -> int:
        """The height beyond which it would only stand empty, for a workspace to give the rest to its neighbours."""
        return self.sizeHint().height()

    def selection_moved(self) -> None:
        self._clear_note()

    def _clear_note(self) -> None:
        self.note.say("")

    def start_over(self) -> None:
        """Another session, or another moment of it, is on the desk."""
        self.selection_moved()
        for table in self.findChildren(Table):
            table.show_rows([])
            table.filter.dismiss()
        for field in self.findChildren(Field):
            field.revert()

    def action(self, name: str, text: str, keys: str, act: Callable[[], object]) -> QAction:
        def from_anywhere() -> None:
            self.refresh()  # Its fields may be stale if it is out of sight.
            self.attempt(act)

        self.menu_actions.append(make_action(self, name, text, keys, from_anywhere))
        return self.menu_actions[-1]

    def button(self, name: str, text: str, menu_text: str, keys: str, act: Callable[[], object]) -> QPushButton:
        self.action(name, menu_text, keys, act)
        return button(name, text, lambda: self.attempt(act), f"{menu_text} ({keys})")

    def rewind_button(self, table: Table[Any], what: str) -> QPushButton:
        def rewind() -> None:
            if table.current() is None:
                raise InputError(f"Select a {what} first.")
            self.desk.rewind_wanted.emit(table.current())

        hint = f"Show the whole desk as it was at the selected {what} (Ctrl+G)"
        return button(f"{self.name}_rewind", "Rewind to it", lambda: self.attempt(rewind), hint)

    def attempt(self, act: Callable[[], object]) -> bool:
        """Do something for the user. If it is refused, say why here."""
        self.note.say("")
        self._fading.start()
        try:
            act()
        except InputError as error:
            self.refuse(str(error))
            return False
        return True

    def refuse(self, why: str) -> None:
        self.wanted.emit(self.name)
        self.note.say(f"✕ {why}", "bad")

    def send(self, command: Command, done: str = "") -> None:
        """Raises an InputError if the exchange refuses it."""
        self.send_all([command], done)

    def send_all(self, commands: Sequence[Command], done: str = "") -> None:
        before = self.view.seq
        if refusal := self.desk.gateway.send(*commands):
            raise InputError(f"{refusal.message} [{refusal.rule}]" if refusal.rule else refusal.message)
        if prevented := prevented_since(self.view, before):
            self.note.say(f"{prevented} {done}".rstrip(), "warn")
        elif done:
            self.note.say(done, "dim")
