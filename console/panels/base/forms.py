"""A command's form is the controls that the user must be able to see before the command sends anything."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QTabBar, QWidget

from console.desk.selection import Selection
from console.widgets.fields import Choice, Field, Flag
from console.widgets.tables.table import Table
from console.widgets.visibility import in_sight, partly_in_sight, scroll_to
from emulator.model.instruments.strategies import instrument_name

_BLANK = re.compile(r"\{(\w+)\}")


class NoForm(Enum):
    ANYWHERE = auto()
    """The command takes nothing from its panel, which stays where it is."""
    VIEW = auto()
    """The command sends nothing, and its panel comes forward to show what it did."""
    CHOSEN_CLASS = auto()
    """The command needs only the chosen class, so it goes at once while the board or the chain is in sight."""


class Action(NamedTuple):
    """A panel declares one of these for each command that it gives to the palette, the menus and a shortcut."""

    text: str
    keys: str = ""
    form: str | NoForm = ""
    """This says what the command will do, as `CommandForm` takes it. If empty, the whole page must be in sight."""


class CommandForm:
    """`deed` says what the command will do. In it, {symbol}, {series} and {strategy} stand for what is chosen, and
    any other {name} for what that control displays. Without a deed, every field of the page belongs to the form."""

    def __init__(self, page: QWidget, name: str, deed: str, tables: Sequence[Table[Any]]) -> None:
        self._page, self._deed = page, deed
        self._tables = [table for table in tables if page.isAncestorOf(table)]
        controls = {each.objectName(): each for each in page.findChildren(QWidget)}
        self._named = {blank: controls[blank] for blank in _BLANK.findall(deed) if blank in controls}
        inputs = [each for each in controls.values() if isinstance(each, Field | Choice | Flag)]
        self._fields = [*self._named.values(), *(each for each in inputs if each.edited or not deed)]
        self._controls = [
            each for each in (*self._fields, controls.get(name)) if each is not None and each.isVisibleTo(page)
        ]

    def in_sight(self) -> bool:
        return (
            partly_in_sight(self._page)
            and all(map(in_sight, self._controls))
            and all(partly_in_sight(table) and table.selection_in_sight() for table in self._tables)
        )

    def scroll_into_sight(self) -> None:
        for table in self._tables:
            scroll_to(table)
            table.scrollTo(table.currentIndex())
        for control in self._controls:
            scroll_to(control)

    def take_focus(self, otherwise: QWidget) -> None:
        """Give the keyboard to a field or a table, and never to the button, which Space would press."""
        fields = [each for each in self._named.values() if isinstance(each, Field | Choice)]
        next(iter([*fields, *self._tables]), otherwise).setFocus(Qt.FocusReason.OtherFocusReason)

    def deed(self, selection: Selection) -> str:
        chosen = {
            "symbol": selection.symbol,
            "series": instrument_name(selection.series) if selection.series else "(no series)",
            "strategy": instrument_name(selection.strategy) if selection.strategy else "(no strategy)",
        }
        return _BLANK.sub(lambda blank: chosen.get(blank[1]) or _displayed(self._named[blank[1]]), self._deed)


def _displayed(control: QWidget) -> str:
    if isinstance(control, QLineEdit):
        return control.text().strip() or control.placeholderText() or "(blank)"
    if isinstance(control, QComboBox | QTabBar):
        text = control.currentText() if isinstance(control, QComboBox) else control.tabText(control.currentIndex())
        return text.lower() if text.istitle() and text.isalpha() else text or "(none)"
    assert isinstance(control, QLabel | QAbstractButton), control.objectName()
    return control.text().removesuffix(":")
