"""The Broadcasts panel lists the exchange's notices, the latest first. A burst is one row, which a click opens."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent

from console.desk import table_paging
from console.desk.desk import Desk
from console.panels.base.forms import Action, NoForm
from console.panels.base.pager import Pager, paging_commands
from console.panels.base.panel import Panel
from console.views.market import bursts
from console.views.market.bursts import Group
from console.views.state.broadcasts import Broadcast, BroadcastLog
from console.widgets.cells import BLANK, CLASS, RULE, TIME, Cell, Column, text_column
from console.widgets.controls import Line, column, row
from console.widgets.tables.folding_table import FoldingTable
from console.widgets.tables.table import Table
from emulator.model.errors import InputError
from emulator.model.units import DAY, format_time

_TEXT_HELP = "What happened. A click goes to its class or series. ▸ marks a burst, which a click opens."
COLUMNS = (
    TIME,
    CLASS,
    text_column("text", "Broadcast", _TEXT_HELP, "A sentence", 1),
    Column("count", "Times", "How often it has come, or how many a burst has. The time is the latest.", "×0,000"),
    RULE,
)
_EXPLAINED_IN = {
    "imbalance": "rotation", "iteration": "rotation", "rapid_blocked": "rotation", "quotes_removed": "removal",
    "market_removed": "risk", "handed_to_pmm": "inbox", "guard_tripped": "quoter",
    **dict.fromkeys(("review_requested", "trade_upheld", "trade_adjusted", "trade_busted"), "trades"),
}  # fmt: skip
_TONES = {
    "imbalance": "bad", "quotes_removed": "bad", "halted": "bad", "conduct_warning": "bad", "rapid_blocked": "warn",
    "rejected": "warn", "quote_side_dropped": "warn", "handed_to_pmm": "warn", "class_opened": "good",
    "iteration": "accent", "market_removed": "bad", "reinstated": "good", "cancelled": "warn",
    "exercised": "accent", "assigned": "warn", "guard_tripped": "warn", "feed_frozen": "warn",
    "review_requested": "accent", "trade_adjusted": "warn", "trade_busted": "warn",
}  # fmt: skip


@dataclass(slots=True, eq=False)
class _BurstRow(Broadcast):
    """This row heads a burst. It stands for the burst's latest broadcast, which is where a rewind goes."""

    group: Group = field(kw_only=True)


def _burst_row(group: Group) -> _BurstRow:
    last = group.rows[0]
    return _BurstRow(
        last.seq, last.at, last.last_at, last.kind, None, None, "", last.rule, last.mine, last.count, last.turn,
        group.burst.turn if group.burst else 0, group=group,
    )  # fmt: skip


def _key(notice: Broadcast) -> Hashable:
    return ("burst", notice.burst) if isinstance(notice, _BurstRow) else notice.seq


class _BroadcastTable(FoldingTable[Broadcast]):
    pointer_left = Signal()
    toggled = Signal()
    pointed_at = False

    def viewportEvent(self, event: QEvent) -> bool:
        if (kind := event.type()) in (QEvent.Type.Enter, QEvent.Type.Leave, QEvent.Type.Hide):
            self.pointed_at = kind == QEvent.Type.Enter
            if kind == QEvent.Type.Leave:
                self.pointer_left.emit()
        return super().viewportEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)
        if event.key() in keys and isinstance(self.current(), _BurstRow):
            self.toggled.emit()
        else:
            super().keyPressEvent(event)


