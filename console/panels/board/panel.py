"""The class board puts first the classes that need the user, and its buttons act on all the chosen classes."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent, QKeyEvent
from PySide6.QtWidgets import QMenu, QPushButton

from console.desk.desk import Desk
from console.desk.sending.risk_drafts import APPLY_AND_REENTER
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.panels.board.commands import BoardCommands, names_of
from console.panels.board.cure_card import CureCard
from console.panels.board.curing import Curing
from console.panels.board.listing import Listing
from console.panels.board.overview import Overview
from console.panels.board.rows import COLUMNS, cells_of
from console.panels.board.table import BoardTable
from console.system.keys import shown
from console.views.market.needs import Group
from console.views.state.classes import ClassView
from console.widgets.cells import BLANK, Cell
from console.widgets.controls import Label, column, named, row, set_tone
from console.widgets.tables.table import Table


class Board(Panel):
    name, title, keys = "board", "Classes", "Ctrl+1"
    commands: ClassVar = {
        "rotate": Action("Rotate the selected classes, in the order chosen", "F7", "rotate {board_chosen}"),
        "auto_open": Action("Switch auto-open", "Shift+F7", "switch auto-open in {board_chosen}"),
        "pull_class": Action("Pull quotes in the selected classes", "Shift+F12", "pull your quotes in {board_chosen}"),
        "board_reenter": Action("Re-enter the selected classes", form="re-enter {board_chosen}"),
        "cure_class": Action("Cure the imbalance", form="show the cure for {symbol}"),
    }
    row_menus: ClassVar = {
        "board": (
            "rotate", "cure_class", "auto_open", "", "pull_class", "board_reenter", "", "show_chain", "show_rotation",
            "show_risk", "show_quoter", "show_settings",
        )
    }  # fmt: skip

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.overview, self._curing = Overview(self, desk), Curing(self)
        self._picked: list[str] = []
        """These are the selected classes, in the order in which they were chosen."""
        self._commands, self.listing = BoardCommands(self, self.chosen), Listing(self._filter)
        self.table = BoardTable(self._cells)
        self._card = CureCard(self.table)
        self._card.pressed.connect(self._drop_cure)
        self.table.selectionModel().selectionChanged.connect(self._record_order)
        self.table.chosen.connect(self._chosen)
        self.table.reselected.connect(self._reselected)
        self.table.pushed.connect(self._pushed)
        self.table.pointer_left.connect(self.refresh)
        self.target = Label(strong=True, name="board_chosen")
        self.target.setToolTip(
            shown("What the buttons act on. Ctrl-click, Shift-click or Ctrl+A chooses several classes.")
        )
        presets = named(QPushButton("Preset"), "board_preset", "Preset", "Give the chosen classes a preset.")
        presets.setMenu(menu := named(QMenu(self), "board_preset_menu", "Presets"))
        menu.aboutToShow.connect(partial(self._commands.list_presets, menu))
        self._tools = row(
            self.listing.group,
            self.listing.search,
            None,
            self.target,
            self.button("rotate", "Rotate", self._commands.rotate),
            self.button("auto_open", "Auto-open", self._commands.switch_auto_open),
            self.button("pull_class", "Pull", self._commands.pull),
            self.button("board_reenter", "Re-enter", self._commands.reenter),
            presets,
            margin=1,
        )
        self.bind("cure_class", self._cure)
        self.note.setWordWrap(True)
        self.note.setIndent(4)
        self._box = column(self._tools, self.table, self.note)
        self.setLayout(self._box)
        self.setFocusProxy(self.table)

    def sizeHint(self) -> QSize:
        rows = min(6, max(2, len(self.view.classes)))
        return QSize(900, self.table.height_for(rows) + self.fontMetrics().height() + 12)

    def full_height(self) -> int:
        """Allow one line for each class, since a workspace asks only where the board has the window's whole width."""
        line = self.fontMetrics().height()
        return max(2, len(self.view.classes)) * (line + 4) + 2 * line + 20

    def height_within(self, room: int) -> int:
        """Round the height so that a short board ends in a whole row."""
        if room >= self.full_height():
            return self.full_height()
        above = self._tools.sizeHint().height() + self.table.heading.sizeHint().height()
        pitch = self.fontMetrics().height() + 4
        return above + max(2, round((room - above) / pitch)) * pitch - 2

    def attempt(self, act: Callable[[], object]) -> bool:
        self._commands.forget_refusal()
        done = super().attempt(act)
        self.refresh()
        return done

    def _fit_note(self) -> None:
        """Put the note between the filters and the buttons if it fits there, or else at the foot. No row moves."""
        metrics, text = self.note.fontMetrics(), self.note.text()
        lines = min(4 if self.table.folded else 2, 1 + metrics.horizontalAdvance(text) * 11 // (10 * self.width()))
        beside = metrics.horizontalAdvance(text) + 40 < self.target.x() - self.listing.search.geometry().right()
        if text and beside != (self._tools.indexOf(self.note) >= 0):
            (self._box if beside else self._tools).removeWidget(self.note)
            if beside:
                self._tools.insertWidget(2, self.note, 1000)
            else:
                self._box.addWidget(self.note)
        self.note.setFixedHeight(((1 if beside else lines) * metrics.lineSpacing() + 2) * bool(text))

    # What is listed

    def show_only(self, group: Group | None) -> None:
        self.listing.show_only(group)
        self._filter()

    def _filter(self) -> None:
        self.overview.update()
        self.table.show_rows(self._listed(also=()))
        self.table.scrollToTop()
        self._record_order()
        self._curing.dismiss()
        self._reselected()
        self.desk.changed.emit()

    def _listed(self, also: Sequence[str]) -> list[ClassView]:
        return [self.view.classes[symbol] for symbol in self.listing.symbols(self.overview.needs, also)]

    def refresh(self) -> None:
        """A chosen class stays in the list when it stops matching the filter."""
        self.overview.update()
        self._curing.refresh()
        self.table.show_rows_steadily(self._listed(also=self._picked))
        if (symbol := self.desk.selection.symbol) not in self._picked and not self.table.selecting:
            if symbol in self.table.source.keys:
                self.table.select(symbol, "symbol")
            elif self._picked:
                self.table.selectionModel().clear()
        set_tone(self.listing.search, "warn" if self.listing.search.text() else "")
        chosen = self.chosen()
        self.target.say(f"{chosen[0].symbol}:" if len(chosen) == 1 else f"{len(chosen):,} classes:")
        self._commands.check_refusal()
        self._fit_note()
        if not self._card.show_under(self._curing.symbol, self._curing.text):
            self._curing.dismiss()  # A cure that is out of sight cannot be sent.

    def start_over(self) -> None:
        self.overview.reset()
        self._curing.dismiss()
        super().start_over()
        self._picked = []
        self._commands.forget_refusal()
        self.listing.show_only(None)

    def _cells(self, each: ClassView) -> list[Cell]:
        symbol, overview = each.symbol, self.overview
        holds = self.desk.previews.holds(each)
        cells = cells_of(self.view, each, holds, overview.exposures.get(symbol), overview.profits.get(symbol))
        if "rotate" in cells and len(self._picked) > 1 and symbol in self._picked[:9]:
            cells["rotate"] = cells["rotate"]._replace(text=f"Rotate {self._picked.index(symbol) + 1}")
        if "cure" in cells and self._curing.symbol == symbol and self._curing.ready:
            cells["cure"] = Cell("Send", "accent", tip="Send the cure that is shown.", shape="button")
        for book in each.risk_meters:
            column_id = "reenter" if book == "simple" else "complex_reenter"
            if column_id in cells and (symbol, book) in self.desk.risk_drafts.pending:
                cells[column_id] = Cell(
                    "● Apply", "bad", tip=f"{APPLY_AND_REENTER}, on your new limits.", shape="button"
                )
                cells["why"] = cells["why"]._replace(text=f"● New limits: apply and re-enter. {cells['why'].tip}")
        return [cells.get(one.id, BLANK) for one in COLUMNS]

    # What is chosen

    def chosen(self) -> list[ClassView]:
        """Return the selected classes or, with none selected, the class that the rest of the desk shows."""
        symbol = self.desk.selection.symbol
        return [self.view.classes[one] for one in (self._picked if symbol in self._picked else [symbol])]

    def form_of(self, name: str) -> str | NoForm:
        """Let a command for one class go without the board in sight, since the chain names that class too."""
        if name in ("rotate", "auto_open", "pull_class") and len(self.chosen()) == 1:
            return NoForm.CHOSEN_CLASS
        return super().form_of(name)

    def subject(self, table: Table[Any]) -> str:
        return names_of(self.chosen())

    def _record_order(self) -> None:
        keys = self.table.source.keys
        selected = [
            str(keys[row]) for row in sorted(index.row() for index in self.table.selectionModel().selectedRows())
        ]
        kept = [symbol for symbol in self._picked if symbol in selected]
        self._picked = kept + [symbol for symbol in selected if symbol not in kept]

    def _chosen(self, each: ClassView) -> None:
        self.desk.selection.choose_class(
            each.symbol if each.symbol in self._picked or not self._picked else self._picked[-1]
        )
        self.refresh()

    def _pushed(self, each: ClassView, column_id: str) -> None:
        self.attempt(lambda: self._curing.click(each) if column_id == "cure" else self._commands.push(each, column_id))

    def _reselected(self) -> None:
        if self._picked and self.desk.selection.symbol not in self._picked:
            self.desk.selection.choose_class(self._picked[0])
        self.refresh()

    # The cure

    def _cure(self) -> None:
        self._curing.click(self.option_class)
        self.refresh()

    def _drop_cure(self) -> None:
        self._curing.dismiss()
        self.refresh()

    def selection_moved(self) -> None:
        super().selection_moved()
        if self._curing.symbol != self.desk.selection.symbol:
            self._curing.dismiss()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._curing.symbol:
            self._drop_cure()
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._curing.dismiss()
        self._card.hide()
        super().hideEvent(event)
