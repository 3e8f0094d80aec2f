"""These events record prices, quotes and their removal, and orders."""

from typing import Literal

from emulator.model.commands import Book, PercentBasis, TimeInForce
from emulator.model.events.base import Event
from emulator.model.units import Capacity, Duration, Instrument, Price, Series, Side, Time

Limit = Literal["volume", "percent", "vega", "delta"]
Basis = Literal[
    "incoming", "market", "price", "priority", "small_order", "entitlement", "pro_rata", "reserve", "all_or_none",
    "pmm_fill", "complex", "legging", "time", "legs", "last", "guarantee", "contra",
]  # fmt: skip
"""The basis says why one side of a trade got its contracts."""
NOT_FROM_A_QUOTE: frozenset[Basis] = frozenset({"pmm_fill", "complex", "guarantee", "contra"})
"""A side of a trade with no order id is a fill of that member's quote in the series, unless it has one of these."""
OF_A_LEG: frozenset[Basis] = frozenset({"complex", "legging"})
"""With these bases, a side of a trade is a leg of a complex order, whose own fill follows as a `complex_fill`."""
ExposureEnding = Literal["timer", "away_moved", "arrival", "cancelled", "suspended"]
DropReason = Literal["own_book", "increment", "self_trade"]
PullReason = Literal["requested", "halt", "close", "appointment", "market_wide", "disconnection"]


# Prices


class Bbo(Event, frozen=True):
    series: Series
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int


class AwayQuoted(Event, frozen=True):
    series: Series
    venue: str
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int
    automated: bool = True


class Trade(Event, frozen=True):
    series: Series
    price: Price
    qty: int
    buyer: str
    seller: str
    buy_id: str | None
    sell_id: str | None
    buy_basis: Basis
    sell_basis: Basis
    from_quote: int = 0
    """When a guarantee trades, this many of its contracts come out of the market maker's quote."""


# Quotes and their removal


class Quoted(Event, frozen=True):
    member: str
    series: Series
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int
    automated: bool = True


class QuoteSideDropped(Event, frozen=True):
    member: str
    series: Instrument
    side: Side
    qty: int
    reason: DropReason


class QuotesPulled(Event, frozen=True):
    member: str
    symbol: str
    book: Book
    reason: PullReason


class RiskSet(Event, frozen=True):
    member: str
    symbol: str
    book: Book
    period: Duration
    volume: int
    percent: float
    vega: int
    delta: int
    percent_basis: PercentBasis


class QuotesRemoved(Event, frozen=True):
    member: str
    symbol: str
    book: Book
    limits: tuple[Limit, ...]
    volume: int
    percent: float
    vega: int
    delta: int
    allowed: tuple[float, ...]
    """These are the parameters of the limits in `limits`, in the same order."""
    period: Duration
    fills: tuple[int, ...]
    """Each trade that counted is given by its `seq`."""


class Reentered(Event, frozen=True):
    member: str
    symbol: str
    book: Book


class MarketRiskSet(Event, frozen=True):
    member: str
    period: Duration
    removals: int
    on: bool


class MarketRemoved(Event, frozen=True):
    """A `quotes_pulled` follows for each book in which the member still had quotes."""

    member: str
    removals: int
    allowed: int
    period: Duration
    symbols: tuple[str, ...]
    """Each removal that counted is given by its class."""


class ReinstatementRequested(Event, frozen=True):
    member: str
    due: Time


class Reinstated(Event, frozen=True):
    member: str


class Disconnected(Event, frozen=True):
    member: str
    why: str
    purge: Time | None
    """The member's quotes will first be purged then. It is None for a non-market-maker, or a second disconnection."""


class Reconnected(Event, frozen=True):
    member: str


# Orders


class Accepted(Event, frozen=True):
    id: str
    member: str
    capacity: Capacity
    series: Instrument
    """A complex order has its strategy here, and `side` and `price` then refer to that as its symbol is written."""
    side: Side
    qty: int
    price: Price | None
    tif: TimeInForce = "day"
    expose: bool = True
    route: bool = True
    iso: bool = False
    aon: bool = False
    display: int | None = None
    stop: Price | None = None
    reversed: bool = False
    """The order's legs were written the other way round, as are the prices of replacements and responses."""
    directed_to: str | None = None


class Booked(Event, frozen=True):
    """The order rests on the book, or a reserve order has refilled."""

    id: str
    price: Price | None
    qty: int
    shown: int


class Converted(Event, frozen=True):
    """A market sell that nobody bids for has become a limit order."""

    id: str
    series: Series
    price: Price


class Replaced(Event, frozen=True):
    id: str
    price: Price | None
    qty: int
    previous_qty: int
    kept_place: bool


class StopTriggered(Event, frozen=True):
    id: str


class Cancelled(Event, frozen=True):
    id: str
    qty: int
    reason: str
    series: Instrument


class Exposed(Event, frozen=True):
    id: str
    series: Series
    side: Side
    price: Price
    qty: int
    ends: Time


class Responded(Event, frozen=True):
    id: str
    to: str
    member: str
    price: Price
    qty: int


class ExposureEnded(Event, frozen=True):
    id: str
    how: ExposureEnding


class Routed(Event, frozen=True):
    id: str
    venue: str
    price: Price
    qty: int
    series: Series
    member: str
    side: Side


class HandedToPmm(Event, frozen=True):
    id: str
    qty: int
    series: Series
    side: Side
    price: Price | None
    member: str
    reason: Literal["boundary", "no_market", "routing"]
    ends: Time


class Handled(Event, frozen=True):
    id: str
    member: str
    action: Literal["fill", "route", "release", "missed", "pim"]


class ConductWarning(Event, frozen=True):
    member: str
    message: str
