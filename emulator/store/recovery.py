"""Recovery saves what comes before the damage in a session file, into a copy."""

from pathlib import Path
from typing import NamedTuple

from emulator.model.errors import InputError
from emulator.store import history, integrity, salvage
from emulator.store.file.location import readable
from emulator.store.format import damage
from emulator.store.journal import OWN_VALUES, Journal, Progress


class Recovered(NamedTuple):
    journal: Journal
    """The copy is open for writing."""
    account: str
    """The account says, in sentences, what was kept and what was lost."""


def recover(path: Path, copy: Path, progress: Progress = lambda _: None) -> Recovered:
    """Recover a file, which is only read. The plain tables are made again from the events, and checkpoints are left."""
    try:
        integrity.check_header(path)
        refusal = None
    except InputError as error:
        refusal = None if isinstance(error, damage.Damaged) else error
    with salvage.remains_of(path, lambda done: progress(0.4 * done)) as remains:
        if remains is None:
            raise refusal or InputError(f"{path}: its scenario is lost, so nothing can be recovered")

        def fill(writer: history.Writer) -> None:
            with damage.reporting(path):
                for batch in remains.batches():
                    writer.copy(batch)
                    progress(0.4 + 0.6 * batch.last_seq / remains.end.seq)
            writer.add(remains.commands, ())
            values = {key: value for key, value in remains.values.items() if key not in OWN_VALUES}
            values.setdefault("recovered_release", remains.values.get("release", ""))  # The copy names this release.
            writer.add_values(
                values | {"recovered_from": f"{readable(path.name)} at {history.when(remains.end.clock)}"}
            )
            writer.reach(remains.end.clock)

        return Recovered(Journal.create(copy, remains.scenario, fill), _account(remains))


def _account(remains: salvage.Remains) -> str:
    end, reached = remains.end, remains.reached
    said = f"Recovered {_amount(end.seq, end.commands)}, up to {history.when(end.clock)}. "
    if reached is None:
        said += "Whether the session went on from there is not known."
    elif reached == end:
        said += "Nothing is lost."
    else:
        lost = _amount(max(0, reached.seq - end.seq), max(0, reached.commands - end.commands))
        said += f"Lost: {lost}, up to {history.when(reached.clock)}."
    return said if remains.has_checksums else f"{said} In format 1 only the events could be checked."


def _amount(events: int, commands: int) -> str:
    return f"{events:,} event{'s' * (events != 1)} and {commands:,} command{'s' * (commands != 1)}"
