"""This module simulates a stock, and what the market takes its options to be worth."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import exp, log, sqrt
from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from emulator.model.commands import Pace
from emulator.model.events import Valued
from emulator.model.instruments.strategies import is_strategy, weights_of
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import Simulation
from emulator.model.units import HOUR, MAX_PRICE, MINUTE
from emulator.pricing import parabola_fit
from emulator.pricing.european import LEAST_VOLATILITY, years_left
from emulator.pricing.parabola_surface import ParabolaSurface

_TRADING_YEAR = 252 * 6.5 * HOUR
_BUSIEST = 50  # Series looked at on every tick,
_OTHERS = 50  # and how many of the rest, in turn. A tick then costs the same in a class of any size.
_WORTH_A_REQUOTE = 0.4  # Of half the usual width.
_STRATEGY_WIDTH = 0.6  # Of its legs' together.
_JUMP = 0.025  # Of the annual volatility: 0.75% in a stock of 30%.


class Tempo(NamedTuple):
    moves: float
    orders: float
    between_jumps: float


TEMPOS: dict[Pace, Tempo] = {
    "calm": Tempo(0.5, 0.5, float("inf")),
    "normal": Tempo(1.0, 1.0, 45 * MINUTE),
    "fast": Tempo(2.5, 3.0, 2 * MINUTE),
}


@dataclass(slots=True)
class FairValues:
    surface: ParabolaSurface
    stock: float
    volatility: float
    pace: Pace
    draw: Random
    half_widths: dict[str, float] = field(default_factory=dict)
    """Each series has half the usual width of its market, in cents."""
    ranked: list[str] = field(default_factory=list)
    """The series are ranked with those near the money and near expiry first."""
    marks: dict[str, float] = field(default_factory=dict)
    """The marks are the values that everyone is quoting around."""
    turn: int = 0

    @classmethod
    def start(
        cls, series: tuple[str, ...], simulation: Simulation, first_day: datetime.date, draw: Random
    ) -> "FairValues":
        """At the start, each series that has seed prices is worth the middle of them."""
        stock, surface = simulation.price, ParabolaSurface(first_day)
        seeds = {seed.series: (seed.bid or 0, seed.ask) for seed in simulation.prices if seed.ask}
        level = simulation.volatility
        for expiry, listed in parabola_fit.by_expiry(series).items():
            years = years_left(expiry, first_day, 0)
            curve = parabola_fit.usual_curve(stock, years, level, simulation.rate, simulation.dividend)
            mids = {symbol: sum(seeds[symbol]) / 2 for symbol in listed if symbol in seeds}
            surface.take(expiry, *(parabola_fit.fit(mids, stock, years, curve) if mids else (curve, ())))
            level = max(LEAST_VOLATILITY, surface.curves[expiry].level)
        levels = sorted(curve.level for curve in surface.curves.values()) or [level]
        values = cls(surface, stock, max(LEAST_VOLATILITY, levels[len(levels) // 2]), simulation.pace, draw)
        for symbol in series:
            bid, ask = seeds.get(symbol, (0, 0))
            usual = max(0.5, (ask - bid) / 2) if ask else min(30.0, 2 + 0.012 * values.theo(symbol, 0))
            values.half_widths[symbol] = usual
        values.rank(0)
        return values

    @property
    def price(self) -> int:
        return round(self.stock)

    def rank(self, now: int) -> None:
        surface = self.surface
        roots = {expiry: sqrt(years_left(expiry, surface.first_day, now)) for expiry in surface.curves}

        def distance(series: str) -> float:
            contract = parse_series(series)
            root = roots[contract.expiry]
            return abs(log(contract.strike / 10 / self.stock)) / (self.volatility * root) + 2 * root

        self.ranked = sorted(self.half_widths, key=distance)

    def delist(self, expired: Iterable[str], now: int) -> None:
        for series in expired:
            del self.half_widths[series]
            self.marks.pop(series, None)
        self.rank(now)

    def move_stock(self, elapsed: int, trading: bool) -> float:
        """Move the stock, and return the jump that is due now, as a fraction, or zero.

        The draws are made even in a halt, so that the moves after it are the same as without it.
        """
        tempo, move, luck = TEMPOS[self.pace], self.draw.gauss(), self.draw.random()
        if not trading:
            return 0.0
        self.scale_stock(exp(move * tempo.moves * self.volatility * sqrt(elapsed / _TRADING_YEAR)))
        jumps = luck < elapsed / tempo.between_jumps
        return (move + (0.5 if move > 0 else -0.5)) * _JUMP * self.volatility if jumps else 0.0

    def scale_stock(self, factor: float) -> None:
        self.stock = min(float(MAX_PRICE), max(1.0, self.stock * factor))

    def shift_volatility(self, by: float) -> None:
        curves = self.surface.curves
        for expiry, curve in curves.items():
            curves[expiry] = replace(curve, level=max(LEAST_VOLATILITY, round(curve.level + by, 6)))
        self.volatility = max(LEAST_VOLATILITY, self.volatility + by)

    def theo(self, series: str, now: int) -> float:
        return self.surface.value(series, self.price, now) or 0.0

    def market(self, symbol: str, now: int) -> tuple[float, float]:
        """Return a series' or a strategy's value as last marked, and half its usual width."""
        if not is_strategy(symbol):
            return self.marks.get(symbol) or self.theo(symbol, now), self.half_widths[symbol]
        legs = [(weight, *self.market(series, now)) for series, weight in weights_of(symbol)]
        width = sum(abs(weight) * half for weight, _, half in legs)
        return sum(weight * theo for weight, theo, _ in legs), _STRATEGY_WIDTH * width

    def moved(self, now: int) -> list[str]:
        """Check this tick's share of the series, and return those whose value has moved enough for a requote."""
        others = len(self.ranked) - _BUSIEST
        turns = range(self.turn, self.turn + min(others, _OTHERS))
        self.turn += len(turns)
        value, price, marks = self.surface.value, self.price, self.marks
        return [
            series
            for series in self.ranked[:_BUSIEST] + [self.ranked[_BUSIEST + turn % others] for turn in turns]
            if series in marks
            and (gap := abs((value(series, price, now) or 0.0) - marks[series])) >= 1.0
            and gap >= _WORTH_A_REQUOTE * self.half_widths[series]
        ]

    def mark(self, series: str, now: int) -> Valued:
        theo = self.marks[series] = self.theo(series, now)
        return Valued(series, round(theo))
