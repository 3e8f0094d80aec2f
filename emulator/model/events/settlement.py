"""These events record what expiry and the night do to a member's positions. An amount that it pays is negative."""

from emulator.model.events.base import Announcement
from emulator.model.units import Price, Series


class Exercised(Announcement, frozen=True):
    member: str
    symbol: str
    series: Series
    qty: int
    shares: int
    """The member buys this many shares at the strike, or sells them if the number is negative."""
    strike: Price
    price: Price
    """This is the stock's price."""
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
    """The quantity is negative if the position was short."""
    amount: Price
    price: Price | None
    """This is the stock's price. An adjusted contract has none, and is closed at its own last price."""
    early: bool = False


class Lapsed(Announcement, frozen=True):
    """The position expired worthless."""

    member: str
    symbol: str
    series: Series
    qty: int
    price: Price


class DividendPaid(Announcement, frozen=True):
    """The amount covers cash dividends and the dividend yield together."""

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
