"""The desk's state is the loaded session, the view of it, and the signals that say when either changes."""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QObject, Signal

from console.desk.selection import Selection
from console.desk.storage.replay import Replay
from console.desk.storage.session_loading import LoadedSession
from console.desk.user.profile import Profile
from emulator.market import Market
from emulator.model.commands import Command
from emulator.model.errors import InputError
from emulator.store.journal import Journal, Moment, Progress
from emulator.store.session import Session

T = TypeVar("T")


class Failure(NamedTuple):
    """A failure says why the market cannot run."""

    message: str
    unsaved: bool
    """The market can go on once its events have been saved."""
    in_a_spare: bool = False
    """The session's file has gone, and the desk has moved to a spare copy of it."""


@dataclass
class Playback:
    """A playback is an earlier moment that the desk is showing."""

    replay: Replay
    moment: Moment | None
    """The moment is None once the replay has moved on from it."""
    market: Market | None = None
    """The market as it was then is rebuilt for previews, and is None until it has been."""


class DeskState(QObject):
    changed = Signal()
    replaced = Signal()
    """Another session is on the desk."""
    closing = Signal()
    """The session is about to be closed."""
    vacated = Signal()
    """The session has been closed, and another is about to take its place. Whatever was made for it must go."""
    stopped = Signal(object)
    """The market has stopped on this error."""
    relocated = Signal()
    """The same session is in another file."""
    moment_changed = Signal()
    """The view is of another moment of the same session."""
    rewind_wanted = Signal(object)
    """The user wants to rewind to this row's event."""
    file_wanted = Signal()
    """The session's file is about to be opened again by its name."""
    happened = Signal(object)
    """The events in this list have just been saved."""

    def __init__(self, profile: Profile, loaded: LoadedSession) -> None:
        super().__init__()
        self.profile = profile
        self.selection = Selection(self, lambda: self.view)
        self.seeking = False
        """Another moment is on its way, so costly figures of this one can wait."""
        self._set_session(loaded)

    def _set_session(self, loaded: LoadedSession) -> None:
        self.loaded, self.view = loaded, loaded.view
        self.failure = Failure(loaded.unsaved_because, unsaved=True) if loaded.unsaved_because else None
        self.playback: Playback | None = None
        self.queued: deque[Command] = deque()
        """These commands are being carried out a few at a time. The clock stands still until they are done."""
        if loaded.journal is not None:
            self.profile.remember(loaded.journal.path)
        self.selection.reset()

    @property
    def journal(self) -> Journal | None:
        return self.loaded.journal

    @property
    def session(self) -> Session | None:
        """Return the session, if it can be acted on."""
        return None if self.failure or self.playback else self.loaded.session

    @property
    def market(self) -> Market | None:
        """Return the market at the moment on view, for read-only questions, if there is one to ask."""
        if self.playback is not None:
            return self.playback.market
        return self.session.market if self.session else None

    @property
    def live(self) -> bool:
        return self.session is not None

    def reading(self, work: Callable[[Journal, Progress], T]) -> Callable[[Progress], T]:
        """Make work on the session file fit for another thread. Raise an InputError if there is no file."""
        self.file_wanted.emit()
        journal = self.journal
        if journal is None:
            raise InputError("This session has no file yet.")

        def with_a_reader(progress: Progress) -> T:
            with closing(journal.reader()) as reader:
                return work(reader, progress)

        return with_a_reader
