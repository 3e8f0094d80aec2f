"""The Rotation panel explains what one series' opening rotation would do now, or what it did."""

from collections.abc import Sequence
from typing import ClassVar

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout

from console.desk.desk import Desk
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.panels.board.curing import Curing
from console.views.market.rotation_steps import RotationStep, explain_rotation, supply_and_demand
from console.widgets.cells import RULE, Cell, text_column
from console.widgets.controls import Label, Line, button, column, row, split
from console.widgets.fields import Choice
from console.widgets.plot import Plot
from console.widgets.tables.folding_table import FoldingTable
from emulator.model import events as ev
from emulator.model.instruments.symbols import series_name
from emulator.model.units import format_time

COLUMNS = (
    text_column("step", "Step", "Select a step to draw its iteration.", "Handed over"),
    text_column("text", "What happens", "Boundaries, price, fills, and what becomes of the rest.", "A sentence", 1),
    RULE._replace(sample="701.01(d)(iii)"),
)
_MOST_LISTED = 200


class RotationPanel(Panel):
    name, title, keys = "rotation", "Rotation", "Alt+2"
    commands: ClassVar = {
        "rotation_earlier": Action("Rotation: the last one, or the preview", "Ctrl+B, R", NoForm.VIEW)
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.heading = Line(strong=True, name="rotation_heading")
        hint = "The selected series, those that block the class, and those that had something to trade."
        self.series: Choice[str] = Choice("rotation_series", "Series", hint, {})
        self.series.activated.connect(lambda: desk.selection.choose_series(self.series.value()))
        hint = "Show the last rotation, not the preview of the next."
        self.earlier = self.flag("rotation_earlier", "Last one", hint, self.refresh)
        empty = "The selected series' rotation is explained here."
        self.table = FoldingTable(
            "rotation", "Rotation, step by step", COLUMNS, lambda line: line.number, _cells, empty
        )
        self.table.fold(("rule",), "text")
        self.table.chosen.connect(self.refresh)
        self.plot = Plot("rotation_plot", "Supply and demand", "Supply and demand are drawn here when a book crosses.")
        self._curing, self._cure_text = Curing(self), Label(name="rotation_cure_text", wrap=True)
        hint = "Show the quote that would clear the class's imbalance. A second click sends it."
        self.cure = button("rotation_cure", "Cure", self._cure, hint)
        self.cure.setMinimumWidth(self.fontMetrics().horizontalAdvance("Send") + 24)
        self._cure_text.hide()
        self._step = Label(name="rotation_step", wrap=True)
        """This label gives the selected step, or the last, in full when the table cuts it short."""
        self._step.setIndent(4)
        tools = row(self.cure, self.series, self.heading, self.earlier, margin=1)
        self._both = split((self.table, 3), (self.plot, 2))
        box = column(tools, self._cure_text, self._both, self._step, self.note)
        box.setStretchFactor(self._both, 1)
        self.setLayout(box)
        self.setFocusProxy(self.table)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a tall panel the chart goes under the steps."""
        tall = 2 * self.height() > self.width()
        self._both.setStretchFactor(self.plot, 4 if self.height() > 45 * self.fontMetrics().height() else 2)
        self._both.setDirection(QBoxLayout.Direction.TopToBottom if tall else QBoxLayout.Direction.LeftToRight)

    def selection_moved(self) -> None:
        super().selection_moved()
        self.table.selectionModel().clear()
        if self._curing.symbol != self.desk.selection.symbol:
            self._curing.dismiss()

    def start_over(self) -> None:
        self._curing.dismiss()
        super().start_over()

    def _cure(self) -> None:
        self.attempt(lambda: self._curing.click(self.option_class))
        self.refresh()

    def refresh(self) -> None:
        each, series = self.option_class, self.desk.selection.series
        blocking = [imbalance.series for imbalance in self.desk.previews.imbalances(each.symbol)]
        self._curing.refresh()
        self.cure.setEnabled(bool(blocking))
        self.cure.setText("Send" if self._curing.ready else "Cure")
        self._cure_text.say(self._curing.text)
        self._cure_text.setVisible(bool(self._curing.text))
        if not self.series.view().isVisible():
            listed = [*blocking[:_MOST_LISTED], *each.iterated[:_MOST_LISTED], *([series] if series else [])]
            self.series.offer({one: series_name(one) + " ✕" * (one in blocking) for one in listed})
            self.series.choose(series)
        lines = explain_rotation(self._events(series), self.view.user) if series else []
        self.table.show_rows(lines)
        line = self.table.current() or (lines[0] if lines else None)
        whole = (self.table.current() or lines[-1]).text if lines and not self._curing.text else ""
        cut = self.fontMetrics().horizontalAdvance(whole) + 8 > self.table.columnWidth(self.table.column_index("text"))
        self._step.say(whole)
        self._step.setVisible(bool(whole) and cut)
        self.plot.draw(supply_and_demand(line.iteration) if line and line.iteration else None)

    def _events(self, series: str) -> Sequence[ev.Event]:
        each, last = self.option_class, self.view.series[series].rotation
        self.earlier.setVisible(bool(last) and each.phase != "open")
        preview = [] if each.phase == "open" or (last and self.earlier.value()) else self.desk.previews.rotation(series)
        if preview or not last:
            self.heading.say("If it rotated now" if preview else "No rotation yet", "warn")
            return preview
        self.heading.say(f"Rotated at {format_time(last[-1].at, 0)}", "")
        return last


def _cells(line: RotationStep) -> list[Cell]:
    return [
        Cell(line.step, line.tone),
        Cell(line.text, tip=f"{line.text} [{line.rule}]" if line.rule else ""),
        Cell(line.rule, "dim"),
    ]
