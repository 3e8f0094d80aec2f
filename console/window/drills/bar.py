"""The drill bar shows the briefing or a caption, the goals ticked off live, hints and the result."""

from contextlib import suppress
from typing import ClassVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollArea

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.desk.storage import session_loading
from console.desk.storage.replay import view_at
from console.desk.storage.session_loading import LoadedSession
from console.drills import catalogue, summary, verdicts
from console.drills.attempt import GoalProgress, attempt_of, goals_of
from console.drills.judging import standing
from console.drills.verdicts import Verdict
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.system import keys
from console.views import figures
from console.widgets.cells import Cell, Column, text_column
from console.widgets.controls import Label, Line, Prose, column, holder, row
from console.widgets.tables.table import Table
from console.window.drills.course_list import DrillList, Prepare
from console.window.menus.session_menu import SessionMenu
from emulator.model.drill import Drill, Move
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import first_series
from emulator.model.scenario import Scenario
from emulator.model.units import SECOND, format_time
from emulator.store import timeline
from emulator.store.journal import Journal, Progress

COLUMNS = (
    text_column("state", "State", "Met, failed, or not yet decided.", "○ true now  "),
    text_column("goal", "Goal", "What is asked of you.", "A goal", 1),
    Column("progress", "Progress", "How far it has come, when it was decided, or when it is due.", "keep for 000 s"),
)
_STATES: dict[Verdict, Cell] = {
    "open": Cell("○ not yet", "dim"),
    "met": Cell("✓ met", "good"),
    "failed": Cell("✕ failed", "bad"),
}
_TRUE_NOW, _KEEP = Cell("○ true now", "dim"), "keep it so"
"""A goal that is true now, and must still be true later, is neither met nor something to do."""
_SUMMARY = "drill_summary"
LINES, _RESULT_LINES, _MOST_LINES = 5, 7, 12


