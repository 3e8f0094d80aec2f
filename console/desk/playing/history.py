"""This module shows an earlier moment of the session, and replays the stored events from there."""

from collections.abc import Callable

from console.desk.playing.clock import Clock
from console.desk.state import DeskState, Playback
from console.desk.storage.replay import Replay
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.store.journal import Moment


class History:
    def __init__(self, state: DeskState, clock: Clock) -> None:
        self._state, self._clock = state, clock

    def show_past(self, view: View, moment: Moment) -> None:
        """Show an earlier moment. The market waits, paused, where it is."""
        assert self._state.journal is not None
        self._show(view, Playback(Replay(self._state.journal, view.seq, self._state.loaded.view.seq), moment))

    def show_present(self) -> None:
        if self._state.playback is not None:
            self._show(self._state.loaded.view, None)

    def _show(self, view: View, playback: Playback | None) -> None:
        self._state.view, self._state.playback = view, playback
        self._clock.paused, self._clock.paused_by, self._clock.behind = True, None, False
        self._state.selection.keep_valid()
        self._state.moment_changed.emit()
        self._state.changed.emit()

    def replay_to(self, playback: Playback, until: int, enough: Callable[[list[ev.Event]], bool]) -> None:
        """Running in the past replays the stored events, up to the present."""
        replay, playback.moment, playback.market = playback.replay, None, None
        until = min(until, present := self._state.loaded.view.now)
        try:
            while True:
                time = until if replay.next_time is None else min(until, replay.next_time)
                events = replay.advance_to(time)
                stop = self._clock.check_triggers(events) or enough(events) or time >= until
                apply_events(self._state.view, events, time)
                if stop:
                    break
        except InputError as error:
            self._clock.paused, self._state.loaded.remark = True, str(error)
        self._state.selection.keep_valid()
        if self._state.view.now >= present:
            self.show_present()
