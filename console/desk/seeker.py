"""The seeker finds an earlier moment of the session, off the window's thread, and puts it on the desk."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.desk.state import Playback
from console.desk.storage import session_loading
from console.desk.storage.replay import view_at
from console.desk.storage.session_loading import LoadedSession, Progress
from console.views.state.broadcasts import Broadcast
from console.views.view import View
from emulator.market import Market
from emulator.model.errors import InputError
from emulator.model.units import start_of_day
from emulator.store import timeline
from emulator.store.journal import Journal, Moment
from emulator.store.session import rebuild
from emulator.store.timeline import Days as Days
from emulator.store.timeline import Mark as Mark
from emulator.store.timeline import Marks
from emulator.store.verifier import Diverged

_SEEK, _PREVIEW = "seek", "preview"
_FEW_CLASSES = 12
Finder = Callable[[Journal], Moment]


class Seeker(QObject):
    started = Signal()
    gave_up = Signal()
    """A seek has failed, or has been cancelled."""

    def __init__(self, desk: Desk, jobs: Jobs, fail: Callable[[str], None]) -> None:
        super().__init__(desk)
        self._desk, self._jobs, self._fail = desk, jobs, fail
        self._forget()
        desk.replaced.connect(self._forget)
        desk.rewind_wanted.connect(self.go_to_row)
        desk.changed.connect(self._fetch_market)
        desk.selection.moved.connect(self._fetch_market)
        jobs.progressed.connect(self._follow_seek)

    def _forget(self) -> None:
        self.marks, self._days = Marks(), Days([])
        self.heading_for: int | None = None
        """This is the time that is being sought."""
        self._queued: Finder | None = None
        self._previewed: tuple[Playback, int] | None = None

    def catch_up(self) -> Days | None:
        """Read the session's latest marks, and return its days. Return None if its file cannot be read."""
        journal, present = self._desk.journal, self._desk.loaded.view
        if journal is None or not journal.is_open:
            return None
        try:
            self.marks.catch_up(journal, present.seq)
            if not self._days.spans or self._days.spans[-1][0] <= start_of_day(present.now):
                self._days = Days.of(journal)
        except InputError as error:
            self._desk.loaded.remark = str(error)
            return None
        *earlier, (first, _) = self._days.spans
        return Days([*earlier, (min(first, present.now), present.now)])

    def back_to_now(self) -> None:
        self._queued = self.heading_for = None
        self._jobs.cancel_lane(_SEEK)
        self._desk.history.show_present()
        self._desk.changed.emit()

    def go_to_time(self, time: int) -> None:
        if time >= self._desk.loaded.view.now:
            self.back_to_now()
        else:
            self._seek(time, lambda journal: timeline.at_time(journal, time))

    def go_to_row(self, entry: Any) -> None:
        """Go to a broadcast, a trade, or anything else that has an event's number and time."""
        if isinstance(entry, Broadcast) and entry.count > 1:  # Its row shows the latest time.
            self._seek(entry.last_at, lambda journal: timeline.at_time(journal, entry.last_at))
        else:
            self._seek(entry.at, lambda journal: timeline.after_event(journal, entry.seq))

    def go_to_mark(self, mark: Mark) -> None:
        if mark.symbol is not None:
            self._desk.selection.choose_class(mark.symbol)
        self.go_to_row(mark)

    def _seek(self, time: int, find: Finder) -> None:
        """Seeks run one at a time. A drag asks faster than they finish, so only its latest place waits its turn."""
        if self._desk.journal is None:
            self._fail("This session has no file yet, so there is nothing to rewind.")
            return
        self.heading_for, self._queued = time, find
        self.started.emit()
        if self._jobs.in_lane(_SEEK) is None:
            self._start_seek()
        self._desk.clock.set_paused(True)

    def _start_seek(self) -> None:
        find, self._queued = self._queued, None
        if find is not None:

            def work(journal: Journal, progress: Progress) -> tuple[View, Moment]:
                moment = find(journal)
                return view_at(journal, moment, progress), moment

            self._jobs.start("Rewinding", self._desk.reading(work), self._arrived, self._fail, lane=_SEEK, quick=True)
            self._jobs.cancel_lane(_PREVIEW)

    def _arrived(self, found: tuple[View, Moment]) -> None:
        if self._queued is None:
            self.heading_for = None
        self._start_seek()
        try:
            self._desk.history.show_past(*found)
        except InputError as error:
            self._fail(str(error))

    def _follow_seek(self) -> None:
        if self.heading_for is not None and self._jobs.in_lane(_SEEK) is None:
            self._queued = self.heading_for = None
            self.gave_up.emit()
        was, self._desk.seeking = self._desk.seeking, self._jobs.in_lane(_SEEK) is not None
        if was and not self._desk.seeking:
            self._desk.changed.emit()

    def _fetch_market(self) -> None:
        """A class that is shut shows what a rotation would do, and that takes the exchange as it was. A bin's is
        so slow to rebuild that it waits for such a class to be chosen."""
        past, view = self._desk.playback, self._desk.view
        if (past is None or self._desk.clock.running) and self._jobs.in_lane(_PREVIEW) is not None:
            self._jobs.cancel_lane(_PREVIEW)
            self._previewed = None
        if past is None or past.market or self._desk.clock.running or self.heading_for is not None:
            return
        asked = self._previewed is not None and self._previewed[0] is past and self._previewed[1] == view.now
        classes = view.classes.values() if len(view.classes) <= _FEW_CLASSES else [self._desk.selection.option_class]
        if asked or all(each.phase == "open" for each in classes):
            return
        self._previewed = (past, view.now)
        find, time = self._here(past), view.now

        def work(journal: Journal, progress: Progress) -> Market | None:
            try:
                return rebuild(journal, find(journal), progress)
            except Diverged:
                return None

        def done(market: Market | None) -> None:
            if self._desk.playback is past and view.now == time:
                past.market = market
                self._desk.changed.emit()

        self._jobs.start("Working out previews", self._desk.reading(work), done, self._fail, lane=_PREVIEW, quick=True)

    def _here(self, past: Playback) -> Finder:
        moment, time = past.moment, self._desk.view.now
        return lambda journal: moment or timeline.at_time(journal, time)

    def second_try(self, past: Playback) -> Callable[[Progress], LoadedSession]:
        """Pause, and return the work that makes a new session from the moment on view."""
        find, profile = self._here(past), self._desk.profile

        def work(journal: Journal, progress: Progress) -> LoadedSession:
            try:
                return session_loading.try_again(journal, find(journal), profile, progress)
            except Diverged as error:
                raise InputError(f"It cannot be tried again from here: {error}. An earlier moment may do.") from None

        self._jobs.cancel_lane(_PREVIEW)
        self._desk.clock.set_paused(True)
        return self._desk.reading(work)
