"""The drills on offer, their model solutions, and how the user has done in each. No Qt here."""

from pathlib import Path
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from console.desk.user.json_file import JsonFile
from console.desk.user.profile import Profile
from console.views import drill_goals
from console.views.folds.apply import apply_events
from console.views.view import View
from emulator.files import loading
from emulator.market import Market
from emulator.model.errors import InputError, suggest
from emulator.model.scenario import Scenario, Step


class DrillEntry(NamedTuple):
    name: str
    path: Path
    title: str
    summary: str
    """For a file that cannot be used: why not."""


class DrillScore(Struct, frozen=True):
    attempts: int = 0
    passes: int = 0


def _files(profile: Profile) -> dict[str, Path]:
    """Ours, in the order of the numbers that their names begin with; then those in the user's `drills` folder."""
    ours = {path.stem.partition("-")[2]: path for path in sorted(loading.resource("drills").glob("*.toml"))}
    own = sorted(path for path in (profile.folder / "drills").glob("*") if path.suffix in (".toml", ".json"))
    return ours | {path.stem: path for path in own}


def load(path: Path) -> Scenario:
    scenario = loading.load_scenario(path)
    if scenario.drill is None:
        raise InputError(f"{path}: it has no [drill] table")
    return scenario if scenario.title else replace(scenario, title=path.stem)


def find(name: str, profile: Profile) -> Path:
    """By its name in the list, or as a file."""
    files = _files(profile)
    if name not in files and not Path(name).is_file():
        raise InputError(f"there is no drill '{name}'{suggest(name, files)}")
    return files.get(name) or Path(name)


def catalogue(profile: Profile) -> list[DrillEntry]:
    listed = []
    for name, path in _files(profile).items():
        try:
            scenario = load(path)
            listed.append(DrillEntry(name, path, scenario.title, scenario.drill.summary if scenario.drill else ""))
        except InputError as error:
            listed.append(DrillEntry(name, path, name, f"✕ {error}"))
    return listed


def solved(scenario: Scenario) -> Scenario:
    """The drill with its model solution among its steps."""
    assert scenario.drill is not None
    if not scenario.drill.solution:
        raise InputError(f"“{scenario.title}” has no model solution")
    moves = [Step(move.at, move.command, wait=True) for move in scenario.drill.solution if move.command]
    steps = sorted((*unsolved(scenario).steps, *moves), key=lambda step: step.at)
    return replace(scenario, steps=tuple(steps), drill=replace(scenario.drill, shown=True))


def unsolved(scenario: Scenario) -> Scenario:
    if scenario.drill is None or not scenario.drill.shown:
        return scenario
    moves = [Step(move.at, move.command, wait=True) for move in scenario.drill.solution if move.command]
    steps = tuple(step for step in scenario.steps if step not in moves)
    return replace(scenario, steps=steps, drill=replace(scenario.drill, shown=False))


def play_unattended(scenario: Scenario) -> View:
    """The desk at the drill's end, with nobody at it."""
    view = View.of(scenario)
    apply_events(view, Market(scenario).advance_to(scenario.until), scenario.until)
    return view


def faults(scenario: Scenario) -> list[str]:
    """A sound drill is passed by its solution, and failed by doing nothing."""
    view = play_unattended(solved(scenario))
    found = [
        f"the solution misses “{each.goal.text}”" for each in view.goals if drill_goals.outcome(view, each) != "met"
    ]
    found += [
        f"the solution meets a refusal: {each.text}"
        for each in view.broadcasts.rows()
        if each.kind == "rejected" and each.mine
    ]
    return found + ["doing nothing passes"] * (drill_goals.result(play_unattended(scenario)) == "met")


def scores(profile: Profile) -> JsonFile[dict[str, DrillScore]]:
    """By title."""
    return JsonFile(profile.folder / "drill-results.json", dict[str, DrillScore])


def remember(profile: Profile, title: str, passed: bool) -> None:
    kept = scores(profile).load()
    before = kept.get(title, DrillScore())
    scores(profile).save({**kept, title: DrillScore(before.attempts + 1, before.passes + passed)})
