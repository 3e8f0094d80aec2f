"""A pricer gives a fixed list of series' values and Greeks as arrays, from the curves, the stock and the time."""

import datetime
from collections.abc import Mapping, Sequence
from functools import lru_cache
from math import exp, log
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from emulator.model.curves import Curve, Drift, ModelTerms, Pin
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import DAY, MINUTE, SECOND
from emulator.pricing import american, calendar, clock, smile
from emulator.pricing.american import CashDividends, Floats, Options, Sensitivities
from emulator.pricing.stages import Stages, at_once
from emulator.pricing.surface import LEAST_VALUE

K = TypeVar("K")
V = TypeVar("V")
LEAST_YEARS = clock.TRADING_DAY / 100_000
_VEGA_STEP = 0.005
# Early exercise is worked out in full only on a grid, and carried between its points by slope and bend. The grid's
# steps are in the stock's logarithm and in time. They are finer on the eve of a dividend, when calls may be exercised.
_GRID, _GRID_ON_THE_EVE = (0.001, 30 * MINUTE), (0.0003, MINUTE)
_GRID_IN_A_SHAPED_DAY = (0.0025, 30 * MINUTE)  # The stock would cross a finer one too often after the open.
_GRID_STARTS_EARLY = 5 * MINUTE  # So that the opening bell, the busiest moment, needs no new point.
_GRID_POINTS_KEPT = 8
# A drift has a grid too. Between its points the premium follows a slope, which is found on a coarser grid of prices.
_DRIFT_STEP, _SLOPE_BUMP, _COARSER = 0.125, 0.05, 6


class AllGreeks(NamedTuple):
    delta: Floats
    gamma: Floats
    vega: Floats
    """Vega is per point of volatility."""
    theta: Floats
    """Theta is the change in value until the same time on the next trading day."""


class _Day(NamedTuple):
    """These figures stay the same from one midnight to the next."""

    number: int
    carry_years: Floats
    rate: Floats
    dividend: Floats
    discounted_strike: Floats
    after_yield: Floats
    growth: Floats
    escrow: Floats
    dividends: CashDividends
    """Each dividend to come is the last time to exercise for it, on the variance clock, and its amount."""
    eve: bool


class _Drifts(NamedTuple):
    """Each series has the drift of its expiry, as the three numbers that turn its curve's volatility into its own."""

    tilt: Floats
    scale: Floats
    addition: Floats

    def applied(self, volatility: Floats, near: Floats) -> Floats:
        return np.maximum((volatility + self.tilt * near) * self.scale + self.addition, smile.LEAST_VOLATILITY)


def carried_by(terms: ModelTerms, moved: Floats) -> Floats:
    """Return how far the smile has gone sideways, in log strike, when the log of the forward has `moved`."""
    return moved - np.clip(moved, -np.inf if terms.holds_in_a_fall else -terms.band, terms.band)


@lru_cache(maxsize=32)
def _early_exercise(stock: float, options: bytes, dividends: CashDividends) -> Sensitivities:
    """Pricers that agree share this work: a market's and its desk's, or those of one morning played many times."""
    return american.early_exercise(stock, Options(*np.frombuffer(options).reshape(len(Options._fields), -1)), dividends)


def _keep(kept: dict[K, V], key: K, value: V) -> V:
    if len(kept) == _GRID_POINTS_KEPT:
        del kept[next(iter(kept))]
    kept[key] = value
    return value


