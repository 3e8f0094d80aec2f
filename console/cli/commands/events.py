"""`openbell events` prints a saved session's events."""

from pathlib import Path

import click

from console.cli.arguments import FILE
from console.cli.terminal import open_session, write_lines
from emulator.model.wire import to_line


@click.command("events")
@click.argument("session", type=FILE)
def command(session: Path) -> None:
    """Print a saved session's events, as `run --json` does."""
    with open_session(session) as journal:
        for events in journal.batches():
            write_lines(map(to_line, events))
