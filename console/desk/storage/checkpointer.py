"""Checkpoints of a running session make resuming and rewinding quick."""

from collections.abc import Iterator
from itertools import islice

from console.views.view import View
from emulator.store import checkpoints
from emulator.store.session import Session

_WORTH_A_CHECKPOINT = 1_000  # Events. Fewer are played again in no time.
_STEPS_A_TURN = 2


class Checkpointer:
    """The checkpointer saves the state of a running session, and that of its view."""

    def __init__(self, session: Session, view: View) -> None:
        self._session, self._view = session, view
        self._spacings: dict[type, checkpoints.Spacing] = {}
        self._rest: Iterator[object] = iter(())
        """These steps pack the series of the view's checkpoint, while the market runs on."""

    def keep(self, *, closing: bool = False) -> None:
        """Take any checkpoint that is due. Every event must be committed, and the view must have seen it."""
        for _ in self.in_steps(closing=closing, whole=True):
            pass

    def in_steps(self, *, closing: bool = False, whole: bool = False) -> Iterator[None]:
        """Do as `keep` does, a little at a time. The caller must abandon it if the session moves on. Unless it is to be
        `whole`, what the session need not wait for is left to later calls."""
        session, journal, seq = self._session, self._session.journal, self._view.seq
        if journal is None or not journal.writable or session.unsaved:
            return
        due = []
        for state in (self._view, session.market):
            kind, spacing = type(state), self._spacings.get(type(state))
            if spacing is None or spacing.journal is not journal:
                last = checkpoints.last_seq(journal, kind)
                spacing = self._spacings[kind] = checkpoints.Spacing(journal, last, of_a_view=kind is View)
            if spacing.is_due(seq) or (closing and seq - spacing.last > _WORTH_A_CHECKPOINT):
                spacing.put_off(seq)  # In case it is abandoned.
                due.append((spacing, state))
        for _ in islice(self._rest, None if due or whole else _STEPS_A_TURN):
            yield
        for spacing, state in due:
            for may_move_on in (steps := spacing.hold_in_steps(journal.end(), state)):
                if may_move_on and not whole:
                    self._rest = steps
                    break
                yield
        checkpoints.store(journal)
