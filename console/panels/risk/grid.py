"""The Risk sheet's table is edited as a spreadsheet is, and every edit goes into the desk's drafts."""

from collections.abc import Callable, Hashable, Iterable

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence

from console.desk.desk import Desk
from console.desk.sending.risk_drafts import TITLES, Parameter, SetKey, spell
from console.panels.risk.cells import COLUMNS, cell_of, cells_of
from console.widgets.tables.sheet import Sheet
from emulator.model.errors import InputError

_PARAMETER_AT: dict[int, Parameter] = {n: each.id for n, each in enumerate(COLUMNS) if each.id in TITLES}
_FIRST_LIVE = max(_PARAMETER_AT) + 1
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
"""Enter stays on the row, so that Apply and F9 act on what was just typed."""
_SWITCH = (Qt.Key.Key_Space, Qt.Key.Key_F2)


class RiskGrid(Sheet[SetKey]):
    """The grid's rows keep their places until `arrange` is called."""

    def __init__(self, desk: Desk, attempt: Callable[[Callable[[], object]], object]) -> None:
        self._drafts, self._order, self._attempt = desk.risk_drafts, list[SetKey](), attempt
        self._desk = desk
        self._typed_into: list[tuple[SetKey, Parameter]] = []
        self._opened_with: str | None = None
        self.own_keys: dict[str, Callable[[], object]] = {}
        """These keys mean something else while the sheet has the keyboard."""
        super().__init__(
            "risk_sheet", "Risk parameters", COLUMNS, lambda key: key,
            lambda key: cells_of(desk.view, self._drafts, key), "No parameter set to show.", self._take_typed,
        )  # fmt: skip
        self.clear_cells = lambda _: self._drafts.edit([(*cell, None) for cell in self._selected_cells()])
        self._drafts.collecting.connect(self.hand_in)

    # Rows

    def arrange(self, rows: Iterable[SetKey] | None = None) -> None:
        rows = self.all_rows if rows is None else list(rows)
        self._order = self.in_order(rows)
        self.show_rows(rows)

    def in_order(self, rows: list[SetKey]) -> list[SetKey]:
        """Filter by symbol, and sort."""
        starts = tuple(self.filter_text.upper().replace(",", " ").split())
        keys = [key for key in rows if key[0].upper().startswith(starts)] if starts else list(rows)
        if (order := self.heading.sorted_by) is not None:
            cells = {key: cell_of(self._desk.view, self._drafts, key, order[0]) for key in keys}
            keys.sort(
                key=lambda key: (value if isinstance(value := cells[key].value, int | float) else -1, cells[key].text),
                reverse=order[1],
            )
            keys.sort(key=lambda key: not cells[key].text)  # Blanks come last, either way.
        return keys

    def arranged(self) -> list[SetKey]:
        return self._order if self.all_rows else []

    def sort_by(self, index: int) -> None:
        self.hand_in()
        super().sort_by(index)
        self.arrange()
        self.scrollToTop()

    def set_filter(self, text: str) -> None:
        self.filter_text = text
        self.arrange()

    def update_cells(self) -> None:
        self.source.set_rows(self.source.rows, self.source.keys, self.visible_rows())

    @property
    def sorted_by_a_live_column(self) -> bool:
        return self.heading.sorted_by is not None and self.heading.sorted_by[0] >= _FIRST_LIVE

    @property
    def in_use(self) -> bool:
        """Say whether moving the rows would get in the user's way."""
        if self.underMouse() or self._editing is not None:
            return True
        return self.hasFocus() and (bool(self._drafts.pending) or len(self.selected_sets()) > 1)

    # The selection

    def _selected(self) -> list[tuple[int, int]]:
        return sorted((index.row(), index.column()) for index in self.selectedIndexes())

    def selected_sets(self) -> list[SetKey]:
        selection = self.selectionModel().selection()
        parts = map(selection.at, range(selection.count()))
        rows = {row for part in parts for row in range(part.top(), part.bottom() + 1)}
        return [self.source.rows[row] for row in sorted(rows)]

    def selected_limits(self) -> list[tuple[int, Parameter]]:
        return [(row, _PARAMETER_AT[column]) for row, column in self._selected() if column in _PARAMETER_AT]

    def _selected_cells(self) -> list[tuple[SetKey, Parameter]]:
        return [(self.source.rows[row], parameter) for row, parameter in self.selected_limits()]

    def _text(self, key: SetKey, parameter: Parameter) -> str:
        entry = self._drafts.entry(key, parameter)
        return entry.text if entry and entry.fault else spell(parameter, self._drafts.value(key, parameter))

    def texts(self, *, selected_only: bool = False) -> list[list[str]]:
        """Return the cells without their marks, so that a spreadsheet takes the figures as figures."""
        titles, *rows = super().texts(selected_only=selected_only)
        picked = self._selected() if selected_only else []
        numbers = sorted({row for row, _ in picked}) or range(len(rows))
        columns = sorted({column for _, column in picked}) or range(len(COLUMNS))
        for number, cells in zip(numbers, rows, strict=True):
            for place, column in enumerate(columns):
                if column not in _PARAMETER_AT:
                    cells[place] = cells[place].lstrip("▲●✕ ")
                elif cells[place]:
                    cells[place] = self._text(self.source.rows[number], _PARAMETER_AT[column])
        return [titles, *rows]

    # Editing

    def fill_down(self) -> None:
        """In each column, the first selected cell goes into the others. With one row selected, the row above does."""
        self.hand_in()
        cells, rows = self.selected_limits(), self.source.rows
        if not cells:
            raise InputError("Select the limits to fill, from the one to copy down.")
        one_row = cells[0][0] == cells[-1][0]
        tops = {parameter: max(0, row - one_row) for row, parameter in reversed(cells)}
        texts = {parameter: self._text(rows[row], parameter) for parameter, row in tops.items()}
        if not any(texts.values()):
            raise InputError("The cell to copy down is empty.")
        self._drafts.edit([(rows[row], parameter, texts[parameter]) for row, parameter in cells if texts[parameter]])

    def open_cell(self, index: QModelIndex) -> None:
        key, parameter = self.source.rows[index.row()], _PARAMETER_AT.get(index.column())
        if parameter is None:
            super().open_cell(index)
        elif parameter == "percent_basis":
            other = "series" if self._drafts.value(key, parameter) == "class" else "class"
            keys = {key, *(each for each, column in self._selected_cells() if column == parameter)}
            self._drafts.edit([(each, parameter, other) for each in keys])
        else:
            self._edit(index, self._text(key, parameter))
            self._opened_with = self.editor.text()
            self.editor.selectAll()

    def _edit(self, index: QModelIndex, text: str) -> None:
        if (parameter := _PARAMETER_AT[index.column()]) != "percent_basis":
            cells = dict.fromkeys([(self.source.rows[index.row()], parameter), *self._selected_cells()])
            self._typed_into = [cell for cell in cells if cell[1] != "percent_basis"]
            self._opened_with = None
            super()._edit(index, text)

    def _take_typed(self, _key: Hashable, _column: str, text: str) -> bool:
        """Nothing is turned away: a bad entry stays in its cell, marked."""
        self._drafts.edit([(key, parameter, text.strip() or None) for key, parameter in self._typed_into])
        return True

    def hand_in(self) -> None:
        """Close the editor, and keep what was typed in it."""
        if self._editing is not None:
            text = self.editor.text()
            self.stop_editing()
            if text != self._opened_with:
                self._take_typed(None, "", text)

    # Keys

    def _own_key(self, event: QEvent) -> Callable[[], object] | None:
        if not isinstance(event, QKeyEvent):
            return None
        keys = QKeySequence(event.keyCombination()).toString()
        return self.own_keys.get(keys.replace("Num+", "").replace("Enter", "Return"))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and self._own_key(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = self.currentIndex()
        if self._editing is not None:
            return
        if act := self._own_key(event):
            self._attempt(act)
        elif event.key() in _SWITCH and _PARAMETER_AT.get(index.column()) == "percent_basis":
            self.open_cell(index)
        else:
            super().keyPressEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if self._editing is None or watched is not self.editor:
            return super().eventFilter(watched, event)
        if isinstance(event, QFocusEvent) and event.lostFocus():
            if event.reason() not in (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason):
                self.hand_in()
            return False
        if isinstance(event, QKeyEvent) and not event.matches(QKeySequence.StandardKey.Paste):
            act, pressed = self._own_key(event), event.type() == QEvent.Type.KeyPress
            if act and event.type() == QEvent.Type.ShortcutOverride:
                event.accept()
                return True
            if act and pressed:
                self.hand_in()
                self._attempt(act)
                return True
            if pressed and event.key() in _STEPS:
                self._finish(0)
                if len(self._typed_into) == 1:
                    self._step(_STEPS[Qt.Key(event.key())])
                return True
        return super().eventFilter(watched, event)

    def _step(self, rows: int) -> None:
        index = self.currentIndex()
        if (beside := index.siblingAtRow(index.row() + rows)).isValid():
            self.select(self.source.keys[beside.row()])
            self.report(self.chosen, beside)
