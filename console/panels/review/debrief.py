"""The Debrief panel works its page out on another thread, when it comes into sight and on request."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.base.panel import Panel
from console.review.debrief import page
from console.widgets.controls import Line, button, column, named, row
from console.widgets.rule_links import LinkedPage
from emulator.model.errors import InputError
from emulator.model.units import format_time

_LANE = "debrief"


class DebriefPanel(Panel):
    name, title, keys = "debrief", "Debrief", ""

    def __init__(self, desk: Desk, jobs: Jobs, save: Callable[[], None]) -> None:
        super().__init__(desk)
        self._jobs = jobs
        self._up_to: tuple[int, int] | None = None
        """The page covers the session up to this event number and time."""
        self._theme, self._error = "", ""
        self.page = named(LinkedPage(), "debrief", "Debrief")
        self.note = Line(name="debrief_note")
        update = button("debrief_update", "Update", self._work_out, "Work the debrief out again, up to now.")
        keep = button("debrief_save", "Save…", save, "Save it as a web page (Ctrl+J).")
        self.setLayout(column(row(self.note, update, keep, margin=1), self.page))
        self.setFocusProxy(self.page)
        jobs.progressed.connect(self._say_how_far)

    def start_over(self) -> None:
        """Keep the page, as it is about the whole session, whichever moment is on view."""

    def selection_moved(self) -> None:
        pass

    @property
    def _present(self) -> tuple[int, int]:
        return self.desk.loaded.view.seq, self.desk.loaded.view.now

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        QTimer.singleShot(0, self, self._catch_up)

    def _catch_up(self) -> None:
        if not self.visibleRegion().isEmpty() and self._up_to != self._present and self._jobs.in_lane(_LANE) is None:
            self._work_out()

    def _work_out(self) -> None:
        self._theme, self._error, up_to = self.desk.profile.preferences.theme, "", self._present
        look = page.InWindow(self._theme, max(300, self.page.width() - 48))
        try:
            work = self.desk.reading(lambda journal, progress: page.render(journal, progress, look))
        except InputError as error:
            self.refuse(str(error))
        else:
            self._jobs.start("Debrief", work, lambda html: self._show(html, up_to), self.refuse, lane=_LANE, quick=True)

    def _show(self, html: str, up_to: tuple[int, int]) -> None:
        self._up_to, bar = up_to, self.page.verticalScrollBar()
        place = bar.value()
        self.page.setHtml(html)
        self.page.link_rules()
        bar.setValue(place)

    def refuse(self, why: str) -> None:
        self._error = why
        self._say_how_far()

    def refresh(self) -> None:
        if self._up_to is not None and self._theme != self.desk.profile.preferences.theme:
            self._work_out()
        self._say_how_far()

    def _say_how_far(self) -> None:
        if self._jobs.in_lane(_LANE) is not None:
            self.note.say("Working out the debrief…", "dim")
        elif self._error:
            self.note.say(f"✕ {self._error}", "bad")
        elif self._up_to is None:
            self.note.say("Update works out the debrief.", "dim")
        elif self._up_to == self._present:
            self.note.say(f"Up to {format_time(self._up_to[1], 0)}.", "dim")
        else:
            self.note.say(f"Up to {format_time(self._up_to[1], 0)}. Update adds what has happened since.", "warn")