class DrillBar(Panel):
    name, title, keys = "drill", "Drill", ""
    commands: ClassVar = {
        "drills": Action("Drills…", "Ctrl+Shift+D", NoForm.ANYWHERE),
        "drill_hint": Action("Drill: a hint, or the briefing again", "F3", NoForm.ANYWHERE),
        "drill_again": Action("Drill: try it from the start", "Ctrl+F3", NoForm.ANYWHERE),
        "drill_show": Action("Drill: show the model solution", "Shift+F3", NoForm.ANYWHERE),
        "drill_differently": Action("Drill: try it on another seed", "Ctrl+Shift+F3", NoForm.ANYWHERE),
        "drill_next": Action("Drill: the next in the course", "Ctrl+B, F3", NoForm.ANYWHERE),
    }

    spoken_of = Signal(str)
    """A caption is about this panel."""
    lines_wanted = Signal(float)
    """The bar needs this height, in lines of text."""

    def __init__(self, desk: Desk, jobs: Jobs, sessions: SessionMenu) -> None:
        super().__init__(desk)
        self._jobs, self._sessions = jobs, sessions
        self._loaded: LoadedSession | None = None
        self._standing: dict[GoalProgress, GoalProgress] = {}
        self._summed_up: int | None = None
        """The figures that are shown, or being worked out, are for the result at this time."""
        self._hint = ""
        self._decided = False
        self._move: Move | None = None
        self.heading, self.words = Line(strong=True, name="drill_heading"), Prose("drill_text")
        self.words.setMargin(3)
        self._reading = reading = QScrollArea(widgetResizable=True)
        reading.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.figures = Label(name="drill_result", wrap=True)
        self.figures.setMargin(3)
        page = column(self.figures, self.words, spacing=0)
        page.setStretchFactor(self.words, 1)
        reading.setWidget(holder(page))
        self.table = Table("goals", "Goals", COLUMNS, id, self._cells, "A drill's goals appear here.")
        self.table.heading.hide()
        self.bind("drills", self.show_list)
        self.hint = self.button("drill_hint", "Hint", self._give_hint)
        again = self.button("drill_again", "Start over", lambda: self.begin(self._scenario, catalogue.unsolved))
        show = self.button("drill_show", "Show me", lambda: self.begin(self._scenario, catalogue.solved))
        self.differently = self.button(
            "drill_differently", "Again, differently", lambda: self.begin(self._scenario, catalogue.reseeded)
        )
        self.next = self.button("drill_next", "Next drill", self._go_on)
        buttons = column(row(self.hint, show), again, self.differently, self.next, spacing=3)
        across = QHBoxLayout(self)
        across.setContentsMargins(2, 0, 0, 0)
        across.addLayout(column(row(self.heading), reading), 7)
        across.addWidget(self.table, 5)
        across.addLayout(buttons)
        self.note.hide()
        self.start_over()

    @property
    def drill(self) -> Drill | None:
        return self.desk.loaded.scenario.drill

    @property
    def _scenario(self) -> Scenario:
        if self.drill is None:
            raise InputError("No drill is on the desk. Pick one from Rehearse, Drills.")
        return self.desk.loaded.scenario

    def refuse(self, why: str) -> None:
        self._sessions.fail(why)

    def show_list(self) -> None:
        DrillList(self.window(), self.desk.profile, self.begin).show()

    def begin(self, scenario: Scenario, prepare: Prepare = catalogue.unsolved) -> None:
        profile, start = self.desk.profile, session_loading.start_again if self.drill else session_loading.start
        self._sessions.load(f"Starting “{scenario.title}”", lambda _: start(prepare(scenario), profile))

    def _go_on(self) -> None:
        """Open the next drill. After the last, or one that is not in the course, show the list."""
        following = catalogue.after(self._scenario.title, self.desk.profile.folder)
        if following is None:
            self.show_list()
        else:
            self.begin(catalogue.load(following.path, usual=self.desk.profile.edition))

    def start_over(self) -> None:
        super().start_over()
        self._hint, self._move, self._summed_up = "", None, None
        self.table.heading.sorted_by = None
        self._jobs.cancel_lane(_SUMMARY)
        before, self._loaded = self._loaded, self.desk.loaded
        if self.drill is not None and before is not self._loaded:
            self._set_clock(self.drill, keep_controls=before is not None and self._loaded.goes_on_from(before))
        self._decided = verdicts.result(self.desk.loaded.view) != "open"

    def _set_clock(self, drill: Drill, *, keep_controls: bool) -> None:
        """A new attempt waits, paused, while the briefing is read. None starts before the drill begins."""
        desk, clock = self.desk, self.desk.clock
        pause_on, clock.pause_on = clock.pause_on, set()
        if drill.begins is not None and self.view.now < drill.begins:
            desk.runner.play(drill.begins)
        if not desk.loaded.resumed:
            clock.paused = not drill.shown
        clock.pause_on = pause_on if keep_controls else set() if drill.shown else set(drill.pause_on)

    def refresh(self) -> None:
        if self.drill is None:
            return
        view, scenario, result = self.view, self._scenario, verdicts.result(self.view)
        self._standing = dict(zip(goals_of(view), standing(view), strict=True))
        self.table.show_rows(goals_of(view))
        self.figures.setVisible(result != "open" and not self.drill.shown and not self._hint)
        self._hint = self._hint if self._hint and self._hint in self._hints() else ""
        self.hint.setMinimumWidth(self.fontMetrics().horizontalAdvance("Show me") + 24)
        self.hint.setText("Briefing" if self._hint else "Hint")
        if self.drill.shown:
            self._play_along(self.drill, result)
        elif result != "open":
            verdict = "✓ PASSED" if result == "met" else "✕ FAILED"
            self.heading.say(f"{verdict}: {scenario.title}", "good" if result == "met" else "bad")
            lesson = verdicts.lesson(view, self.drill)
            self.words.say(keys.shown(self._hint or lesson or self.drill.briefing), "warn" if self._hint else "")
            self._sum_up()
            self._conclude(passed=result == "met")
        else:
            waiting = self.desk.clock.paused and view.now == (self.drill.begins or scenario.start)
            left = _seconds(scenario.until, view.now)
            state = "press Run (F5) when you are ready" if waiting else f"the drill ends in {left}"
            self.heading.say(f"{scenario.title}: {state}", "accent")
            self.words.say(keys.shown(self._hint or self.drill.briefing), "warn" if self._hint else "")
        self.next.setVisible(result != "open")
        self._fit()

    def _fit(self) -> None:
        """Give a result the room for its figures and its whole lesson."""
        lines: float = LINES
        if not self.next.isHidden():
            width = self._reading.width() - self._reading.verticalScrollBar().sizeHint().width()
            text = sum(each.heightForWidth(width) for each in (self.figures, self.words) if not each.isHidden())
            needed = (text + self.heading.sizeHint().height()) / self.fontMetrics().height()
            lines = min(max(needed, _RESULT_LINES), _MOST_LINES)
        self.lines_wanted.emit(lines)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _sum_up(self) -> None:
        """Show the attempt's figures beside those of the model solution, which is played on the same seed."""
        decided_at, scenario = verdicts.decided_at(self.view), self._scenario
        if decided_at is None or decided_at == self._summed_up:
            return
        self._summed_up = decided_at
        self.figures.say("")
        attempt = attempt_of(self.view)
        time = max(decided_at, attempt.begins if attempt else 0)

        def work(journal: Journal, progress: Progress) -> str:
            moment = timeline.at_time(journal, time)
            return summary.comparison(scenario, journal, moment, view_at(journal, moment, progress))

        def say(text: str) -> None:
            self.figures.say(text, "accent")
            self._fit()

        if self.desk.journal is not None:
            self._jobs.start("Summing up", self.desk.reading(work), say, say, lane=_SUMMARY, quick=True)

    def _conclude(self, *, passed: bool) -> None:
        if not self._decided and self.desk.live:
            self._decided = True
            if not (self.drill and self.drill.shown):
                with suppress(InputError):  # The session reports a folder that cannot be written.
                    catalogue.remember(self.desk.profile.folder, self._scenario.title, passed)
            self.desk.clock.set_paused(True)

    def _play_along(self, shown: Drill, result: Verdict) -> None:
        """Show the model solution's captions, and the panels that they speak of."""
        view, scenario = self.view, self._scenario
        last = max((move.at for move in shown.script), default=0)
        over = view.now >= scenario.until or (result != "open" and view.now > last + 6 * SECOND)
        move = next((move for move in reversed(shown.script) if move.say and move.at <= view.now), None)
        self.heading.say(f"Show me: {scenario.title}{'. Now try it yourself.' if over else ''}", "accent")
        self.words.say(
            keys.shown((over and verdicts.lesson(view, shown)) or (move.say if move else shown.briefing)), ""
        )
        if move is not None and move is not self._move:
            self._move = move
            if move.select and first_series(move.select) in view.series:
                self.desk.selection.choose_series(move.select)
            if move.show:
                self.spoken_of.emit(move.show)
        if over:
            self._conclude(passed=False)

    def _cells(self, row: GoalProgress) -> list[Cell]:
        progress = self._standing.get(row, row)
        outcome = verdicts.outcome(self.view, progress)
        words = self._progress(progress, outcome)
        return [_TRUE_NOW if words == _KEEP else _STATES[outcome], Cell(row.goal.text), Cell(words, "dim")]

    def _progress(self, progress: GoalProgress, outcome: Verdict) -> str:
        view, goal = self.view, progress.goal
        if goal.profit is not None:
            return figures.money(verdicts.profit(view, progress))
        if goal.most is not None or (goal.never and progress.needed > 1):
            return f"{progress.counted:,} so far"
        if progress.needed > 1:
            return f"{progress.counted:,} of {progress.needed:,}"
        if (decided := progress.broken_at or progress.reached_at) is not None:
            return format_time(decided, 0)
        if outcome != "open" or progress.starts is None or view.now < progress.starts:
            return ""
        if progress.holds_since is not None:
            return f"keep for {_seconds(progress.holds_since + goal.hold, view.now)}"
        if goal.judged != "ever":
            return "needs you" if verdicts.needs_an_act(view, progress) else _KEEP
        return f"due in {_seconds(progress.ends, view.now)}" if progress.ends < self._scenario.until else ""

    def _hints(self) -> list[str]:
        """List the hints, starting with those of the goals that call for something to be done."""
        view = self.view
        waiting = [each for each in standing(view) if verdicts.outcome(view, each) != "met"]
        waiting.sort(key=lambda each: verdicts.outcome(view, each) == "open" and not verdicts.needs_an_act(view, each))
        return [f"Hint: {hint}" for hint in dict.fromkeys(each.goal.hint for each in waiting) if hint]

    def _give_hint(self) -> None:
        """Show the first open goal's hint, or the briefing again."""
        self._hint = "" if self._hint else next(iter(self._hints()), "")
        self.refresh()


def _seconds(ends: int, now: int) -> str:
    return f"{-((now - ends) // SECOND):,} s"
