"""Every panel has a note for refusals, and commands that send nothing while their form is out of sight."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QWidget

from console.desk.desk import Desk
from console.panels.base.forms import Action, CommandForm, NoForm
from console.panels.base.notes import NoteKeeper
from console.panels.base.queries import ASK_AGAIN, Query, entry_of
from console.system.keys import bound, shown
from console.views.fat_finger_checks import doubt_about
from console.views.market.self_trades import prevented_since
from console.views.state.classes import ClassView
from console.views.view import View
from console.widgets.controls import Button, Label, Line, button, named, no_mnemonic
from console.widgets.fields import Field, Flag
from console.widgets.form import Form
from console.widgets.key_repeats import ENTER
from console.widgets.tables.table import Table
from console.widgets.visibility import partly_in_sight, scroll_to
from emulator.model.commands import Command
from emulator.model.errors import InputError

_NAMING = ("id", "symbol", "series", "strategy")
"""These columns identify a row."""


def make_action(parent: QWidget, name: str, text: str, keys: str, act: Callable[[], object]) -> QAction:
    action = QAction(no_mnemonic(text), parent)
    action.setObjectName(f"action_{name}")
    action.setShortcuts([QKeySequence(each) for each in bound(keys)])
    action.setAutoRepeat(False)
    action.triggered.connect(lambda: act())
    return action


class Panel(Form):
    name: ClassVar[str]
    title: ClassVar[str]
    keys: ClassVar[str]
    """This shortcut brings the panel up."""
    commands: ClassVar[Mapping[str, Action]] = {}
    """These are the panel's commands, by name. The constructor gives each its act, with `button` or `bind`."""
    row_menus: ClassVar[Mapping[str, Sequence[str]]] = {}
    """This lists, by table, the commands that a right-click offers. An empty name draws a line."""

    wanted = Signal(str)
    """The panel asks the window to bring up the panel of this name."""
    held_back = Signal(object)
    """This action has brought its form forward, and sent nothing."""
    exported = Signal(str, object)
    """The panel asks the window to save rows of text as CSV, and suggests a name for the file."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        named(self, f"{self.name}_panel", self.title)
        self.desk = desk
        self._warned = ""
        self.class_in_sight: Callable[[], bool] = lambda: False
        """This tells whether some panel in sight shows which class is chosen."""
        self.note: Label = Line(name=f"{self.name}_note")
        self.notes = NoteKeeper(self, self.name, desk, lambda: self.note)
        self.notes.asking.connect(self._hold_repeats)
        self._answering: Query | None = None
        self._bound_acts: dict[str, Callable[[], object]] = {}
        self._actions: Mapping[str, QAction] = {}
        self._repeating: list[Button] = []
        self._bound_fields: list[Field[Any]] = []

    @property
    def view(self) -> View:
        return self.desk.view

    @property
    def option_class(self) -> ClassView:
        return self.desk.selection.option_class

    def refresh(self) -> None:
        """Show the view as it is now. It is called often, and only while the panel is in sight."""
        raise NotImplementedError

    @staticmethod
    def badge(desk: Desk) -> str:
        """Return what the panel's tab adds to its title. The panel need not have been built."""
        return ""

    def full_height(self) -> int:
        """Return the most height that the panel can use. A workspace gives the rest to its neighbours."""
        return self.sizeHint().height()

    def height_within(self, room: int) -> int:
        """Return how much of the height that a workspace offers the panel takes."""
        return min(room, self.full_height())

    def selection_moved(self) -> None:
        self.notes.clear()
        self.keep_to_subjects()

    def touched(self) -> None:
        self.notes.clear()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Let Enter and Escape answer a query from the button that raised it, where a double click leaves the focus."""
        on_a_button = self.notes.query is not None and isinstance(self.focusWidget(), QAbstractButton)
        if on_a_button and event.key() == Qt.Key.Key_Escape:
            self.notes.clear()
        elif on_a_button and ENTER.pressed(event) and not ENTER.repeated(event):
            self.notes.confirm()
        else:
            super().keyPressEvent(event)

    def typed_for(self, subject: Callable[[], object], *fields: Field[Any]) -> None:
        """Drop what is typed into these fields when their subject, such as the selected series, changes."""
        self._bound_fields += [field.about(subject) for field in fields]

    def for_the_class(self, *fields: Field[Any]) -> None:
        self.typed_for(lambda: self.desk.selection.symbol, *fields)

    def keep_to_subjects(self) -> None:
        for field in self._bound_fields:
            field.keep_to_subject()

    def start_over(self) -> None:
        """Empty the tables and fields, because the desk now shows another moment.

        A docked panel never sees another session, since it is built anew for each. The window's strips stay, and are
        told of one here.
        """
        self.selection_moved()
        for table in self.findChildren(Table):
            table.show_rows([])
            table.filter.dismiss()
        for field in self.findChildren(Field):
            field.start_over()

    def bind(self, name: str, act: Callable[[], object]) -> None:
        """Say what one of the declared commands does."""
        self._bound_acts[name] = act

    def button(self, name: str, text: str, act: Callable[[], object]) -> Button:
        """Bind one of the declared commands, and make a button that does the same."""
        self.bind(name, act)
        hint, keys, _ = self.commands[name]
        return button(name, text, lambda: self.attempt(act), f"{hint} ({keys})" if keys else hint)

    def flag(self, name: str, text: str, help_text: str, changed: Callable[[], object], on: bool = False) -> Flag:
        """Make a check box, and bind one of the declared commands to click it."""
        made = Flag(name, text, help_text, on)
        made.switched.connect(lambda: changed())
        self.bind(name, made.click)
        return made

    def switch(self, name: str, text: str, help_text: str, act: Callable[[], object]) -> Flag:
        """Bind a declared command that switches something in the market, and make a check box that does the same."""
        made = self.flag(name, text, help_text, lambda: self.attempt(act))
        self.bind(name, act)
        return made

    def take_actions(self, actions: Mapping[str, QAction]) -> None:
        """Receive the commands' actions, which the window made before this panel was built."""
        unmatched = self._bound_acts.keys() ^ self.commands.keys()
        assert not unmatched, f"{self.title} must both declare and bind these commands: {sorted(unmatched)}"
        self._actions = actions
        self._hold_repeats(False)

    def form_of(self, name: str) -> str | NoForm:
        return self.commands[name].form

    def page_of(self, name: str) -> QWidget:
        """Return the widget that holds a command's form."""
        return self

    @classmethod
    def place_of(cls, name: str) -> str:
        """Return the titles of the panel and the page that hold a command's form."""
        return cls.title

    def bring_forward(self, name: str) -> None:
        self.wanted.emit(self.name)

    def subject(self, table: Table[Any]) -> str:
        """Name the selected rows, as the heading of a table's menu."""
        rows = {index.row() for index in table.selectedIndexes()}
        if len(rows) > 1:
            return f"{len(rows):,} rows"
        cells = zip(table.source.columns, table.source.cells(rows.pop()), strict=True)
        return " ".join(cell.text for column, cell in cells if column.id in _NAMING and cell.text)

    def run(self, name: str) -> None:
        """Carry out a command from a menu or a shortcut, or bring its form forward if that is out of sight."""
        action = self._actions[name]
        self.refresh()  # Its fields may be stale if it is out of sight.
        kind = self.form_of(name)
        if kind is NoForm.VIEW:
            self.bring_forward(name)
        elif kind is not NoForm.ANYWHERE and not (kind is NoForm.CHOSEN_CLASS and self.class_in_sight()):
            tables = [each for each in self.findChildren(Table) if name in self.row_menus.get(each.objectName(), ())]
            form = CommandForm(self.page_of(name), name, kind if isinstance(kind, str) else "", tables)
            if not (form.in_sight() or self._has_warned(action, form)):
                self._hold_back(name, action, form)
                return
        if self.attempt(self._bound_acts[name]):
            self._warned = ""

    def _has_warned(self, action: QAction, form: CommandForm) -> bool:
        """Tell whether the warning is on show. It stands in for the form in a panel too small to show all of it."""
        standing = self.note.text() == self._warned or self.note.text().startswith("✕")
        return standing and self._warned == self._warning(action, form) and partly_in_sight(self.note)

    def _warning(self, action: QAction, form: CommandForm) -> str:
        text, keys = action.text().replace("&&", "&"), shown(action.shortcut().toString())
        deed = form.deed(self.desk.selection) or text[0].lower() + text[1:]
        return f"Not sent. {keys or 'Choose it'} again to {deed}."

    def _hold_back(self, name: str, action: QAction, form: CommandForm) -> None:
        def scroll() -> None:
            form.scroll_into_sight()
            scroll_to(self.note)

        self.bring_forward(name)
        self.window().activateWindow()
        form.take_focus(otherwise=self)
        self.refresh()
        self._warned = self._warning(action, form)
        self.attempt(lambda: self.note.say(self._warned, "warn"))
        self.refresh()
        QTimer.singleShot(0, self, scroll)  # Once it is laid out.
        self._hold_repeats(True)
        self.held_back.emit(action)

    def repeating(self, *buttons: Button) -> None:
        """Let these buttons act on every click and key repeat, except while a query waits for its answer."""
        self._repeating += buttons

    def _hold_repeats(self, held: bool) -> None:
        for each in self._repeating:
            each.repeats = not held
            self._actions[each.objectName()].setAutoRepeat(not held)

    def rewind_button(self, table: Table[Any], what: str) -> Button:
        def rewind() -> None:
            if table.current() is None:
                raise InputError(f"Select a {what} first.")
            self.desk.rewind_wanted.emit(table.current())

        hint = f"Show the whole desk as it was at the selected {what} (Ctrl+G)"
        return button(f"{self.name}_rewind", "Rewind to it", lambda: self.attempt(rewind), hint)

    def attempt(self, act: Callable[[], object]) -> bool:
        """Do something for the user. If it is refused, say why here."""
        self._answering = self.notes.query
        self.notes.clear()
        self._hold_repeats(False)
        try:
            act()
        except Query as query:
            self.refuse(str(query))
            self.notes.ask(query, lambda: self.attempt(act), take_keyboard=not self.entering)
            return False
        except InputError as error:
            self.refuse(str(error))
            self.notes.keep()
            return False
        finally:
            self._answering = None
        self.notes.keep()
        return True

    def ask(self, entry: object, doubt: Callable[[], str], again: str = ASK_AGAIN) -> None:
        """Raise a Query if there is a doubt, unless the user has just been asked about the same entry."""
        answered = self._answering is not None and self._answering.entry == entry
        if not answered and self.desk.live and (words := doubt()):
            raise Query(entry, doubt, words, again)

    def refuse(self, why: str) -> None:
        self.wanted.emit(self.name)
        self.note.say(f"✕ {why}", "bad")

    def send(self, command: Command, done: str = "", *, doubt: str = "") -> None:
        """Send a command. Raise an InputError if it looks like a slip, or if the exchange refuses it."""
        self.send_all([command], done, doubt=doubt)

    def send_all(self, commands: Sequence[Command], done: str = "", *, doubt: str = "") -> None:
        """Send several commands at once. `doubt` is a reason to ask first that only the form knows of."""
        self.ask(entry_of(commands), lambda: f"{doubt} {doubt_about(self.view, commands)}".strip())
        self.send_confirmed(commands, done)

    def send_confirmed(self, commands: Sequence[Command], done: str = "") -> None:
        """Send commands without checking for slips, because the form has already shown them and asked."""
        before = self.view.seq
        if refusal := self.desk.gateway.send(*commands):
            raise InputError(f"{refusal.message} [{refusal.rule}]" if refusal.rule else refusal.message)
        if prevented := prevented_since(self.view, before):
            self.note.say(f"{prevented} {done}".rstrip(), "warn")
        elif done:
            self.note.say(done, "dim")
