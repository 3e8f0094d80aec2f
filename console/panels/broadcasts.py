"""What the exchange has told its members, the latest first."""

from typing import ClassVar

from console.desk import table_paging
from console.desk.desk import Desk
from console.panels.base.forms import NoForm
from console.panels.base.pager import Pager
from console.panels.base.panel import Panel
from console.views.state.broadcasts import Broadcast
from console.widgets.cells import CLASS, RULE, TIME, Cell, Column, text_column
from console.widgets.controls import column, row
from console.widgets.fields import Flag
from console.widgets.folding_table import FoldingTable
from emulator.model.units import format_time

COLUMNS = (
    TIME,
    CLASS,
    text_column("text", "Broadcast", "What happened. A click goes to its class or series.", "A sentence", 1),
    Column("count", "Times", "How often it has been repeated. The time is the latest.", "×0,000"),
    RULE,
)
_TONES = {
    "imbalance": "bad", "quotes_removed": "bad", "halted": "bad", "conduct_warning": "bad", "rapid_blocked": "warn",
    "rejected": "warn", "quote_side_dropped": "warn", "handed_to_pmm": "warn", "class_opened": "good",
    "iteration": "accent", "market_removed": "bad", "reinstated": "good", "cancelled": "warn",
    "exercised": "accent", "assigned": "warn", "guard_tripped": "warn", "feed_frozen": "warn",
}  # fmt: skip


class Broadcasts(Panel):
    name, title, keys, menu = "broadcasts", "Broadcasts", "Alt+1", "History"
    forms: ClassVar = {"*": NoForm.VIEW}
    row_menus: ClassVar = {"broadcasts": ("rewind_to", "broadcasts_one_class")}

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        empty = "Rotations, imbalances, quote removals and halts are announced here."
        self.table = FoldingTable("broadcasts", "Broadcasts", COLUMNS, lambda notice: notice.seq, _cells, empty)
        self.table.fold(("symbol", "count", "rule"), "text")
        self.table.chosen.connect(self._go_to)
        self.table.opened.connect(self._explain)
        self.one_class = Flag("broadcasts_one_class", "This class only", "Hide the other classes' broadcasts.")
        self.one_class.switched.connect(self.refresh)
        self.action("broadcasts_one_class", "Broadcasts: this class or all", "Ctrl+B, C", self.one_class.click)
        self.pager = Pager(
            self, "Ctrl+B", lambda: list(reversed(self.view.broadcasts.rows.values())),
            lambda seq: table_paging.broadcasts(desk, seq), lambda rows: rows[-1].seq,
        )  # fmt: skip
        self.tools = row(
            self.one_class, self.note, self.rewind_button(self.table, "broadcast"), self.pager.layout, margin=1
        )
        self.setLayout(column(self.table, self.tools))
        self.setFocusProxy(self.table)

    def start_over(self) -> None:
        super().start_over()
        self.pager.reset()

    def refresh(self) -> None:
        rows, symbol = self.pager.rows(), self.desk.selection.symbol
        self.table.show_rows(
            [each for each in rows if each.symbol in (symbol, None)] if self.one_class.value() else rows
        )

    def _go_to(self, notice: Broadcast) -> None:
        if notice.series:
            self.desk.selection.choose_series(notice.series)
        elif notice.symbol in self.view.classes:
            self.desk.selection.choose_class(notice.symbol)

    def _explain(self, notice: Broadcast) -> None:
        panel = {
            "imbalance": "rotation",
            "iteration": "rotation",
            "quotes_removed": "removal",
            "market_removed": "risk",
            "handed_to_pmm": "inbox",
        }
        if notice.kind in panel:
            self.wanted.emit(panel[notice.kind])


def _cells(notice: Broadcast) -> list[Cell]:
    repeats = Cell(f"×{notice.count:,}", "", notice.count, f"First at {format_time(notice.at, 3)}.")
    return [
        Cell(format_time(notice.last_at, 3), "dim", notice.last_at),
        Cell(notice.symbol or ""),
        Cell(notice.text, _TONES.get(notice.kind, "") if notice.mine or notice.kind == "rejected" else "dim"),
        repeats if notice.count > 1 else Cell(value=1),
        Cell(notice.rule or "", "dim"),
    ]
