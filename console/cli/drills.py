"""`openbell drills`: lists, opens or checks the drills."""

import sys

import click

from console.cli.open_console import open_window
from console.desk.user import drill_catalogue
from console.desk.user.profile import Profile
from emulator.model.errors import InputError


@click.command("drills")
@click.argument("name", required=False)
@click.option("--show", is_flag=True, help="Play its model solution, hands-free.")
@click.option("--check", is_flag=True, help="With no window: check that the solution passes and doing nothing fails.")
def command(name: str | None, show: bool, check: bool) -> None:
    """List the drills, or open the one called NAME, which may also be a file."""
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
