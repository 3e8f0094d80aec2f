"""`openbell tour` opens the window on the guided tour."""

import click

from console.cli.commands.open_console import open_window


@click.command("tour")
@click.option("--auto", is_flag=True, help="Run it unattended, in a loop.")
def command(auto: bool) -> None:
    """Take a five-minute tour of the desk. It leaves no session behind."""
    open_window(None, tour="auto" if auto else "guided")