class Broadcasts(Panel):
    name, title, keys = "broadcasts", "Broadcasts", "Alt+1"
    commands: ClassVar = {
        "broadcasts_one_class": Action("Broadcasts: this class or all", "Ctrl+B, C", NoForm.VIEW),
        "broadcasts_group": Action("Broadcasts: group bursts, or list all", form=NoForm.VIEW),
        "broadcasts_explain": Action("Explain the selected broadcast", form=NoForm.VIEW),
        **paging_commands("broadcasts", "Ctrl+B"),
    }
    row_menus: ClassVar = {
        "broadcasts": ("broadcasts_explain", "rewind_to", "show_chain", "", "broadcasts_one_class", "broadcasts_group")
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._groups: list[Group] = []
        self._grouped: tuple[object, ...] = ()
        """These are the log and the choices that `_groups` was made from."""
        self._turns = 0
        """This counts the broadcasts that the log had taken in when `_groups` was made."""
        self._open_bursts: set[int] = set()
        self._indented: set[int] = set()
        self._page: tuple[list[Broadcast], BroadcastLog] | None = None
        empty = "Rotations, imbalances, quote removals and halts are announced here."
        self.table = _BroadcastTable("broadcasts", "Broadcasts", COLUMNS, _key, self._cells, empty)
        self.table.fold(("symbol", "count", "rule"), "text")
        self.table.chosen.connect(self._go_to)
        self.table.clicked_on.connect(self._toggle)
        self.table.toggled.connect(self._toggle)
        self.table.opened.connect(self._opened)
        self.table.pointer_left.connect(self.refresh)
        self.table.filter.textChanged.connect(self.refresh)
        hint = "Hide the other classes' broadcasts."
        self.one_class = self.flag("broadcasts_one_class", "This class only", hint, self.refresh)
        hint = "Show a burst of broadcasts of one kind as one row."
        self.grouping = self.flag("broadcasts_group", "Group", hint, self.refresh, on=True)
        self.bind("broadcasts_explain", self._explain)
        self.pager = Pager(self, self._newest, lambda seq: table_paging.broadcasts(desk, seq), self._oldest)
        self.waiting = Line(name="broadcasts_waiting")
        rewind = self.rewind_button(self.table, "broadcast")
        self.tools = row(self.one_class, self.grouping, self.note, self.waiting, rewind, self.pager.layout, margin=1)
        self.setLayout(column(self.table, self.tools))
        self.setFocusProxy(self.table)

    def start_over(self) -> None:
        super().start_over()
        self.pager.reset()
        self._grouped, self._open_bursts = (), set()

    def _newest(self) -> list[Broadcast]:
        """The live page is the log itself, so the pager needs to know only that it has something."""
        return list(filter(None, [self.view.broadcasts.latest]))

    def _oldest(self, rows: list[Broadcast]) -> int:
        return self.view.broadcasts.older_than() if self.pager.live else rows[-1].seq

    def _log(self) -> BroadcastLog:
        rows = self.pager.rows()
        if self.pager.live:
            return self.view.broadcasts
        if self._page is None or self._page[0] is not rows:
            self._page = (rows, BroadcastLog())
            for each in reversed(rows):
                self._page[1].add(each)
        return self._page[1]

    def _symbol(self) -> str | None:
        return self.desk.selection.symbol if self.one_class.value() else None

    def sentences(self) -> list[str]:
        """Return the text of every broadcast on the page, the latest first, including those in closed bursts."""
        return [each.rows[0].text for each in bursts.groups(self._log(), self._symbol(), fold=False)]

    def refresh(self) -> None:
        """List the broadcasts. Under the pointer new ones are only counted, and under a filter none is grouped."""
        log, symbol, fold = self._log(), self._symbol(), self.grouping.value() and not self.table.filter_text
        held = self.table.pointed_at and bool(self._groups)
        if self._grouped != (log, symbol, fold) or (self._turns != log.turns and not held):
            if self._grouped[:1] != (log,):
                self._open_bursts = set()
            self._grouped, self._turns = (log, symbol, fold), log.turns
            self._groups = bursts.groups(log, symbol, fold=fold)
            self._show_groups()
        self._show_waiting(log, symbol)

    def _show_groups(self) -> None:
        """A selected broadcast stays in the list when its burst closes over it."""
        rows: list[Broadcast] = []
        selected, self._indented = self.table.current(), set()
        for group in self._groups:
            if group.burst is None:
                rows += group.rows
                continue
            is_open = group.burst.turn in self._open_bursts
            inside = group.rows if is_open else [selected] if selected and selected in group.rows else []
            rows += [_burst_row(group), *inside]
            self._indented.update(each.seq for each in inside)
        self.table.show_rows(rows)

    def _show_waiting(self, log: BroadcastLog, symbol: str | None) -> None:
        new = [
            each
            for burst in (log.bursts.values() if log.turns != self._turns else ())
            for each in burst.rows.values()
            if each.turn > self._turns and (symbol is None or each.symbol in (symbol, None))
        ]
        urgent = sum(map(bursts.is_urgent, new))
        text = f"{len(new):,} new{f', {urgent:,} urgent' * bool(urgent)}: move the pointer off the list to see"
        self.waiting.say(text if new else "", "bad" if urgent else "warn")
        self.waiting.setVisible(bool(new))
        self.note.setVisible(bool(self.note.text()) or not new)

    def subject(self, table: Table[Any]) -> str:
        notice = self.table.current()
        return " ".join(filter(None, (format_time(notice.last_at, 3), notice.symbol))) if notice else ""

    def _toggle(self) -> None:
        if isinstance(heading := self.table.current(), _BurstRow):
            self._open_bursts ^= {heading.burst}
            self._show_groups()

    def _go_to(self, notice: Broadcast) -> None:
        if notice.series:
            self.desk.selection.choose_series(notice.series)
        elif notice.symbol in self.view.classes:
            self.desk.selection.choose_class(notice.symbol)

    def _opened(self, notice: Broadcast) -> None:
        if notice.kind in _EXPLAINED_IN and not isinstance(notice, _BurstRow):
            self._explain()

    def _explain(self) -> None:
        notice = self.table.current()
        if notice is None:
            raise InputError("Select a broadcast first.")
        if isinstance(notice, _BurstRow):
            self._open_bursts.add(notice.burst)
            self._show_groups()
        elif notice.kind in _EXPLAINED_IN:
            self._go_to(notice)
            self.wanted.emit(_EXPLAINED_IN[notice.kind])
        else:
            raise InputError("No panel has more to say about that one.")

    def _cells(self, notice: Broadcast) -> list[Cell]:
        tone = _TONES.get(notice.kind, "") if notice.mine or notice.kind == "rejected" else "dim"
        time = Cell(format_time(notice.last_at, 3) if notice.last_at % DAY else "Overnight", "dim", notice.last_at)
        if not isinstance(notice, _BurstRow):
            repeats = Cell(f"×{notice.count:,}", "", notice.count, f"First at {format_time(notice.at, 3)}.")
            text = Cell("     " * (notice.seq in self._indented) + notice.text, tone)
            times = repeats if notice.count > 1 else Cell(value=1)
            return [time, Cell(notice.symbol or ""), text, times, Cell(notice.rule or "", "dim")]
        rows, size, is_open = notice.group.rows, bursts.size(notice.group), notice.burst in self._open_bursts
        symbols, rules = {each.symbol for each in rows}, {each.rule for each in rows}
        summary = bursts.summary(notice.group)
        tip = f"{summary} Since {format_time(rows[-1].at, 3)}. Click to {'close' if is_open else 'open'} it."
        return [
            time,
            Cell(symbols.pop() or "") if len(symbols) == 1 else BLANK,
            Cell(f"{'▾' if is_open else '▸'} {summary}", tone if len({one.kind for one in rows}) == 1 else "", tip=tip),
            Cell(f"×{size:,}", "", size),
            Cell(rules.pop() or "", "dim") if len(rules) == 1 else BLANK,
        ]
