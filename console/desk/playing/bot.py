"""This module starts the desk's bot, brings it up to date with the session, and ends it."""

from collections.abc import Iterator
from time import perf_counter

from PySide6.QtCore import QTimer

from console.desk.playing.clock import Clock
from console.desk.playing.saver import Saver
from console.desk.state import DeskState
from emulator.bots.feed import Feed
from emulator.bots.process import BotProcess, Program
from emulator.bots.runner import BotRunner, note_absence
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.store.session import Session

_TURN, _GRACE = 0.01, 0.2  # Seconds.


class DeskBot:
    def __init__(self, state: DeskState, clock: Clock, saver: Saver) -> None:
        self._state, self._clock, self._saver = state, clock, saver
        self.program: Program | None = None
        """The bot's program is kept until the user detaches it, even through a failure, for another try."""
        self.set_aside: Program | None = None
        """The program waits here while a drill's model solution is shown."""
        self.process: BotProcess | None = None
        """This is the bot's latest process, which may have ended."""
        self.runner: BotRunner | None = None
        self.caught_up = 0.0
        self._catching_up: Iterator[None] | None = None
        self._next_turn = QTimer(state, singleShot=True, interval=1)
        self._next_turn.timeout.connect(self._catch_up_a_little)
        state.happened.connect(self._follow)
        state.closing.connect(self._end)

    @property
    def is_catching_up(self) -> bool:
        """Say whether the bot is still reading the session's past. The clock stands still meanwhile."""
        return self._catching_up is not None

    @property
    def is_running(self) -> bool:
        return self.is_catching_up or (self.runner is not None and self.runner.attached)

    def reset(self, program: Program | None) -> None:
        """Start the program, if any, for a new session. Raise an InputError if it cannot be started."""
        drill, self.program, self.process = self._state.loaded.scenario.drill, None, None
        self.set_aside = program if drill and drill.shown else None
        if program is not None and self.set_aside is None:
            self.attach(program)

    def attach(self, program: Program) -> None:
        """Start a bot in place of any that is running. Raise an InputError if that cannot be done."""
        session = self._state.session
        if session is None:
            past = self._state.playback is not None
            raise InputError("go back to now first" if past else "this session cannot go on, so it takes no bot")
        process = BotProcess(program)
        process.grace = _GRACE
        self._end()
        self.program, self.process, self._catching_up = program, process, self._catch_up(session, process)
        self._catch_up_a_little()

    def detach(self) -> None:
        """End the bot, and leave its quotes for the exchange to purge."""
        self._end()
        self.program, session = None, self._state.session
        if session is not None and self._state.view.has_a_bot:
            with self._saver.guarded():
                note_absence(session, "it was detached")
                self._saver.publish(session)
        self._state.changed.emit()

    def before_playing(self, session: Session) -> None:
        if self.program is None and self._state.view.has_a_bot:
            note_absence(session)

    def _catch_up_a_little(self) -> None:
        deadline = perf_counter() + _TURN
        with self._saver.guarded():
            for _ in self._catching_up or ():
                if self._clock.paced and perf_counter() > deadline:
                    self._next_turn.start()
                    break
        self._state.changed.emit()

    def _catch_up(self, session: Session, process: BotProcess) -> Iterator[None]:
        """Feed the bot the session's past. The user may act in between, so read until there is no more."""
        feed, read = Feed(self._state.view.user), 0
        while (journal := self._state.journal) is not None and read < (end := self._state.loaded.view.seq):
            for events in journal.batches(read, end):
                feed.catch_up([events])
                self.caught_up = (read := events[-1].seq) / end
                yield
                if self._state.journal is not journal:
                    break
        self._catching_up = None
        self.runner = process.runner_for(session, feed)
        if read and self._state.live:
            self._saver.publish(session)

    def _follow(self, events: list[ev.Event]) -> None:
        view = self._state.loaded.view
        if view.bot_from is None and self.runner is not None and self.runner.traffic.messages:
            view.bot_from = view.now

    def _end(self) -> None:
        runner, self.runner, self._catching_up = self.runner, None, None
        if runner is not None:
            runner.leave()
        if self.process is not None:
            self.process.close()
