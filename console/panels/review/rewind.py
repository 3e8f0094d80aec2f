"""The rewind bar has the controls that show an earlier moment of the session, and try again from it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import ClassVar, Protocol

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.desk.seeker import Seeker
from console.desk.storage.session_loading import LoadedSession, Progress
from console.panels.base.banner import Banner, Offer
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.panels.review.time_slider import Timeline
from console.system.keys import shown
from console.widgets.controls import button, row
from console.widgets.fields import Field
from emulator.files.cells.values import parse_time
from emulator.model.errors import InputError
from emulator.model.units import format_time, start_of_day


class Sessions(Protocol):
    """The window puts another session on the desk, and reports what fails."""

    def load(self, label: str, work: Callable[[Progress], LoadedSession]) -> None: ...

    def fail(self, why: str) -> None: ...


class Rewind(Panel):
    """The rewind bar is in the window's foot when asked for, and whenever the desk shows the past."""

    name, title, keys = "rewind", "Rewind", ""
    commands: ClassVar = {
        "rewind": Action("Rewind: show or hide the timeline", "Ctrl+R", NoForm.ANYWHERE),
        "rewind_previous": Action("Rewind to the mark before", "Ctrl+[", NoForm.ANYWHERE),
        "rewind_next": Action("Go on to the next mark", "Ctrl+]", NoForm.ANYWHERE),
        "back_to_now": Action("Back to now", "Ctrl+Shift+G", NoForm.ANYWHERE),
        "try_again": Action("Try again from here", "Ctrl+Shift+R", NoForm.ANYWHERE),
    }

    def __init__(self, desk: Desk, jobs: Jobs, sessions: Sessions) -> None:
        super().__init__(desk)
        self._sessions, self.seeker = sessions, Seeker(desk, jobs, sessions.fail)
        self.seeker.started.connect(self._stay_in_sight)
        self.seeker.gave_up.connect(self.refresh)
        self._asked_for = False
        self.timeline = Timeline()
        self.timeline.moved.connect(self.seeker.go_to_time)
        self.timeline.picked.connect(self.seeker.go_to_mark)
        hint = "Type a time of the day on view, and press Enter."
        self.time = Field("rewind_time", "Go to time", hint, parse_time, partial(format_time, decimals=3), 12)
        self.time.returnPressed.connect(lambda: self.attempt(self._go_to_typed))
        self.bind("rewind", self._toggle)
        back = self.button("rewind_previous", "◀ Mark", partial(self._hop, -1))
        on = self.button("rewind_next", "Mark ▶", partial(self._hop, 1))
        self.repeating(back, on)
        self.bind("back_to_now", self.seeker.back_to_now)
        self.bind("try_again", self._try_again)
        self.hide_button = button("rewind_hide", "Hide", self._toggle)
        self.setLayout(row(back, on, self.timeline, self.time, self.hide_button))
        self.setFocusProxy(self.timeline)

    @property
    def in_sight(self) -> bool:
        return self._asked_for or self.desk.playback is not None

    def refuse(self, why: str) -> None:
        self._sessions.fail(why)

    def refresh(self) -> None:
        if days := self.seeker.catch_up():
            time = self.view.now if self.seeker.heading_for is None else self.seeker.heading_for
            self.timeline.show_session(days, self.seeker.marks.found, time)
            if not (self.time.hasFocus() and self.desk.clock.running):
                self.time.follow(time)

    def _stay_in_sight(self) -> None:
        self._asked_for = True

    def banners(self) -> Iterator[Banner]:
        if self.desk.playback is not None:
            text = (
                f"⟲ THE PAST: every panel shows {format_time(self.view.now, 3)}, as it was. "
                f"The market waits at {format_time(self.desk.loaded.view.now, 3)}."
            )
            offers = [
                Offer("try_again", "Try again from here", lambda: self.attempt(self._try_again)),
                Offer("now", "Back to now", self.seeker.back_to_now),
            ]
            yield Banner("past", "warn", text, offers)

    def _toggle(self) -> None:
        self._asked_for = not self.in_sight
        self.seeker.back_to_now()
        if self._asked_for:
            self.timeline.setFocus()

    def _go_to_typed(self) -> None:
        time = start_of_day(self.view.now) + self.time.value()
        first, now = self.timeline.days.time(0), self.desk.loaded.view.now
        if not first <= time <= now:
            raise InputError(f"This session runs from {format_time(first, 3)} to {format_time(now, 3)}.")
        self.time.settle()
        self.seeker.go_to_time(time)

    def _hop(self, way: int) -> None:
        here = self.timeline.time
        marks = [mark for mark in self.seeker.marks.found if way * (mark.at - here) > 0]
        if marks:  # Of those at one instant, the last: an imbalance says more than the rotation that met it.
            at = marks[0 if way > 0 else -1].at
            self.seeker.go_to_mark([mark for mark in marks if mark.at == at][-1])
        elif way > 0:
            self.seeker.back_to_now()
        else:
            self.seeker.go_to_time(self.timeline.days.time(0))

    def _try_again(self) -> None:
        if self.desk.playback is None:
            raise InputError(shown("Rewind first: drag the timeline (Ctrl+R) to the moment to try again from."))
        self._sessions.load("Trying again", self.seeker.second_try(self.desk.playback))
