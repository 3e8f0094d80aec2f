"""This panel lists today's quote removals in every class, the latest first."""

from typing import ClassVar

from console.desk.desk import Desk
from console.desk.sending.risk_drafts import set_name
from console.panels.base.panel import Panel
from console.views.state.risk_meters import PastRemoval
from console.widgets.cells import TIME, Cell, Column, text_column
from console.widgets.controls import column
from console.widgets.tables.table import Table
from emulator.model import events as ev
from emulator.model.sentences import figure, market_removal_cause, removal_cause
from emulator.model.units import SECOND, format_time

COLUMNS = (
    TIME._replace(title="Removed", sample="00:00:00"),
    text_column("symbol", "Class", "The class, and the book if it is the complex one.", "WWWW", 1),
    text_column("cause", "Cause", "The measure, and the limit that it exceeded.", "delta 000 > 000", 2),
    Column("out", "Out for", "The time until you re-entered, or were reinstated.", "still out"),
)


class RemovalsToday(Panel):
    name, title, keys = "removals", "Removals today", "Ctrl+8"
    row_menus: ClassVar = {"removals": ("show_removal", "show_risk")}

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._listed = 0
        self.table = Table(
            "removals", "Today's removals", COLUMNS, lambda each: each.event.seq, _cells, "No removal today."
        )
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(lambda *_: self.wanted.emit("removal"))
        self.setLayout(column(self.table))
        self.setFocusProxy(self.table)

    def start_over(self) -> None:
        super().start_over()
        self._listed = 0

    def refresh(self) -> None:
        """A new row would push the others down, so it waits for the pointer to leave."""
        removals = self.view.removals
        if not (self._listed and self.table.underMouse()):
            self._listed = len(removals)
        self.table.show_rows(reversed(removals[: self._listed]))

    def _chosen(self, removal: PastRemoval) -> None:
        if isinstance(removal.event, ev.QuotesRemoved):
            selection = self.desk.selection
            selection.choose_class(removal.event.symbol)
            selection.book_chosen.emit(removal.event.book)
            selection.removal_chosen.emit(removal)


def _cells(removal: PastRemoval) -> list[Cell]:
    event = removal.event
    if isinstance(event, ev.QuotesRemoved):
        pairs = zip(event.limits, event.allowed, strict=True)
        name, tip = set_name((event.symbol, event.book)), removal_cause(event)
        cause = ", ".join(f"{limit} {figure(getattr(event, limit))} > {figure(allowed)}" for limit, allowed in pairs)
    else:
        name, tip, cause = "All", market_removal_cause(event), f"removals {event.removals:,} > {event.allowed:,}"
    if removal.ended is None:
        out = Cell("still out", "bad", float("inf"))
    else:
        seconds = (removal.ended - event.at) / SECOND
        out = Cell(f"{seconds:,.1f} s" if seconds < 100 else f"{seconds / 60:,.0f} min", value=seconds)
    return [Cell(format_time(event.at, 0), "dim", event.at), Cell(name), Cell(cause, tip=f"{tip} [{event.rule}]"), out]
