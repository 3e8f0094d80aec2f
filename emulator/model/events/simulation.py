"""The simulated market."""

from typing import ClassVar

from emulator.model.commands import Pace
from emulator.model.events.base import Announcement
from emulator.model.units import Price, Series


class StockPrice(Announcement, frozen=True):
    symbol: str
    price: Price


class Valued(Announcement, frozen=True):
    series: Series
    theo: Price


class PaceSet(Announcement, frozen=True):
    symbol: str
    pace: Pace


class StockGapped(Announcement, frozen=True):
    symbol: str
    before: Price
    price: Price


class VolatilityShocked(Announcement, frozen=True):
    symbol: str
    points: float
    followed: bool = False
    """Members' curves move with it."""

    ADDED_LATER: ClassVar = ("followed",)


class CompetitorSet(Announcement, frozen=True):
    member: str
    symbol: str
    on: bool


class MarketShocked(Announcement, frozen=True):
    """Each class's own `stock_gapped` and `volatility_shocked` follow."""

    percent: float
    points: float


class FeedFrozen(Announcement, frozen=True):
    member: str
    symbol: str
    on: bool
    price: Price
    """What the member sees from now."""
