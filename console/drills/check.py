"""A drill is checked by playing its solutions: the right ones must pass, and the wrong ones must fail."""

from typing import NamedTuple

from console.drills import verdicts
from console.drills.attempt import goals_of
from console.drills.player import play
from emulator.model.drill import Solution
from emulator.model.scenario import Scenario, on_seed


class Trial(NamedTuple):
    name: str
    right: bool
    results: list[str]
    """Each seed's result is `passes`, or the goals that the solution fails."""
    faults: list[str]


def answers(scenario: Scenario) -> list[tuple[Solution, bool]]:
    """List the drill's solutions, from the model's to doing nothing, and say of each whether it is right."""
    drill = scenario.drill
    assert drill is not None
    right = (Solution(name="the solution", moves=drill.solution), *drill.others)
    wrong = (*drill.wrong, Solution(name="doing nothing"))
    return [*((each, True) for each in right), *((each, False) for each in wrong)]


def trials(scenario: Scenario, seeds: int = 1) -> list[Trial]:
    return [trial(scenario, each, seeds, right=right) for each, right in answers(scenario)]


def trial(scenario: Scenario, solution: Solution, seeds: int, *, right: bool) -> Trial:
    tried = Trial(solution.name, right, [], [])
    for seed in range(scenario.seed, scenario.seed + seeds):
        played = play(on_seed(scenario, seed), solution.moves)
        texts = [each.goal.text for each in goals_of(played.view)]
        failed = [number for number, found in enumerate(verdicts.outcomes(played.view), 1) if found != "met"]
        tried.results.append(f"fails {','.join(map(str, failed))}" if failed else "passes")
        if right:
            faults = [f"misses “{texts[number - 1]}”" for number in failed]
            faults += [f"meets a refusal: {why}" for why in dict.fromkeys(played.refusals)]
        elif failed and solution.fails and solution.fails not in failed:
            faults = [f"meets “{texts[solution.fails - 1]}”"]
        else:
            faults = [] if failed else ["passes"]
        tried.faults.extend(f"{solution.name} {fault}{f' (seed {seed})' * (seeds > 1)}" for fault in faults)
    return tried
