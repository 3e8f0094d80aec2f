"""Tune: the session played again over a grid of risk parameters, and a choice put in force."""

from collections.abc import Callable
from functools import partial
from math import prod

from PySide6.QtWidgets import QGridLayout, QProgressBar, QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.tune import study, worker_pool
from console.tune.study import PARAMETERS, Grid, Result, Study
from console.views import figures
from console.views.chart import Chart, Curve
from console.widgets.cells import Cell, Column, text_column, tone_of
from console.widgets.controls import Label, Line, button, column, named, row
from console.widgets.fields import Choice, Field, on_enter, whole_field
from console.widgets.plot import Plot
from console.widgets.table import Table
from console.window.dialogs import Dialog
from console.window.menus.session_menu import SessionMenu
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.sentences import figure
from emulator.model.units import SECOND, format_seconds, format_time
from emulator.store.journal import Journal, Progress

_LANE = "tune"
_ALL = ""
_BOOKS: dict[do.Book, str] = {"simple": "Single series", "complex": "Complex"}
_MEAN = "With several seeds, the mean; the tooltip has the range."
COLUMNS = (
    text_column(
        "name", "Parameters", "What is not named stays as it was played.", "period 00 s, volume 000, delta 000", 2
    ),
    Column("removals", "Removals", f"How often a limit removed your quotes. {_MEAN}", "00,000.00", "left", 1),
    Column("time_out", "Time out", f"From each removal to its re-entry, while open. {_MEAN}", "00 min 00 s", "left", 1),
    Column("profit", "P&L", f"In dollars, at the end. {_MEAN}", "+0,000,000", "left", 1),
    Column("contracts", "Contracts", f"That you traded. {_MEAN}", "000,000"),
    Column("apply", "", "Put these parameters in force now.", "  Apply  ", "centre"),
)
_SPELLINGS: dict[str, Callable[[float], str]] = {
    "removals": figure,
    "time_out": figures.duration,
    "profit": lambda cents: figures.signed(cents / 100),
    "contracts": "{:,.0f}".format,
}


class TuneDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk, jobs: Jobs, sessions: SessionMenu) -> None:
        super().__init__(parent, "tune_dialog", "Tune risk parameters")
        self._desk, self._jobs, self._sessions = desk, jobs, sessions
        self._results: list[Result] = []
        self._largest: dict[str, float] = {}
        self._played: list[ev.RiskSet] = []
        """The parameters in force when the results were asked for."""

        view = desk.loaded.view
        classes = {_ALL: "Every class", **{name: name for name, each in view.classes.items() if each.role(view.user)}}
        self.symbol = Choice("tune_class", "Class", "The class whose parameters are changed and measured.", classes)
        self.symbol.choose(desk.selection.symbol)
        self.book = Choice("tune_book", "Quotes", "Which set of parameters.", _BOOKS)
        hint = "How many markets to try each on: the session's own, and others from the next seeds."
        self.seeds = whole_field("tune_seeds", "Seeds", hint, 3).starting(1)
        hint = "Seconds, or “never”: when to re-enter after a removal that the session did not have."
        self.reentry = Field("tune_reentry", "Re-enter after", hint, study.parse_reentry, str, 10)
        self.reentry.blank_means("as you did")
        self.values = {name: self._values_field(name) for name in PARAMETERS}
        self.now = {name: Label(tone="dim", name=f"tune_{name}_now") for name in PARAMETERS}
        self.run = button("tune_run", "Run", self._run, "Play the session again with every combination (Enter).")
        self.cancel = button("tune_cancel", "Cancel", partial(jobs.cancel_lane, _LANE))
        self.progress = named(QProgressBar(maximum=1000, textVisible=False), "tune_progress", "Progress of the runs")
        self.note, self.model = Line(name="tune_note"), Label(tone="dim", name="tune_model", wrap=True)
        empty = "Give the values to try, and press Run. Each combination gets a row, beside the session as played."
        self.table = Table("tune", "Results", COLUMNS, lambda result: result.changes, self._cells, empty)
        self.plot = Plot("tune_plot", "P&L against time out of the market", "The trade-off is drawn here.")
        self._lay_out()

        on_enter([self.seeds, self.reentry, *self.values.values()], self._run)
        self.table.chosen.connect(self._draw)
        self.table.pushed.connect(self._apply)
        for choice in (self.symbol, self.book):
            choice.activated.connect(self._suggest)
        jobs.progressed.connect(self._show_progress)
        desk.replaced.connect(self.close)
        self.finished.connect(lambda: jobs.cancel_lane(_LANE))
        self._suggest()
        self._show_progress()

    @staticmethod
    def _values_field(name: str) -> Field[list[float]]:
        def spell(values: list[float]) -> str:
            return " ".join(format_seconds(int(each)) if name == "period" else f"{each:.10g}" for each in values)

        hint = "Values to try: 100 200 400, or a range with its step, 100..400/100. Blank leaves it as it was played."
        return Field(f"tune_{name}", name.title(), hint, partial(study.parse_values, name), spell, 20).blank_means(
            "as played"
        )

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for place, name in enumerate(PARAMETERS):
            grid.addLayout(row(Label(name.title()), self.now[name], None), 0, place)
            grid.addWidget(self.values[name], 1, place)
        grid.setColumnStretch(len(PARAMETERS), 1)
        which = row(
            "Class", self.symbol, "Quotes", self.book, "Seeds", self.seeds, "Re-enter after", self.reentry, None
        )
        doing = row(self.run, self.cancel, self.progress, self.note)
        box = column(which, grid, doing, self.table, self.plot, self.model, spacing=6, margin=4)
        box.setStretchFactor(self.table, 3)
        box.setStretchFactor(self.plot, 3)
        self.setLayout(box)
        line = self.fontMetrics().height()
        self.resize(64 * line, 40 * line)

    def _parameters(self) -> list[ev.RiskSet]:
        view, symbol = self._desk.loaded.view, self.symbol.value()
        chosen = (each for each in view.classes.values() if symbol in (_ALL, each.symbol) and each.role(view.user))
        return [found for each in chosen if (found := each.risk_meters[self.book.value()].parameters)]

    def _suggest(self) -> None:
        """Values around the limit that fired last, or else around the volume limit."""
        parameters, classes = self._parameters(), self._desk.loaded.view.classes
        removals = [found for each in parameters if (found := classes[each.symbol].risk_meters[each.book].removal)]
        latest = max(removals, key=lambda removal: removal.seq, default=None)
        for name, field in self.values.items():
            present = {getattr(each, name) for each in parameters}
            self.now[name].say(f"now {study.spell(name, *present)}" if len(present) == 1 else "")
            if present and name == (latest.limits[0] if latest else "volume"):
                middle = latest.allowed[0] if latest else min(present)
                field.follow(sorted({max(1, round(middle * times)) for times in (0.5, 0.75, 1.5, 2, 4)}))
            else:
                field.follow(None)

    # Running

    def _run(self) -> None:
        try:
            values = {name: field.optional() or [] for name, field in self.values.items()}
            grid = Grid(
                values, self.symbol.value() or None, self.book.value(), self.seeds.value(), self.reentry.optional()
            )

            def work(journal: Journal, progress: Progress) -> tuple[Study, list[Result]]:
                planned = study.plan(journal, grid, lambda done: progress(0.02 * done))
                return planned, worker_pool.run(planned, lambda done: progress(0.02 + 0.98 * done))

            done = partial(self._show_results, self._parameters())
            self._jobs.start("TuneDialog", self._sessions.reading(work), done, self._refuse, lane=_LANE)
        except InputError as error:
            self._refuse(str(error))
        else:
            runs = grid.seeds * (1 + any(values.values()) * prod(len(each) or 1 for each in values.values()))
            self.note.say(f"{runs:,} run{'s' * (runs != 1)}…", "dim")

    def _refuse(self, why: str) -> None:
        journal = self._desk.journal
        self.note.say(f"✕ {why.removeprefix(f'{journal.path}: ') if journal else why}", "bad")

    def _show_progress(self) -> None:
        done = self._jobs.in_lane(_LANE)
        if done is None and self.note.text().endswith("…"):
            self.note.say("Cancelled.", "dim")
        self.progress.setValue(round(1000 * (done or 0)))
        self.progress.setVisible(done is not None)
        self.cancel.setEnabled(done is not None)

    def _show_results(self, played: list[ev.RiskSet], found: tuple[Study, list[Result]]) -> None:
        (planned, self._results), self._played = found, played
        self._largest = {name: max(abs(getattr(each.mean, name)) for each in self._results) for name in _SPELLINGS}
        where, seeds = planned.grid.symbol or "Every class", planned.grid.seeds
        markets = f"the mean of {seeds} seeds" if seeds > 1 else "on the session's own market"
        self.note.say(f"{where}, to {format_time(planned.scenario.until, 0)}, {markets}.", "")
        self.model.say(planned.reentry_note)
        self.table.show_rows([])
        self.table.show_rows(self._results)
        self._draw()

    # Results

    def _cells(self, result: Result) -> list[Cell]:
        mean, cells = result.mean, [Cell(result.name, "" if result.changes else "accent", self._results.index(result))]
        for name, spell in _SPELLINGS.items():
            value, each = getattr(mean, name), [getattr(outcome, name) for outcome in result.outcomes]
            tip = f"From {spell(min(each))} to {spell(max(each))}." if each[1:] else ""
            if name == "contracts":
                cells.append(Cell(spell(value), "", value, tip))
            else:
                tone = tone_of(value) if name == "profit" else "warn"
                cells.append(Cell(spell(value), tone, value / (self._largest[name] or 1), tip, shape="bar"))
        return [*cells, Cell("Apply", shape="button")]

    def _draw(self) -> None:
        def points(results: list[Result]) -> list[tuple[float, float]]:
            return [(each.mean.time_out / SECOND, each.mean.profit / 100) for each in results]

        chosen = self.table.current()
        curves = [
            Curve("Tried", "dim", points(self._results[1:]), dots=True),
            Curve("As played", "accent", points(self._results[:1]), dots=True),
            Curve("Selected", "warn", points([chosen] if chosen else []), dots=True),
        ]
        self.plot.draw(Chart("The trade-off", "Seconds out of the market", "P&L, $", curves))

    def _apply(self, result: Result) -> None:
        fields = do.Risk.__struct_fields__
        played = [do.Risk(**{name: getattr(each, name) for name in fields}) for each in self._played]
        if refusal := self._desk.gateway.send(*(study.with_changes(each, result.changes) for each in played)):
            self._refuse(refusal.message)
        else:
            self.note.say(f"In force in {', '.join(each.symbol for each in played)}: {result.name.lower()}.", "good")
