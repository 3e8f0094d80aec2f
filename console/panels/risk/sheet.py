"""The Risk sheet shows every class's single and complex risk parameters, with their meters and today's peaks."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QPushButton

from console.desk.desk import Desk
from console.desk.sending.risk_drafts import BOOKS, SetKey, reasons, set_name
from console.panels.base.forms import Action
from console.panels.base.panel import Panel
from console.panels.base.throttle import Throttle
from console.panels.risk.grid import RiskGrid
from console.panels.risk.paste import Target, read_paste
from console.widgets.controls import Line, button, column, row
from console.widgets.fields import Choice
from emulator.model.commands import Book
from emulator.model.errors import InputError
from emulator.model.sentences import counted

_SHOW = {"all": "Both books", "simple": "Single", "complex": "Complex", "drafts": "Not applied", "removed": "Removed"}
_HINT = "Type into any selection of limits, or paste from a spreadsheet. Nothing is sent until you apply it."
_MOST_NAMED = 3


class RiskSheet(Panel):
    name, title, keys = "risk_sheet", "Risk sheet", "Ctrl+7"
    commands: ClassVar = {
        "risk_sheet_fill": Action("Fill the selected limits down"),
        "risk_sheet_paste": Action("Paste into the selected limits"),
        "risk_sheet_discard": Action("Discard the selected risk drafts"),
        "risk_sheet_apply": Action("Apply the selected risk drafts"),
        "risk_sheet_discard_all": Action("Discard every risk draft"),
        "risk_sheet_apply_all": Action("Apply every risk draft", "Ctrl+Shift+Return"),
        "risk_sheet_reenter": Action("Re-enter the selected sets"),
    }
    row_menus: ClassVar = {
        "risk_sheet": (
            "risk_sheet_apply", "risk_sheet_discard", "risk_sheet_reenter", "", "risk_sheet_fill", "risk_sheet_paste",
            "", "show_risk", "show_removal",
        )
    }  # fmt: skip

    filled_while_held = Signal()
    """A fill or a paste has run down rows that would have moved if the sheet had not been in use."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.drafts, self._throttle = desk.risk_drafts, Throttle(desk)
        self._every_set: list[SetKey] = []
        self.table = table = RiskGrid(desk, self.attempt)
        table.own_keys = {"Ctrl+V": self._paste, "Ctrl+D": self._fill, "Ctrl+Return": self._apply_selected}
        table.filter.pin("Symbols", "Shows the classes whose symbols start with any of these. Escape clears it.")
        self.shown = Choice("risk_sheet_show", "Show", "Which parameter sets the sheet lists.", _SHOW)
        self.status = Line(name="risk_sheet_status")
        tools = (
            self._tool("fill", "Fill down", "Copy the first selected row into the rest (Ctrl+D)", self._fill),
            self._tool("paste", "Paste", "A block, one value, or rows with a Class column (Ctrl+V)", self._paste),
        )
        self.for_selection = (
            self._tool("discard", "Discard selected", "Drop the selected rows' drafts", self._discard_selected),
            self._tool("apply", "Apply selected", "Send the selected rows' drafts (Ctrl+Return)", self._apply_selected),
        )
        self.for_all = (
            self._tool("discard_all", "Discard all", "Drop every draft, in sight or not", self._discard_all),
            self.button("risk_sheet_apply_all", "Apply all", self._apply_all),
        )
        self.bind("risk_sheet_reenter", self._reenter_selected)
        top = row(table.filter, self.shown, *tools, self.status, *self.for_selection, *self.for_all, margin=2)
        self.detail = Line(name="risk_sheet_detail")
        self.setLayout(column(top, table, row(self.note, self.detail, margin=2)))
        self.note.hide()
        self.setFocusProxy(table)
        self.shown.activated.connect(self._arrange)
        table.filter.textChanged.connect(self._show_status)
        table.chosen.connect(self._chosen)
        table.pushed.connect(self._pushed)
        table.selectionModel().selectionChanged.connect(self._show_status)
        self.drafts.edited.connect(self.notes.clear)
        self.drafts.edited.connect(self._show_status)

    def _tool(self, name: str, text: str, hint: str, act: Callable[[], object]) -> QPushButton:
        self.bind(f"risk_sheet_{name}", act)
        return button(f"risk_sheet_{name}", text, lambda: self.attempt(act), hint)

    # Showing

    def full_height(self) -> int:
        chrome = self.sizeHint().height() - self.table.sizeHint().height()
        return chrome + self.table.height_for(len(BOOKS) * len(self.view.classes))

    def start_over(self) -> None:
        self.table.stop_editing()
        super().start_over()
        self._every_set = []

    def refresh(self) -> None:
        view, table = self.view, self.table
        if self._throttle.due(len(BOOKS) * len(view.classes), len(self.drafts.pending)) or not self._every_set:
            mine = [(each.symbol, book) for each in view.classes.values() if each.role(view.user) for book in BOOKS]
            changing = table.sorted_by_a_live_column or self.shown.value() in ("drafts", "removed")
            if not self._every_set or ((changing or mine != self._every_set) and not table.in_use):
                self._every_set = mine
                self._arrange()
        table.update_cells()
        self._show_status()

    def _arrange(self) -> None:
        self.table.arrange(self._listed())
        self._show_status()

    def _listed(self) -> list[SetKey]:
        shown = self.shown.value()
        tests: dict[str, Callable[[SetKey], bool]] = {
            "all": lambda _: True,
            "drafts": lambda key: key in self.drafts.pending,
            "removed": lambda key: self.drafts.meter(key).removed,
        }
        return list(filter(tests.get(shown, lambda key: key[1] == shown), self._every_set))

    @property
    def _is_held(self) -> bool:
        return self.table.in_order(self._listed()) != self.table.source.rows

    def _show_status(self) -> None:
        pending, table = self.drafts.pending, self.table
        faulty = sum(bool(draft.fault) for draft in pending.values())
        hidden = len(pending.keys() - table.source.keys) if pending else 0
        parts = (
            f"● {counted(len(pending), 'set')} not applied", f"{faulty:,} with a fault" * bool(faulty),
            f"{hidden:,} filtered out" * bool(hidden),
        )  # fmt: skip
        self.status.say(", ".join(filter(None, parts)) if pending else "", "bad" if faulty else "warn")
        typing = table.editor.isVisible()
        selected = typing or bool(pending and any(key in pending for key in table.selected_sets()))
        for buttons, enabled in ((self.for_all, typing or bool(pending)), (self.for_selection, selected)):
            for each in buttons:
                each.setEnabled(enabled)
        key = table.current()
        fault = pending[key].fault if key in pending else ""
        self.detail.say(*((f"✕ {set_name(key)}: {fault}", "bad") if key and fault else (_HINT, "dim")))
        self.detail.setVisible(not self.note.text())
        self.note.setVisible(bool(self.note.text()))

    def attempt(self, act: Callable[[], object]) -> bool:
        done = super().attempt(act)
        self._show_status()
        return done

    # Acting

    def _chosen(self, key: SetKey) -> None:
        self.desk.selection.choose_class(key[0])
        self.desk.selection.book_chosen.emit(key[1])

    def _pushed(self, key: SetKey) -> None:
        self.attempt(lambda: self.drafts.reenter([key]))

    def _reenter_selected(self) -> None:
        removed = [key for key in self.table.selected_sets() if self.drafts.meter(key).removed]
        if not removed:
            raise InputError("No selected set has been removed.")
        self.drafts.reenter(removed)

    def _fill(self) -> None:
        if self._is_held:
            self.filled_while_held.emit()
        self.table.fill_down()

    def _paste(self) -> None:
        self.table.hand_in()
        book: Book = "complex" if self.shown.value() == "complex" else "simple"
        target = Target(self._every_set, self.table.source.rows, self.table.selected_limits(), book)
        paste = read_paste(QApplication.clipboard().text(), target)
        sets, problems = {key for key, _ in paste.cells}, paste.problems
        if len(sets) > 1 and self._is_held:
            self.filled_while_held.emit()
        self.drafts.edit((key, parameter, text) for (key, parameter), text in paste.cells.items())
        done = f"Pasted {counted(len(paste.cells), 'cell')} into {counted(len(sets), 'set')}."
        if problems:
            more = f" And {len(problems) - _MOST_NAMED:,} more." * (len(problems) > _MOST_NAMED)
            raise InputError(f"{' '.join(problems[:_MOST_NAMED])}{more} {done}")
        self.note.say(done, "dim")

    def _selected_drafts(self) -> list[SetKey]:
        self.table.hand_in()
        return [key for key in self.table.selected_sets() if key in self.drafts.pending]

    def _apply_selected(self) -> None:
        self._apply(self._selected_drafts(), "The selected rows have nothing to apply.")

    def _apply_all(self) -> None:
        self.table.hand_in()
        self._apply(list(self.drafts.pending), "There is nothing to apply.")

    def _apply(self, keys: Sequence[SetKey], if_none: str) -> None:
        if not keys:
            raise InputError(if_none)
        refused = self.drafts.apply(keys)
        done = f"Applied {counted(len(keys) - len(refused), 'set')}."
        if refused:
            raise InputError(reasons(refused) + f" {done}" * (len(refused) < len(keys)))
        self.note.say(done, "dim")

    def _discard_selected(self) -> None:
        self.drafts.discard(self._selected_drafts())

    def _discard_all(self) -> None:
        self.table.hand_in()
        self.drafts.discard(list(self.drafts.pending))
