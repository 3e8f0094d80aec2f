"""This page shows how the session went when it was played again under each choice."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from console.review.tune import wording
from console.review.tune.findings import Findings
from console.review.tune.intervals import Difference
from console.review.tune.study import Changes, Result
from console.views import figures
from console.views.chart import Chart, Curve
from console.widgets.cells import BLANK, Cell, Column, text_column, tone_of
from console.widgets.controls import Label, column
from console.widgets.plot import Plot
from console.widgets.tables.table import Table
from emulator.model.sentences import figure
from emulator.model.units import SECOND

_MEAN = "With several seeds, the mean; the tooltip has the range."
COLUMNS = (
    text_column("name", "Parameters", "What is not named stays as it was played.", "volume 000, delta 00", 3),
    Column("removals", "Removals", f"How often a limit removed your quotes. {_MEAN}", "00.00", "left", 1),
    Column("time_out", "Time out", f"From each removal to its re-entry, while open. {_MEAN}", "00 min 00 s", "left", 1),
    Column("profit", "P&L", f"In dollars, at the end, with the luck of what you held. {_MEAN}", "+000,000", "left", 1),
    Column("difference", "Against as played", "P&L on the same seeds, ± its 95% interval.", "+00,000 ± 00,000"),
    text_column("verdict", "", "It cannot tell where the interval spans zero.", "cannot tell"),
    Column("contracts", "Contracts", f"That you traded. {_MEAN}", "000,000"),
    Column("apply", "", "Put these parameters in force now.", " Apply ", "centre"),
)
_SPELLINGS: dict[str, Callable[[float], str]] = {
    "removals": figure,
    "time_out": figures.duration,
    "profit": lambda cents: figures.signed(cents / 100),
    "contracts": "{:,.0f}".format,
}


def difference_cell(difference: Difference, spell: Callable[[Difference], str] = wording.money) -> Cell:
    verdict = wording.verdict(difference)
    return Cell(spell(difference), tone_of(difference.sign) or "dim", difference.mean, verdict.capitalize())


class ReplayPage(QWidget):
    def __init__(self, apply: Callable[[Changes], None]) -> None:
        super().__init__()
        self._results: list[Result] = []
        self._gains: dict[Changes, Difference] = {}
        self._largest: dict[str, float] = {}
        empty = "Press Run. The session is played again under each choice, beside the session as played."
        self.table = Table("tune", "Results", COLUMNS, lambda result: result.changes, self._cells, empty)
        self.plot = Plot("tune_plot", "P&L against time out of the market", "The trade-off is drawn here.")
        self.model = Label(tone="dim", name="tune_model", wrap=True)
        box = column(self.table, self.plot, self.model, spacing=4)
        box.setStretchFactor(self.table, 1)
        box.setStretchFactor(self.plot, 1)
        self.setLayout(box)
        self.table.chosen.connect(self.draw)
        self.table.pushed.connect(lambda result: apply(result.changes))

    def present(self, found: Findings | None) -> None:
        self.table.show_rows([])
        self._results = results = found.results if found else []
        if found:
            self._gains = {each.changes: found.study.gain(each, results[0]) for each in results[1:]}
            self._largest = {name: max(abs(getattr(each.mean, name)) for each in results) for name in _SPELLINGS}
        self.model.say(f"{found.certainty} {found.study.reentry_note}" if found else "")
        self.table.show_rows(results)
        self.draw()

    def _cells(self, result: Result) -> list[Cell]:
        cells = [Cell(result.name, "" if result.changes else "accent", self._results.index(result), result.name)]
        for name, spell in _SPELLINGS.items():
            value, each = getattr(result.mean, name), [getattr(totals, name) for totals in result.runs]
            tip = f"From {spell(min(each))} to {spell(max(each))}." if each[1:] else ""
            if name == "contracts":
                cells += [*self._gain_cells(result), Cell(spell(value), "", value, tip)]
            else:
                tone = tone_of(value) if name == "profit" else "warn"
                cells.append(Cell(spell(value), tone, value / (self._largest[name] or 1), tip, shape="bar"))
        return [*cells, Cell("Apply", shape="button")]

    def _gain_cells(self, result: Result) -> list[Cell]:
        if (gain := self._gains.get(result.changes)) is None:
            return [Cell(value=0), BLANK]
        cell = difference_cell(gain)
        return [cell, Cell(wording.verdict(gain), cell.tone)]

    def draw(self) -> None:
        def points(results: list[Result]) -> list[tuple[float, float]]:
            return [(each.mean.time_out / SECOND, each.mean.profit / 100) for each in results]

        chosen = self.table.current()
        curves = [
            Curve("Tried", "dim", points(self._results[1:]), dots=True),
            Curve("As played", "accent", points(self._results[:1]), dots=True),
            Curve("Selected", "warn", points([chosen] if chosen else []), dots=True),
        ]
        self.plot.draw(Chart("The trade-off", "Seconds out of the market", "P&L, $", curves) if self._results else None)
