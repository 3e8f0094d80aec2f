"""A follower keeps a member's curves in step with the prices that it is shown. It knows nothing else of the market."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass, field
from math import exp, log, sqrt
from typing import Any, NamedTuple

import numpy as np

from emulator.model.curves import FOLLOW_EVERY, Drift
from emulator.model.units import CACHE, SECOND
from emulator.pricing.american import Floats
from emulator.pricing.fitting import drifts
from emulator.pricing.fitting.drifts import Drifts, Slopes
from emulator.pricing.fitting.quotes import Flags
from emulator.pricing.smile_surface import SmileSurface

MATERIAL = 0.15
"""A change is taken up once it would move some value by this share of half its usual width."""
_SLOPES_LAST, _SLOPES_REACH = 60 * SECOND, 0.1  # The reach is a share of the surface's band.
_AGREED_FOR = 10 * SECOND
_NOISE = 0.4  # A market's middle is about this many half widths from the value.
_DOUBT = 0.2  # Quotes are believed unless they move volatility by much more than this share of itself.
_DOUBT_OF_HINTS = 0.3  # In half widths: one hint moves the values by about the square of this.
_SMALL_STEP = 0.02  # Up to this rise or tilt, one step is as good as several.
_LOST = 4.0  # In half widths.
_FAR_AND_WIDE = (1.0, *(1.5 ** (sign * power) for power in range(1, 8) for sign in (1, -1)))
_MOST_STEPS, _MOST_ROUNDS = 12, 3
_PASSIVE, _TOO_FAR, _LOUDEST = 0.4, 2.5, 1.5
"""In half widths, an order rests about 0.4 short of the value, is ignored beyond 2.5, and says 1.5 at most."""
_HINTS_FADE_IN, _ONE_WAY, _BY_CHANCE = 20 * SECOND, 0.5, 2.5
"""Recent hints run one way if their net is over this share of their number, and this many standard deviations."""
_BOLDER, _BOLDEST = 1.6, 16.0
_ASTRAY, _BACK = 1.0, 0.7
"""A held curve is astray once it misses by this many half widths, and until it is back within the second."""


class Prices(NamedTuple):
    """These are the best prices of others in each series, with zero for none, and the market they were seen in."""

    series: tuple[str, ...]
    stock: int
    at: int
    usual: Floats
    """These are the series' usual half widths. No market is believed more for being narrower."""
    bids: Floats
    asks: Floats

    @property
    def two_sided(self) -> Flags:
        return (self.bids > 0) & (self.asks > self.bids)

    def misses(self, values: Floats) -> tuple[Floats, Floats]:
        """Return each market's middle less the value, and its weight. A large miss pulls no harder than a small one,
        and an offer with no bid counts only while the value is above it."""
        asks, unbid = self.asks, self.bids == 0
        bids = np.where(unbid, np.maximum(asks - 2 * self.usual, 0.0), self.bids)
        halves = (asks - bids) / 2
        misses, telling = bids + halves - values, (halves > 0) & (~unbid | (values > asks))
        halves = np.maximum(halves, self.usual)
        return misses, telling / (_NOISE**2 * halves * np.maximum(halves, np.abs(misses)))


