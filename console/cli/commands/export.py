"""`openbell export` keeps a saved session as a test."""

from pathlib import Path

import click

from console.cli.arguments import FILE, TIME
from console.cli.terminal import open_session, progress_bar
from console.system import output
from emulator.model.errors import InputError
from emulator.model.units import format_time, start_of_day
from emulator.store import export, timeline


@click.command("export")
@click.argument("session", type=FILE)
@click.option("-o", "--output", "out", type=FILE, metavar="FILE", required=True, help="A .toml or .json file.")
@click.option("--until", type=TIME, help="Keep only the part up to this time of the last day.")
def command(session: Path, out: Path, until: int | None) -> None:
    """Keep a saved session as a test: a scenario that expects what happened."""
    output.check_target(out)
    with open_session(session) as journal, progress_bar("Checking") as progress:
        moment = journal.end()
        if until is not None:
            first, time = journal.scenario.start, start_of_day(moment.clock) + until
            if not first <= time <= moment.clock:
                span = f"{format_time(first, 0)} to {format_time(moment.clock, 3)}"
                raise InputError(f"{session}: --until {format_time(time, 0)} is outside the session, {span}")
            moment = timeline.at_time(journal, time)
        text = export.as_test(journal, moment, json=out.suffix.lower() == ".json", progress=progress)
        output.write_text(out, text)
