"""The recorder writes keys and typing as the driver's calls. All edits of a field's text come out as one `type`."""

from copy import copy

from PySide6.QtCore import QKeyCombination, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from console.widgets.key_repeats import ENTER
from console.widgets.tables.sheet import Sheet
from console.widgets.tables.table import Table
from console.window.authoring.code import call
from console.window.authoring.controls import ancestors
from console.window.authoring.moves import Moves, moves_selection
from console.window.authoring.recording import Recording

_Key, _Modifier = Qt.Key, Qt.KeyboardModifier
_MODIFIERS = (
    _Key.Key_Shift, _Key.Key_Control, _Key.Key_Alt, _Key.Key_AltGr, _Key.Key_Meta, _Key.Key_Super_L, _Key.Key_Super_R,
    _Key.Key_CapsLock, _Key.Key_NumLock, _Key.Key_unknown, 0,
)  # fmt: skip
_TABS = (_Key.Key_Tab, _Key.Key_Backtab)
_NOT_EDITING = (
    *_TABS, _Key.Key_Return, _Key.Key_Enter, _Key.Key_Escape, _Key.Key_Up, _Key.Key_Down, _Key.Key_PageUp,
    _Key.Key_PageDown,
)  # fmt: skip
_FIGURES = tuple("0123456789.,$-")
"""A sheet starts editing a cell when one of these is typed."""


class Keys:
    def __init__(self, recording: Recording, moves: Moves) -> None:
        self._recording, self._moves = recording, moves
        self.at: QWidget | None = None
        """This control is known to have the keyboard in the test."""

    def press(self, control: QWidget, event: QKeyEvent) -> None:
        key, plain = event.key(), not event.modifiers() & (_Modifier.ControlModifier | _Modifier.AltModifier)
        unheeded = copy(ENTER).repeated(event) or (key == _Key.Key_Space and event.isAutoRepeat())
        if key in _MODIFIERS or unheeded or (isinstance(control, QLineEdit) and key not in _NOT_EDITING):
            return
        if key in _TABS and not isinstance(control, QLineEdit):
            self.at = None
            return
        if isinstance(control, QLineEdit) and ENTER.pressed(event) and plain and self._recording.take_back(control):
            self._recording.add(call("type", control.objectName(), control.text(), enter=True))
            self.at = None
            return
        keys = QKeyCombination(
            event.modifiers() & ~(_Modifier.KeypadModifier | _Modifier.GroupSwitchModifier), _Key(key)
        )
        press = call("press_once", QKeySequence(keys).toString())
        if isinstance(control, Table) and moves_selection(control, event):
            self._moves.expect(control, *[call("focus", control.objectName())] * (control is not self.at), press)
            self.at = control
            return
        if control is not self.at and control.hasFocus():
            self._recording.add(call("focus", control.objectName()))
        if event.matches(QKeySequence.StandardKey.Paste):
            self._recording.add(call("set_clipboard", QApplication.clipboard().text()))
        if isinstance(control, Sheet) and plain and event.text() in _FIGURES:
            index = control.currentIndex()
            editing = index.isValid() and control.source.columns[index.column()].editable
            self._recording.add(call("write", event.text()), draft_of=("begun", control.editor))
            self.at = control.editor if editing else control
            return
        if isinstance(control, Table) or not event.text().isprintable() or event.text() in ("", " "):
            self._recording.add(press)
        sheet = next((each for each in ancestors(control) if isinstance(each, Sheet)), None)
        if sheet is not None and control is sheet.editor and moves_selection(sheet, event):
            self._moves.expect(sheet)  # The key may send what was typed, and go on to another row.
        self.at = control if isinstance(control, Table) else None

    def edited(self, field: QLineEdit, text: str) -> None:
        """Record a field's new text. Typing that began on a sheet's cell is written as it would be typed."""
        begun = ("begun", field)
        if text.startswith(_FIGURES) and self._recording.take_back(begun):
            self._recording.add(call("write", text), draft_of=begun)
        else:
            if not self._recording.take_back(field):
                self._recording.take_back(("clicked", field))
            self._recording.add(call("type", field.objectName(), text), draft_of=field)
        self.at = field
