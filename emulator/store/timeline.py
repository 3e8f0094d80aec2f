"""Finding one's way in a stored session: the moment of a time or an event, its days, and its landmarks."""

import datetime
from typing import NamedTuple

from emulator.files.values import parse_time
from emulator.model.commands import NextDay
from emulator.model.units import DAY, SECOND
from emulator.store.journal import Journal, Moment

_LEAD_IN = 10 * SECOND


class Mark(NamedTuple):
    seq: int
    at: int
    kind: str
    """`rotation_started`, `imbalance`, `halted`, `guard_tripped`, `quotes_removed` or `market_removed` (no class)."""
    symbol: str | None
    text: str


def at_time(journal: Journal, time: int) -> Moment:
    """After all that happened up to and at `time`. A time in a night that was skipped gives the next day's start."""
    end = journal.end()
    time = max(time, journal.scenario.start)
    for clock, midnight in nights(journal):
        if clock <= time < midnight <= end.clock:
            time = midnight
    if time >= end.clock:
        return end
    with journal.reading():
        batches = journal.db.table("batches")
        rows = list(batches.rows_where("clock > ?", [time], "clock, last_seq", select="first_seq", limit=1))
        events = journal.events(rows[0]["first_seq"] - 1) if rows else ()
        later = (event.seq for event in events if event.at > time)
        sent = journal.db.table("commands").count_where("clock <= ?", [time])
        return Moment(time, next(later, end.seq + 1) - 1, sent)


def after_event(journal: Journal, seq: int) -> Moment:
    """Once the event, and all that came with it, had happened: before the user's next command at that instant."""
    event = next(journal.events(seq - 1, seq))
    moment = at_time(journal, event.at)
    with journal.reading():
        commands = journal.db.table("commands")
        rows = list(commands.rows_where("after_seq >= ? AND number <= ?", [seq, moment.commands], "number", limit=1))
        return Moment(rows[0]["clock"], rows[0]["after_seq"], rows[0]["number"] - 1) if rows else moment


def nights(journal: Journal) -> list[tuple[int, int]]:
    """Each jump of the clock: from when, and to which midnight."""
    scenario = journal.scenario
    asked = [(step.at, step.command.date) for step in scenario.steps if isinstance(step.command, NextDay)]
    with journal.reading():
        query = "SELECT clock, json_extract(command, '$.date') FROM commands WHERE command LIKE '{\"do\":\"next_day\"%'"
        asked += [(clock, datetime.date.fromisoformat(date)) for clock, date in journal.db.execute(query)]
        # A day on which the market is closed may have been refused.
        started = {date for (date,) in journal.db.execute("SELECT date FROM broadcasts WHERE event = 'day_started'")}
    asked = [(clock, date) for clock, date in asked if date.isoformat() in started]
    jumps: list[tuple[int, int]] = []
    for clock, date in sorted(asked, key=lambda entry: entry[0]):
        midnight = (date - scenario.date).days * DAY
        if midnight > clock >= (jumps[-1][1] if jumps else 0):
            jumps.append((clock, midnight))
    return jumps


class Days(NamedTuple):
    """A session's time with the nights left out, as a timeline or a plot shows it."""

    spans: list[tuple[int, int]]
    """The first and last time of each day's activity."""

    @classmethod
    def of(cls, journal: Journal) -> "Days":
        end, start, spans = journal.end().clock, journal.scenario.start, []
        for clock, midnight in nights(journal):
            if midnight <= end:
                spans.append((min(start, clock), clock))
                with journal.reading():
                    query = "SELECT min(clock) FROM batches WHERE clock > ?"
                    first = journal.db.execute(query, (midnight,)).fetchone()[0]
                start = max(midnight, min(first or end, end) - _LEAD_IN)
        return cls([*spans, (min(start, end), end)])

    @property
    def length(self) -> int:
        return sum(last - first for first, last in self.spans)

    def place(self, time: int) -> int:
        """From 0 to `length`."""
        return sum(max(0, min(time, last) - first) for first, last in self.spans)

    def time(self, place: int) -> int:
        for first, last in self.spans:
            if place <= last - first:
                return first + max(0, place)
            place -= last - first
        return self.spans[-1][1]


class Marks:
    """Rotations, imbalances, halts, and the user's removals and guards. A retry that changes nothing is left out."""

    def __init__(self) -> None:
        self.found: list[Mark] = []
        self._read = 0
        self._said: dict[str, set[str]] = {}

    def catch_up(self, journal: Journal, until: int) -> None:
        """Read on, up to the event `until`."""
        query = """
            SELECT seq, date, at, event, symbol, text FROM broadcasts WHERE seq > ? AND seq <= ?
            AND (event IN ('rotation_started', 'imbalance', 'class_opened', 'halted')
                 OR event IN ('quotes_removed', 'market_removed', 'guard_tripped') AND member = ?) ORDER BY seq"""
        with journal.reading():
            for seq, date, at, kind, symbol, text in journal.db.execute(
                query, (self._read, until, journal.scenario.user)
            ).fetchall():
                if kind in ("rotation_started", "imbalance"):
                    if text in (said := self._said.setdefault(symbol, set())):
                        continue
                    said.add(text)
                elif kind in ("class_opened", "halted"):
                    self._said.pop(symbol, None)
                if kind == "class_opened":
                    continue
                day = (datetime.date.fromisoformat(date) - journal.scenario.date).days
                self.found.append(Mark(seq, day * DAY + parse_time(at), kind, symbol, text))
        self._read = max(self._read, until)
