"""The strip that a drill puts across the window: briefing or caption, goals ticked off live, hints and the result."""

from contextlib import suppress
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QScrollArea

from console.desk.desk import Desk
from console.desk.storage import session_loading
from console.desk.user import drill_catalogue
from console.panels.base.forms import NoForm
from console.panels.base.panel import Panel
from console.views import drill_goals, figures
from console.views.drill_goals import Outcome
from console.views.state.goals import GoalProgress
from console.widgets.cells import Cell, Column, text_column
from console.widgets.controls import Label, Line, column, row
from console.widgets.table import Table
from console.window.menus.session_menu import SessionMenu
from console.window.rehearsal.drill_list import DrillList
from emulator.model.drill import Drill, Move
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import first_series
from emulator.model.scenario import Scenario
from emulator.model.units import SECOND, format_time

COLUMNS = (
    text_column("state", "State", "Met, failed, or still open.", "✕ failed"),
    text_column("goal", "Goal", "What is asked of you.", "A goal", 1),
    Column("progress", "Progress", "How far it has come, when it was decided, or the time left.", "000 of 000"),
)
_STATES: dict[Outcome, Cell] = {
    "open": Cell("○ open", "dim"),
    "met": Cell("✓ met", "good"),
    "failed": Cell("✕ failed", "bad"),
}


class DrillBar(Panel):
    name, title, keys = "drill", "Drill", ""
    forms: ClassVar = {"*": NoForm.ANYWHERE}

    def __init__(self, desk: Desk, sessions: SessionMenu) -> None:
        super().__init__(desk)
        self._sessions = sessions
        self._hint = ""
        self._decided = False
        self._move: Move | None = None
        self.heading, self.words = Line(strong=True, name="drill_heading"), Label(name="drill_text", wrap=True)
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.words.setMargin(3)
        reading = QScrollArea(widgetResizable=True)
        reading.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        reading.setWidget(self.words)
        self.table = Table("goals", "Goals", COLUMNS, id, self._cells, "A drill's goals appear here.")
        self.table.heading.hide()
        self.action("drills", "Drills…", "Ctrl+Shift+D", self.show_list)
        self.hint = self.button("drill_hint", "Hint", "Drill: a hint, or the briefing again", "F3", self._give_hint)
        buttons = column(
            self.hint,
            self.button(
                "drill_again",
                "Try it",
                "Drill: try it from the start",
                "Ctrl+F3",
                lambda: self.begin(drill_catalogue.unsolved(self._scenario)),
            ),
            self.button(
                "drill_show",
                "Show me",
                "Drill: show the model solution",
                "Shift+F3",
                lambda: self.begin(drill_catalogue.solved(self._scenario)),
            ),
            spacing=3,
        )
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

    def begin(self, scenario: Scenario) -> None:
        self._sessions.load(
            f"Starting “{scenario.title}”", lambda _: session_loading.start(scenario, self.desk.profile)
        )

    def start_over(self) -> None:
        """A new attempt waits, paused, while the briefing is read."""
        super().start_over()
        desk, self._hint, self._move = self.desk, "", None
        if self.drill is not None:
            if not desk.loaded.resumed:
                desk.clock.pause_on, desk.clock.speed = set(), 1.0
                desk.runner.play(self.drill.begins or self.view.now)
                desk.clock.paused = not self.drill.shown
            desk.clock.pause_on = set() if self.drill.shown else set(self.drill.pause_on)
        self._decided = drill_goals.result(self.view) != "open"

    def refresh(self) -> None:
        if self.drill is None:
            return
        view, scenario, result = self.view, self._scenario, drill_goals.result(self.view)
        self.table.show_rows(view.goals)
        self._hint = self._hint if self._hint in self._hints() else ""
        self.hint.setMinimumWidth(self.fontMetrics().horizontalAdvance("Show me") + 24)
        self.hint.setText("Briefing" if self._hint else "Hint")
        if self.drill.shown:
            self._play_along(self.drill, result)
        elif result != "open":
            verdict = "✓ PASSED" if result == "met" else "✕ FAILED"
            self.heading.say(f"{verdict}: {scenario.title}", "good" if result == "met" else "bad")
            self.words.say(self._hint or self.drill.lesson or self.drill.briefing, "warn" if self._hint else "")
            self._conclude(passed=result == "met")
        else:
            waiting = self.desk.clock.paused and view.now == (self.drill.begins or scenario.start)
            state = "press Run (F5) when you are ready" if waiting else _left(scenario.until, view.now)
            self.heading.say(f"{scenario.title}: {state}", "accent")
            self.words.say(self._hint or self.drill.briefing, "warn" if self._hint else "")

    def _conclude(self, *, passed: bool) -> None:
        if not self._decided and self.desk.live:
            self._decided = True
            if not (self.drill and self.drill.shown):
                with suppress(InputError):  # The session reports a folder that cannot be written.
                    drill_catalogue.remember(self.desk.profile, self._scenario.title, passed)
            self.desk.clock.set_paused(True)

    def _play_along(self, shown: Drill, result: Outcome) -> None:
        """Captions, and the panels that they speak of."""
        view, scenario = self.view, self._scenario
        over = view.now >= scenario.until or (result != "open" and view.now > shown.script[-1].at + 6 * SECOND)
        move = next((move for move in reversed(shown.script) if move.say and move.at <= view.now), None)
        self.heading.say(f"Show me: {scenario.title}{'. Now try it yourself.' if over else ''}", "accent")
        self.words.say((over and shown.lesson) or (move.say if move else shown.briefing), "")
        if move is not None and move is not self._move:
            self._move = move
            if move.select and first_series(move.select) in view.series:
                self.desk.selection.choose_series(move.select)
            self.wanted.emit(move.show or "")
        if over:
            self._conclude(passed=False)

    def _cells(self, attempt: GoalProgress) -> list[Cell]:
        goal, outcome = attempt.goal, drill_goals.outcome(self.view, attempt)
        if goal.profit is not None:
            progress = figures.money(drill_goals.profit(self.view, attempt))
        elif attempt.needed > 1:
            progress = f"{attempt.counted:,} so far" if goal.never else f"{attempt.counted:,} of {attempt.needed:,}"
        elif attempt.reached_at is not None:
            progress = format_time(attempt.reached_at, 0)
        else:
            progress = _left(attempt.ends, self.view.now) if goal.by and outcome == "open" else ""
        return [_STATES[outcome], Cell(goal.text), Cell(progress, "dim")]

    def _hints(self) -> list[str]:
        waiting = [each.goal.hint for each in self.view.goals if drill_goals.outcome(self.view, each) != "met"]
        return [f"Hint: {hint}" for hint in dict.fromkeys(waiting) if hint]

    def _give_hint(self) -> None:
        """The first open goal's, or the briefing again."""
        self._hint = "" if self._hint else next(iter(self._hints()), "")
        self.refresh()


def _left(ends: int, now: int) -> str:
    return f"{-((now - ends) // SECOND):,} s left"
