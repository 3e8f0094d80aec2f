"""This page copies a class's parameters to other classes, and keeps them by name from session to session."""

from typing import ClassVar

from console.desk.user.presets import Limits, Preset, saved_presets
from console.panels.base.forms import Action
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.widgets.cells import Cell, text_column
from console.widgets.controls import column, row
from console.widgets.fields import Choice, Field, on_enter
from console.widgets.tables.table import Table
from emulator.files import conversion
from emulator.model.errors import InputError
from emulator.model.measures.risk_measures import LIMITS
from emulator.model.sentences import figure
from emulator.model.units import format_seconds

Entry = tuple[str | None, Preset]
"""An entry is a preset and its name. The one with no name is the selected class's own parameters."""
_LIMITS = f"Period, then {', '.join(LIMITS[:-1])} and {LIMITS[-1]}."
COLUMNS = (
    text_column("name", "Parameters", "The selected class's own, then your presets.", "WWWW, as it is now", 1),
    text_column("simple", "Single-series limits", _LIMITS, "0 s: 000, 00%, 000, 000", 1),
    text_column("complex", "Complex limits", _LIMITS, "0 s: 000, 00%, 000, 000", 1),
    text_column("terms", "Quoting terms", "Each profile's size, width and lean.", "normal 00, 0×, 0", 3),
)


class PresetsPage(Page):
    title = "Presets"
    commands: ClassVar = {
        "preset_copy": Action(
            "Copy the selected parameters to other classes", "Ctrl+W, A", "copy the selected row to {preset_target}"
        ),
        "preset_keep": Action(
            "Keep this class's parameters as a preset", "Ctrl+W, K", "keep {symbol}'s parameters as {preset_name}"
        ),
        "preset_delete": Action("Delete the selected preset", "Ctrl+W, D"),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._file = saved_presets(self.desk.profile)
        self._presets = self._file.load()
        self.table = Table("presets", "Presets", COLUMNS, lambda entry: entry[0], self._cells, "No presets.")
        self.target: Choice[str | None] = Choice("preset_target", "Copy to", "The classes that get them.", {})
        self.name = Field(
            "preset_name", "Name", "A name to keep this class's parameters under.", conversion.name, str, 14
        )
        on_enter([self.name], lambda: panel.attempt(self._keep))
        copy = panel.button("preset_copy", "Copy", self._copy)
        keep = panel.button("preset_keep", "Keep", self._keep)
        delete = panel.button("preset_delete", "Delete preset", self._delete)
        keeping = ("Keep this class's as", self.name, keep, delete)
        tools = row("Copy the selected row to", self.target, copy, self.note_place, *keeping, margin=1)
        self.setLayout(column(self.table, tools))

    def _own_classes(self) -> list[str]:
        return [each.symbol for each in self.view.classes.values() if each.role(self.view.user)]

    def refresh(self) -> None:
        self.table.show_rows([(None, Preset.of(self.option_class)), *sorted(self._presets.items())])
        if self.table.current() is None:
            self.table.select(None)
        self.target.offer({None: "all my classes", **{symbol: symbol for symbol in self._own_classes()}})

    def _cells(self, entry: Entry) -> list[Cell]:
        name, preset = entry
        terms = "; ".join(f"{key} {one.size:,}, {one.width:g}×, {one.lean:g}" for key, one in preset.terms.items())
        return [
            Cell(f"{self.symbol}, as it is now", "accent") if name is None else Cell(name),
            _limits_cell(preset.limits.get("simple")),
            _limits_cell(preset.limits.get("complex")),
            Cell(terms) if terms else Cell("not set", "dim"),
        ]

    def _selected(self) -> Entry:
        return self.table.current() or (None, Preset.of(self.option_class))

    def _copy(self) -> None:
        (_, preset), target, view = self._selected(), self.target.optional(), self.view
        symbols = [target] if target else self._own_classes()
        commands = [command for symbol in symbols for command in preset.commands(view.user, view.classes[symbol])]
        if not commands:
            raise InputError("There are no parameters to copy.")
        self.panel.send_all(commands, f"Copied to {target or f'{len(symbols):,} classes'}.")

    def _store(self, name: str, preset: Preset | None) -> None:
        """Save or delete a preset. The file is read again first, since another window may have changed it."""
        presets = {key: value for key, value in {**self._file.load(), name: preset}.items() if value is not None}
        self._file.save(presets)
        self._presets = presets
        self.refresh()

    def _keep(self) -> None:
        name, preset = self.name.value(), Preset.of(self.option_class)
        if preset == Preset():
            raise InputError(f"{self.symbol} has no parameters to keep.")
        verb = "Replaced" if name in self._presets else "Kept"
        self._store(name, preset)
        self.name.clear()
        self.panel.note.say(f"{verb} “{name}”.", "dim")

    def _delete(self) -> None:
        name, _ = self._selected()
        if name is None:
            raise InputError("Select a preset first.")
        self._store(name, None)


def _limits_cell(limits: Limits | None) -> Cell:
    if limits is None:
        return Cell("not set", "dim")
    unit = {"percent": f"%{' by series' * (limits.percent_basis == 'series')}"}
    figures = (figure(getattr(limits, name)) + unit.get(name, "") for name in LIMITS)
    return Cell(f"{format_seconds(limits.period)} s: {', '.join(figures)}")
