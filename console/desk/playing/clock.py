"""The clock holds whether the market is running, its speed, and the events that it pauses on."""

from console.desk.playing.pause_triggers import first_trigger
from console.desk.state import DeskState
from emulator.model import events as ev


class Clock:
    def __init__(self, state: DeskState) -> None:
        self._state = state
        self.behind = False
        """The machine cannot keep up, so the clock runs slower than `speed`."""
        self.paced = False
        """The pacer drives the clock, and takes the checkpoints."""
        self.paused = True
        self.paused_by: ev.Event | None = None
        self.reset()

    def reset(self) -> None:
        """Go back to real time, with nothing to pause on."""
        self.speed = 1.0
        self.pause_on: set[str] = set()
        self.stop_at: int | None = None
        """The market pauses itself at this time."""

    @property
    def running(self) -> bool:
        return (self._state.live or self._state.playback is not None) and not self.paused

    def set_paused(self, paused: bool) -> None:
        self.paused, self.paused_by, self.behind = paused, None, False
        self._state.changed.emit()

    def check_triggers(self, events: list[ev.Event]) -> bool:
        cause = first_trigger(events, self.pause_on, self._state.view)
        if cause is not None:
            self.paused, self.paused_by = True, cause
        return cause is not None
