"""Moves the market on in time: to a given time, by a duration or by one step."""

from collections.abc import Callable

from console.desk.playing.clock import Clock
from console.desk.playing.history import History
from console.desk.playing.saver import Saver
from console.desk.state import DeskState
from emulator.model import events as ev
from emulator.model.scenario import PRE_OPEN
from emulator.model.units import DAY, MINUTE, SECOND, start_of_day


class Runner:
    def __init__(self, state: DeskState, clock: Clock, history: History, saver: Saver) -> None:
        self._state, self._clock, self._history, self._saver = state, clock, history, saver

    def play(self, until: int, enough: Callable[[list[ev.Event]], bool] = lambda _: False) -> None:
        """Run the market to `until`, or to a "pause on" event, or until `enough` says so of an instant's events."""
        session = self._state.session
        if self._state.playback is not None:
            self._history.replay_to(self._state.playback, until, enough)
        if session is None or self._state.queued:
            return
        with self._saver.guarded():
            market, scenario = session.market, self._state.loaded.scenario
            drill_ends = scenario.until if scenario.drill and market.now < scenario.until else None
            until = min(until, drill_ends or until)
            if (stop_at := self._clock.stop_at) is not None and market.now >= stop_at:
                stop_at = None
            until = min(until, stop_at or until)
            while True:
                due, day_ends = market.next_time, start_of_day(market.now) + DAY - 1
                time = max(market.now, min(until, day_ends, until if due is None else due))
                events = session.advance_to(time)
                self._clock.paused = self._clock.paused or market.now in (day_ends, drill_ends, stop_at)
                if self._clock.check_triggers(events) or enough(events) or time >= min(until, day_ends):
                    break
            self._saver.publish(session)

    def advance(self, duration: int) -> None:
        self._clock.paused_by = None
        self.play(self._state.view.now + duration)
        self._state.changed.emit()

    def step(self) -> None:
        """Pause at the next thing that is more than a change of prices; in a quiet market, a second on."""
        self._clock.set_paused(True)
        if source := self._state.playback.replay if self._state.playback else self._state.market:
            due = source.next_time
            until = self._state.view.now + SECOND if due is None else due + 5 * SECOND
            self.play(until, lambda events: any(type(event) not in ev.ROUTINE for event in events))
            self._state.changed.emit()

    def quiet_until(self) -> int:
        """Nobody wants to sit through the night, or half an hour before the open: the time to jump to."""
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
