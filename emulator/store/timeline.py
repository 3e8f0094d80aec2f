"""The timeline finds places in a stored session: the moment of a time or an event, its days, and its marks."""

import datetime
from bisect import bisect_left, bisect_right
from itertools import takewhile
from typing import NamedTuple

from emulator.files.cells.values import parse_time
from emulator.model.commands import NextDay
from emulator.model.units import DAY, SECOND
from emulator.store import history
from emulator.store.format import links, rows
from emulator.store.journal import Journal, Moment

_LEAD_IN = 10 * SECOND


class Mark(NamedTuple):
    seq: int
    at: int
    kind: str
    """A mark is `rotation_started`, `imbalance`, `halted`, `guard_tripped`, `quotes_removed` or `market_removed`."""
    symbol: str | None
    text: str


def at_time(journal: Journal, time: int) -> Moment:
    """Find the moment after all that happened up to and at `time`. A skipped night gives the next day's start."""
    end = journal.end()
    time = max(time, journal.scenario.start)
    for clock, midnight in nights(journal):
        if clock <= time < midnight <= end.clock:
            time = midnight
    if time >= end.clock:
        return end
    batch = _first_batch_after(journal, time, end)
    later = (
        event.seq for event in (journal.events(batch.first_seq - 1, batch.last_seq) if batch else ()) if event.at > time
    )
    sent = bisect_right(range(end.commands), time, key=lambda skip: _command(journal, skip).clock)
    return Moment(time, next(later, end.seq + 1) - 1, sent)


def _first_batch_after(journal: Journal, time: int, end: Moment) -> history.BatchRow | None:
    """Find the first batch that ends after `time`, by bisection, as each row can be checked and an index cannot."""
    found, low, high = None, 1, end.seq
    with journal.reading():
        while low <= high:
            batch = history.batch_of(journal.db, (low + high) // 2)
            if batch.clock > time:
                found, high = batch, batch.first_seq - 1
            else:
                low = batch.last_seq + 1
    return found


def _command(journal: Journal, skip: int) -> history.Sent:
    return journal.commands(skip, skip + 1)[0]


def _landmarks(journal: Journal, after: int, until: int) -> list[rows.Row]:
    """List the marked rows of `broadcasts`, in order."""
    with journal.reading(), rows.at_one_moment(journal.db):
        found = links.backwards(journal.db, "broadcasts", until + 1, marked=True)
        return list(takewhile(lambda row: row[0] > after, found))[::-1]


def after_event(journal: Journal, seq: int) -> Moment:
    """Find the moment after an event and all that came with it, before the user's next command at that instant."""
    event = next(journal.events(seq - 1, seq))
    moment = at_time(journal, event.at)
    before = bisect_left(range(moment.commands), seq, key=lambda skip: _command(journal, skip).after_seq)
    if before == moment.commands:
        return moment
    following = _command(journal, before)
    return Moment(following.clock, following.after_seq, before)


def nights(journal: Journal) -> list[tuple[int, int]]:
    """List each jump of the clock: from when, and to which midnight."""
    scenario = journal.scenario
    asked = [(step.at, step.command.date) for step in scenario.steps if isinstance(step.command, NextDay)]
    with journal.reading():
        sent = list(history.next_days(journal.db))[::-1]
    asked += [(each.clock, each.command.date) for each in sent if isinstance(each.command, NextDay)]
    if not asked:
        return []
    # A day on which the market is closed may have been refused.
    started = {row[1] for row in _landmarks(journal, 0, journal.end().seq) if row[3] == "day_started"}
    asked = [(clock, date) for clock, date in asked if date.isoformat() in started]
    jumps: list[tuple[int, int]] = []
    for clock, date in sorted(asked, key=lambda entry: entry[0]):
        midnight = (date - scenario.date).days * DAY
        if midnight > clock >= (jumps[-1][1] if jumps else 0):
            jumps.append((clock, midnight))
    return jumps


class Days(NamedTuple):
    """Days are a session's time with the nights left out, as a timeline or a plot shows it."""

    spans: list[tuple[int, int]]
    """Each span has the first and last time of a day's activity."""

    @classmethod
    def of(cls, journal: Journal) -> "Days":
        last, start, spans = journal.end(), journal.scenario.start, []
        end = last.clock
        for clock, midnight in nights(journal):
            if midnight <= end:
                spans.append((min(start, clock), clock))
                batch = _first_batch_after(journal, midnight, last)
                start = max(midnight, min(batch.clock if batch else end, end) - _LEAD_IN)
        return cls([*spans, (min(start, end), end)])

    @property
    def length(self) -> int:
        return sum(last - first for first, last in self.spans)

    def place(self, time: int) -> int:
        """Return a time's place among the days, from 0 to `length`."""
        return sum(max(0, min(time, last) - first) for first, last in self.spans)

    def time(self, place: int) -> int:
        for first, last in self.spans:
            if place <= last - first:
                return first + max(0, place)
            place -= last - first
        return self.spans[-1][1]


class Marks:
    """Marks are rotations, imbalances, halts, and the user's removals and guards. A retry that changes nothing has
    none."""

    def __init__(self) -> None:
        self.found: list[Mark] = []
        self._read = 0
        self._said: dict[str, set[str]] = {}

    def catch_up(self, journal: Journal, until: int) -> None:
        """Read on, up to the event `until`."""
        if until <= self._read:
            return
        for seq, date, at, kind, symbol, _, text, *_ in _landmarks(journal, self._read, until):
            if kind in ("rotation_started", "imbalance"):
                if text in (said := self._said.setdefault(symbol, set())):
                    continue
                said.add(text)
            elif kind in ("class_opened", "halted"):
                self._said.pop(symbol, None)
            if kind in ("class_opened", "day_started"):
                continue
            day = (datetime.date.fromisoformat(date) - journal.scenario.date).days
            self.found.append(Mark(seq, day * DAY + parse_time(at), kind, symbol, text))
        self._read = until
