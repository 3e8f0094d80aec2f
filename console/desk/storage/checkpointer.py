"""Checkpoints of a running session, which make resuming and rewinding quick."""

from collections.abc import Iterator

from console.views.view import View
from emulator.store import checkpoints
from emulator.store.session import Session

_WORTH_A_CHECKPOINT = 1_000  # Events. Fewer are played again in no time.


class Checkpointer:
    """Checkpoints a running session and the view of it."""

    def __init__(self, session: Session, view: View) -> None:
        self._session, self._view = session, view
        self._spacings: dict[type, checkpoints.Spacing] = {}

    def keep(self, *, closing: bool = False) -> None:
        """Call it when all is committed and the view has seen it."""
        for _ in self.in_steps(closing=closing):
            pass

    def in_steps(self, *, closing: bool = False) -> Iterator[None]:
        """The same, a little at a time. Abandon it if the session moves on."""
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
        for spacing, state in due:
            yield from spacing.hold_in_steps(journal.end(), state)
        checkpoints.store(journal)
