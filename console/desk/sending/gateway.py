"""The gateway sends the desk's orders, quotes and other commands to the market."""

from collections.abc import Sequence
from itertools import count
from time import perf_counter

from PySide6.QtCore import QTimer

from console.desk.playing.clock import Clock
from console.desk.playing.saver import Saver
from console.desk.state import DeskState
from console.desk.undo.stack import UndoStack
from console.drills import permissions
from emulator.model import events as ev
from emulator.model.commands import Command

_TURN = 0.02  # Seconds.


class Gateway:
    def __init__(self, state: DeskState, clock: Clock, saver: Saver) -> None:
        self._state, self._clock, self._saver = state, clock, saver
        self._ids = count(1)
        self.sent = 0
        """This counts the times that the desk has sent something."""
        self.steps = UndoStack(state, self._carry_out)
        self._next_turn = QTimer(state, singleShot=True, interval=1)
        self._next_turn.timeout.connect(self._go_on)
        state.changed.connect(self._plan_turn)

    def reset(self) -> None:
        self._ids = count(1)
        self.steps.clear()

    def send(self, *commands: Command) -> ev.Rejected | None:
        """Carry out commands, all at one instant and as one step to undo. Return the first reject, if there is one."""
        if forbidden := self._forbidden(commands):
            return forbidden
        while self._state.queued and self._state.live:
            self._take_turn()
        refusal = self.steps.record(commands)
        self._state.changed.emit()
        return refusal

    def _forbidden(self, commands: Sequence[Command]) -> ev.Rejected | None:
        """What a drill does not allow never reaches the market."""
        view = self._state.view
        reasons = (permissions.too_late(view) or permissions.refusal(view, command) for command in commands)
        return next((ev.Rejected("drill", why) for why in reasons if why), None) if self._state.live else None

    def follow_up(self, *commands: Command) -> None:
        """Send commands with which the desk finishes an earlier act. They make no step to undo."""
        self._carry_out(commands)
        self._state.changed.emit()

    def send_in_turns(self, parts: Sequence[Command], whole: Command) -> None:
        """Send a long command in parts, with the clock stopped, so that the window has its turns between them. The
        first part goes now. The `whole` goes last, and is the step to undo."""
        self._state.queued += (*parts, whole)
        self._go_on()

    def _plan_turn(self) -> None:
        if self._state.queued and self._state.live and not self._next_turn.isActive():
            self._next_turn.start()

    def _go_on(self) -> None:
        if self._state.queued and self._state.live:
            self._take_turn()
            self._state.changed.emit()

    def _take_turn(self) -> None:
        queued, deadline = self._state.queued, perf_counter() + _TURN
        while len(queued) > 1 and self._state.live:
            self._carry_out([queued.popleft()])
            if perf_counter() > deadline:
                return
        if self._state.live:
            self.steps.record([queued.popleft()])

    def _carry_out(self, commands: Sequence[Command]) -> ev.Rejected | None:
        session, refusals = self._state.session, []
        if session is not None:
            self.sent += 1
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
