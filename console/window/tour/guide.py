"""The guide leads the tour: it knows which stop is on, what Next and Back do, and how the tour ends."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QMainWindow

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.desk.storage.session_loading import LoadedSession
from console.window.menus.session_menu import SessionMenu
from console.window.tour.bar import TourBar
from console.window.tour.captions import Captions
from console.window.tour.course import Course
from console.window.tour.spotlight import Spotlight
from console.window.tour.stage import Stage
from console.window.tour.stops import Run, Stop
from emulator.model.errors import InputError

_LANE = "tour"
_LOOK_MS, _WORD_MS = 3_000, 300
_OFF_COURSE = "After what you did, the market has gone another way. Next or Back puts it on the tour's course again."


class Guide(QObject):
    """A guide lasts for one tour, from its first stop until the user leaves it."""

    def __init__(
        self, window: QMainWindow, desk: Desk, jobs: Jobs, sessions: SessionMenu, stage: Stage, course: Course
    ) -> None:
        super().__init__(window)
        self._desk, self._jobs, self._sessions, self._stage, self._course = desk, jobs, sessions, stage, course
        self._stops, self._captions = course.script.stops, Captions(course.script.figures)
        self._workspace = stage.workspaces.current
        self.clock_before = desk.clock.speed, desk.clock.pause_on
        """The user gets this speed and these triggers back on leaving the tour, but another session does not."""
        self.number: int | None = None
        """This is the number of the stop on show, or None until the first is ready."""
        self._heading_for = self._moves_made = 0
        self._done = False
        self.bar, self.light = TourBar([stop.title for stop in self._stops]), Spotlight(window)
        window.addToolBarBreak(Qt.ToolBarArea.BottomToolBarArea)
        window.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.bar)
        self.light.show()
        self.dwell = QTimer(self, singleShot=True)
        self.dwell.timeout.connect(self.go_on)
        self._follow = QTimer(self, interval=100)  # Rows and panels also move while the market stands still.
        self._follow.timeout.connect(self._refresh)
        self._follow.start()
        self.bar.went_on.connect(self.go_on)
        self.bar.went_back.connect(self._go_back)
        self.bar.jumped.connect(self.go_to)
        self.bar.auto.toggled.connect(self._wait)
        self._links = [
            desk.happened.connect(self._captions.read),
            desk.replaced.connect(self._read_session),
            desk.changed.connect(self._refresh),
        ]

    @property
    def _loading(self) -> bool:
        return self._jobs.in_lane(_LANE) is not None

    def go_to(self, number: int) -> None:
        self._heading_for = number
        self.dwell.stop()
        self._desk.clock.set_paused(True)
        label, work = f"Going to “{self._stops[number].title}”", partial(self._course.open, number)
        self._jobs.start(label, work, partial(self._arrive, number), self._sessions.fail, lane=_LANE, quick=True)

    def _arrive(self, number: int, loaded: LoadedSession) -> None:
        self.number = None
        self._sessions.put_on_desk(loaded)
        self._stage.set_scene(self._stops[number])
        self.number, self._moves_made, self._done = number, 0, False
        self._refresh()
        self._wait()

    def _go_back(self) -> None:
        self.go_to(max(0, (self._heading_for if self._loading else self.number or 0) - 1))

    def go_on(self) -> None:
        """Do what the stop asks for; hurry a market that is on its way; or else go to the next stop."""
        if self._loading or self.number is None:
            self.go_to(min(self._heading_for + self._loading, len(self._stops) - 1))
            return
        stop, clock = self._stops[self.number], self._desk.clock
        if self._is_on_its_way(stop) and clock.stop_at is not None:
            self._desk.runner.advance(clock.stop_at - self._desk.view.now)
        elif self._has_a_move(stop):
            self._moves_made += not isinstance(move := stop.watch[self._moves_made], Run)
            try:
                self._stage.make(move, stop)
            except InputError as error:
                self._sessions.fail(str(error))
            self._wait()
        elif self.number + 1 < len(self._stops) or self.bar.auto.isChecked():
            self.go_to((self.number + 1) % len(self._stops))
        else:
            self.bar.left.emit()

    def _has_a_move(self, stop: Stop) -> bool:
        return not self._done and self._moves_made < len(stop.watch) and self._desk.failure is None

    def _is_on_its_way(self, stop: Stop) -> bool:
        runs = any(isinstance(move, Run) for move in stop.watch)
        return runs and not self._done and self._desk.live and self._desk.clock.running

    def _wait(self) -> None:
        """In an unattended tour, leave each caption up for as long as it takes to read."""
        if self.bar.auto.isChecked() and self.number is not None:
            self.dwell.start(_LOOK_MS + _WORD_MS * len(self.bar.caption.text().split()))
        else:
            self.dwell.stop()

    def _read_session(self) -> None:
        self._captions.found.clear()
        if (journal := self._desk.journal) is not None and self._desk.profile.is_scratch(journal.path):
            with suppress(InputError):
                self._captions.read(journal.events())

    def _refresh(self) -> None:
        if self.number is None:
            return
        stop, bar, was_done = self._stops[self.number], self.bar, self._done
        if stop.watch and not self._done:
            self._done = stop.done in self._captions.found or self._stage.has_happened(stop.watch[-1])
        caption = self._captions.fill(stop.then if self._done else stop.say, self._desk.view)
        to_do, last = self._has_a_move(stop), self.number + 1 == len(self._stops) and not bar.auto.isChecked()
        bar.stops.setText(f"{self.number + 1}/{len(self._stops)}  {stop.title}")
        bar.caption.say(caption or _OFF_COURSE)
        bar.ask.say(stop.ask if (to_do or not stop.watch) and not self._is_on_its_way(stop) else "")
        bar.next.setText(
            "Skip ▶" if self._is_on_its_way(stop) else "Show me ▶" if to_do else "Finish" if last else "Next ▶"
        )
        self.light.shine(self._stage.lit_place(stop), self._stage.workspaces.geometry())
        if self._done != was_done:
            self._wait()

    def end(self) -> None:
        """Take the bar and the spotlight away, and give back the user's own workspace."""
        for link in self._links:
            QObject.disconnect(link)
        self._jobs.cancel_lane(_LANE)
        self.dwell.stop()
        self._follow.stop()
        self._desk.clock.stop_at = None
        self._desk.profile.preferences.workspace = self._workspace
        self._desk.profile.save()
        for widget in (self.bar, self.light):
            widget.hide()
            widget.deleteLater()
        self.deleteLater()