@dataclass(slots=True, eq=False)
class Follower:
    surface: SmileSurface
    """These are the member's curves."""
    every: int = FOLLOW_EVERY
    """The curves follow the market at this interval, or are all held if it is zero."""
    held: set[datetime.date] = field(default_factory=set)
    """These expiries are held by hand."""
    astray: tuple[datetime.date, ...] = ()
    """These held expiries disagree with the market."""
    due: int = 0
    """The curves next follow at this time."""
    fills: dict[str, tuple[int, int]] = field(default_factory=dict)
    """Since the curves last followed, the member's offer and bid in these series have each traded so many times."""
    orders: dict[str, tuple[int, int]] = field(default_factory=dict)
    """These lone bids and offers of others have been learnt from already."""
    unsaid: Floats | None = None
    """Hints have added up to this step, which is not yet material. It is kept flat, as a checkpoint needs."""
    run: tuple[float, float, int] = (0.0, 0.0, 0)
    """These were the net and the number of recent hints, at this time."""
    boldness: float = 1.0
    """While hints keep running one way, each counts this many times as much."""
    slopes_from: tuple[Drifts, int, int] | None = None
    """The slopes are those at these drifts, this stock price and this time."""
    agreed: tuple[Floats, Floats, int] | None = None
    """The curves needed no change for these bids and offers, at this time."""
    _slopes: list[Any] = field(default_factory=list, metadata=CACHE)
    _values: list[Any] = field(default_factory=list, metadata=CACHE)

    def start_afresh(self) -> None:
        """Forget what was worked out for curves that have since been replaced."""
        self.slopes_from = self.unsaid = self.agreed = None

    def values(self, series: tuple[str, ...], stock: int, now: int) -> Floats:
        """Value the series. The auto-quoter and the next look at the market want the same values, so they are kept."""
        pricer = self.surface.pricer(series)
        key = [pricer, self.surface.drifts, stock, now // SECOND]
        if self._values[1:] != key:
            self._values = [pricer.values(stock, now), *key]
        values: Floats = self._values[0]
        return values

    def slopes(self, series: tuple[str, ...], stock: int, now: int) -> Slopes:
        basis, reach = self.slopes_from, _SLOPES_REACH * self.surface.terms.band
        if basis is None or now - basis[2] > _SLOPES_LAST or abs(log(stock / basis[1])) > reach:
            basis = self.slopes_from = (self.surface.drifts, stock, now)
        if not (self._slopes and self._slopes[1] is basis and self._slopes[2] == series):
            self._slopes = [drifts.slopes_at(self.surface, series, *basis), basis, series]
        slopes: Slopes = self._slopes[0]
        return slopes

    def fit(self, prices: Prices, held: Collection[datetime.date], least: float = MATERIAL) -> list[Drift]:
        """Fit all but the `held` expiries to others' quotes, and return the drifts that have changed. Nothing changes
        unless some value would move by `least` half widths."""
        before, where = self.surface.drifts, prices[:3]
        for _ in range(_MOST_ROUNDS):
            slopes, values = self.slopes(*where), self.values(*where)
            table, free = slopes.table(self.surface.drifts), _free(slopes, held)
            misses, weights = prices.misses(values)
            step, weights = _step(slopes, table, misses, weights, free)
            lost = weights * misses * misses > _LOST / _NOISE**2
            is_lost = np.count_nonzero(lost) > 1
            if not (is_lost or _is_material(slopes, step, prices, least)):
                break
            if not is_lost and np.abs(step).max() <= _SMALL_STEP:
                self._take(slopes, drifts.stepped(slopes, table, step, weights, free), free)
                break
            self._take(slopes, self._converged(slopes, prices, values, free, slopes.by_expiry(lost) > 0), free)
            self.slopes_from = None
        return self._changed_since(before)

    def follow(self, prices: Prices) -> list[Drift]:
        """Fit the expiries that follow, unless the quotes are still those that the curves lately agreed with."""
        if self.agreed and prices.at - self.agreed[2] < _AGREED_FOR:
            bids, asks, _ = self.agreed
            if np.array_equal(bids, prices.bids) and np.array_equal(asks, prices.asks):
                return []
        moved = self.fit(prices, self.held)
        self.agreed = None if moved else (prices.bids, prices.asks, prices.at)
        return moved

    def _converged(self, slopes: Slopes, prices: Prices, values: Floats, free: Flags, lost: Flags) -> Floats:
        """Step until the steps are small. Early exercise is slow to value, so its premium stays as it was.

        Far from the market a value may have no slope to go by, so a `lost` expiry first tries levels far and wide."""
        surface, (series, stock, at), table = self.surface, prices[:3], slopes.table(self.surface.drifts)
        premiums = values - drifts.european_values(surface, series, surface.drifts, stock, at)

        def values_at(trial: Floats) -> Floats:
            return premiums + drifts.european_values(surface, series, slopes.drifts(trial), stock, at)

        if lost.any():
            trials = (drifts.scaled(table, factor) for factor in _FAR_AND_WIDE)
            costs = [slopes.by_expiry(w * m * m) for m, w in (prices.misses(values_at(each)) for each in trials)]
            best = np.where(lost, np.take(_FAR_AND_WIDE, np.argmin(np.round(costs, 3), axis=0)), 1.0)
            priced = np.flatnonzero(free & (slopes.by_expiry(prices.misses(values)[1]) > 0))
            table = drifts.scaled(table, np.where(free, np.interp(range(len(best)), priced, best[priced]), 1.0))
        for _ in range(_MOST_STEPS):
            slopes = drifts.slopes_at(surface, series, slopes.drifts(table), stock, at)
            step, weights = _step(slopes, table, *prices.misses(values_at(table)), free)
            table = drifts.stepped(slopes, table, step, weights, free)
            if np.abs(step).max() <= _SMALL_STEP / 4:
                break
        return table

    def take_hints(self, prices: Prices, places: dict[str, int]) -> list[Drift]:
        """Learn from lone orders and the member's own fills, and return the drifts that have changed.

        Each hint counts once, and for little. A fill says that the value lies towards the side that traded.
        `places` gives the place of every series that has a hint.
        """
        before, where, usual = self.surface.drifts, prices[:3], prices.usual
        values, (totals, counts) = self.values(*where), np.zeros((2, len(usual)))
        seen, self.orders = self.orders, {}
        for series, place in places.items():
            sold, bought = self.fills.get(series, (0, 0))
            hints = [1.0] * sold + [-1.0] * bought
            shown = self.orders[series] = (int(prices.bids[place]), int(prices.asks[place]))
            for sign, price, old in zip((1, -1), shown, seen.get(series, (0, 0)), strict=True):
                reach = sign * (price - values[place]) / usual[place]
                if price not in (0, old) and reach > -_TOO_FAR * self.boldness**2:
                    hints.append(sign * min(max(reach + _PASSIVE, -_LOUDEST), _LOUDEST))
            totals[place], counts[place] = sum(hints), len(hints)
        slopes = self.slopes(*where)
        table, free = slopes.table(before), _free(slopes, self.held)
        weights, keenest = free[slopes.expiry] * counts / usual**2, float((slopes.by_rise / usual).max())
        if not (weights.any() and keenest > 0):
            return []
        kept = self.unsaid
        unsaid = kept.reshape(table.shape) if kept is not None and kept.size == table.size else 0 * table
        self._weigh_the_run(float(totals[weights > 0].sum()), float(counts[weights > 0].sum()), prices.at)
        misses = self.boldness * usual * totals / np.maximum(counts, 1) - slopes.moves(unsaid)
        doubt = min(_DOUBT, _DOUBT_OF_HINTS * sqrt(self.boldness) / keenest)
        unsaid = free * (unsaid + drifts.step(slopes, table, misses, weights, doubt))
        self.unsaid = unsaid.ravel()
        if _is_material(slopes, unsaid, prices, MATERIAL):
            self._take(slopes, drifts.stepped(slopes, table, unsaid, weights, free), free)
        return self._changed_since(before)

    def _weigh_the_run(self, net: float, count: float, now: int) -> None:
        """Grow bolder while hints go on pointing one way, as they do after a jump, and timid again when they turn."""
        kept = exp((self.run[2] - now) / _HINTS_FADE_IN)
        before, counted = self.run[0] * kept, self.run[1] * kept
        is_run = abs(before) > max(_ONE_WAY * counted, _BY_CHANCE * sqrt(counted))
        if is_run and net * before > 0 and abs(net) > _ONE_WAY * count:
            self.boldness = min(_BOLDEST, self.boldness * _BOLDER)
        else:
            self.boldness = max(1.0, self.boldness**kept / _BOLDER**2)
        self.run = (net, count, now) if is_run and net * before < 0 else (before + net, counted + count, now)

    def find_astray(self, prices: Prices) -> tuple[datetime.date, ...]:
        """Return the held expiries whose values lie, on the whole, outside the markets of others."""
        slopes, values = self.slopes(*prices[:3]), self.values(*prices[:3])
        misses, weights = prices.misses(values)
        halves = np.maximum((prices.asks - prices.bids) / 2, prices.usual)
        telling = (weights > 0) * (slopes.by_rise / halves) ** 2
        missed, told = slopes.by_expiry(telling * np.abs(misses) / halves), slopes.by_expiry(telling)
        return tuple(
            expiry
            for expiry, miss, total in zip(slopes.expiries, missed.tolist(), told.tolist(), strict=True)
            if (expiry in self.held or not self.every) and miss > total * (_BACK if expiry in self.astray else _ASTRAY)
        )

    def _take(self, slopes: Slopes, table: Floats, free: Flags) -> None:
        self.surface.drift(each for each, moves in zip(slopes.drifts(table).values(), free, strict=True) if moves)
        self.unsaid = None

    def _changed_since(self, before: Drifts) -> list[Drift]:
        latest = self.surface.drifts
        return [] if latest is before else [each for key, each in sorted(latest.items()) if each != before.get(key)]


def _free(slopes: Slopes, held: Collection[datetime.date]) -> Flags:
    return np.array([expiry not in held for expiry in slopes.expiries])


def _step(slopes: Slopes, table: Floats, misses: Floats, weights: Floats, free: Flags) -> tuple[Floats, Floats]:
    """Return the step that others' quotes call for in the free expiries, and the weights of those quotes."""
    weights = weights * free[slopes.expiry]
    return free * drifts.step(slopes, table, misses, weights, _DOUBT) * weights.any(), weights


def _is_material(slopes: Slopes, step: Floats, prices: Prices, least: float) -> bool:
    return bool((np.abs(slopes.moves(step)) > least * prices.usual).any())
