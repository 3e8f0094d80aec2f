"""A new session that shares another's history up to a moment."""

import sqlite3
from pathlib import Path

from emulator.model.events import Event
from emulator.model.units import format_time
from emulator.store import checkpoints
from emulator.store.journal import Journal, Moment, Progress, write_history
from emulator.store.session import Session, rebuild
from emulator.store.tables import PlainTables

_BATCH = 1_000
_OWN_VALUES = ("title", "release", "scenario", "branched_from")


def branch(journal: Journal, moment: Moment, path: Path, progress: Progress = lambda _: None) -> Session:
    """The original is only read. Raises Diverged, before any file is made, if today's rules do not reach the moment."""
    market = rebuild(journal, moment, lambda done: progress(0.4 * done))

    def fill(connection: sqlite3.Connection) -> None:
        tables = PlainTables(connection, journal.scenario)
        gathered: list[Event] = []
        for events in journal.batches(until=moment.seq):
            gathered += events
            if len(gathered) >= _BATCH:
                progress(0.4 + 0.6 * events[-1].seq / moment.seq)
                write_history(connection, tables, (), gathered)
                gathered = []
        write_history(connection, tables, journal.commands(until=moment.commands), gathered)
        connection.execute("UPDATE progress SET clock = ?, seq = ?, commands = ?", moment)
        earlier = journal.db.execute(
            "SELECT * FROM checkpoints WHERE clock <= ? AND seq <= ? AND commands <= ?", moment
        )
        connection.executemany("INSERT INTO checkpoints VALUES (?, ?, ?, ?, ?, ?, ?)", earlier)
        values = [row for row in journal.db.execute("SELECT key, value FROM session") if row[0] not in _OWN_VALUES]
        values.append(("branched_from", f"{journal.path.name} at {format_time(moment.clock)}"))
        connection.executemany("INSERT INTO session VALUES (?, ?)", values)

    copy = Journal.create(path, journal.scenario, fill)
    copy.held += [entry for entry in journal.held if entry[0].is_by(moment)]
    checkpoints.store(copy)
    return Session(market, copy, moment.seq)
