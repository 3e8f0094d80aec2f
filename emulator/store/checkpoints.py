"""A checkpoint is the market's or a view's state at a moment. It only saves time, and can be done without."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BytesIO
from types import ModuleType
from typing import TypeVar

from sqlite_utils import Database

from emulator.market import Market
from emulator.store.file.disk import SaveError
from emulator.store.format import damage, rows
from emulator.store.journal import Journal, Moment
from emulator.store.state import snapshot

T = TypeVar("T")

LEAST_SPACING = 25_000
"""At least so many events lie between checkpoints. It bounds the work of a seek, and of reopening after a kill."""
_AFTER_GIVING_UP = 5_000
_EVENTS_PER_SERIES = 45
_LONGEST_SEEK = 800_000  # Events. A view is smaller than its market, and is wanted more often.
_BYTES_PER_EVENT = 8  # A large state is stored less often, so checkpoints stay a fixed share of the file and the time.


class Spacing:
    """The spacing makes checkpoints of one state along a run, and says when the next is due."""

    def __init__(self, journal: Journal, seq: int, *, of_a_view: bool = False) -> None:
        self.journal, self.last = journal, seq
        series = sum(len(listing.series) for listing in journal.scenario.classes)
        by_size = _EVENTS_PER_SERIES * series
        self._least = self._gap = max(LEAST_SPACING, min(by_size, _LONGEST_SEEK) if of_a_view else by_size)

    def is_due(self, seq: int) -> bool:
        return seq - self.last >= self._gap

    def put_off(self, seq: int) -> None:
        self._gap = max(self._gap, seq - self.last + _AFTER_GIVING_UP)

    def hold(self, moment: Moment, state: object) -> None:
        """Make a checkpoint, which stays in memory until `store` is called."""
        for _ in self.hold_in_steps(moment, state):
            pass

    def hold_in_steps(self, moment: Moment, state: object) -> Iterator[bool]:
        """Make a checkpoint a step at a time. The state must not change until a step gives True."""
        packed = BytesIO()
        for piece in snapshot.in_pieces(state, self.journal.scenario):
            if piece is None:
                self.last = moment.seq
            else:
                packed.write(piece)
            yield piece is None
        self.journal.held.append((moment, type(state).__name__, packed.getvalue()))
        self.last, self._gap = moment.seq, max(self._least, packed.tell() // _BYTES_PER_EVENT)


def store(journal: Journal) -> None:
    """Write the checkpoints that are held, if the file can take them, in place of any that are bad or from
    another release."""
    held = journal.held[:]
    if not (held and journal.writable):
        return
    # Trouble here is not worth reporting: the next events will meet it too, and they matter.
    with suppress(SaveError), journal.writing() as db:
        db.execute("DELETE FROM checkpoints WHERE release != ?", [snapshot.release()])
        db.conn.executemany("DELETE FROM checkpoints WHERE id = ?", [(key,) for key in list(journal.bad_checkpoints)])
        journal.bad_checkpoints.clear()
        [(last,)] = db.execute("SELECT coalesce(max(id), 0) FROM checkpoints").fetchall()
        for key, (at, kind, state) in enumerate(held, last + 1):
            rows.insert(db, "checkpoints", [(key, at.seq, int(at.clock), at.commands, kind, snapshot.release(), state)])
    del journal.held[: len(held)]


def _listed(journal: Journal, kind: type | None = None) -> list[tuple[Moment, int]]:
    """List this release's checkpoints, with their ids. Nothing here is checked until `_read`."""
    with suppress(*damage.SIGNS):
        query = "SELECT clock, seq, commands, id, kind FROM checkpoints NOT INDEXED WHERE release = ?"
        return [
            (Moment(*row[:3]), row[3])
            for row in journal.db.execute(query, [snapshot.release()]).fetchall()
            if all(type(value) is int for value in row[:4]) and row[3] not in journal.bad_checkpoints
            if kind is None or row[4] == kind.__name__
        ]
    return []


def _read(journal: Journal, at: Moment, key: int) -> rows.Row | None:
    try:
        row = rows.get(journal.db, "checkpoints", key)
    except rows.BadRow:
        journal.bad_checkpoints.add(key)
        return None
    except sqlite3.Error:
        return None
    return row if (row[2], row[1], row[3], row[5]) == (*at, snapshot.release()) else None


def copy(journal: Journal, moment: Moment, db: Database) -> None:
    """Copy into another file the sound checkpoints that are not after `moment`."""
    for at, key in _listed(journal):
        if at.is_at_or_before(moment) and (row := _read(journal, at, key)):
            rows.insert(db, "checkpoints", [row], replace=True)


def last_seq(journal: Journal, kind: type = Market) -> int:
    """Return the last event that the file's checkpoints of this kind reach."""
    end = journal.end()
    return max((at.seq for at, _ in _listed(journal, kind) if at.seq <= end.seq), default=0)


def latest(
    journal: Journal, kind: type[T], moment: Moment, packages: Sequence[ModuleType] = ()
) -> tuple[Moment, T] | None:
    """Find the last usable state of this kind that is not after `moment`. `packages` is as for `snapshot.load`."""
    found: list[tuple[Moment, int | bytes]] = [(at, state) for at, name, state in journal.held if name == kind.__name__]
    found += _listed(journal, kind)
    for at, place in sorted(found, key=lambda entry: entry[0], reverse=True):
        if at.is_at_or_before(moment):
            packed = place if isinstance(place, bytes) else (row := _read(journal, at, place)) and row[-1]
            with suppress(snapshot.SnapshotError):
                if packed and isinstance(state := snapshot.load(packed, journal.scenario, packages), kind):
                    return at, state
    return None
