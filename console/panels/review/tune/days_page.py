"""This page compares every candidate's ordinary and bad days with those of the limits as played."""

from collections.abc import Callable
from statistics import fmean

from PySide6.QtWidgets import QWidget

from console.panels.review.tune.replay_page import difference_cell
from console.review.tune import wording
from console.review.tune.candidates import Candidate
from console.review.tune.findings import Comparison
from console.review.tune.study import NO_LIMIT, Changes
from console.views import figures
from console.widgets.cells import BLANK, Cell, Column, text_column
from console.widgets.controls import Label, column
from console.widgets.tables.table import Table
from emulator.model.sentences import figure

_AGAINST = "against as played, ± the 95% interval. Grey: it spans zero, so Tune cannot tell."
COLUMNS = (
    text_column("name", "Parameters", "What is not named stays as it was played.", "volume 0,000", 1),
    Column("removals", "Removals", "On an ordinary day.", "00.00"),
    Column("business", "Business", f"An ordinary day's contracts, {_AGAINST}", "+00.0% ± 00.0"),
    Column("ordinary", "Ordinary day", f"Dollars, {_AGAINST}", "+0,000 ± 0,000"),
    Column("bad", "Bad day", f"Dollars, the mean of all the troubles, {_AGAINST}", "+00,000 ± 00,000"),
    text_column("verdict", "", "On a bad day.", "cannot tell"),
    Column("worst", "Worst day", "Dollars, on the worst of its bad days.", "+000,000"),
    Column("apply", "", "Put these parameters in force now.", " Apply ", "centre"),
)


class DaysPage(QWidget):
    def __init__(self, apply: Callable[[Changes], None]) -> None:
        super().__init__()
        self._candidates: list[Candidate] = []
        empty = "What each value costs on ordinary days, and what it saves on bad ones."
        self.table = Table("tune_days", "Ordinary and bad days", COLUMNS, lambda each: each.changes, self._cells, empty)
        self.method = Label(tone="dim", name="tune_method", wrap=True)
        self.setLayout(column(self.table, self.method, spacing=4))
        self.table.pushed.connect(lambda candidate: apply(candidate.changes))

    def present(self, comparison: Comparison | None) -> None:
        self.table.show_rows([])
        self._candidates = comparison.candidates if comparison else []
        self.table.show_rows(self._candidates)
        self.method.say(comparison.method if comparison else "")

    def _cells(self, each: Candidate) -> list[Cell]:
        played, (worst, stress) = self._candidates[0], each.worst
        stresses = "\n".join(
            f"{name.capitalize()}: {figures.signed(fmean(day.markout for day in days) / 100)}"
            for name, days in each.bad.items()
        )
        saves = difference_cell(each.saves_over(played))
        sides = [
            difference_cell(each.trades_over(played), wording.percent),
            difference_cell(each.earns_over(played)),
            saves._replace(tip=f"Mean dollars made or lost:\n{stresses}"),
            Cell(saves.tip.lower(), saves.tone),
        ]
        return [
            Cell(each.name, "" if each.changes else "accent", self._candidates.index(each), each.name),
            Cell(figure(each.removals), "", each.removals),
            *(sides if each.changes else [cell._replace(text="") for cell in sides]),
            Cell(figures.signed(worst / 100), "", worst, stress.capitalize()),
            BLANK if NO_LIMIT in dict(each.changes).values() else Cell("Apply", shape="button"),
        ]
