"""A session's record is its values, the user's commands and the batches of events. This module has their rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from sqlite_utils import Database

from emulator.model.commands import Command, NextDay
from emulator.model.events import Event
from emulator.model.scenario import Scenario
from emulator.model.units import DAY, format_time
from emulator.store.format import codec, rows
from emulator.store.format.tables import PlainTables
from emulator.store.format.tally import Tally

_BATCHES_PER_QUERY = 50


class Sent(NamedTuple):
    """The user sent this command. Steps and simulated participants are not stored: the scenario gives them again."""

    clock: int
    after_seq: int
    command: Command
    by_bot: bool = False


class Moment(NamedTuple):
    """A moment is a point in a session. The clock alone does not fix one, as a paused market takes commands."""

    clock: int
    seq: int
    """This is the number of the last event so far."""
    commands: int
    """The user has sent so many commands so far."""

    def is_at_or_before(self, other: "Moment") -> bool:
        return self.clock <= other.clock and self.seq <= other.seq and self.commands <= other.commands


class BatchRow(NamedTuple):
    last_seq: int
    first_seq: int
    clock: int
    events: bytes
    prices: bytes | None
    commands: int
    """So many commands were sent before the batch's last event."""


class Writer:
    """The writer adds to a file's record. After a failed transaction it is ahead of the file, and must be made
    again."""

    def __init__(self, db: Database, scenario: Scenario, packer: codec.Batches) -> None:
        self.db, self._packer, self.tally = db, packer, Tally.read(db)
        self._tables = PlainTables(db, scenario, self.tally)

    def add_values(self, values: Mapping[str, str]) -> None:
        rows.insert(self.db, "session", values.items())
        self.tally.session_values += len(values)

    def add(self, commands: Sequence[Sent], events: Sequence[Event]) -> None:
        tally, sent_before = self.tally, self.tally.commands
        if commands:
            rows.insert(self.db, "commands", map(self._command_row, commands))
        if events:
            last = events[-1]
            sent_before += sum(sent.after_seq < last.seq for sent in commands)
            rows.insert(
                self.db, "batches", [(last.seq, events[0].seq, last.at, *self._packer.pack(events), sent_before)]
            )
            self._tables.write(events)
            tally.seq = last.seq

    def _command_row(self, sent: Sent) -> rows.Row:
        tally, clock = self.tally, int(sent.clock)
        tally.commands += 1
        row = (tally.commands, clock, sent.after_seq, codec.encode(sent.command), int(sent.by_bot), tally.last_next_day)
        if isinstance(sent.command, NextDay):
            tally.last_next_day = tally.commands
        if sent.by_bot and tally.bot_from is None:
            tally.bot_from = clock
        return row

    def copy(self, batch: BatchRow) -> None:
        """Copy another file's batch as it is. Its prices, which are in no plain table, need not be unpacked."""
        rows.insert(self.db, "batches", [batch])
        self._tables.write(codec.unpack_events(batch.events))
        self.tally.seq = batch.last_seq

    def reach(self, clock: int) -> None:
        """Record how far the session has reached. This comes last in each transaction."""
        self.tally.clock = int(clock)
        self.tally.write(self.db)


def when(clock: int) -> str:
    return format_time(clock, 3) + (f" on day {clock // DAY + 1}" if clock >= DAY else "")


def end(db: Database) -> Moment:
    tally = Tally.read(db)
    return Moment(tally.clock, tally.seq, tally.commands)


def values(db: Database) -> dict[str, str]:
    try:
        found = {row[0]: row[1] for row in rows.select(db, "session")}
        if len(found) != Tally.read(db).session_values:
            raise rows.BadRow("is missing")
    except rows.BadRow as error:
        raise ValueError(f"its scenario, or a value that is kept with it, {error}") from None
    return found


def batch_rows(db: Database, after: int, until: int, at_once: int = _BATCHES_PER_QUERY) -> Iterator[BatchRow]:
    """Yield the batches that hold the events above `after` and up to `until`. No query is left open between batches, as
    it would keep the writer from folding its log into the file."""
    while after < until:
        found, fault = [], "is missing"
        try:
            for row in rows.select(db, "batches", "WHERE last_seq > ? ORDER BY last_seq LIMIT ?", (after, at_once)):
                found.append(BatchRow(*row))
        except rows.BadRow as error:
            if at_once > 1:  # Python's cursor reads ahead, so the bad row may be further on than it seems.
                at_once = 1
                continue
            fault = f"is in a batch that {error}"
        if not found or not found[0].first_seq <= after + 1 <= found[0].last_seq:
            raise ValueError(f"event {after + 1} {fault}{_since_batch(db, after)}")
        for batch in found:
            if after >= until or not batch.first_seq <= after + 1 <= batch.last_seq:
                break
            yield batch
            after = batch.last_seq


def _since_batch(db: Database, seq: int) -> str:
    with suppress(rows.BadRow):
        for row in list(rows.select(db, "batches", "WHERE last_seq <= ? ORDER BY last_seq DESC LIMIT 1", [seq])):
            return f", after {when(BatchRow(*row).clock)}"
    return ""


def batch_of(db: Database, seq: int) -> BatchRow:
    return next(batch_rows(db, seq - 1, seq, 1))


def batches(db: Database, packer: codec.Batches, after: int, until: int) -> Iterator[codec.Batch]:
    for row in batch_rows(db, after, until):
        batch = packer.read(row.events, row.prices)
        first, last = (batch[0].seq, batch[-1].seq) if isinstance(batch, list) else (batch.first, batch.last)
        if (first, last) != (row.first_seq, row.last_seq):
            raise ValueError(f"event {row.first_seq} is missing{_since_batch(db, row.first_seq - 1)}")
        if first <= after or last > until:
            batch = [event for event in codec.events_of(batch) if after < event.seq <= until]
        yield batch


def command_rows(db: Database, skip: int, until: int) -> list[rows.Row]:
    found: list[rows.Row] = []
    try:
        for row in rows.select(
            db, "commands", "WHERE number > ? ORDER BY number LIMIT ?", (skip, max(0, until - skip))
        ):
            if row[0] != skip + len(found) + 1:
                break
            found.append(row)
        if len(found) != until - skip:
            raise rows.BadRow("is missing")
    except rows.BadRow as error:
        number, since = skip + len(found) + 1, ""
        with suppress(rows.BadRow):
            since = f", after {when(rows.get(db, 'commands', number - 1)[1])}"
        raise ValueError(f"command {number} {error}{since}") from None
    return found


def sent_of(row: rows.Row) -> Sent:
    return Sent(row[1], row[2], codec.decode_command(row[3]), bool(row[4]))


def commands(db: Database, skip: int, until: int) -> list[Sent]:
    return [sent_of(row) for row in command_rows(db, skip, until)]


def next_days(db: Database) -> Iterator[Sent]:
    """Yield the commands that asked for another day, the latest first."""
    number = Tally.read(db).last_next_day
    while number:
        [row] = command_rows(db, number - 1, number)
        yield sent_of(row)
        number = min(row[5], number - 1)
