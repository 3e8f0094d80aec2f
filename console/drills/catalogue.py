"""The catalogue has the drills on offer, their model solutions, and how the user has done in each.

`folder` is the user's data folder, which holds their own drills and their results.
"""

from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, get_args

from msgspec import Struct
from msgspec.structs import replace

from console.drills import check, player
from console.system.json_file import JsonFile
from emulator.files import loading, shipped
from emulator.files.resources import resource
from emulator.model.drill import Drill, Level
from emulator.model.editions import NEWEST
from emulator.model.errors import InputError, suggest
from emulator.model.scenario import Scenario, Step, on_seed

_LAST_DRILLS = {2: 20}
"""Each earlier edition has the shipped drills up to this number."""


class DrillEntry(NamedTuple):
    name: str
    path: Path
    title: str
    summary: str
    """If the drill's file cannot be used, the summary says why."""
    level: Level | None = None
    order: int = 0
    for_bots: bool = False


class DrillScore(Struct, frozen=True):
    attempts: int = 0
    passes: int = 0


def _files(folder: Path) -> dict[str, Path]:
    """Find the shipped drills, in the order of their numbers, and then those in the user's `drills` folder."""
    ours = {path.stem.partition("-")[2]: path for path in sorted(resource("drills").glob("*.toml"))}
    own = sorted(path for path in (folder / "drills").glob("*") if path.suffix in (".toml", ".json"))
    return ours | {path.stem: path for path in own}


def _is_shipped(path: Path) -> bool:
    return path.parent == resource("drills")


def first_edition(path: Path) -> int:
    """Return the earliest edition in which a drill can be played."""
    if not _is_shipped(path):
        return 1
    return next((edition for edition, last in _LAST_DRILLS.items() if int(path.stem.partition("-")[0]) <= last), NEWEST)


def load(path: Path, edition: int | None = None, usual: int = NEWEST) -> Scenario:
    """Load a drill in its own edition or the one asked for. An older `usual` edition holds for its shipped drills."""
    if edition is not None and edition < first_edition(path):
        raise InputError(f"the drill '{path.stem.partition('-')[2]}' needs edition {first_edition(path)} or later")
    if _is_shipped(path):
        edition = edition or (usual if first_edition(path) <= usual < NEWEST else None)
        path = shipped.in_edition(path, edition)
    scenario = loading.load_scenario(path, edition)
    if scenario.drill is None:
        raise InputError(f"{path}: it has no [drill] table")
    return scenario if scenario.title else replace(scenario, title=path.stem)


def find(name: str, folder: Path) -> Path:
    """Find a drill by its name in the list, or as a file."""
    files = _files(folder)
    if name not in files and not Path(name).is_file():
        raise InputError(f"there is no drill '{name}'{suggest(name, files)}")
    return files.get(name) or Path(name)


def _entry(name: str, path: Path) -> DrillEntry:
    try:
        scenario = load(path)
    except InputError as error:
        return DrillEntry(name, path, name, f"✕ {error}")
    drill = scenario.drill
    assert drill is not None
    return DrillEntry(name, path, scenario.title, drill.summary, drill.level, drill.order, drill.for_bots)


_shipped_entry = cache(_entry)  # The user's own drills may be edited while the console runs, and are read each time.


def course(folder: Path) -> list[DrillEntry]:
    """List the drills by level, then by `order`, then by file name."""
    listed = [(_shipped_entry if _is_shipped(path) else _entry)(name, path) for name, path in _files(folder).items()]
    levels = (*get_args(Level), None)
    return sorted(listed, key=lambda each: (levels.index(each.level), each.order))


def after(title: str, folder: Path) -> DrillEntry | None:
    """Find the drill that follows this one in the course."""
    return next((following for each, following in pairwise(course(folder)) if each.title == title), None)


def solved(scenario: Scenario) -> Scenario:
    """Return the drill with its model solution among its steps."""
    scenario = unsolved(scenario)
    assert scenario.drill is not None
    moves = scenario.drill.solution
    if not moves:
        raise InputError(f"“{scenario.title}” has no model solution")
    played = () if all(move.is_fixed for move in moves) else player.play(scenario, moves).moves
    drill = replace(scenario.drill, shown=True, played=played)
    steps = sorted((*scenario.steps, *_steps_of(drill)), key=lambda step: step.at)
    return replace(scenario, steps=tuple(steps), drill=drill)


def _steps_of(drill: Drill) -> list[Step]:
    return [Step(move.at, move.command, wait=True) for move in drill.script if move.command and move.is_fixed]


def unsolved(scenario: Scenario) -> Scenario:
    if scenario.drill is None or not scenario.drill.shown:
        return scenario
    moves = _steps_of(scenario.drill)
    steps = tuple(step for step in scenario.steps if step not in moves)
    return replace(scenario, steps=steps, drill=replace(scenario.drill, shown=False, played=()))


def reseeded(scenario: Scenario) -> Scenario:
    """Return the same drill on its next seed."""
    if not (scenario.simulations or (scenario.drill and scenario.drill.variants)):
        raise InputError(
            f"“{scenario.title}” has no simulated market and no variants, so it is the same on every seed."
        )
    return on_seed(unsolved(scenario), scenario.seed + 1)


def faults(scenario: Scenario, seeds: int = 1) -> list[str]:
    """A sound drill is passed by its right solutions, and failed by its wrong ones and by doing nothing."""
    return [fault for trial in check.trials(scenario, seeds) for fault in trial.faults]


def scores(folder: Path) -> JsonFile[dict[str, DrillScore]]:
    """Open the file of the user's results, which are kept by each drill's title."""
    return JsonFile(folder / "drill-results.json", dict[str, DrillScore])


def remember(folder: Path, title: str, passed: bool) -> None:
    kept = scores(folder).load()
    before = kept.get(title, DrillScore())
    scores(folder).save({**kept, title: DrillScore(before.attempts + 1, before.passes + passed)})
