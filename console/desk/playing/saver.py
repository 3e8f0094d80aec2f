"""The saver commits events before they are shown, and stops the market if it cannot."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from console.desk.playing.clock import Clock
from console.desk.playing.history import History
from console.desk.state import DeskState, Failure
from console.desk.storage import summaries
from console.desk.storage.checkpointer import Checkpointer
from console.views.folds.apply import apply_events
from emulator.store.journal import Journal, SaveError
from emulator.store.session import Session


class Saver:
    def __init__(self, state: DeskState, clock: Clock, history: History) -> None:
        self._state, self._clock, self._history = state, clock, history
        self._checkpointer: Checkpointer | None = None
        self._published = 0

    def reset(self) -> None:
        loaded = self._state.loaded
        self._checkpointer = Checkpointer(loaded.session, loaded.view) if loaded.session else None

    def close(self) -> None:
        self._state.closing.emit()
        journal = self._state.journal
        sound = journal is not None and journal.is_open and self._state.failure is None
        session, self._state.loaded.session, self._state.playback = self._state.loaded.session, None, None
        try:
            if self._state.failure is None and session is not None and self._checkpointer is not None:
                while self._state.queued:
                    session.send(self._state.queued.popleft())
                with suppress(SaveError):
                    apply_events(self._state.loaded.view, session.commit(), session.market.now)
                self._checkpointer.keep(closing=True)
        finally:
            self._state.loaded.close()
        if sound and journal is not None and not self._state.profile.is_scratch(journal.path):
            summaries.note(self._state.profile, journal.path, summaries.of_loaded(self._state.loaded, journal.path))

    def publish(self, session: Session) -> None:
        events = session.commit()
        apply_events(self._state.view, events, session.market.now)
        if events:
            self._state.selection.keep_valid()
            self._state.happened.emit(events)
        self._published += 1
        if self._checkpointer is not None and not self._clock.paced:
            self._checkpointer.keep()

    def checkpoint_steps(self) -> Iterator[None]:
        """Take a checkpoint if one is due. A large market's takes a second, so the window has its turns in between."""
        session, published = self._state.session, self._published
        if session is not None and self._checkpointer is not None:
            for _ in self._checkpointer.in_steps():
                yield
                if self._state.session is not session or self._published != published:
                    return

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except SaveError as error:
            self._clock.paused, self._state.failure = True, Failure(str(error), unsaved=True)
        except Exception as error:
            logging.getLogger("openbell").exception("the market stopped")
            self.stop_on(error)

    def stop_on(self, error: BaseException) -> None:
        """After an unexpected error the state in memory is not to be trusted. The session file is."""
        self._clock.paused, self._state.failure = True, Failure(f"{type(error).__name__}: {error}", unsaved=False)
        self._state.changed.emit()

    def save_again(self, elsewhere: Path | None = None) -> None:
        """Try once more after a failure to save, or move the whole session to another file."""
        loaded, session = self._state.loaded, self._state.loaded.session
        if session is None or self._state.failure is None or not self._state.failure.unsaved:
            return
        self._history.show_present()
        with self.guarded():
            if loaded.journal is None:
                path = elsewhere or self._state.profile.new_session_path(loaded.scenario.title)
                loaded.journal = Journal.create(path, loaded.scenario, replace=elsewhere is not None)
            elif elsewhere is not None:
                old, loaded.journal = loaded.journal, loaded.journal.go_on_in(elsewhere, replace=True)
                old.close()
            session.journal = loaded.journal
            self._state.profile.remember(loaded.journal.path)
            self._state.relocated.emit()
            session.advance_to(session.market.now)
            self.publish(session)
            self._state.failure = None
        self._state.changed.emit()
