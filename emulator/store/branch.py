"""A new session that shares another's history up to a moment."""

from pathlib import Path

from sqlite_utils import Database

from emulator.model.events import Event
from emulator.model.units import format_time
from emulator.store import checkpoints, history, schema
from emulator.store.journal import Journal, Moment, Progress
from emulator.store.session import Session, rebuild
from emulator.store.tables import PlainTables

_BATCH = 1_000
_OWN_VALUES = ("title", "release", "scenario", "branched_from")


def branch(journal: Journal, moment: Moment, path: Path, progress: Progress = lambda _: None) -> Session:
    """The original is only read. Raises Diverged, before any file is made, if today's rules do not reach the moment."""
    market = rebuild(journal, moment, lambda done: progress(0.4 * done))

    def fill(db: Database) -> None:
        tables = PlainTables(db, journal.scenario)
        gathered: list[Event] = []
        for events in journal.batches(until=moment.seq):
            gathered += events
            if len(gathered) >= _BATCH:
                progress(0.4 + 0.6 * events[-1].seq / moment.seq)
                history.write(db, tables, (), gathered)
                gathered = []
        history.write(db, tables, journal.commands(until=moment.commands), gathered)
        db.execute("UPDATE progress SET clock = ?, seq = ?, commands = ?", moment)
        earlier = journal.db.table("checkpoints").rows_where("clock <= ? AND seq <= ? AND commands <= ?", moment)
        schema.insert_rows(db, "checkpoints", (list(row.values()) for row in earlier))
        values = [row for row in journal.db.table("session").rows if row["key"] not in _OWN_VALUES]
        values.append({"key": "branched_from", "value": f"{journal.path.name} at {format_time(moment.clock)}"})
        db.table("session").insert_all(values)

    copy = Journal.create(path, journal.scenario, fill)
    copy.held += [entry for entry in journal.held if entry[0].is_at_or_before(moment)]
    checkpoints.store(copy)
    return Session(market, copy, moment.seq)
