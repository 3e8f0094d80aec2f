"""What expiry and the night do to a member's positions. An amount that it pays is negative."""

from emulator.model.events.base import Announcement
from emulator.model.units import Price, Series


class Exercised(Announcement, frozen=True):
    member: str
    symbol: str
    series: Series
    qty: int
    shares: int
    """Bought at the strike; sold if negative."""
    strike: Price
    price: Price
    """The stock's."""
    early: bool = False


class Assigned(Announcement, frozen=True):
    member: str
    symbol: str
    series: Series
    qty: int
    shares: int
    strike: Price
    price: Price
    early: bool = False


class CashSettled(Announcement, frozen=True):
    member: str
    symbol: str
    series: Series
    qty: int
    """Negative if it was short."""
    amount: Price
    price: Price | None
    """The stock's. An adjusted contract has none: it is closed at its own last price."""
    early: bool = False


class Lapsed(Announcement, frozen=True):
    """It expired worthless."""

    member: str
    symbol: str
    series: Series
    qty: int
    price: Price


class DividendPaid(Announcement, frozen=True):
    """Cash dividends and the yield together."""

    member: str
    symbol: str
    shares: int
    amount: Price


class InterestPaid(Announcement, frozen=True):
    member: str
    symbol: str
    balance: Price
    days: int
    amount: Price


SETTLEMENTS = (Exercised, Assigned, CashSettled, Lapsed, DividendPaid, InterestPaid)
