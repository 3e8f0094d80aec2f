"""A button lets the user choose the option chain's columns."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton

from console.desk.user.profile import Profile
from console.panels.quoting.chain_columns import OPTIONAL
from console.widgets.controls import named


class ColumnChooser(QPushButton):
    """The button drops down a menu of columns, and keeps the choice with the user's preferences."""

    def __init__(self, profile: Profile, shown: Callable[[], frozenset[str]], changed: Callable[[], object]) -> None:
        super().__init__("Columns")
        named(self, "chain_choose_columns", "Columns", "Choose the chain's columns.")
        self._profile, self._shown, self._changed = profile, shown, changed
        self.entries = named(QMenu(self), "chain_columns_menu", "The chain's columns")
        self._automatic = self._entry("automatic", "As many as fit", self._switch_automatic)
        self.entries.addSeparator()
        self._fields = {name: self._entry(name, text, partial(self._switch, name)) for name, text in OPTIONAL.items()}
        self.entries.aboutToShow.connect(self._tick)
        self.clicked.connect(self.drop_down)

    def drop_down(self) -> None:
        self.entries.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _entry(self, name: str, text: str, act: Callable[[], object]) -> QAction:
        entry = self.entries.addAction(text)
        entry.setObjectName(f"chain_column_{name}")
        entry.setCheckable(True)
        entry.triggered.connect(lambda: act())
        return entry

    def _tick(self) -> None:
        self._automatic.setChecked(self._profile.preferences.chain_columns is None)
        for name, entry in self._fields.items():
            entry.setChecked(name in self._shown())

    def _switch_automatic(self) -> None:
        self._keep(sorted(self._shown()) if self._profile.preferences.chain_columns is None else None)

    def _switch(self, field: str) -> None:
        self._keep(sorted(self._shown() ^ {field}))

    def _keep(self, fields: list[str] | None) -> None:
        self._profile.preferences.chain_columns = fields
        self._profile.save()
        self._changed()
