"""`openbell drills` lists, opens or checks the drills."""

import sys
from functools import partial
from pathlib import Path

import click

from console.cli.arguments import bot_options, edition_option
from console.cli.commands.open_console import open_window
from console.cli.terminal import aligned, progress_bar, write_lines
from console.drills import catalogue
from console.drills.bot_attempt import attempt
from console.drills.check import trials
from console.system import worker_pool
from console.system.data_folder import data_folder
from emulator.bots.process import Program
from emulator.model.editions import NEWEST
from emulator.model.errors import InputError
from emulator.model.scenario import on_seed


@click.command("drills")
@click.argument("name", required=False)
@click.option("--show", is_flag=True, help="Play its model solution, hands-free.")
@click.option("--check", is_flag=True, help="With no window: check that right solutions pass and wrong ones fail.")
@click.option("--seeds", type=click.IntRange(1, 1000), metavar="N", help="Check on N seeds, from the drill's own.")
@edition_option
@bot_options
def command(
    name: str | None, show: bool, check: bool, seeds: int | None, edition: int | None, bot: Program | None
) -> None:
    """List the drills, or open the one called NAME, which may also be a file.

    With --bot and no NAME, the bot takes the drills that a program can do, with no window. With NAME it takes that
    one in the window, or with none if --check is given too.
    """
    folder = data_folder()
    if bot is not None and show:
        raise InputError("--show plays the model solution, so it takes no --bot")
    if bot is not None and (check or name is None):
        sys.exit(int(not _examine(bot, name, folder, seeds or 1, edition)))
    if check:
        paths = [catalogue.find(name, folder)] if name else [each.path for each in _course(folder, edition)]
        sound = [_check(path, seeds or 1, edition) for path in paths]
        sys.exit(int(not all(sound)))
    if seeds:
        raise InputError("--seeds goes with --check, or with --bot and no NAME")
    if name is not None:
        scenario = catalogue.load(catalogue.find(name, folder), edition)
        open_window(catalogue.solved(scenario) if show else scenario, bot=bot)
    elif show:
        raise InputError("--show needs a drill's NAME")
    else:
        click.echo("\n".join(f"{each.name:<20} {each.title}: {each.summary}" for each in _course(folder, edition)))


def _course(folder: Path, edition: int | None) -> list[catalogue.DrillEntry]:
    listed = [each for each in catalogue.course(folder) if catalogue.first_edition(each.path) <= (edition or NEWEST)]
    if not listed:
        raise InputError(f"no shipped drill can be played in edition {edition}")
    return listed


def _check(path: Path, seeds: int, edition: int | None) -> bool:
    """Print a row for each solution, with its result on each seed, and the faults. Return True if it has none."""
    played = trials(catalogue.load(path, edition), seeds)
    faults = [fault for trial in played for fault in trial.faults]
    width = max(len(trial.name) for trial in played)
    click.echo(f"{path.stem}: {'; '.join(faults) or 'sound'}")
    for trial in played:
        results = "  ".join(f"{result:<10}" for result in trial.results)
        verdict = "FAULT" if trial.faults else "ok"
        must = "pass" if trial.right else "fail"
        click.echo(f"  {trial.name:<{width}}  must {must}  {verdict:<5}  {results}".rstrip())
    return not faults


def _examine(bot: Program, name: str | None, folder: Path, seeds: int, edition: int | None) -> bool:
    """Print a row for each drill and seed, and then what went wrong. Return True if the bot passed them all."""
    if name is None:
        usable = (each for each in _course(folder, edition) if each.for_bots)
        drills = {each.name: catalogue.load(each.path, edition) for each in usable}
    else:
        drills = {name: catalogue.load(catalogue.find(name, folder), edition)}
    runs = [(name, on_seed(each, each.seed + more)) for name, each in drills.items() for more in range(seeds)]
    with progress_bar("Playing") as progress:
        attempts = worker_pool.share([partial(attempt, scenario, bot) for _, scenario in runs], progress)
    rows, remarks = [("Drill", "Seed", "Goals met", "Rejected", "Result")], []
    for (name, scenario), each in zip(runs, attempts, strict=True):
        met = f"{each.goals - len(each.missed)} of {each.goals}"
        rows.append((name, str(scenario.seed), met, f"{len(each.rejected):,}", "pass" if each.passed else "FAIL"))
        faults = [f"it was disconnected: {each.fault}"] if each.fault else [f"it missed “{x}”" for x in each.missed]
        faults += [f"its first rejection was: {why.rstrip('.')}" for why in each.rejected[:1] if not each.passed]
        remarks += [f"{name}, seed {scenario.seed}: {fault}." for fault in faults]
    total = f"Passed {sum(each.passed for each in attempts)} of {len(attempts)}."
    write_lines(f"{line}\n".encode() for line in (*aligned(rows), *remarks, total))
    return all(each.passed for each in attempts)
