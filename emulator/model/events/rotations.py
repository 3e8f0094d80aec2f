"""These events record what starts a rotation, and the rotation itself."""

from typing import Literal

from msgspec import Struct

from emulator.model.commands import StockMarket
from emulator.model.events.base import Event
from emulator.model.units import Price, Series, Side, Time

Starter = Literal["request", "auto_open", "rapid", "exchange"]
Condition = Literal["A", "B", "C", "D"]
BoundarySource = Literal["pmm", "cmm", "lowest_increment", "away", "widened"]
PriceReason = Literal["no_valid_price", "no_match", "volume", "surplus", "buy_surplus", "sell_surplus", "midpoint"]


class UnderlyingOpened(Event, frozen=True):
    symbol: str
    price: Price | None
    market: StockMarket | None
    counts: bool
    """This is False if the stock opened on a market other than the one that the class waits for."""
    next_try: Time | None
    """The rapid opening will be tried at this time."""


class UnderlyingWaived(Event, frozen=True):
    symbol: str
    next_try: Time | None


class DelaySet(Event, frozen=True):
    symbol: str
    on: bool


class AutoOpenSet(Event, frozen=True):
    member: str
    symbol: str
    on: bool


class RotationDirected(Event, frozen=True):
    symbol: str
    starts: Time
    next_try: Time | None


class RotationStarted(Event, frozen=True):
    symbol: str
    by: Starter


class RapidBlocked(Event, frozen=True):
    symbol: str
    condition: Condition
    series: Series | None = None
    """If crossed prices block the rapid opening, this is the first such series, with its `bid` and `ask`."""
    bid: Price | None = None
    ask: Price | None = None


class Imbalance(Event, frozen=True):
    symbol: str
    series: Series
    reason: Literal["no_offer", "market_orders"]
    side: Side
    qty: int


class Depth(Struct, frozen=True, gc=False):
    price: Price | None
    """The price is None for market orders."""
    qty: int


class Iteration(Event, frozen=True):
    series: Series
    number: int
    low: Price | None
    high: Price | None
    price: Price | None
    qty: int
    low_from: BoundarySource | None
    high_from: BoundarySource | None
    decided_by: PriceReason
    surplus: int
    """The surplus is the buy interest less the sell interest at `price`."""
    bids: tuple[Depth, ...]
    """`bids` and `asks` are the book as the iteration found it, best first."""
    asks: tuple[Depth, ...]


class Withheld(Event, frozen=True):
    id: str
    qty: int
    series: Series


class SeriesOpened(Event, frozen=True):
    series: Series
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int


class ClassOpened(Event, frozen=True):
    symbol: str
