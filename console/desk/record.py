"""The desk's view and the session file: reading a past view back, and the checkpoints that make that quick."""

from collections.abc import Iterator

from console.views.view import View
from emulator.model.events import Event
from emulator.store import checkpoints
from emulator.store.journal import Journal, Moment, Progress
from emulator.store.session import Session

_WORTH_A_CHECKPOINT = 1_000  # Events. Fewer are played again in no time.


def view_at(journal: Journal, moment: Moment, progress: Progress = lambda _: None) -> View:
    """The desk as it was, from the stored events alone if need be. A long read leaves checkpoints for the next."""
    with journal.reading():
        found = checkpoints.latest(journal, View, moment)
        view = found[1] if found else View.of(journal.scenario)
    first, spacing = view.seq, checkpoints.Spacing(journal, view.seq)
    for events in journal.batches(first, moment.seq):
        with journal.reading():
            view.apply(events)
        if spacing.is_due(view.seq):
            spacing.hold(Moment(view.now, view.seq, 0), view)
        progress((view.seq - first) / (moment.seq - first))
    view.apply((), moment.clock)
    return view


class Checkpointer:
    """Checkpoints a running session and the view of it."""

    def __init__(self, session: Session, view: View) -> None:
        self._session, self._view = session, view
        self._spacing: checkpoints.Spacing | None = None

    def keep(self, *, closing: bool = False) -> None:
        """Call it when all is committed and the view has seen it."""
        for _ in self.in_steps(closing=closing):
            pass

    def in_steps(self, *, closing: bool = False) -> Iterator[None]:
        """The same, a little at a time. Abandon it if the session moves on."""
        session, journal, seq = self._session, self._session.journal, self._view.seq
        if journal is None or not journal.writable or session.unsaved:
            return
        if self._spacing is None or self._spacing.journal is not journal:
            self._spacing = checkpoints.Spacing(journal, checkpoints.last_seq(journal))
        if self._spacing.is_due(seq) or (closing and seq - self._spacing.last > _WORTH_A_CHECKPOINT):
            yield from self._spacing.hold_in_steps(journal.end(), session.market, self._view)
        checkpoints.store(journal)


class Replay:
    """Stored events, played from a moment on as if they were happening."""

    def __init__(self, journal: Journal, after: int, until: int) -> None:
        self._events: Iterator[Event] = journal.events(after, until)
        self._next = next(self._events, None)

    @property
    def next_time(self) -> int | None:
        return None if self._next is None else self._next.at

    def advance_to(self, time: int) -> list[Event]:
        events = []
        while self._next is not None and self._next.at <= time:
            events.append(self._next)
            self._next = next(self._events, None)
        return events
