"""Sends the desk's orders, quotes and other commands to the market."""

from collections.abc import Sequence
from itertools import count

from console.desk.clock import Clock
from console.desk.saver import Saver
from console.desk.state import DeskState
from console.desk.undo.stack import UndoStack
from emulator.model import events as ev
from emulator.model.commands import Command


class Gateway:
    def __init__(self, state: DeskState, clock: Clock, saver: Saver) -> None:
        self._state, self._clock, self._saver = state, clock, saver
        self._ids = count(1)
        self.steps = UndoStack(state, self._carry_out)

    def reset(self) -> None:
        """For a new session."""
        self._ids = count(1)
        self.steps.clear()

    def send(self, *commands: Command) -> ev.Rejected | None:
        """Carry out commands, all at one instant and as one step to undo. Returns the first reject, if there is one."""
        refusal = self.steps.record(commands)
        self._state.changed.emit()
        return refusal

    def follow_up(self, *commands: Command) -> None:
        """What the desk sends by itself to finish an earlier act, and so is no step of its own."""
        self._carry_out(commands)
        self._state.changed.emit()

    def _carry_out(self, commands: Sequence[Command]) -> ev.Rejected | None:
        session, refusals = self._state.session, []
        if session is not None:
            with self._saver.guarded():
                for command in commands:
                    events, member = session.send(command), getattr(command, "member", None)
                    self._clock.check_triggers(events)
                    refusals += [event for event in events if isinstance(event, ev.Rejected) and event.member == member]
                self._saver.publish(session)
        if self._state.playback is not None:
            return ev.Rejected("read_only", "This is the past. Go back to now, or try again from here.")
        if not self._state.live:
            why = "the market has stopped: see the banner" if self._state.failure else "this session is read-only"
            return ev.Rejected("read_only", f"Nothing can be sent, as {why}.")
        return refusals[0] if refusals else None

    def new_id(self, prefix: str = "o") -> str:
        session = self._state.loaded.session
        names = (f"{prefix}{number}" for number in self._ids)
        return next(name for name in names if session is None or not session.market.exchange.is_used_id(name))
