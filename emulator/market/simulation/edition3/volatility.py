"""Implied volatility moves against the stock, with the stock's unrest, with net buying, and by itself.

Each expiry is priced at the variance that the stock is expected to have until then, and the stock then has it. So the
surface has no calendar arbitrage, and no move of it can be foreseen, except that the pressure of buying fades.
"""

import datetime
from dataclasses import dataclass, field
from math import exp, log, sqrt, tanh
from random import Random
from typing import NamedTuple

import numpy as np

from emulator.market.simulation.adjustments import Ints
from emulator.market.simulation.edition2.fair_values import FairValues, no_floats
from emulator.market.simulation.edition2.stock import TICK_YEARS
from emulator.market.simulation.edition3.stormy_stock import SPELL_YEARS
from emulator.model.curves import Drift
from emulator.model.instruments.symbols import parse_series
from emulator.model.real_figures import INDEX_CORRELATION, INDEX_SLOPE
from emulator.model.units import DAY, MINUTE
from emulator.pricing import clock, smile
from emulator.pricing.american import Floats


class Temper(NamedTuple):
    """A temper says how a kind of underlying's one-month volatility answers its price."""

    slope: float
    """Volatility at the money rises this many points when the price falls 1%."""
    correlation: float
    falls: float
    """A large fall counts this many times in the unrest, and a large rise counts the rest of 2."""


INDEX = Temper(INDEX_SLOPE.middle, INDEX_CORRELATION.middle, 2.0)
STOCK = Temper(0.5, -0.45, 1.4)
"""We have no real figures for single stocks, so these are our judgement, as are the constants below."""

_MONTH = 1 / 12
_REVERSION = 4.0  # A year. A move in volatility counts 85% in a month's option, and 25% in a year's.
_IN_A_MONTH = (1 - exp(-_REVERSION * _MONTH)) / (_REVERSION * _MONTH)
_UNREST = 0.04  # A day's squared move, over its usual size, adds this share of itself to the variance, as in GARCH.
_WITH_THE_SPELL = 0.4  # The correlation of volatility's own moves with the stock's spells.
_LEAST_OF_ITS_OWN = 0.3  # A year, as a share of the volatility.
_LOWEST, _HIGHEST = 0.15, 25.0  # Times the variance at the start.
_TILT_SPREAD, _TILT_REVERSION = 0.012, 20.0  # The usual skew is -0.07 of the level.
_PRESSURE, _MOST_PRESSURE, _PRESSURE_FADES_IN = 0.02, 0.3, 20 * MINUTE
"""Net buying of ten minutes' ordinary volume, all at the money, adds the first of these shares to the variance."""
_TILT_BY_PRESSURE = 0.05


