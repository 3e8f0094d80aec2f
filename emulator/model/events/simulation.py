"""These events come from the simulated market."""

import datetime
from typing import ClassVar

from emulator.model.commands import Pace
from emulator.model.curves import ModelTerms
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
    """If this is set, members' curves move with the shock."""

    ADDED_LATER: ClassVar = ("followed",)


class EarningsSet(Announcement, frozen=True):
    """A class's earnings have a new date, or none. The date is public, so every member's model takes the new terms."""

    symbol: str
    date: datetime.date | None
    terms: ModelTerms


class EarningsReported(Announcement, frozen=True):
    """The company has reported in the night, and the stock has gone from `before` to `price`."""

    symbol: str
    before: Price
    price: Price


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
    """From now on the member sees this price of the stock."""