class Pricer:
    """A pricer needs a curve for every one of its series. Its caches save time and change no result."""

    def __init__(
        self, terms: ModelTerms, curves: Mapping[datetime.date, Curve], pins: Mapping[str, Pin], series: Sequence[str]
    ) -> None:
        self._terms, contracts = terms, [parse_series(each) for each in series]
        self.sign = np.array([1.0 if each.right == "C" else -1.0 for each in contracts])
        self.strike = np.array([each.strike / 10 for each in contracts])
        self._addition = np.array([pins[each].volatility if each in pins else 0.0 for each in series])
        self._has_additions = bool(self._addition.any())

        # Series that share an expiry and a root share everything but their strike and right.
        first = {(each.expiry, each.root): each for each in contracts}
        numbers = {key: number for number, key in enumerate(first)}
        group = np.array([numbers[each.expiry, each.root] for each in contracts], dtype=np.intp)
        self._groups = [(curves[key[0]], np.flatnonzero(group == number)) for key, number in numbers.items()]
        self._group, self._expiries = group, [expiry for expiry, _ in first]
        self._levels = np.array([curve.level for curve, _ in self._groups])
        self._deviation = np.array([curve.deviation for curve, _ in self._groups])[group]
        rows = []
        for (expiry, _), contract in first.items():
            curve, settles = curves[expiry], clock.settles_at(terms.first_day, contract)
            end = clock.years(terms.first_day, settles)
            then = min(curve.as_of, end - LEAST_YEARS)
            pace = (end - then) / (clock.variance(terms, end) - clock.variance(terms, then))
            rows.append(
                (curve.rate, curve.dividend, curve.centre, settles // DAY, end, clock.variance(terms, end), pace)
            )
        columns = np.array(rows).reshape(-1, 7).T[:, group]
        self._rate, self._yield, self._centre, self._end_day, self._end, self._end_variance, self._pace = columns
        self._on_curve = self._curve_volatilities(np.zeros_like(self.strike))
        self._day: _Day | None = None
        self._grid = _GRID_IN_A_SHAPED_DAY if terms.day_shape else _GRID
        self._premiums: dict[tuple[int, int, float, bytes], Sensitivities] = {}
        self._slopes: dict[tuple[int, int, float, bytes], Floats] = {}
        self._near = smile.near_the_money(np.log(self.strike / self._centre) / self._deviation)
        self._followed: Mapping[datetime.date, Drift] = {}
        self._drifts: _Drifts | None = None
        self._grid_drifts: _Drifts | None = None
        self._grid_key, self._off_grid = b"", np.zeros_like(self.strike)

    def follow(self, drifts: Mapping[datetime.date, Drift]) -> None:
        """Take the surface's latest drifts."""
        if drifts is self._followed:
            return
        self._followed = drifts
        if not any(expiry in drifts for expiry in self._expiries):
            self._drifts, self._grid_drifts, self._grid_key = None, None, b""
            return
        found = (drifts.get(expiry) for expiry in self._expiries)
        rises, tilts = np.array([(each.rise, each.tilt) if each else (0.0, 0.0) for each in found]).T
        self._drifts = self._spread(rises, tilts)
        if self._terms.american:
            on_grid = np.expm1(np.rint(np.log1p(rises) / _DRIFT_STEP) * _DRIFT_STEP) + 0.0
            if (key := on_grid.tobytes() if on_grid.any() else b"") != self._grid_key:
                self._grid_key, self._grid_drifts = key, self._spread(on_grid, 0 * tilts) if key else None
            on_curve = self._on_curve
            there = self._grid_drifts.applied(on_curve, self._near) if self._grid_drifts else on_curve
            self._off_grid = self._drifts.applied(on_curve, self._near) / there - 1

    def expiries(self) -> tuple[list[datetime.date], NDArray[np.intp]]:
        """Return the series' expiries, nearest first, and each series' index among them."""
        expiries = sorted(set(self._expiries))
        return expiries, np.array(list(map(expiries.index, self._expiries)), dtype=np.intp)[self._group]

    def _spread(self, rises: Floats, tilts: Floats) -> _Drifts:
        levels, group = self._levels, self._group
        return _Drifts(
            (tilts * levels)[group], (1 + np.minimum(rises, 0))[group], (np.maximum(rises, 0) * levels)[group]
        )

    def _curve_volatilities(self, carried: Floats) -> Floats:
        """Return each series' volatility on its curve, with the smile moved sideways by `carried` in log strike."""
        distance, found = np.log(self.strike / self._centre) - carried, np.empty_like(self.strike)
        for curve, members in self._groups:
            found[members] = smile.volatilities(curve, distance[members] / curve.deviation)
        return found

    def _today(self, now: int) -> _Day:
        number, first_day = now // DAY, self._terms.first_day
        if self._day is not None and self._day.number == number:
            return self._day
        today, years = first_day + datetime.timedelta(number), np.maximum(self._end_day - number, 0) / 365
        more_interest, more_yield = clock.uneven_carry(self._terms, number, self._end_day)
        rate, paid_out = self._rate + more_interest, self._yield + more_yield
        escrow, dividends, eve = np.zeros_like(self.strike), [], False
        for dividend in self._terms.dividends:
            if dividend.date > today:
                days, last_chance = (dividend.date - today).days, calendar.previous_trading_day(dividend.date)
                escrow += (self._end_day >= number + days) * dividend.amount * np.exp(-rate * days / 365)
                dividends.append((clock.years(first_day, clock.close_of(first_day, last_chance)), dividend.amount))
                eve |= last_chance <= today
        discount, after_yield = np.exp(-rate * years), np.exp(-paid_out * years)
        self._day = _Day(
            number, years, rate, paid_out, self.strike * discount, after_yield, 1 / discount, escrow, dividends, eve
        )
        return self._day

    def _held(self, stock: float, day: _Day) -> Floats:
        """Return the present value of a share that is delivered at expiry."""
        return np.maximum(stock - day.escrow, 0.01) * day.after_yield

    def forwards(self, stock: float, now: int) -> Floats:
        day = self._today(now)
        return self._held(stock, day) * day.growth

    def _deviations(self, held: Floats, day: _Day, at_years: float, shift: float, drifts: _Drifts | None) -> Floats:
        band, moved = self._terms.band, np.log(held * day.growth / self._centre)
        size, volatility, near = np.abs(moved), self._on_curve, self._near
        if size.size and (moved if self._terms.holds_in_a_fall else size).max() > band:
            volatility = self._curve_volatilities(carried := carried_by(self._terms, moved))
            if drifts:
                near = smile.near_the_money((np.log(self.strike / self._centre) - carried) / self._deviation)
        if drifts:
            volatility = drifts.applied(volatility, near)
        if self._has_additions:  # They explain the prices around the forward of the fit, and fade as that is left.
            volatility = volatility + self._addition * np.maximum(0.0, 1 - size / band)
        variance_left = (self._end_variance - clock.variance(self._terms, at_years)) * self._pace
        deviation: Floats = volatility * np.sqrt(np.maximum(variance_left, LEAST_YEARS))
        if shift:
            root = np.sqrt(self._years_left(at_years))
            return np.maximum(deviation + shift * root, smile.LEAST_VOLATILITY * root)
        return deviation

    def _years_left(self, at_years: float) -> Floats:
        left: Floats = np.maximum(self._end - at_years, LEAST_YEARS)
        return left

    def _clock(self, now: int) -> float:
        return clock.years_on(self._terms, now - now % SECOND)

    def options(self, stock: float, now: int, shift: float = 0.0) -> tuple[Options, CashDividends]:
        """Return the model's inputs for the series. Time is on the variance clock, and rates are scaled to it."""
        return self._options(stock, now, shift, self._drifts)

    def _options(self, stock: float, now: int, shift: float, drifts: _Drifts | None) -> tuple[Options, CashDividends]:
        day, at_years = self._today(now), self._clock(now)
        years = self._years_left(at_years)
        deviation = self._deviations(self._held(stock, day), day, at_years, shift, drifts)
        scale = day.carry_years / years
        # Just after the close, and so after the end of any series that expires then.
        dividends = [(max(0.0, when - at_years) + 2 * LEAST_YEARS, amount) for when, amount in day.dividends]
        volatility = deviation / np.sqrt(years)
        return Options(self.sign, self.strike, years, volatility, day.rate * scale, day.dividend * scale), dividends

    def _premium(self, stock: float, now: int, shift: float) -> Sensitivities:
        """Return the early-exercise premium, extrapolated from the nearest point of a grid of prices and times."""
        stock_step, time_step = _GRID_ON_THE_EVE if self._today(now).eve else self._grid
        early = _GRID_STARTS_EARLY % time_step
        middle = now - (now + early) % time_step + time_step // 2
        time = min(middle, now - now % DAY + DAY - 1)
        key = (round(log(stock) / stock_step), time, shift, self._grid_key)
        point = exp(key[0] * stock_step)
        if (found := self._premiums.get(key)) is None:
            found = _keep(self._premiums, key, self._early_exercise(point, time, shift))
        gap = stock - point
        slope = found.delta + found.gamma * gap
        value = found.value + (found.delta + slope) * (gap / 2)
        if self._drifts:
            key = (round(key[0] / _COARSER) * _COARSER, *key[1:])
            if (by_volatility := self._slopes.get(key)) is None:
                point = exp(key[0] * stock_step)
                low, high = (
                    self._early_exercise(point, time, shift, 1 + by).value for by in (-_SLOPE_BUMP, _SLOPE_BUMP)
                )
                by_volatility = _keep(self._slopes, key, (high - low) / (2 * _SLOPE_BUMP))
            value = value + by_volatility * self._off_grid
        return Sensitivities(np.maximum(0.0, value), slope, found.gamma)

    def _early_exercise(self, stock: float, time: int, shift: float, scale: float = 1.0) -> Sensitivities:
        options, dividends = self._options(stock, time, shift, self._grid_drifts)
        scaled = options._replace(volatility=options.volatility * scale)
        return _early_exercise(stock, np.array(scaled).tobytes(), tuple(dividends))

    def european_values(self, stock: float, now: int, shift: float = 0.0) -> Floats:
        day = self._today(now)
        held = self._held(stock, day)
        deviations = self._deviations(held, day, self._clock(now), shift, self._drifts)
        return american.black(self.sign, held, day.discounted_strike, deviations)

    def values(self, stock: float, now: int, shift: float = 0.0) -> Floats:
        values = self.european_values(stock, now, shift)
        if self._terms.american:
            values = np.maximum(values + self._premium(stock, now, shift).value, self.sign * (stock - self.strike))
        return np.maximum(values, LEAST_VALUE)

    def sensitivities(self, stock: float, now: int) -> Sensitivities:
        """Return values, deltas and gammas. Each strike keeps its volatility as the stock moves."""
        values, (_, delta, gamma) = self.values(stock, now), american.european(stock, *self.options(stock, now))
        if self._terms.american:
            premium, intrinsic = self._premium(stock, now, 0.0), self.sign * (stock - self.strike)
            exercised = values <= intrinsic
            delta = np.where(exercised, self.sign, np.clip(delta + premium.delta, -1.0, 1.0))
            gamma = np.where(exercised, 0.0, np.maximum(0.0, gamma + premium.gamma))
        return Sensitivities(values, delta, gamma)

    def greeks(self, stock: float, now: int) -> AllGreeks:
        return at_once(self.greeks_in_stages(stock, now))

    def greeks_in_stages(self, stock: float, now: int) -> Stages[AllGreeks]:
        values, delta, gamma = self.sensitivities(stock, now)
        yield
        higher = self.values(stock, now, _VEGA_STEP)
        yield
        vega = (higher - self.values(stock, now, -_VEGA_STEP)) / (200 * _VEGA_STEP)
        yield
        today = self._terms.first_day + datetime.timedelta(now // DAY)
        tomorrow = calendar.next_trading_day(today)
        paid = sum(each.amount for each in self._terms.dividends if today < each.date <= tomorrow)
        # A series that is settled before then is settled on the stock with its dividend.
        later = self.values(max(1.0, stock - paid), now + (tomorrow - today).days * DAY)
        settled = self._end_day < (tomorrow - self._terms.first_day).days
        later = np.where(settled, np.maximum(LEAST_VALUE, self.sign * (stock - self.strike)), later)
        return AllGreeks(delta, gamma, vega, later - values)

    def implied(self, prices: Floats, stock: float, now: int) -> Floats:
        """Return each price's implied volatility, or NaN where no volatility gives it."""
        return at_once(self.implied_in_stages(prices, stock, now))

    def implied_in_stages(self, prices: Floats, stock: float, now: int) -> Stages[Floats]:
        return american.implied_in_stages(prices, stock, *self.options(stock, now), american=self._terms.american)
