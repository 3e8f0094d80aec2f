"""These events record directed orders and auctions."""

from typing import ClassVar, Literal

from emulator.model.commands import AuctionKind
from emulator.model.events.base import Event
from emulator.model.events.trading import ExposureEnding
from emulator.model.units import Instrument, Price, Series, Side, Time

ReleaseCase = Literal[
    "marketable", "maker_at_best", "guaranteed", "not_marketable", "away_better_pmm", "away_better", "suspended"
]
AuctionOutcome = Literal[
    "allocated",
    "improved",
    "crossed",
    "book",
    "customer_ahead",
    "market_moved",
    "one_price",
    "no_interest",
    "suspended",
]


class DirectedElection(Event, frozen=True):
    member: str
    on: bool


class Directed(Event, frozen=True):
    id: str
    member: str
    sender: str
    series: Series
    side: Side
    price: Price | None
    qty: int
    guarantee_price: Price | None
    guarantee_size: int
    ends: Time


class DirectedReleased(Event, frozen=True):
    id: str
    member: str
    by: Literal["maker", "timer", "exchange"]
    case: ReleaseCase


class DirectedBroadcast(Event, frozen=True):
    id: str
    series: Series
    side: Side
    price: Price
    qty: int
    ends: Time


class DirectedBroadcastEnded(Event, frozen=True):
    id: str
    how: ExposureEnding


class AuctionStarted(Event, frozen=True):
    id: str
    kind: AuctionKind
    series: Instrument
    side: Side
    price: Price
    qty: int
    member: str
    contra: str | None
    ends: Time


class AuctionEnded(Event, frozen=True):
    id: str
    kind: AuctionKind
    outcome: AuctionOutcome
    qty: int
    """This many contracts are about to trade."""
    early: bool = False
    """The auction ended early, as an order or quote was about to rest at a price that would free the contra side."""

    ADDED_LATER: ClassVar = ("early",)
