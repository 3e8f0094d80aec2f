"""A form's field keeps what was typed in it, through live updates and refusals alike."""

import datetime
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy

from console.widgets.controls import named, no_mnemonic, set_tone
from console.widgets.form import entering, touch
from console.widgets.key_repeats import ENTER
from emulator.files import conversion
from emulator.files.cells import values
from emulator.model.errors import InputError
from emulator.model.units import format_price, format_seconds

T = TypeVar("T")


class Field(QLineEdit, Generic[T]):
    def __init__(
        self, name: str, label: str, help_text: str, parse: Callable[[str], T], spell: Callable[[T], str], chars: int
    ) -> None:
        super().__init__()
        named(self, name, label, help_text)
        self.label, self._parse, self._spell, self._chars = label, parse, spell, chars
        self._shown = self._at_first = ""
        self.edited = False
        self._subject: Callable[[], object] = lambda: None
        self._typed_for: object = None
        self.dropped = ""
        """This holds text that was cleared because its class, series or order changed, until the next edit or send."""
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.textEdited.connect(self._mark_edited)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * self._chars) + 12, self.minimumSizeHint().height())

    def _mark_edited(self) -> None:
        self.edited, self._typed_for, self.dropped = True, self._subject(), ""
        set_tone(self, "")
        touch(self)

    def about(self, subject: Callable[[], object]) -> "Field[T]":
        """Tie what is typed to the class, series or order that `subject` gives, which is None while there is none."""
        self._subject = subject
        return self

    def keep_to_subject(self) -> None:
        if self.edited and (subject := self._subject()) is not None:
            if self._typed_for not in (None, subject):
                typed = self.text()
                self.revert()
                self.dropped = typed.strip()
            self._typed_for = subject

    def optional(self) -> T | None:
        """Return the value, or None if the field is blank. Bad text raises an InputError that names the field."""
        try:
            return self._parse(self.text()) if self.text().strip() else None
        except InputError as error:
            raise self._refused(str(error)) from None

    def value(self) -> T:
        value = self.optional()
        if value is None:
            raise self._refused("fill this in")
        return value

    def _refused(self, why: str) -> InputError:
        set_tone(self, "bad")
        self.setFocus()
        return InputError(f"{self.label}: {why}.")

    def starting(self, value: T) -> "Field[T]":
        self.follow(value)
        self._at_first = self._shown
        return self

    def start_over(self) -> None:
        self._shown = self._at_first
        self.revert()

    def blank_means(self, text: str) -> "Field[T]":
        self.setPlaceholderText(text)
        return self

    def follow(self, value: T | None) -> None:
        """Show the value in force, unless the user has typed another."""
        self._shown = "" if value is None else self._spell(value)
        if not self.edited and self.text() != self._shown:
            self.setText(self._shown)

    def settle(self) -> None:
        """Take what was typed as dealt with, so that the field shows the value in force again."""
        self.edited, self.dropped = False, ""
        set_tone(self, "")

    def revert(self) -> None:
        self.settle()
        self.setText(self._shown)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.edited:
            self.revert()
            touch(self)
        elif not ENTER.pressed(event):
            super().keyPressEvent(event)
        elif not ENTER.repeated(event):
            with entering(self):
                super().keyPressEvent(event)


def _right(field: Field[T]) -> Field[T]:
    field.setAlignment(Qt.AlignmentFlag.AlignRight)
    return field


def price_field(name: str, label: str, help_text: str) -> Field[int]:
    return _right(Field(name, label, help_text, values.parse_price, format_price, 6))


def whole_field(name: str, label: str, help_text: str, chars: int = 5) -> Field[int]:
    return _right(Field(name, label, help_text, values.parse_whole, str, chars))


def seconds_field(name: str, label: str, help_text: str) -> Field[int]:
    return _right(Field(name, label, help_text, values.parse_duration, format_seconds, 5))


def number_field(name: str, label: str, help_text: str, chars: int = 5) -> Field[float]:
    def parse(text: str) -> float:
        return float(values.parse_number(text.strip().rstrip("%×x")))

    return _right(Field(name, label, help_text, parse, lambda number: f"{number:.10g}", chars))


def date_field(name: str, label: str, help_text: str) -> Field[datetime.date]:
    return Field(name, label, help_text, values.parse_date, str, 11)


def name_field(name: str, label: str, help_text: str) -> Field[str]:
    return Field(name, label, help_text, conversion.name, str, 7)


class Choice(QComboBox, Generic[T]):
    follows = False
    """This is set once the box has shown a value in force, which the market may change as well as the user."""

    def __init__(self, name: str, label: str, help_text: str, options: Mapping[T, str]) -> None:
        super().__init__()
        named(self, name, label, help_text)
        self.label, self.edited = label, False
        self._options: dict[T, str] = {}
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.offer(options)
        self.activated.connect(self._mark_edited)

    def _mark_edited(self) -> None:
        self.edited = True
        touch(self)

    def offer(self, options: Mapping[T, str]) -> None:
        if list(options.items()) != list(self._options.items()):
            chosen, self._options = self.optional(), dict(options)
            self.clear()
            self.addItems(list(options.values()))
            self.choose(chosen)

    def optional(self) -> T | None:
        return list(self._options)[self.currentIndex()] if self.currentIndex() >= 0 else None

    def value(self) -> T:
        if self.currentIndex() < 0:
            raise InputError(f"{self.label}: there is nothing to choose from.")
        return list(self._options)[self.currentIndex()]

    def choose(self, value: T | None) -> None:
        if value in self._options:
            self.setCurrentIndex(list(self._options).index(value))

    def choose_next(self) -> None:
        self.setCurrentIndex((self.currentIndex() + 1) % self.count())

    def follow(self, value: T | None) -> None:
        self.follows = True
        if not self.edited and not self.view().isVisible():
            self.choose(value)

    def settle(self) -> None:
        self.edited = False


class Flag(QCheckBox):
    switched = Signal(bool)
    """The user has ticked or cleared the box."""
    follows = False

    def __init__(self, name: str, label: str, help_text: str, on: bool = False) -> None:
        super().__init__(no_mnemonic(label))
        named(self, name, label, help_text)
        self.label, self.edited = label, False
        self.setChecked(on)
        self.clicked.connect(self._mark_edited)

    def _mark_edited(self) -> None:
        self.edited = True
        touch(self)
        self.switched.emit(self.isChecked())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A double click is one click."""

    def value(self) -> bool:
        return self.isChecked()

    def follow(self, value: bool | None) -> None:
        self.follows = True
        if not self.edited:
            self.setChecked(bool(value))

    def settle(self) -> None:
        self.edited = False


AnyField = Field[Any] | Choice[Any] | Flag


def settle(fields: Iterable[AnyField]) -> None:
    for field in fields:
        field.settle()


def on_enter(fields: Iterable[AnyField], act: Callable[[], object]) -> None:
    for field in fields:
        if isinstance(field, QLineEdit):
            field.returnPressed.connect(act)
