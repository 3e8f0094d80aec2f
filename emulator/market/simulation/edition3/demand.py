"""Demand says how customers spread their orders over a class's series, and how large the orders are."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import exp, log

import numpy as np

from emulator.market.simulation.adjustments import Ints
from emulator.market.simulation.edition2.fair_values import FairValues, no_floats, no_ints
from emulator.model.instruments.symbols import parse_series
from emulator.model.real_figures import ORDER_SIZES, VOLUME_BY_DELTA
from emulator.model.scenario import SeedPrice
from emulator.pricing.american import Floats

_BANDS = np.array(list(VOLUME_BY_DELTA)[:-1])
_USUAL_SHARES = np.array([each.middle for each in VOLUME_BY_DELTA.values()])
_NEAR_DAYS = 10
"""Without a chain's own volume, an expiry's share falls as one over its days to run plus this many."""
_UNTRADED = 0.02
"""This share of the orders ignores a chain's volume, so that any series may trade."""
_WORTH_TRADING = 5.0  # In cents. Cheaper series trade less in proportion, as does one far beyond 60 delta.
_ROUNDS = 6
_FITTED_SIZES = {0.9: 50.0, 0.9995: 2_500.0}
"""These quantiles were fitted to give the real mean. No order is larger than the second."""
_SIZES = sorted({0.0: 1.0, **{share: each.middle for share, each in ORDER_SIZES.items()}, **_FITTED_SIZES}.items())
_RARITIES, _LOG_SIZES = [-log(1 - share) for share, _ in _SIZES], [log(size) for _, size in _SIZES]
"""Between quantiles, the log of the size is straight in the log of the share of orders that are larger."""
_SMALL_ONES = (1.3, 2.3, 3.3, 4.1, 6.3, 6.9, 7.2, 7.7, 7.8)
"""Each size from 1 to 9 stands for the sizes up to one of these, so that 5 and 10 are favourites."""


def order_size(luck: float) -> int:
    """Turn a number from 0 to 1 into a size. People like round ones."""
    size = exp(np.interp(-log(1 - luck), _RARITIES, _LOG_SIZES))
    if size < _SMALL_ONES[-1]:
        return 1 + bisect_left(_SMALL_ONES, size)
    step = (5, 10, 25, 100)[bisect_left((40, 100, 400), size)]
    return max(1, round(size / step) * step)


@dataclass(slots=True, eq=False)
class Demand:
    volumes: dict[str, int]
    """These are the chain's own volumes, if it has any."""
    by_delta: Floats = field(default_factory=no_floats)
    """The bands of delta have these shares of the orders. They stay as the stock moves, and the series change."""
    series: tuple[str, ...] = ()
    reviewed: tuple[float, int] = (0.0, 0)
    liking: Floats = field(default_factory=no_floats)
    """Each series is liked this much before its delta is considered. Each expiry keeps its sum."""
    expiry: Ints = field(default_factory=no_ints)
    running: Floats = field(default_factory=no_floats)
    """This is the running sum of the series' shares, the calls first."""
    order: Ints = field(default_factory=no_ints)
    calls: int = 0

    @classmethod
    def of(cls, prices: Iterable[SeedPrice]) -> "Demand":
        return cls({each.series: each.volume for each in prices if each.volume})

    def pick(self, fair: FairValues, luck: float, call_share: float = 0.5) -> int:
        """Return a series' place. A `call_share` of a half leaves calls and puts as they are."""
        self._keep_up(fair)
        in_calls = float(self.running[self.calls - 1]) if self.calls else 0.0
        wanted = in_calls * call_share / (in_calls * call_share + (1 - in_calls) * (1 - call_share))
        point = luck / wanted * in_calls if luck < wanted else 1 - (1 - luck) / (1 - wanted) * (1 - in_calls)
        return int(self.order[min(int(np.searchsorted(self.running, point, "right")), len(self.order) - 1)])

    def mirror(self, fair: FairValues, place: int) -> int | None:
        """Return the series of the other right in the same expiry whose delta is most nearly opposite."""
        self._keep_up(fair)
        sign = fair.pricer.sign
        others = np.flatnonzero((self.expiry == self.expiry[place]) & (sign != sign[place]))
        misses = np.abs(fair.deltas[others] + fair.deltas[place])
        return int(others[np.argmin(misses)]) if len(others) else None

    def _keep_up(self, fair: FairValues) -> None:
        if self.series != fair.series:
            self._list(fair)
        elif self.reviewed == fair.reviewed:
            return
        self.reviewed, size = fair.reviewed, np.abs(fair.deltas)
        band, weights = np.searchsorted(_BANDS, size, "right"), self.liking.copy()
        if not self.volumes:
            weights *= np.minimum(1.0, fair.values / _WORTH_TRADING) * np.minimum(1.0, ((1.02 - size) / 0.4) ** 2)
        # The shares by delta and by expiry are met in turn, until both nearly hold.
        by_delta, by_expiry = self._reachable(band), np.bincount(self.expiry, self.liking)
        for groups, shares in ((self.expiry, by_expiry), (band, by_delta)) * _ROUNDS:
            weights *= (shares / np.maximum(np.bincount(groups, weights, len(shares)), 1e-300))[groups]
        self.running = np.cumsum(weights[self.order]) / weights.sum()

    def _reachable(self, band: Ints) -> Floats:
        """Give the share of a band that has no series to the nearest that has some."""
        listed, shares = np.unique(band), np.zeros(len(self.by_delta))
        for number, share in enumerate(self.by_delta):
            shares[listed[np.argmin(np.abs(listed - number))]] += share
        return shares

    def _list(self, fair: FairValues) -> None:
        self.series, first_day = fair.series, fair.surface.terms.first_day
        days = np.array([(parse_series(each).expiry - first_day).days for each in fair.series])
        runs, self.expiry = np.unique(days - days.min(), return_inverse=True)
        usual = (1 / (runs + _NEAR_DAYS) / np.bincount(self.expiry))[self.expiry]
        self.liking = usual / usual.sum()
        traded = np.array([self.volumes.get(each, 0) for each in fair.series], dtype=float)
        if traded.any():
            self.liking = _UNTRADED * self.liking + (1 - _UNTRADED) * traded / traded.sum()
        else:
            self.volumes = {}
        if not len(self.by_delta):
            bands = np.searchsorted(_BANDS, np.abs(fair.deltas), "right")
            shares = np.bincount(bands, self.liking, len(_USUAL_SHARES)) if traded.any() else _USUAL_SHARES
            self.by_delta = shares.astype(float)
        self.order, self.calls = np.argsort(-fair.pricer.sign, kind="stable"), int((fair.pricer.sign > 0).sum())
