"""The saver commits events before they are shown, and stops the market if it cannot."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import gettempdir

from PySide6.QtCore import QTimer

from console.desk.playing.clock import Clock
from console.desk.playing.history import History
from console.desk.state import DeskState, Failure
from console.desk.storage import summaries
from console.desk.storage.checkpointer import Checkpointer
from console.views.folds.apply import apply_events
from emulator.model.errors import InputError
from emulator.store.file.location import readable
from emulator.store.journal import Journal, SaveError
from emulator.store.session import Session

_WATCH_MS = 250


class Saver:
    def __init__(self, state: DeskState, clock: Clock, history: History) -> None:
        self._state, self._clock, self._history = state, clock, history
        self._checkpointer: Checkpointer | None = None
        self._published = 0
        self._beyond_rescue: Journal | None = None
        """This file has gone, and no spare copy of it could be made."""
        self._watch = QTimer(state, interval=_WATCH_MS)
        self._watch.timeout.connect(self._look_after_the_file)
        state.file_wanted.connect(self._look_after_the_file)

    def reset(self) -> None:
        loaded = self._state.loaded
        self._checkpointer = Checkpointer(loaded.session, loaded.view) if loaded.session else None
        self._watch.start()

    def close(self) -> None:
        self._watch.stop()
        self._state.closing.emit()
        if self._state.journal is not None and self._state.journal.is_gone:
            self._move_to_a_spare(self._state.journal)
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
            self._look_after_the_file()
        except Exception as error:
            logging.getLogger("openbell").exception("the market stopped")
            self.stop_on(error)

    def stop_on(self, error: BaseException) -> None:
        """After an unexpected error the state in memory is not to be trusted. The session file is."""
        self._clock.paused, self._state.failure = True, Failure(f"{type(error).__name__}: {error}", unsaved=False)
        self._state.stopped.emit(error)
        self._state.changed.emit()

    def save_again(self, elsewhere: Path | None = None) -> None:
        """Try once more after a failure to save, or move the whole session to another file."""
        self._look_after_the_file()
        loaded, session, failure = self._state.loaded, self._state.loaded.session, self._state.failure
        if session is None or failure is None or not failure.unsaved:
            return
        self._history.show_present()
        with self.guarded():
            if loaded.journal is None:
                path = elsewhere or self._state.profile.new_session_path(loaded.scenario.title)
                self._go_on_in(Journal.create(path, loaded.scenario, replace=elsewhere is not None))
            elif elsewhere is not None:
                old = loaded.journal
                self._go_on_in(old.go_on_in(elsewhere, replace=True))
                if failure.in_a_spare:
                    with suppress(OSError):
                        old.path.unlink()
            session.advance_to(session.market.now)
            self.publish(session)
            self._state.failure = None
        self._state.changed.emit()

    def _go_on_in(self, journal: Journal) -> None:
        loaded = self._state.loaded
        loaded.close()
        loaded.journal = journal
        if loaded.session is not None:
            loaded.session.journal = journal
        self._state.profile.remember(journal.path)
        self._state.relocated.emit()

    # A file that has been moved or deleted

    def _look_after_the_file(self) -> None:
        """Keep the file current. If it has gone, pause, and copy the session while its connection can still read it."""
        state, journal = self._state, self._state.journal
        if journal is None or journal is self._beyond_rescue:
            return
        if journal.is_overwritten:
            self._give_up(journal)
            return
        if not journal.is_gone:
            journal.keep_current()
            return
        message = f"its {'-wal or -shm ' * journal.only_its_log_is_gone}file was moved or deleted."
        spare = self._move_to_a_spare(journal)
        if spare is None:
            self._beyond_rescue, message = journal, f"{message} No spare copy could be made: do not quit."
        else:
            message += f" All that was shown is safe in a spare copy, {readable(spare)}."
        if state.loaded.session is None or (state.failure is not None and not state.failure.unsaved):
            state.loaded.remark = f"{message[0].upper()}{message[1:]} {state.loaded.remark}".strip()
        else:
            self._clock.paused, state.failure = True, Failure(message, unsaved=True, in_a_spare=spare is not None)
        state.changed.emit()

    def _give_up(self, journal: Journal) -> None:
        """The history was only in the file, so nothing can be saved. What is in the file now is left alone."""
        state, loaded = self._state, self._state.loaded
        self._history.show_present()
        loaded.close()
        self._clock.paused, state.failure, loaded.session, loaded.journal = True, None, None, None
        loaded.remark = (
            f"Another program has written over {readable(journal.path)}, so this session is lost and cannot go on. "
            "File > New session on this market starts it again."
        )
        state.relocated.emit()
        state.changed.emit()

    def _move_to_a_spare(self, journal: Journal) -> Path | None:
        path = self._state.profile.new_session_path(f"{journal.scenario.title[:30]} spare", journal.path)
        for place in (path, Path(gettempdir(), path.name)):
            with suppress(SaveError, InputError):
                self._go_on_in(journal.go_on_in(place))
                return place
        return None
