"""The command line has one module for each command. Qt is imported only to open a window."""

import multiprocessing
import sys
import traceback
from pathlib import Path

import click

from console.cli.commands import (
    bot,
    chain,
    drills,
    events,
    export,
    open_console,
    recover,
    report,
    run,
    schema,
    tour,
    tune,
)
from console.system import signals, streams
from console.system.output import ReaderGone
from emulator.model.errors import InputError, suggest
from emulator.release import VERSION

_CONSOLE_OPTIONS = {name for each in open_console.command.params for name in each.opts if name.startswith("--")}


class _Commands(click.Group):
    """Anything that is not a command's name is a file to open in the console."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0].partition("=")[0] in _CONSOLE_OPTIONS:
            args = ["open", *args]
        elif not args or (args[0] not in self.commands and not args[0].startswith("-")):
            if len(args) > 1 and args[1].partition("=")[0] not in _CONSOLE_OPTIONS and not Path(args[0]).exists():
                raise InputError(f"there is no command '{args[0]}'{suggest(args[0], self.commands)}")
            args = ["open", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, subcommand_metavar="[FILE] | COMMAND [ARGS]...")
@click.version_option(VERSION, message="openbell %(version)s")
def cli() -> None:
    """Rehearse as an options Primary Market Maker against an emulated exchange.

    With no command it opens the console: on FILE (a scenario, an option chain or a saved session), else on the demo.
    --bot COMMAND and --latency MS start a program to act as the user there. --symbol S, --expiry D, --date D and
    --right call|put supply what a chain lacks. --edition N plays FILE or the demo in that edition.
    """


for _module in (open_console, tour, drills, run, events, chain, schema, report, tune, export, recover, bot):
    cli.add_command(_module.command)


def _as_typed() -> list[str]:
    """On Windows click would expand variables and wildcards in them, and so open `a1.csv` for `a[1].csv`. Only the home
    folder is filled in there, which its shells leave to the program."""
    homes = ("~/", "~\\") if sys.platform == "win32" else ()
    return [f"{Path.home()}{each[1:]}" if each.startswith(homes) else each for each in sys.argv[1:]]


def main(args: list[str] | None = None) -> None:
    with streams.guarded():
        if getattr(sys, "frozen", False):  # A bundle starts its worker processes by running itself.
            multiprocessing.freeze_support()
        try:
            with signals.stopping():
                cli.main(_as_typed() if args is None else args, prog_name="openbell", standalone_mode=False)
        except ReaderGone:
            pass
        except (InputError, click.ClickException) as error:
            message = error.format_message() if isinstance(error, click.ClickException) else str(error)
            click.echo(f"openbell: {message}", err=True)
            _show_if_unseen(message, args)
            sys.exit(2)
        except (click.Abort, KeyboardInterrupt):
            sys.exit(130)
        except Exception as error:
            if not streams.errors_are_unseen():
                raise
            traceback.print_exc()
            _show_if_unseen(f"An error in Openbell ({type(error).__name__}: {error}). See {streams.log_path()}", args)
            sys.exit(1)


def _show_if_unseen(message: str, args: list[str] | None) -> None:
    """Show an unseen error in a box, unless the command has no window: nobody may be there to close the box."""
    first = next(iter(sys.argv[1:] if args is None else args), "")
    if streams.errors_are_unseen() and (first not in cli.commands or first in ("open", "tour", "drills")):
        open_console.show_error(message)