@dataclass(slots=True, eq=False)
class MovingValues(FairValues):
    slope: float = 0.0
    """The log of each strike's near-term volatility falls by this multiple of the stock's log return."""
    wander: float = 0.0
    """The log of near-term volatility has this annual volatility of its own."""
    falls: float = 1.0
    level: float = 1.0
    """The stock's variance is this multiple of what the curves gave it, and returns slowly to 1."""
    tilt: float = 0.0
    spell: float = 1.0
    tempo: float = 1.0
    """The market's pace multiplies the variance by this until the close."""
    pressure: tuple[float, float, int] = (0.0, 0.0, 0)
    """Net buying had pushed the variance and the tilt so far, at this time."""
    ordinary_volume: float = 1.0
    """The class trades about this many contracts in ten minutes."""
    seen: float = 0.0
    """The stock's moves have been taken in up to this price."""
    usual_pace: float = 0.0
    """This is `variance_pace` at a level of 1."""
    shocks: dict[datetime.date, float] = field(default_factory=dict)
    """Shocks have multiplied each expiry's volatility by this."""
    expiries: tuple[datetime.date, ...] = ()
    """These expiries had not settled when the day began. The next two arrays follow their order."""
    end_variances: Floats = field(default_factory=no_floats)
    lasting: Floats = field(default_factory=no_floats)
    """This share of a change in `level` counts in each expiry."""
    closing_variance: float = 0.0
    accrual: float = 1.0
    """The term structure accrues variance at this annual rate in today's session."""

    def take_temper(self, temper: Temper, news_variance: float, stock: int, now: int) -> None:
        """Work out the class's slope and wander. The skew gives part of the slope at the money, and news part of the
        wander. A real figure from VIX is of neither one strike nor the money, so it is put halfway between them."""
        surface, self.seen, self.falls = self.surface, stock, temper.falls
        month = surface.terms.first_day + datetime.timedelta(now // DAY + 30)
        if not surface.curves:
            return
        curve = surface.curves[min(surface.curves, key=lambda expiry: abs(expiry - month))]
        from_skew = min(max(0.0, -curve.skew / curve.deviation), temper.slope)
        at_a_strike = max(temper.slope - from_skew, temper.slope / 2)
        own = (at_a_strike + from_skew / 2) * sqrt(1 / temper.correlation**2 - 1)
        self.slope = at_a_strike / curve.level / _IN_A_MONTH
        self.wander = sqrt(max(own * own - news_variance, _LEAST_OF_ITS_OWN**2)) / _IN_A_MONTH

    def start_day(self, series: tuple[str, ...], stock: int, now: int) -> None:
        self.pressure = (0.0, 0.0, now)
        self._follow_terms(now)
        FairValues.start_day(self, series, stock, now)

    def _follow_terms(self, now: int) -> None:
        surface, terms = self.surface, self.surface.terms
        then = clock.years_on(terms, now)
        settles = {
            each: clock.settles_at(terms.first_day, parse_series(surface.listed(each)[-1])) for each in surface.curves
        }
        ends = {expiry: clock.years(terms.first_day, time) for expiry, time in sorted(settles.items())}
        self.expiries = tuple(expiry for expiry, end in ends.items() if end > then)
        times = np.array([then, *map(ends.get, self.expiries)])
        variances, faded = (
            np.array([clock.variance(terms, each) for each in times]),
            np.exp(_REVERSION * (then - times)),
        )
        in_each_span = -np.diff(faded) / np.maximum(_REVERSION * np.diff(times), 1e-12)
        self.end_variances = variances[1:]
        self.lasting = np.cumsum(in_each_span * np.diff(variances)) / (variances[1:] - variances[0])
        close = clock.close_of(terms.first_day, terms.first_day + datetime.timedelta(now // DAY))
        self.closing_variance = clock.variance(terms, at_the_close := clock.years(terms.first_day, close))
        self.accrual = (self.closing_variance - clock.variance(terms, at_the_close - TICK_YEARS)) / TICK_YEARS
        self.price_in(now)

    # What moves it

    def pass_time(self, years: float, expected: float, spell_surprise: float, draw: Random) -> None:
        """Let volatility wander and revert, over a time in which the stock was expected to have this much variance."""
        own = _WITH_THE_SPELL * spell_surprise + sqrt(1 - _WITH_THE_SPELL**2) * draw.gauss()
        size = 2 * self.wander * sqrt(years * self.tempo)
        # What the stock's moves will add on average is taken off here.
        level = self.level * exp(size * own - size * size / 2 - self.slope * (2 * self.slope + 1) * expected)
        self._set_level(1 + (level - self._unrest_of(expected, expected) - 1) * exp(-_REVERSION * years))
        kept = exp(-_TILT_REVERSION * years)
        self.tilt = self.tilt * kept + _TILT_SPREAD * sqrt(1 - kept * kept) * draw.gauss()

    def take_in(self, stock: float, expected: float = 0.0) -> None:
        """Answer the stock's move since it was last seen. A night's `expected` variance may be more than a day's."""
        if move := log(stock / self.seen):
            squared, self.seen = move * move * (self.falls if move < 0 else 2 - self.falls), stock
            self._set_level(self.level * exp(-2 * self.slope * move) + self._unrest_of(squared, expected))

    def _unrest_of(self, squared_move: float, expected: float) -> float:
        a_day = self.usual_pace * self.accrual * clock.TRADING_DAY
        return _UNREST * squared_move / max(a_day, expected, 1e-12)

    def _set_level(self, level: float) -> None:
        self.level = min(_HIGHEST, max(_LOWEST, level))
        self.variance_pace = self.usual_pace * self.level

    def press(self, series: str, bought: int, now: int) -> None:
        """Note that so many contracts were bought, or if negative sold, from the market's makers."""
        if (place := self.place(series)) is None:
            return
        vega = bought / self.ordinary_volume * self.vegas.item(place) / self.usual_vega
        delta = float(self.deltas[place])
        above_the_money = 1 - 2 * (delta if delta >= 0 else 1 + delta)
        level, tilt = self._pressure_at(now)
        self.pressure = (level + _PRESSURE * vega, tilt + _PRESSURE * vega * above_the_money, now)

    def _pressure_at(self, now: int) -> tuple[float, float]:
        level, tilt, then = self.pressure
        left = exp((then - now) / _PRESSURE_FADES_IN)
        return level * left, tilt * left

    def shift_volatility(self, points: float, now: int) -> None:
        """A rise is added to each expiry's level. A fall scales them all by one factor, so that none reaches zero."""
        levels = {expiry: self.surface.curve_now(expiry, now).level for expiry in self.expiries}
        middle = float(np.median(list(levels.values()))) if levels else 1.0
        for expiry, level in levels.items():
            base = level if points > 0 else middle
            self.shocks[expiry] = self.shocks.get(expiry, 1.0) * max(smile.LEAST_VOLATILITY, base + points / 100) / base

    # What it does

    def extra_today(self, used: float) -> float:
        """Return what the pace and the spell should add to the term structure's variance from `used` to the close."""
        today, spell_lasts = max(0.0, self.closing_variance - used), self.accrual * SPELL_YEARS
        in_the_spell = (self.spell - 1) * spell_lasts * (1 - exp(-today / spell_lasts))
        return self.tempo * (today + in_the_spell) - today

    def _multiples(self, now: int, pressure: float) -> Floats:
        """Return each expiry's expected variance as a multiple of its curve's."""
        terms = self.surface.terms
        used = clock.variance(terms, clock.years_on(terms, now))
        left = np.maximum(self.end_variances - used, max(self.closing_variance - used, 1e-12))
        extra = self.level * self.extra_today(used)
        multiples: Floats = (1 + (self.level - 1) * self.lasting + extra / left) * (1 + pressure * self.lasting)
        return np.maximum(multiples, 0.01)

    def price_in(self, now: int, *, pressed: bool = True) -> None:
        """Drift the surface to where all this has taken it."""
        level, tilt = (_MOST_PRESSURE * tanh(each / _MOST_PRESSURE) * pressed for each in self._pressure_at(now))
        factors, tilt = np.sqrt(self._multiples(now, level)).tolist(), self.tilt + _TILT_BY_PRESSURE * tilt
        shocks = self.shocks
        self.surface.drift(
            Drift(expiry, factor * shocks.get(expiry, 1.0) - 1, tilt)
            for expiry, factor in zip(self.expiries, factors, strict=True)
        )

    def match_implied_volatility(self, stock: int, now: int) -> None:
        """Net buying is left out of the stock's volatility, since it may depend on the user."""
        if self.expiries:
            self.price_in(now, pressed=False)
            multiple = float(self._multiples(now, 0.0)[0])
            self.variance_pace = self.usual_pace * multiple
            FairValues.match_implied_volatility(self, stock, now)
            self.usual_pace = self.variance_pace / multiple
            self._set_level(self.level)
            self.price_in(now)

    def revalue(self, stock: int, now: int) -> Ints:
        self.price_in(now)
        return FairValues.revalue(self, stock, now)
