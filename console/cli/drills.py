"""`openbell drills`: lists, opens or checks the drills."""

import sys
from pathlib import Path

import click

from console.cli.open_console import open_window
from console.desk.drills.check import trials
from console.desk.user import drill_catalogue
from console.desk.user.profile import Profile
from emulator.model.errors import InputError


@click.command("drills")
@click.argument("name", required=False)
@click.option("--show", is_flag=True, help="Play its model solution, hands-free.")
@click.option("--check", is_flag=True, help="With no window: check that right solutions pass and wrong ones fail.")
@click.option("--seeds", type=click.IntRange(1, 1000), metavar="N", help="Check on N seeds, from the drill's own.")
def command(name: str | None, show: bool, check: bool, seeds: int | None) -> None:
    """List the drills, or open the one called NAME, which may also be a file."""
    profile = Profile()
    if check:
        paths = (
            [drill_catalogue.find(name, profile)]
            if name
            else [each.path for each in drill_catalogue.catalogue(profile)]
        )
        sound = [_check(path, seeds or 1) for path in paths]
        sys.exit(int(not all(sound)))
    if seeds:
        raise InputError("--seeds goes with --check")
    if name is not None:
        scenario = drill_catalogue.load(drill_catalogue.find(name, profile))
        open_window(drill_catalogue.solved(scenario) if show else scenario)
    elif show:
        raise InputError("--show needs a drill's NAME")
    else:
        click.echo(
            "\n".join(f"{each.name:<20} {each.title}: {each.summary}" for each in drill_catalogue.catalogue(profile))
        )


def _check(path: Path, seeds: int) -> bool:
    """Prints a row for each solution, with its result on each seed, and then the faults."""
    played = trials(drill_catalogue.load(path), seeds)
    faults = [fault for trial in played for fault in trial.faults]
    width = max(len(trial.name) for trial in played)
    click.echo(f"{path.stem}: {'; '.join(faults) or 'sound'}")
    for trial in played:
        results = "  ".join(f"{result:<10}" for result in trial.results)
        verdict = "FAULT" if trial.faults else "ok"
        click.echo(
            f"  {trial.name:<{width}}  must {'pass' if trial.right else 'fail'}  {verdict:<5}  {results}".rstrip()
        )
    return not faults
