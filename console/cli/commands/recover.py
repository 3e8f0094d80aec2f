"""`openbell recover` saves what comes before the damage in a session file, in a copy."""

from pathlib import Path

import click

from console.cli.arguments import FILE
from console.cli.terminal import progress_bar, write_lines
from emulator.model.errors import InputError
from emulator.store import recovery
from emulator.store.journal import SaveError


@click.command("recover")
@click.argument("session", type=FILE)
@click.option("-o", "--output", "out", type=FILE, metavar="COPY", required=True, help="A new session file.")
def command(session: Path, out: Path) -> None:
    """Save what comes before the damage in a session, in a copy. SESSION is only read."""
    try:
        with progress_bar("Recovering") as progress:
            journal, account = recovery.recover(session, out, progress)
    except SaveError as error:
        raise InputError(str(error)) from None
    journal.close()
    write_lines([f"{account}\n".encode()])
