"""A new session that shares another's history up to a moment."""

from pathlib import Path

from sqlite_utils import Database

from emulator.model.units import format_time
from emulator.store import checkpoints, codec, history, schema
from emulator.store.journal import Journal, Moment, Progress
from emulator.store.session import Session, rebuild
from emulator.store.tables import PlainTables

_BATCHES_AT_ONCE = 50
_OWN_VALUES = ("title", "release", "scenario", "branched_from")


def branch(journal: Journal, moment: Moment, path: Path, progress: Progress = lambda _: None) -> Session:
    """The original is only read. Raises Diverged, before any file is made, if today's rules do not reach the moment."""
    market = rebuild(journal, moment, lambda done: progress(0.4 * done))

    def fill(db: Database) -> None:
        tables, copied = PlainTables(db, journal.scenario), 0
        # Whole batches are copied as they are. Their prices, which are in no plain table, need not be unpacked.
        query = "SELECT * FROM batches WHERE last_seq > ? AND last_seq <= ? ORDER BY last_seq LIMIT ?"
        while True:
            with journal.reading():
                rows = journal.db.execute(query, (copied, moment.seq, _BATCHES_AT_ONCE)).fetchall()
                events = [event for row in rows for event in codec.unpack_events(row[3])]
            if not rows:
                break
            schema.insert_rows(db, "batches", rows)
            tables.write(events)
            copied = rows[-1][0]
            progress(0.4 + 0.6 * copied / moment.seq)
        rest = list(journal.events(copied, moment.seq))
        history.write(db, tables, journal.packer, journal.commands(until=moment.commands), rest)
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
