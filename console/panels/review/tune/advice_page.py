"""This page shows the range recommended for each limit, with its reason and its plot."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from console.panels.review.tune.cost_and_saving_plot import CostAndSavingPlot
from console.review.tune.findings import Comparison, Findings
from console.review.tune.recommendation import Advice
from console.review.tune.study import NO_LIMIT, Changes, name_of, spell
from console.widgets.cells import BLANK, Cell, Column, text_column
from console.widgets.controls import Label, button, column, holder, row
from console.widgets.tables.table import Table
from emulator.model.measures.risk_measures import LIMITS

COLUMNS = (
    text_column("limit", "Limit", "Select one to see its plot and the reason.", "Removals"),
    Column("played", "Played", "The last value in the session.", "0,000"),
    text_column("range", "Recommended", "With the other limits as played.", "0,000 to 0,000", 1),
    Column("apply", "", "Put the nearest value within the range in force now.", " Set 0,000 ", "centre"),
)


class AdvicePage(QWidget):
    def __init__(self, apply: Callable[[Changes], None]) -> None:
        super().__init__()
        self._comparison: Comparison | None = None
        self._recommended: Changes = ()
        empty = "Press Run, with no values, for a range for each limit. That needs the auto-quoter's quotes."
        self.table = Table("tune_advice", "Recommendations", COLUMNS, lambda each: each.limit, _cells, empty)
        self.reason = Label(name="tune_reason", wrap=True)
        self.notes = Label(tone="dim", name="tune_notes", wrap=True)
        self.apply = button("tune_apply", "Apply the recommendation", lambda: apply(self._recommended))
        self.plot = CostAndSavingPlot()
        self._words = holder(column(self.table, row(self.apply, None), self.reason, None, spacing=6))
        sides = row(self._words, self.plot)
        sides.setStretchFactor(self.plot, 1)
        box = column(sides, self.notes, spacing=4)
        box.setStretchFactor(sides, 1)
        self.setLayout(box)
        self.table.chosen.connect(self.draw)
        self.table.pushed.connect(lambda advice: apply(((advice.limit, advice.value),)))
        self.present(None)

    def present(self, found: Findings | None) -> None:
        self._comparison = comparison = found.comparison if found else None
        advice, self._recommended = (comparison.advice, comparison.recommended) if comparison else ([], ())
        self.table.show_rows([])
        self.table.show_rows(advice)
        if comparison and advice:
            self.table.select(max(advice, key=lambda each: _at_stake(comparison, each)).limit)
        self.apply.setEnabled(bool(self._recommended))
        self.apply.setToolTip(f"Put {name_of(self._recommended)} in force now." if self._recommended else "")
        self.notes.say(" ".join(found.notes) if found else "")
        self.draw()

    def draw(self) -> None:
        self._words.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 39))
        rows = len(LIMITS) * self.table.verticalHeader().defaultSectionSize()
        self.table.setFixedHeight(self.table.heading.sizeHint().height() + rows + 2)
        comparison, advice = self._comparison, self.table.current()
        self.reason.say(advice.reason if advice else "")
        if comparison is None:
            self.plot.draw(None)
        elif advice is None:
            played = comparison.candidates[0]
            self.plot.plot("", {each.name: each for each in comparison.candidates}, played, played, played.name)
        else:
            by_value = comparison.by_value_of(advice.limit)
            named = {spell(advice.limit, value): each for value, each in by_value.items()}
            recommended = spell(advice.limit, advice.value)
            self.plot.plot(advice.limit.title(), named, by_value[NO_LIMIT], comparison.candidates[0], recommended)


def _at_stake(comparison: Comparison, advice: Advice) -> float:
    by_value = comparison.by_value_of(advice.limit)
    return by_value[advice.value].saves_over(by_value[NO_LIMIT]).mean


def _cells(advice: Advice) -> list[Cell]:
    if advice.span is None:
        action = BLANK
    elif advice.value == advice.present:
        action = Cell("keep", "good")
    else:
        action = Cell(f"Set {spell(advice.limit, advice.value)}", shape="button")
    return [
        Cell(advice.limit.title()),
        Cell(spell(advice.limit, advice.present), "", advice.present),
        Cell(advice.range, "" if advice.span else "dim", tip=advice.reason),
        action,
    ]
