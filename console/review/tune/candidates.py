"""A candidate set of limits is judged by what it costs on ordinary days, and what it saves on bad ones."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean
from typing import NamedTuple

from console.review.tune import trial_days
from console.review.tune.bad_days import STRESSES
from console.review.tune.intervals import Difference, paired
from console.review.tune.study import Changes, name_of
from console.review.tune.trial_days import Day, Trial
from console.system import worker_pool
from emulator.store.journal import Progress


class Candidate(NamedTuple):
    changes: Changes
    ordinary: list[Day]
    """There is one ordinary day for each seed."""
    bad: dict[str, list[Day]]
    """There is one bad day for each seed, under the name of each stress."""

    @property
    def name(self) -> str:
        return name_of(self.changes)

    @property
    def bad_days(self) -> list[float]:
        """Return each seed's mean markout over the stresses."""
        return [fmean(day.markout for day in days) for days in zip(*self.bad.values(), strict=True)]

    @property
    def worst(self) -> tuple[float, str]:
        return min((day.markout, stress) for stress, days in self.bad.items() for day in days)

    @property
    def removals(self) -> float:
        return fmean(day.removals for day in self.ordinary)

    def earns_over(self, other: "Candidate") -> Difference:
        """Return how many more cents this earns than `other` on an ordinary day."""
        return paired((day.markout for day in self.ordinary), (day.markout for day in other.ordinary))

    def trades_over(self, other: "Candidate") -> Difference:
        """Return how much more this trades on an ordinary day, in percent of the other's contracts."""
        theirs = [day.contracts for day in other.ordinary]
        more, usual = paired((day.contracts for day in self.ordinary), theirs), fmean(theirs) or 1
        return Difference(100 * more.mean / usual, 100 * more.margin / usual)

    def saves_over(self, other: "Candidate") -> Difference:
        """Return how many cents this saves against `other` on a bad day."""
        return paired(self.bad_days, other.bad_days)


def play_candidates(
    trial: Trial, choices: Sequence[Changes], seeds: Sequence[int], progress: Progress, workers: int | None = None
) -> list[Candidate]:
    tasks = [
        partial(trial_days.play, trial, choices, seed, stresses) for stresses in ([None], STRESSES) for seed in seeds
    ]
    played = worker_pool.share(tasks, progress, workers)
    ordinary, bad = played[: len(seeds)], played[len(seeds) :]
    return [
        Candidate(
            changes,
            [days[0][place] for days in ordinary],
            {stress.name: [days[number][place] for days in bad] for number, stress in enumerate(STRESSES)},
        )
        for place, changes in enumerate(choices)
    ]
