"""This module gives the difference between runs on the same seeds, with its confidence interval."""

from collections.abc import Iterable
from functools import cache
from math import cos, inf, pi, sin, sqrt, tan
from statistics import fmean, stdev
from typing import NamedTuple

CONFIDENCE = 0.95


class Difference(NamedTuple):
    mean: float
    margin: float
    """The margin is half the interval, and is infinite with one seed."""

    @property
    def sign(self) -> int:
        """Return the sign of the mean, or zero if the interval spans zero."""
        return 0 if abs(self.mean) <= self.margin else 1 if self.mean > 0 else -1

    @property
    def is_nil(self) -> bool:
        """Say whether every pair of runs gave the same figure."""
        return not (self.mean or self.margin)


def paired(these: Iterable[float], those: Iterable[float]) -> Difference:
    """Return the mean of `these` less `those`, seed by seed, with Student's interval."""
    gaps = [this - that for this, that in zip(these, those, strict=True)]
    count = len(gaps)
    return Difference(fmean(gaps), student_t(count - 1) * stdev(gaps) / sqrt(count) if count > 1 else inf)


@cache
def student_t(freedom: int) -> float:
    """Return the t within which, either way, CONFIDENCE of the distribution lies."""
    low, high = 0.0, pi / 2
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _within(middle, freedom) < CONFIDENCE else (low, middle)
    return sqrt(freedom) * tan(low)


def _within(angle: float, freedom: int) -> float:
    """Return the chance that |t| is under sqrt(freedom) tan(angle), by a finite series in the angle's cosine."""
    odd, total = freedom % 2, 0.0
    term = cos(angle) if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cos(angle) ** 2 * (power + 1) / (power + 2)
    return (angle + sin(angle) * total) * 2 / pi if odd else sin(angle) * total
