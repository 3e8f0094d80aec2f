"""Everything that anyone can ask for. A scenario step is one of these, named by its `do`."""

import datetime
import re
from typing import Literal

from msgspec import Struct

from emulator.model.settings import SettingChanges
from emulator.model.strategies import Leg
from emulator.model.units import Capacity, Duration, Name, Price, Series, Side

TimeInForce = Literal["day", "gtc", "ioc", "fok", "opg"]
Book = Literal["simple", "complex"]
AuctionKind = Literal["pim", "facilitation", "solicitation", "block"]
PercentBasis = Literal["class", "series"]
StockMarket = Literal["listing", "volume", "other"]


def snake_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


class Command(Struct, frozen=True, tag_field="do", tag=snake_case, omit_defaults=True, gc=False):
    pass


# The world outside, and the exchange's own decisions


class UnderlyingOpen(Command, frozen=True):
    symbol: Name
    price: Price | None = None
    market: StockMarket | None = None


class Away(Command, frozen=True):
    series: Series
    venue: Name = "AWAY"
    bid: Price | None = None
    bid_size: int = 0
    ask: Price | None = None
    ask_size: int = 0
    automated: bool = False


class Delay(Command, frozen=True):
    symbol: Name
    on: bool


class OpenWithoutUnderlying(Command, frozen=True):
    symbol: Name


class DirectRotation(Command, frozen=True):
    """The exchange directs a rotation. During `notice`, orders and quotes rest without trading."""

    symbol: Name
    notice: Duration = 0


class Halt(Command, frozen=True):
    symbol: Name | None = None


class LimitState(Command, frozen=True):
    symbol: Name
    on: bool


class Close(Command, frozen=True):
    symbol: Name | None = None


class NextDay(Command, frozen=True):
    date: datetime.date


class CorporateAction(Command, frozen=True):
    symbol: Name


class Configure(Command, frozen=True):
    settings: SettingChanges
    symbol: Name | None = None


# Market makers


class Risk(Command, frozen=True):
    member: Name
    symbol: Name
    period: Duration
    volume: int
    percent: float
    vega: int
    delta: int
    percent_basis: PercentBasis = "class"
    book: Book = "simple"


class Reenter(Command, frozen=True):
    member: Name
    symbol: Name
    book: Book = "simple"


class PullQuotes(Command, frozen=True):
    member: Name
    symbol: Name
    book: Book = "simple"


class QuoteEntry(Struct, frozen=True, omit_defaults=True, gc=False):
    series: Series | None = None
    bid: Price | None = None
    bid_size: int = 0
    ask: Price | None = None
    ask_size: int = 0
    automated: bool = False
    legs: tuple[Leg, ...] = ()


class Quote(Command, frozen=True):
    member: Name
    series: Series | None = None
    bid: Price | None = None
    bid_size: int = 0
    ask: Price | None = None
    ask_size: int = 0
    automated: bool = False
    legs: tuple[Leg, ...] = ()


class MassQuote(Command, frozen=True):
    member: Name
    quotes: tuple[QuoteEntry, ...]


class AutoOpen(Command, frozen=True):
    member: Name
    symbol: Name
    on: bool


class Rotate(Command, frozen=True):
    member: Name
    symbol: Name


class Handle(Command, frozen=True):
    member: Name
    id: Name
    action: Literal["fill", "route", "release", "pim"]
    price: Price | None = None


class Appoint(Command, frozen=True):
    """A member takes up, or leaves, an appointment as Competitive Market Maker."""

    member: Name
    symbol: Name
    on: bool


class Backup(Command, frozen=True):
    member: Name
    symbol: Name
    on: bool


class AcceptDirected(Command, frozen=True):
    member: Name
    on: bool


# Orders


class Order(Command, frozen=True):
    id: Name
    member: Name
    capacity: Capacity
    series: Series | None
    """None with `legs`."""
    side: Side
    qty: int
    price: Price | None = None
    tif: TimeInForce = "day"
    expose: bool = True
    route: bool = True
    iso: bool = False
    aon: bool = False
    display: int | None = None
    stop: Price | None = None
    affiliate: bool = False
    legs: tuple[Leg, ...] = ()
    directed_to: Name | None = None


class Auction(Command, frozen=True):
    kind: AuctionKind
    id: Name
    member: Name
    capacity: Capacity
    series: Series | None
    side: Side
    qty: int
    price: Price
    contra: Name | None = None
    legs: tuple[Leg, ...] = ()


class Cancel(Command, frozen=True):
    id: Name


class Replace(Command, frozen=True):
    id: Name
    price: Price | None = None
    qty: int | None = None


class Respond(Command, frozen=True):
    to: Name
    id: Name
    member: Name
    price: Price
    qty: int
    capacity: Capacity = "firm"


# A member's own tools. They run beside the exchange and send it ordinary commands.


class AutoQuote(Command, frozen=True):
    """Quote every series of a simulated class. `width` is a multiple of the market's usual width."""

    member: Name
    symbol: Name
    on: bool
    size: int = 20
    width: float = 1.0


class ReleaseQuote(Command, frozen=True):
    """Hand a series whose quote was typed back to the auto-quoter."""

    member: Name
    series: Series


class AutoRespond(Command, frozen=True):
    """Answer every exposure that offers at least `edge` over theoretical value, for at most `size`."""

    member: Name
    on: bool
    edge: Price = 1
    size: int = 10


class AutoHandle(Command, frozen=True):
    """Deal with every directed order at once. `pim` releases those that lack the `edge` or are above the `size`."""

    member: Name
    action: Literal["off", "release", "pim"]
    edge: Price = 1
    size: int = 50


class TradeStock(Command, frozen=True):
    """Buy or sell shares of the underlying at its last price."""

    member: Name
    symbol: Name
    side: Side
    qty: int


class DeltaNeutral(Command, frozen=True):
    """Elect the delta-neutral exemption from position limits."""

    member: Name
    on: bool


class ReportPositions(Command, frozen=True):
    """Measure a member's positions against the limits: one `position_report` for each class in which it has any."""

    member: Name


COMMANDS: dict[str, type[Command]] = {snake_case(kind.__name__): kind for kind in Command.__subclasses__()}
