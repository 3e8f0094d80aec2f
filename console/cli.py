"""The command line. Qt is imported only to open a window."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from console import signals
from console.launching import open_window
from emulator.files.spellings import parse_right, parse_ticker
from emulator.files.values import parse_date, parse_time
from emulator.model.errors import InputError, suggest
from emulator.release import VERSION

_FILE = click.Path(path_type=Path, readable=False)


class _Parsed(click.ParamType[Any, Any]):
    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            return self._parse(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


TIME, DATE = _Parsed("HH:MM:SS", parse_time), _Parsed("DATE", parse_date)


class _Commands(click.Group):
    """Anything that is not a command's name is a file to open in the console."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0] not in self.commands and not args[0].startswith("-")):
            if len(args) > 1 and not Path(args[0]).exists():
                raise InputError(f"there is no command '{args[0]}'{suggest(args[0], self.commands)}")
            args = ["open", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, subcommand_metavar="[FILE] | COMMAND [ARGS]...")
@click.version_option(VERSION, message="openbell %(version)s")
def cli() -> None:
    """Rehearse as an options Primary Market Maker against an emulated exchange.

    With no command it opens the console: on FILE (a scenario, an option chain or a saved session), else on the demo.
    """


@cli.command("open", hidden=True)
@click.argument("file", type=_FILE, required=False)
def open_console(file: Path | None) -> None:
    open_window(file)


@cli.command("drills")
@click.argument("name", required=False)
@click.option("--show", is_flag=True, help="Play its model solution, hands-free.")
@click.option("--check", is_flag=True, help="With no window: check that the solution passes and doing nothing fails.")
def list_or_open_drills(name: str | None, show: bool, check: bool) -> None:
    """List the drills, or open the one called NAME, which may also be a file."""
    from console.desk.user import drill_catalogue
    from console.desk.user.profile import Profile

    profile = Profile()
    if check:
        paths = (
            [drill_catalogue.find(name, profile)]
            if name
            else [each.path for each in drill_catalogue.catalogue(profile)]
        )
        faults = {path.stem: drill_catalogue.faults(drill_catalogue.load(path)) for path in paths}
        click.echo("\n".join(f"{stem}: {'; '.join(found) or 'sound'}" for stem, found in faults.items()))
        sys.exit(int(any(faults.values())))
    if name is not None:
        scenario = drill_catalogue.load(drill_catalogue.find(name, profile))
        open_window(drill_catalogue.solved(scenario) if show else scenario)
    elif show:
        raise InputError("--show needs a drill's NAME")
    else:
        click.echo(
            "\n".join(f"{each.name:<20} {each.title}: {each.summary}" for each in drill_catalogue.catalogue(profile))
        )


@cli.command()
@click.argument("file", type=_FILE, required=False)
@click.option("--json", "as_json", is_flag=True, help="Print one event a line, and nothing else.")
@click.option("--session", "out", type=_FILE, metavar="OUT", help="Save to this new session file.")
@click.option(
    "--seed", type=click.IntRange(-(10**15), 10**15), metavar="N", help="Use this seed instead of the file's."
)
@click.option("--until", type=TIME, help="Stop at this time of the last day.")
def run(file: Path | None, as_json: bool, out: Path | None, seed: int | None, until: int | None) -> None:
    """Play FILE, or the demo, with no window, as fast as possible."""
    from console import headless

    sys.exit(headless.run(file, as_json=as_json, out=out, seed=seed, until=until))


@cli.command()
@click.argument("session", type=_FILE)
def events(session: Path) -> None:
    """Print a saved session's events, as `run --json` does."""
    from console import headless

    headless.print_events(session)


@cli.command()
@click.argument("file", type=_FILE)
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@click.option("--symbol", type=_Parsed("S", parse_ticker), help="The underlying's symbol, if the file lacks it.")
@click.option("--expiry", type=DATE, help="The expiry, if the file lacks it.")
@click.option("--date", type=DATE, help="The day of the prices, if the file lacks it or holds several.")
@click.option("--right", type=_Parsed("call|put", parse_right), help="What the series are, if the file does not say.")
def chain(file: Path, as_json: bool, **supplied: Any) -> None:
    """Show what is read from an option-chain file."""
    from console import headless

    headless.print_chain(file, as_json=as_json, **supplied)


@cli.command()
def schema() -> None:
    """Print the JSON Schema of scenario files."""
    from emulator.files.scenarios.json_schema import schema_text

    click.echo(schema_text(), nl=False)


@cli.command()
@click.argument("session", type=_FILE)
@click.option("-o", "--output", "out", type=_FILE, metavar="FILE.html", required=True, help="Where to write it.")
def report(session: Path, out: Path) -> None:
    """Write a saved session's debrief, as one HTML page."""
    from console import review

    review.report(session, out)


@cli.command()
@click.argument("session", type=_FILE)
@click.option("--period", metavar="SECONDS,...", help="Periods to try.")
@click.option("--volume", metavar="N,...", help="Volume limits to try.")
@click.option("--percent", metavar="N,...", help="Percent limits to try.")
@click.option("--vega", metavar="N,...", help="Vega limits to try.")
@click.option("--delta", metavar="N,...", help="Delta limits to try.")
@click.option("--symbol", metavar="S", help="Tune and measure this class only.")
@click.option("--book", type=click.Choice(["simple", "complex"]), default="simple", help="Which parameter set.")
@click.option("--seeds", type=click.IntRange(1), default=1, metavar="N", help="Try each on this many markets.")
@click.option("--reenter", metavar="SECONDS|never", help="When to re-enter after a removal that the session lacks.")
@click.option("--jobs", "workers", type=click.IntRange(1), metavar="N", help="Use this many cores, not all.")
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
def tune(session: Path, reenter: str | None, workers: int | None, as_json: bool, **given: Any) -> None:
    """Play a saved session again under other risk parameters.

    Every combination of the values is tried, beside the session as it was played. A list is `100,200,400`, or
    `100..400/100`.
    """
    from console import review
    from console.tune import study
    from emulator.files.typed import inside

    tried = {}
    for name in study.PARAMETERS:
        with inside(f"--{name}"):
            tried[name] = study.parse_values(name, given.pop(name) or "")
    with inside("--reenter"):
        reentry = None if reenter is None else study.parse_reentry(reenter)
    review.tune(session, study.Grid(tried, reentry=reentry, **given), workers=workers, as_json=as_json)


@cli.command()
@click.argument("session", type=_FILE)
@click.option("-o", "--output", "out", type=_FILE, metavar="FILE", required=True, help="A .toml or .json file.")
@click.option("--until", type=TIME, help="Keep only the part up to this time of the last day.")
def export(session: Path, out: Path, until: int | None) -> None:
    """Keep a saved session as a test: a scenario that expects what happened."""
    from console import review

    review.keep_as_test(session, out, until)


def main(args: list[str] | None = None) -> None:
    if getattr(sys, "frozen", False):  # A bundle starts its worker processes by running itself.
        import multiprocessing

        multiprocessing.freeze_support()
    try:
        with signals.stopping():
            cli.main(args, prog_name="openbell", standalone_mode=False)
        sys.stdout.flush()
    except (InputError, click.ClickException) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else error
        click.echo(f"openbell: {message}", err=True)
        sys.exit(2)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(130)
    except BrokenPipeError:
        # The reader (`| head`) has all it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
