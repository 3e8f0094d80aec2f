"""A simulated stock and the values of its options."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import exp, log, sqrt
from random import Random

from emulator.market.pricing import Option, fit, years_left
from emulator.model.events import Valued
from emulator.model.scenario import Simulation
from emulator.model.units import HOUR

_TRADING_YEAR = 252 * 6.5 * HOUR
_BUSIEST = 50  # Series looked at on every tick,
_OTHERS = 50  # and how many of the rest, in turn. A tick then costs the same in a class of any size.
_WORTH_A_REQUOTE = 0.4  # Of half the usual width.


@dataclass(slots=True)
class Values:
    first_day: datetime.date
    stock: float
    volatility: float
    draw: Random
    options: dict[str, Option]
    ranked: list[str] = field(default_factory=list)
    """Near the money and near expiry first."""
    marks: dict[str, float] = field(default_factory=dict)
    """The values that everyone is quoting around."""
    turn: int = 0

    @classmethod
    def start(cls, series: tuple[str, ...], simulation: Simulation, first_day: datetime.date, draw: Random) -> "Values":
        values = cls(first_day, simulation.price, simulation.volatility, draw, fit(series, simulation, first_day))
        values.rank(0)
        if simulation.prices and values.ranked:
            values.volatility = values.options[values.ranked[0]].volatility
        return values

    def rank(self, now: int) -> None:
        def distance(series: str) -> float:
            option = self.options[series]
            years = years_left(option.expiry, self.first_day, now)
            return abs(log(option.strike / self.stock)) / (option.volatility * sqrt(years)) + 2 * sqrt(years)

        self.ranked = sorted(self.options, key=distance)

    def delist(self, expired: Iterable[str], now: int) -> None:
        for series in expired:
            del self.options[series]
        self.rank(now)

    def move_stock(self, elapsed: int, trading: bool) -> None:
        """The draw is made even in a halt, so that the moves after it are the same as without it."""
        move = self.draw.gauss() * self.volatility * sqrt(elapsed / _TRADING_YEAR)
        if trading:
            self.stock = max(1.0, self.stock * exp(move))

    def theo(self, series: str, now: int) -> float:
        option = self.options[series]
        return option.theo(self.stock, years_left(option.expiry, self.first_day, now))

    def moved(self, now: int) -> list[str]:
        """Of this tick's share of the series, those whose value has left their mark behind."""
        others = len(self.ranked) - _BUSIEST
        turns = range(self.turn, self.turn + min(others, _OTHERS))
        self.turn += len(turns)
        return [
            series
            for series in self.ranked[:_BUSIEST] + [self.ranked[_BUSIEST + turn % others] for turn in turns]
            if series in self.marks
            and abs(self.theo(series, now) - self.marks[series])
            >= max(1.0, _WORTH_A_REQUOTE * self.options[series].half_width)
        ]

    def mark(self, series: str, now: int) -> Valued:
        option = self.options[series]
        years = years_left(option.expiry, self.first_day, now)
        theo = self.marks[series] = option.theo(self.stock, years)
        return Valued(series, round(theo), round(option.delta(self.stock, years), 3) + 0.0)
