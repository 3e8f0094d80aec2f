"""The column picker lists a chain file's columns, and lets the user correct what each is read as."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from console.widgets.cells import Cell, text_column
from console.widgets.controls import STRETCH, button, column, row
from console.widgets.fields import Choice
from console.widgets.tables.table import Table
from emulator.files.chains import FileColumn, Meaning, Role

_SHARED = (
    Role.SERIES, Role.UNDERLYING, Role.ROOT, Role.EXPIRY, Role.STRIKE, Role.RIGHT, Role.BID, Role.ASK, Role.STOCK,
    Role.STOCK_BID, Role.STOCK_ASK, Role.DATE, Role.STAMP, Role.CLOCK, Role.TRADED,
)  # fmt: skip
_SIDED = [Meaning(role, side) for side in ("C", "P") for role in (Role.SERIES, Role.BID, Role.ASK)]
_NOT_READ = "Not read"
_MEANINGS: dict[Meaning | str, str] = {
    _NOT_READ: _NOT_READ,
    **{meaning: meaning.label for meaning in (*map(Meaning, _SHARED), *_SIDED)},
}
_COLUMNS = (
    text_column("heading", "Column", "The column's heading in the file.", "Open Interest", 1),
    text_column("example", "Example", "Its first value.", "00/00/0000", 2),
    text_column("meaning", "Read as", "Select a row to correct it below.", "Time of the last trade"),
)


class ColumnPicker(QWidget):
    corrected = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.corrections: dict[int, Meaning | None] = {}
        self.table: Table[tuple[int, FileColumn]] = Table(
            "import_columns",
            "The file's columns",
            _COLUMNS,
            lambda each: each[0],
            self._cells,
            "No columns were found.",
        )
        self.choice = Choice("import_meaning", "Read as", "What the selected column holds.", _MEANINGS)
        self.choice.setMaxVisibleItems(len(_MEANINGS))
        self.undo = button("import_undo", "Undo corrections", self._undo)
        self.table.chosen.connect(self._follow)
        self.choice.activated.connect(self._correct)
        self.setLayout(column(self.table, row("Read as", self.choice, STRETCH, self.undo), spacing=6))
        self._follow()

    def show_columns(self, columns: list[FileColumn]) -> None:
        self.table.show_rows((index, each) for index, each in enumerate(columns) if each.heading or each.example)
        self._follow()

    def _cells(self, numbered: tuple[int, FileColumn]) -> list[Cell]:
        index, each = numbered
        read = each.meaning is not None and each.meaning.role in _SHARED
        label = each.meaning.label if each.meaning and read else ""
        meaning = Cell(f"✎ {label or _NOT_READ}", "accent") if index in self.corrections else Cell(label)
        tone = "" if read else "dim"
        return [Cell(each.heading, tone, tip=each.heading), Cell(each.example, tone, tip=each.example), meaning]

    def _follow(self) -> None:
        selected = self.table.current()
        meaning = selected[1].meaning if selected else None
        self.choice.setEnabled(selected is not None)
        self.choice.choose(_NOT_READ if meaning is None else meaning if meaning in _MEANINGS else Meaning(meaning.role))
        self.undo.setEnabled(bool(self.corrections))

    def _correct(self) -> None:
        if (selected := self.table.current()) is not None:
            chosen = self.choice.value()
            self.corrections[selected[0]] = chosen if isinstance(chosen, Meaning) else None
            self.corrected.emit()

    def _undo(self) -> None:
        self.corrections.clear()
        self.corrected.emit()
