"""A simulated stock's path is drawn from the seed alone, a little ahead, so informed traders know what is coming."""

import hashlib
from dataclasses import dataclass, field
from math import exp, sqrt
from random import Random
from typing import NamedTuple

import numpy as np

from emulator.model.commands import Pace
from emulator.model.units import CACHE, CLOSING_BELL, MAX_PRICE, MILLISECOND, MINUTE, OPENING_BELL
from emulator.pricing import clock
from emulator.pricing.american import Floats

TICK = 500 * MILLISECOND
TICKS_A_SESSION = (CLOSING_BELL - OPENING_BELL) // TICK
TICK_YEARS = clock.TRADING_DAY * clock.SESSION / TICKS_A_SESSION
MARKET_SHARE = 0.6
"""A stock takes this share of its steps with the whole market. Two stocks' correlation is the square of it."""
JUMPS_A_DAY, JUMP_SHARE = 3, 0.15
"""At a normal pace a stock jumps this often, and the jumps bring this share of the session's variance."""
JUMP_SIZE = sqrt(JUMP_SHARE / JUMPS_A_DAY * clock.SESSION * clock.TRADING_DAY)
"""A jump's root mean square is this multiple of the volatility."""
_BLOCK = 256


class Tempo(NamedTuple):
    moves: float
    orders: float
    jump_chance: float
    """The stock has this chance of a jump in each tick."""


TEMPOS: dict[Pace, Tempo] = {
    "calm": Tempo(0.5, 0.5, 0.0),
    "normal": Tempo(1.0, 1.0, JUMPS_A_DAY / TICKS_A_SESSION),
    "fast": Tempo(2.5, 3.0, TICK / (2 * MINUTE)),
}


def uniforms(name: str, count: int) -> Floats:
    """Draw numbers from 0 to 1 from the raw stream, which NumPy promises to keep, unlike its distributions."""
    seed = int.from_bytes(hashlib.blake2b(name.encode(), digest_size=16).digest(), "little")
    return (np.random.PCG64(seed).random_raw(count) >> np.uint64(11)) * 2.0**-53


def tick_number(time: int) -> int:
    return time // TICK


@dataclass(slots=True, eq=False)
class Stock:
    seed: int
    symbol: str
    level: float
    """The level is the stock's price in cents, unrounded."""
    jumps: bool
    pace: Pace
    _blocks: dict[int, tuple[Floats, Floats]] = field(default_factory=dict, metadata=CACHE)

    @property
    def price(self) -> int:
        return round(self.level)

    def scale(self, factor: float) -> None:
        self.level = min(float(MAX_PRICE), max(1.0, self.level * factor))

    def _block(self, number: int) -> tuple[Floats, Floats]:
        """Draw a block of steps with a variance of 1, and the random numbers that decide jumps.

        A step stands for half a second of small moves, so it is bounded: anything larger is a jump.
        """
        if number not in self._blocks:
            self._blocks = {key: block for key, block in self._blocks.items() if abs(key - number) == 1}
            own, choice, luck = uniforms(f"{self.seed}/{self.symbol}/stock/{number}", 3 * _BLOCK).reshape(3, -1)
            step = np.where(choice < MARKET_SHARE, uniforms(f"{self.seed}/market/{number}", _BLOCK), own)
            self._blocks[number] = ((2 * step - 1) * sqrt(3), luck.copy())
        return self._blocks[number]

    def _step_size(self, variance: float) -> float:
        return TEMPOS[self.pace].moves * sqrt(variance * (1 - self._share_in_jumps()))

    def _share_in_jumps(self) -> float:
        return JUMP_SHARE * self.jumps

    def _jump_chance(self) -> float:
        return TEMPOS[self.pace].jump_chance

    def step(self, tick: int, variance: float) -> None:
        size = self._step_size(variance)
        move = size * float(self._block(tick // _BLOCK)[0][tick % _BLOCK]) - size * size / 2
        self.scale(exp(move))

    def coming_move(self, tick: int, ticks: int) -> float:
        """Return the sum of the next so many ordinary steps, in its own standard deviations."""
        first, last = tick + 1, tick + ticks
        steps = np.concatenate([self._block(number)[0] for number in range(first // _BLOCK, last // _BLOCK + 1)])
        return float(steps[first % _BLOCK : first % _BLOCK + ticks].sum()) / sqrt(ticks)

    def has_news(self, tick: int) -> bool:
        return self.jumps and bool(self._block(tick // _BLOCK)[1][tick % _BLOCK] < self._jump_chance())

    def report(self, day: int, variance: float) -> None:
        """Gap the stock on its earnings, which owe nothing to the rest of the market."""
        self.scale(exp(Random(f"{self.seed}/{self.symbol}/earnings/{day}").gauss() * sqrt(variance) - variance / 2))

    def pass_night(self, until: int, variance: float, growth: float, dividend: int) -> None:
        """Gap the stock from the last price of one day to the first of the next."""
        common, own = (Random(f"{self.seed}/{who}/night/{until // MINUTE}").gauss() for who in ("market", self.symbol))
        move = MARKET_SHARE * common + sqrt(1 - MARKET_SHARE**2) * own
        self.level = max(1.0, self.level * growth - dividend)
        self.scale(exp(move * sqrt(variance) - variance / 2))
