"""`openbell bot` writes an example to start from."""

import io
import runpy
import sys
from pathlib import Path

import click

from console.cli.arguments import FILE
from console.system import output
from emulator.files.resources import resource
from emulator.model.errors import InputError


@click.group("bot")
def command() -> None:
    """Write a program that acts as the user."""


@command.command("new")
@click.argument("file", type=FILE)
@click.option("--minimal", is_flag=True, help="The least that a bot can be, with no import from Openbell.")
def new(file: Path, minimal: bool) -> None:
    """Write the example quoter to FILE, which must not exist."""
    if file.exists():
        raise InputError(f"{file}: it exists already, and is left as it is")
    example = resource(f"bots/{'minimal' if minimal else 'quoter'}.py").read_text(encoding="utf-8")
    output.write_text(file, example)
    advice = f"Try it with: openbell --bot {file}" if file.suffix == ".py" else "Name it *.py, for Openbell to run it."
    click.echo(f"Wrote {file}. {advice}")


@command.command("run", hidden=True, context_settings={"ignore_unknown_options": True, "help_option_names": []})
@click.argument("arguments", nargs=-1, required=True, type=click.UNPROCESSED)
def run(arguments: tuple[str, ...]) -> None:
    """Run a bot's file for the desktop bundle, which has no `python`."""
    sys.argv = list(arguments)
    sys.stdout, sys.stderr = sys.__stdout__ or sys.stdout, sys.__stderr__ or sys.stderr  # As Python would give them.
    for stream in (sys.stdin, sys.stdout, sys.stderr):  # A bundle takes no notice of PYTHONIOENCODING.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    sys.path.insert(0, str(Path(arguments[0]).parent))
    runpy.run_path(arguments[0], run_name="__main__")
