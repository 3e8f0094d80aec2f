"""This stock has spells of calm and of storm, and its news comes as fast as its variance passes."""

from dataclasses import dataclass
from math import exp, log, sqrt

from emulator.market.simulation.edition2.stock import TEMPOS, TICK, TICK_YEARS, Stock
from emulator.model.units import MINUTE
from emulator.pricing import clock

NEWS_A_DAY, NEWS_SHARE = 5, 0.07
"""At a normal pace a stock jumps this often, and the jumps bring this share of the session's variance. The share was
fitted, with the spells' spread, to put the kurtosis and the clustering in the middle of their real ranges."""
SPELL_SPREAD = 0.4
"""This is the standard deviation of the logarithm of a spell's variance."""
SPELL_YEARS = 20 * MINUTE / log(2) / TICK * TICK_YEARS
"""A spell fades with this time constant on the variance clock, which is a half-life of 20 average minutes."""
SESSION_YEARS = clock.SESSION * clock.TRADING_DAY


@dataclass(slots=True, eq=False)
class StormyStock(Stock):
    spell: float = 1.0
    """The stock has this multiple of its usual variance. It is 1 on average, and at each day's start."""
    news_chance: float = 0.0

    def pass_time(self, years: float, surprise: float) -> None:
        """Let the spell change over a tick. The surprise is in standard deviations."""
        fade = years / SPELL_YEARS
        size = SPELL_SPREAD * sqrt(2 * min(fade, 0.5))
        self.spell = 1 + (self.spell * exp(size * surprise - size * size / 2) - 1) * exp(-fade)
        self.news_chance = NEWS_A_DAY * years / SESSION_YEARS * self.spell * TEMPOS[self.pace].moves ** 2

    def _share_in_jumps(self) -> float:
        return NEWS_SHARE * (self.jumps and self.pace != "calm")

    def _jump_chance(self) -> float:
        return self.news_chance * (self.pace != "calm")
