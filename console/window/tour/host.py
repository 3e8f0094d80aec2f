"""This gives the tour its command, offers it on a first start, and disposes of its sessions."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMainWindow

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.desk.storage import session_loading
from console.panels.base.banner import Banner, Offer
from console.panels.base.panel import make_action
from console.window.menus.session_menu import SessionMenu
from console.window.tour.course import Course
from console.window.tour.guide import Guide
from console.window.tour.stage import Stage
from emulator.model.errors import InputError


class Tour(QObject):
    def __init__(self, window: QMainWindow, desk: Desk, jobs: Jobs, sessions: SessionMenu, stage: Stage) -> None:
        super().__init__(window)
        self._window, self._desk, self._jobs, self._sessions, self._stage = window, desk, jobs, sessions, stage
        self.offered = False
        self.guide: Guide | None = None
        self._course: Course | None = None
        """The course outlasts the guide for as long as one of its sessions is on the desk."""
        self._on_desk: Path | None = None
        """This is the file of the tour's session that is on the desk."""
        self._interrupted: Path | None = None
        make_action(window, "tour", "Take the tour", "", self.start)
        desk.replaced.connect(self._tidy)
        desk.relocated.connect(self._tidy)

    def start(self, course: Course | None = None, *, auto: bool = False) -> None:
        self.offered = False
        try:
            self._course = course or self._course or Course(self._desk.profile)
        except InputError as error:
            self._sessions.fail(str(error))
            return
        if (journal := self._desk.journal) is not None and not self._desk.profile.is_scratch(journal.path):
            self._interrupted = journal.path
        if self.guide is None:
            self.guide = Guide(self._window, self._desk, self._jobs, self._sessions, self._stage, self._course)
            self.guide.bar.left.connect(self._leave)
        self.guide.bar.auto.setChecked(auto)
        self.guide.go_to(0)

    def banners(self) -> Iterator[Banner]:
        if self.offered:
            offers = [Offer("start", "Take the tour", self.start), Offer("dismiss", "Dismiss", self._decline)]
            yield Banner("tour", "accent", "New here? The tour takes five minutes. It is also under Help.", offers)

    def _decline(self) -> None:
        self.offered = False
        self._desk.changed.emit()

    def _end(self) -> None:
        if self.guide is not None:
            guide, self.guide = self.guide, None
            guide.end()

    def _leave(self) -> None:
        if self.guide is not None:
            self._desk.clock.speed, self._desk.clock.pause_on = self.guide.clock_before
        self._end()
        self._desk.history.show_present()
        self._desk.clock.set_paused(False)
        if (journal := self._desk.journal) is not None and self._desk.profile.is_scratch(journal.path):
            offers = [Offer("keep", "Keep it", self._keep)]
            if self._interrupted is not None:
                offers.append(Offer("return", "Back to my session", partial(self._sessions.open, self._interrupted)))
            self._sessions.tell("The desk is yours. This market is deleted when you close it.", offers=offers)

    def _keep(self) -> None:
        path = self._desk.profile.new_session_path(self._desk.loaded.scenario.title)
        self._desk.clock.set_paused(True)
        self._sessions.load(
            "Keeping it", self._desk.reading(lambda journal, tell: session_loading.resume_in_copy(journal, path, tell))
        )

    def _tidy(self) -> None:
        """End the tour when the user opens a session of their own."""
        self.offered = False
        journal, before = self._desk.journal, self._on_desk
        self._on_desk = journal.path if journal is not None and self._desk.profile.is_scratch(journal.path) else None
        if self._on_desk is None:
            self.close()
        elif before is not None and before != self._on_desk and self.guide and self.guide.number is None:
            with suppress(OSError):  # A loop would otherwise fill the disk.
                before.unlink()

    def close(self) -> None:
        """Remove the tour's files. Call this once the session has been closed."""
        self._end()
        if self._course is not None:
            self._course.scratch.remove()
            self._course = None
