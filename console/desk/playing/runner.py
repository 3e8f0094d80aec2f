"""The runner moves the market on: to a given time, by a duration or by one step."""

from collections.abc import Callable

from PySide6.QtCore import QTimer

from console.desk.playing.bot import DeskBot
from console.desk.playing.clock import Clock
from console.desk.playing.history import History
from console.desk.playing.saver import Saver
from console.desk.state import DeskState
from emulator.model import events as ev
from emulator.model.scenario import PRE_OPEN
from emulator.model.units import DAY, MINUTE, SECOND, start_of_day

Enough = Callable[[list[ev.Event]], bool]
_PATIENCE = 0.008  # Seconds for which the window waits for a bot at a time.


class Runner:
    def __init__(self, state: DeskState, clock: Clock, history: History, saver: Saver, bot: DeskBot) -> None:
        self._state, self._clock, self._history, self._saver, self._bot = state, clock, history, saver, bot
        self._step: tuple[int, Enough] | None = None
        """A step that a slow bot has held up waits here."""
        self._next_turn = QTimer(state, singleShot=True, interval=1)
        self._next_turn.timeout.connect(self._go_on)
        for signal in (state.closing, state.moment_changed):
            signal.connect(self._next_turn.stop)

    def play(self, until: int, enough: Enough = lambda _: False) -> bool:
        """Run the market to `until`, or to a "pause on" event, or until `enough` says so of an instant's events. Return
        True if it has stopped short of those, to wait for the bot."""
        session = self._state.session
        if self._state.playback is not None:
            self._history.replay_to(self._state.playback, until, enough)
        if session is None or self._state.queued:
            return False
        if self._bot.is_catching_up:
            return True
        bot_runner, patience, stops = self._bot.runner, _PATIENCE if self._clock.paced else None, True
        with self._saver.guarded():
            self._bot.before_playing(session)
            market, scenario = session.market, self._state.loaded.scenario
            drill_ends = scenario.until if scenario.drill and market.now < scenario.until else None
            until = min(until, drill_ends or until)
            if (stop_at := self._clock.stop_at) is not None and market.now >= stop_at:
                stop_at = None
            until = min(until, stop_at or until)
            while True:
                due, day_ends = (bot_runner or market).next_time, start_of_day(market.now) + DAY - 1
                time = max(market.now, min(until, day_ends, until if due is None else due))
                events = bot_runner.advance_to(time, patience) if bot_runner else session.advance_to(time)
                self._clock.paused = self._clock.paused or market.now in (day_ends, drill_ends, stop_at)
                stops = self._clock.check_triggers(events) or enough(events)
                if stops or time >= min(until, day_ends) or (bot_runner and bot_runner.waiting):
                    break
            self._saver.publish(session)
        return bot_runner is not None and bot_runner.waiting and not stops

    def _take_step(self, until: int, enough: Enough = lambda _: False) -> None:
        self._step = (until, enough) if self.play(until, enough) else None
        if self._step is not None:
            self._next_turn.start()
        self._state.changed.emit()

    def _go_on(self) -> None:
        if self._step is not None and not self._clock.running:
            self._take_step(*self._step)

    def advance(self, duration: int) -> None:
        self._clock.paused_by = None
        self._take_step(self._state.view.now + duration)

    def step(self) -> None:
        """Pause at the next thing that is more than a change of prices; in a quiet market, a second on."""
        self._clock.set_paused(True)
        if source := self._state.playback.replay if self._state.playback else self._state.market:
            due = source.next_time
            until = self._state.view.now + SECOND if due is None else due + 5 * SECOND
            self._take_step(until, lambda events: any(type(event) not in ev.ROUTINE for event in events))

    def quiet_until(self) -> int:
        """Return the time to jump to, so that nobody sits through the night or the half hour before the open."""
        now, classes = self._state.view.now, self._state.view.classes.values()
        if self._state.playback is not None:
            due = self._state.playback.replay.next_time
            return due - SECOND if due is not None and due - now > MINUTE else now
        if self._state.session is None or any(
            each.underlying_open or (each.simulated and each.phase == "closed") for each in classes
        ):
            return now
        due = self._state.session.market.next_time
        if due is None:
            return max(now, start_of_day(now) + PRE_OPEN)
        return due - (0 if self._state.loaded.scenario.simulations else 10 * SECOND) if due - now > MINUTE else now
