"""This module reads stored events back, for the view at a past moment and for a replay from there."""

from collections.abc import Iterator
from itertools import islice

from console import drills, views
from console.desk.storage.fast_forward import apply_batches
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.model.events import Event
from emulator.store import checkpoints
from emulator.store.journal import Journal, Moment, Progress

VIEW_PACKAGES = (views, drills)
"""A checkpoint of a view may hold the classes of these packages."""
_BATCHES_AT_ONCE = 10


def view_at(journal: Journal, moment: Moment, progress: Progress = lambda _: None) -> View:
    """Return the view as it was, from the stored events alone if need be. A long read leaves checkpoints behind."""
    with journal.reading():
        found = checkpoints.latest(journal, View, moment, VIEW_PACKAGES)
        view = found[1] if found else judged_view(journal.scenario)
    first, spacing = view.seq, checkpoints.Spacing(journal, view.seq, of_a_view=True)
    batches = journal.stored_batches(first, moment.seq)
    while some := list(islice(batches, _BATCHES_AT_ONCE)):
        with journal.reading():
            apply_batches(view, some)
        if spacing.is_due(view.seq):
            spacing.hold(Moment(view.now, view.seq, 0), view)
        progress((view.seq - first) / (moment.seq - first))
    apply_events(view, (), moment.clock)
    view.bot_from = journal.bot_from()
    return view


class Replay:
    """A replay plays stored events from a moment on, as if they were happening."""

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
