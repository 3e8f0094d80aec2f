"""Customers trade the strategies that people trade, at any strike and expiry, and come back to the recent ones."""

from dataclasses import dataclass, field
from random import Random

import numpy as np

from emulator.market.simulation.edition2.fair_values import FairValues
from emulator.market.simulation.edition3.demand import Demand
from emulator.model.instruments.strategies import identify, legs_with
from emulator.model.instruments.symbols import Contract, Right, parse_series
from emulator.model.instruments.templates import TEMPLATES
from emulator.model.units import MINUTE

_ROLL = ((-1, "=", 0, 0), (1, "=", 1, 1))
_SHAPES = {**TEMPLATES, "roll": _ROLL}
_POPULARITY = {
    "vertical": 36, "calendar": 9, "roll": 11, "straddle": 9, "strangle": 8, "risk reversal": 10, "butterfly": 5,
    "condor": 2, "iron condor": 4, "ratio": 6,
}  # fmt: skip
"""Each kind has this percentage of the new strategies. This is our judgement."""
_AROUND_THE_MONEY = ("straddle", "strangle", "risk reversal", "iron condor")
_NEW, _REMEMBERED, _AT_THE_START, _TRIES = 0.3, 12, 4, 4
_FORGOTTEN_AFTER = 10 * MINUTE
_DEEPEST = 0.65  # Nobody builds a spread from a series with a greater delta.
_WORTH_SPREADING = 5.0  # In cents.
_APART = (0.2, 0.7)
"""A strategy's strikes are so many standard deviations apart, and at least one strike."""


@dataclass(slots=True, eq=False)
class StrategyFlow:
    asked: dict[str, int] = field(default_factory=dict)
    """Each of these strategies was last asked for at this time. The latest comes first."""

    def start_day(self, fair: FairValues, demand: Demand, draw: Random, now: int) -> list[str]:
        self.asked = {}
        for _ in range(_AT_THE_START if fair.series else 0):
            self._remember(_invent(fair, demand, draw), now)
        return list(self.asked)

    def recent(self, now: int) -> list[str]:
        return [strategy for strategy, time in self.asked.items() if now - time < _FORGOTTEN_AFTER]

    def choose(self, fair: FairValues, demand: Demand, draw: Random, now: int) -> str | None:
        """Return a customer's strategy, unless the class has too few series to make one."""
        is_new, recent = draw.random() < _NEW, self.recent(now)
        if is_new or not recent:
            return self._remember(_invent(fair, demand, draw), now)
        return self._remember(recent[int(draw.random() ** 2 * len(recent))], now)

    def _remember(self, strategy: str | None, now: int) -> str | None:
        if strategy:
            others = [each for each in self.asked.items() if each[0] != strategy]
            self.asked = dict([(strategy, now), *others[: _REMEMBERED - 1]])
        return strategy


def _invent(fair: FairValues, demand: Demand, draw: Random) -> str | None:
    for _ in range(_TRIES):
        (kind,) = draw.choices(list(_POPULARITY), list(_POPULARITY.values()))
        if weights := _build(fair, demand, kind, demand.pick(fair, draw.random()), draw.uniform(*_APART)):
            return identify(legs_with(weights.items()))[0]
    return None


def _build(fair: FairValues, demand: Demand, kind: str, place: int, apart: float) -> dict[str, int] | None:
    """Build a kind of strategy from a series, if all its legs are listed and one is worth something."""
    if abs(fair.deltas[place]) > _DEEPEST:
        return None
    pricer, anchor = fair.pricer, parse_series(fair.series[place])
    later = np.flatnonzero(demand.expiry == demand.expiry[place] + 1)
    expiries = [anchor.expiry, *(parse_series(fair.series[each]).expiry for each in later[:1])]
    strikes = np.unique(pricer.strike[demand.expiry == demand.expiry[place]])
    middle = int(np.argmin(np.abs(strikes - (fair.stock if kind in _AROUND_THE_MONEY else pricer.strike[place]))))
    deviation = fair.stock * fair.surface.curves[anchor.expiry].deviation
    step = max(1, round(apart * deviation / float(np.gradient(strikes)[middle]))) if len(strikes) > 1 else 1
    weights = {}
    for weight, wanted, steps, months in _SHAPES[kind]:
        right: Right = anchor.right if wanted == "=" else "C" if wanted == "C" else "P"
        at = middle + step * (-steps if (wanted, right) == ("=", "P") else steps)
        if not (0 <= at < len(strikes) and months < len(expiries)):
            return None
        weights[Contract(anchor.root, expiries[months], right, round(strikes[at] * 10)).symbol] = weight
    places = [each for each in map(fair.place, weights) if each is not None]
    return weights if len(places) == len(weights) and fair.values[places].max() >= _WORTH_SPREADING else None
