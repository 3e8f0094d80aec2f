"""The tuner runs a study while the market goes on, shows what it found, and puts a choice in force."""

from collections.abc import Sequence
from functools import partial
from math import ceil, prod
from time import monotonic

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QProgressBar, QTabWidget, QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.review.tune.advice_page import AdvicePage
from console.panels.review.tune.days_page import DaysPage
from console.panels.review.tune.form import Form
from console.panels.review.tune.replay_page import ReplayPage
from console.review.tune.findings import READING, Findings, investigate
from console.review.tune.study import Changes, Grid, as_sent, name_of, with_changes
from console.review.tune.trial_days import Limits
from console.widgets.controls import Line, button, column, named, row
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.units import format_time

_LANE = "tune"


def time_left(elapsed: float, done: float) -> str:
    """Say how long is left, or nothing until there is enough to go by."""
    if elapsed < 5 or done < 0.05:
        return ""
    seconds = elapsed * (1 - done) / done
    return f": about {round(seconds / 60)} min left" if seconds > 90 else f": about {10 * ceil(seconds / 10)} s left"


class Tuner(QWidget):
    def __init__(self, desk: Desk, jobs: Jobs) -> None:
        super().__init__()
        named(self, "tuner", "Tune risk parameters")
        self._desk, self._jobs = desk, jobs
        self._played: list[Limits] = []
        """These parameters were in force when the results were asked for."""
        self._on_trial: list[Limits] = []
        """The ordinary and bad days are about these parameters."""
        self._work, self._began = "", 0.0

        self.form = Form(desk)
        self.run = button("tune_run", "Run", self._run, "Try the values, or those that Tune proposes (Enter).")
        self.cancel = button("tune_cancel", "Cancel", self.stop)
        self.progress = named(QProgressBar(maximum=1000, textVisible=False), "tune_progress", "Progress of the runs")
        self.note = Line(name="tune_note")
        self.advice = AdvicePage(self._follow_advice)
        self.days = DaysPage(lambda changes: self._apply(self._on_trial, changes))
        self.replay = ReplayPage(lambda changes: self._apply(self._played, changes))
        self.pages = named(QTabWidget(documentMode=True), "tune_pages", "Findings")
        named(self.pages.tabBar(), "tune_page", "Findings")
        self.pages.addTab(self.advice, "Recommendation")
        self.pages.addTab(self.days, "Ordinary and bad days")
        self.pages.addTab(self.replay, "The session again")
        box = column(self.form, row(self.run, self.cancel, self.progress, self.note), self.pages, spacing=5, margin=3)
        box.setStretchFactor(self.pages, 1)
        self.setLayout(box)

        self.form.entered.connect(self._run)
        jobs.progressed.connect(self._show_progress)
        desk.changed.connect(self._refresh)
        self._show_progress()

    def stop(self) -> None:
        self._jobs.cancel_lane(_LANE)

    def _refresh(self) -> None:
        if self.isVisible():
            self.form.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.form.refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange:  # The theme, or the size of the text.
            QTimer.singleShot(0, self, self._redraw)

    def _redraw(self) -> None:
        self.advice.draw()
        self.replay.draw()

    # Running

    def _run(self) -> None:
        try:
            grid = self.form.grid()
            work = self._desk.reading(lambda journal, progress: investigate(journal, grid, progress))
            done = partial(self._show, self.form.in_force(grid.symbol, None if grid.market_wide else grid.book))
            self._work, self._began = self._work_in(grid), monotonic()
            self._jobs.start("Tune", work, done, self._refuse, lane=_LANE)
        except InputError as error:
            self._refuse(str(error))
        else:
            self.note.say(f"{self._work}…", "dim")

    def _work_in(self, grid: Grid) -> str:
        if not any(grid.values.values()):
            return "Trying values proposed from your fills"
        choices = 1 + prod(len(each) or 1 for each in grid.values.values())
        if grid.seeds is None and self.form.is_simulated:
            return f"{choices:,} choices, on several seeds"
        return f"{choices * (grid.seeds or 1):,} runs"

    def _refuse(self, why: str) -> None:
        journal = self._desk.journal
        self.note.say(f"✕ {why.removeprefix(f'{journal.path}: ') if journal else why}", "bad")

    def _how_far(self, done: float) -> str:
        if done <= READING:
            self._began = monotonic()
            return f"{self._work}: reading the session, {done / READING:.0%}…"
        return f"{self._work}{time_left(monotonic() - self._began, (done - READING) / (1 - READING))}…"

    def _show_progress(self) -> None:
        done = self._jobs.in_lane(_LANE)
        if self.note.text().endswith("…"):
            self.note.say("Cancelled." if done is None else self._how_far(done), "dim")
        self.progress.setValue(round(1000 * (done or 0)))
        self.progress.setVisible(done is not None)
        self.cancel.setEnabled(done is not None)

    def _show(self, played: list[Limits], found: Findings) -> None:
        study, comparison, grid = found.study, found.comparison, found.study.grid
        self._played = [each for each in played if grid.symbol in (None, getattr(each, "symbol", None))]
        self._on_trial = [comparison.trial.played] if comparison else []
        where = "Market-wide" if grid.market_wide else grid.symbol or "Every class"
        seeds = f"the mean of {grid.seeds} seeds" if study.seeds[1:] else "on the session's own market"
        caution = ": one run may be luck" if study.scenario.simulations and not study.seeds[1:] else ""
        self.note.say(f"{where}, to {format_time(study.scenario.until, 0)}, {seeds}{caution}.", "")
        self.advice.present(found)
        self.days.present(comparison)
        self.replay.present(found)
        self.pages.setCurrentWidget(self.advice if comparison and not any(grid.values.values()) else self.replay)

    # Applying

    def _follow_advice(self, changes: Changes) -> None:
        """Apply the changes on top of what is in force now, so that the limits can be set one after another."""
        (played,) = self._on_trial
        where = (played.symbol, played.book) if isinstance(played, do.Risk) else (None, None)
        self._apply(self.form.in_force(*where), changes)

    def _apply(self, limits: Sequence[Limits], changes: Changes) -> None:
        if refusal := self._desk.gateway.send(*(as_sent(with_changes(each, changes)) for each in limits)):
            self._refuse(refusal.message)
        else:
            where = ", ".join(getattr(each, "symbol", "every class") for each in limits)
            self.note.say(f"In force in {where}: {name_of(changes).lower()}.", "good")
