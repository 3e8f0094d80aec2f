"""A branch is a new session that shares another's history up to a moment."""

from collections.abc import Iterator
from pathlib import Path

from emulator.model.units import format_time
from emulator.store import checkpoints, history
from emulator.store.file.location import readable
from emulator.store.journal import OWN_VALUES, Journal, Moment, Progress
from emulator.store.session import Session, rebuild


def branch(journal: Journal, moment: Moment, path: Path, progress: Progress = lambda _: None) -> Session:
    """The original is only read. If a replay does not reach the moment, Diverged is raised and no file is made."""
    market = rebuild(journal, moment, lambda done: progress(0.4 * done))

    def whole_batches() -> Iterator[history.BatchRow]:
        with journal.reading():
            yield from (row for row in history.batch_rows(journal.db, 0, moment.seq) if row.last_seq <= moment.seq)

    def fill(writer: history.Writer) -> None:
        for batch in whole_batches():
            writer.copy(batch)
            progress(0.4 + 0.6 * batch.last_seq / moment.seq)
        writer.add(journal.commands(until=moment.commands), list(journal.events(writer.tally.seq, moment.seq)))
        checkpoints.copy(journal, moment, writer.db)
        values = {key: value for key, value in journal.values().items() if key not in OWN_VALUES}
        writer.add_values(values | {"branched_from": f"{readable(journal.path.name)} at {format_time(moment.clock)}"})
        writer.reach(moment.clock)

    copy = Journal.create(path, journal.scenario, fill)
    copy.held += [entry for entry in journal.held if entry[0].is_at_or_before(moment)]
    checkpoints.store(copy)
    return Session(market, copy, moment.seq)
