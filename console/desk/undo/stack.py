"""The undo stack holds the steps that can be undone and redone."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from console.desk.state import DeskState
from console.desk.undo import parts
from console.desk.undo.inverses import INVERSES, Part, act_name, undoable
from console.desk.undo.reversal import Reversal, Step, marks_of
from console.views.view import View
from emulator.model.commands import Command, ReleaseQuote
from emulator.model.events import Rejected
from emulator.model.sentences import counted
from emulator.model.top import NO_TOP

_KEPT = 100
_DONE = {"undo": "Undone", "redo": "Redone"}
Send = Callable[[Sequence[Command]], Rejected | None]


class UndoReport(NamedTuple):
    text: str
    whole: bool


def _read(view: View, part: Part) -> Any:
    return part[0](view, *part[1:])


class UndoStack:
    def __init__(self, state: DeskState, send: Send) -> None:
        self._state, self._send = state, send
        self.done: deque[Step] = deque(maxlen=_KEPT)
        self.undone: deque[Step] = deque(maxlen=_KEPT)
        self.report: UndoReport | None = None
        """This reports on the latest undo or redo, until something else is sent."""

    def clear(self) -> None:
        self.done.clear()
        self.undone.clear()
        self.report = None

    def record(self, commands: Sequence[Command]) -> Rejected | None:
        """Send the commands, and record what they change of the user's set-up as one step."""
        view, self.report = self._state.view, None
        own = [command for command in commands if undoable(view, command)]
        touched = (part for command in own for part in INVERSES[type(command)].parts(view, command))
        before = {part: _read(view, part) for part in dict.fromkeys(touched)}
        step, refusal = self._watch(before, commands, lambda changed: act_name(own, changed))
        if step is not None:
            self.done.append(step)
            self.undone.clear()
        return refusal

    def _watch(
        self, before: dict[Part, Any], commands: Sequence[Command], name: Callable[[Iterable[Part]], str]
    ) -> tuple[Step | None, Rejected | None]:
        view, seq = self._state.view, self._state.view.seq
        refusal = self._send(commands)
        # A release has no event: the view learns of it only from the auto-quoter's next quote.
        released = set() if refusal else {each.series for each in commands if isinstance(each, ReleaseQuote)}
        changes = {}
        for part, old in before.items():
            new = parts.AUTOMATIC if part[0] is parts.quote and part[3] in released else _read(view, part)
            if new != old:
                changes[part] = old, new
        replaced = [part for part, (old, _) in changes.items() if part[0] is parts.quote and old.top != NO_TOP]
        return Step(name(changes), changes, marks_of(view, replaced), seq) if changes else None, refusal

    def undo(self) -> None:
        self._reverse(self.done, self.undone, "undo")

    def redo(self) -> None:
        self._reverse(self.undone, self.done, "redo")

    def _reverse(self, source: deque[Step], target: deque[Step], verb: str) -> None:
        """A step that has become impossible is dropped, so that the one before it can be reached."""
        if not self._state.live and (refusal := self._send([])):
            self.report = UndoReport(refusal.message, whole=False)
        elif not source:
            self.report = UndoReport(f"There is nothing to {verb}. Orders, trades and rotations stand.", whole=False)
        else:
            step = source.pop()
            reversal = Reversal(self._state.view, step)
            before = {
                part: after if after is parts.AUTOMATIC else _read(self._state.view, part)
                for part, (_, after) in step.changes.items()
            }
            back, refusal = self._watch(before, reversal.commands, lambda _: step.name)
            if back is not None:
                target.append(back)
            self.report = _report(step, reversal, refusal, back is not None, verb)
        self._state.changed.emit()


def _report(step: Step, reversal: Reversal, refusal: Rejected | None, changed: bool, verb: str) -> UndoReport:
    faults = [
        f"{names[0]}{f' and {len(names) - 1:,} more' if names[1:] else ''}: {why}."
        for why, kept in reversal.kept.items()
        if (names := list(dict.fromkeys(kept)))
    ] + ([refusal.message] if refusal else [])
    traded = [f"The {reversal.traded:,} traded meanwhile cannot be undone."] * bool(reversal.traded)
    if not changed:
        why = " ".join(faults + traded) or "It is already as it was."
        return UndoReport(f"Cannot {verb} the {step.name}. {why}", whole=False)
    text = [f"{_DONE[verb]}{' in part' if faults else ''}: {step.name}.", *faults]
    if reversal.repriced:
        text.append(f"{counted(reversal.repriced, 'quote')} repriced by the move in value.")
    return UndoReport(" ".join(text + traded), whole=not (faults or traded))
