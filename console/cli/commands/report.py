"""`openbell report` writes a saved session's debrief."""

from pathlib import Path

import click

from console.cli.arguments import FILE
from console.cli.terminal import open_session, progress_bar
from console.review.debrief import page
from console.system import output


@click.command("report")
@click.argument("session", type=FILE)
@click.option("-o", "--output", "out", type=FILE, metavar="FILE.html", required=True, help="Where to write it.")
def command(session: Path, out: Path) -> None:
    """Write a saved session's debrief, as one HTML page."""
    output.check_target(out)
    with open_session(session) as journal, progress_bar("Reading") as progress:
        output.write_text(out, page.render(journal, progress))
