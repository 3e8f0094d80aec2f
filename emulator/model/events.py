"""Everything that can happen. Events are the record: every screen can be rebuilt from them alone.

Fields are only ever added, with a default, so that stored events of every release can still be read.
"""

import datetime
from typing import Literal

from msgspec import Struct

from emulator.model.commands import AuctionKind, Book, PercentBasis, StockMarket, TimeInForce, snake_case
from emulator.model.settings import Settings
from emulator.model.strategies import Leg
from emulator.model.units import SIGN, Capacity, Duration, Instrument, Price, Series, Side, Time

Starter = Literal["request", "auto_open", "rapid", "exchange"]
Condition = Literal["A", "B", "C", "D"]
Limit = Literal["volume", "percent", "vega", "delta"]
BoundarySource = Literal["pmm", "cmm", "lowest_increment", "away", "widened"]
PriceReason = Literal["no_valid_price", "no_match", "volume", "surplus", "buy_surplus", "sell_surplus", "midpoint"]
Basis = Literal[
    "incoming", "market", "price", "priority", "small_order", "entitlement", "pro_rata", "reserve", "all_or_none",
    "pmm_fill", "complex", "legging", "time", "legs", "last", "guarantee", "contra",
]  # fmt: skip
"""Why one side of a trade got its contracts."""
NOT_FROM_A_QUOTE: frozenset[Basis] = frozenset({"pmm_fill", "complex", "guarantee", "contra"})
"""A side of a trade with no order id is a fill of that member's quote in the series, unless it has one of these."""
OF_A_LEG: frozenset[Basis] = frozenset({"complex", "legging"})
"""That side of the trade is a leg of a complex order, whose own fill follows as a `complex_fill`."""
ExposureEnding = Literal["timer", "away_moved", "arrival", "cancelled", "suspended"]


class Event(Struct, frozen=True, kw_only=True, tag_field="event", tag=snake_case, omit_defaults=True, gc=False):
    seq: int = 0
    at: Time = 0
    rule: str | None = None


class Rejected(Event, frozen=True):
    reason: str
    message: str
    id: str | None = None
    member: str | None = None


# Starting a rotation


class UnderlyingOpened(Event, frozen=True):
    symbol: str
    price: Price | None
    market: StockMarket | None
    counts: bool
    """False if this is not the market that the class waits for."""
    next_try: Time | None
    """When the rapid opening will be tried."""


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
    """For B and D: the first series that fails, with the bid and the offer that cross."""
    bid: Price | None = None
    ask: Price | None = None


# The rotation


class Imbalance(Event, frozen=True):
    symbol: str
    series: Series
    reason: Literal["no_offer", "market_orders"]
    side: Side
    qty: int


class Depth(Struct, frozen=True, gc=False):
    price: Price | None
    """None for market orders."""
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
    """Buy interest less sell interest at `price`."""
    bids: tuple[Depth, ...]
    """The book as the iteration found it, best first."""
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
    """Of a guarantee: the contracts that the market maker's quote still held."""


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
    series: Series
    side: Side
    qty: int
    reason: Literal["own_book", "increment"]


class QuotesPulled(Event, frozen=True):
    member: str
    symbol: str
    book: Book
    reason: Literal["requested", "halt", "close", "appointment"]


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
    """The parameter of each limit in `limits`."""
    period: Duration
    fills: tuple[int, ...]
    """The `seq` of each trade that counted."""


class Reentered(Event, frozen=True):
    member: str
    symbol: str
    book: Book


# Orders


class Accepted(Event, frozen=True):
    id: str
    member: str
    capacity: Capacity
    series: Instrument
    """For a complex order, the strategy; `side` and `price` then refer to it as its symbol is written."""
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


# Complex orders


class ComplexQuoted(Event, frozen=True):
    member: str
    series: Instrument
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int
    automated: bool = True


class ComplexTrade(Event, frozen=True):
    legs: tuple[Leg, ...]
    price: Price
    qty: int
    buyer: str
    seller: str
    buy_id: str | None
    sell_id: str | None


class LegFill(Struct, frozen=True, gc=False):
    series: Series
    side: Side
    price: Price
    qty: int


class ComplexFill(Event, frozen=True):
    """One party's fill, in whole units, after the trades of its legs."""

    series: Instrument
    id: str | None
    member: str
    side: Side
    price: Price
    qty: int
    legs: tuple[LegFill, ...]
    basis: Basis

    @classmethod
    def of(
        cls, strategy: str, order_id: str | None, member: str, side: Side, units: int, legs: tuple[LegFill, ...],
        basis: Basis, rule: str,
    ) -> "ComplexFill":  # fmt: skip
        paid = sum(SIGN[leg.side] * leg.price * leg.qty for leg in legs)
        return cls(strategy, order_id, member, side, SIGN[side] * paid // units, units, legs, basis, rule=rule)


class Legging(Event, frozen=True):
    """The legging order on one side of a series. With no price, it has gone."""

    series: Series
    side: Side
    id: str
    member: str
    price: Price | None
    qty: int


# Directed orders and auctions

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
    """What is about to trade."""


# The day


class Halted(Event, frozen=True):
    symbol: str


class LimitStateSet(Event, frozen=True):
    symbol: str
    on: bool


class ClassClosed(Event, frozen=True):
    symbol: str


class SeriesExpired(Event, frozen=True):
    symbol: str
    series: tuple[Series, ...]


class DayStarted(Event, frozen=True):
    date: datetime.date


class CorporateActionTaken(Event, frozen=True):
    symbol: str


class Configured(Event, frozen=True):
    symbol: str
    settings: Settings
    changed: tuple[str, ...]


# Market makers


class Appointed(Event, frozen=True):
    member: str
    symbol: str
    on: bool


class BackupSet(Event, frozen=True):
    member: str
    symbol: str
    on: bool


class BackupChanged(Event, frozen=True):
    series: Series
    member: str | None
    """Who stands in for the PMM now, if anyone."""


# The simulated market and members' tools


class StockPrice(Event, frozen=True):
    symbol: str
    price: Price


class Valued(Event, frozen=True):
    series: Series
    theo: Price
    delta: float


class AutoQuoteSet(Event, frozen=True):
    member: str
    symbol: str
    on: bool
    size: int
    width: float


class AutoRespondSet(Event, frozen=True):
    member: str
    on: bool
    edge: Price
    size: int


class AutoHandleSet(Event, frozen=True):
    member: str
    action: Literal["off", "release", "pim"]
    edge: Price
    size: int


class StockTraded(Event, frozen=True):
    member: str
    symbol: str
    side: Side
    qty: int
    price: Price


class DeltaNeutralSet(Event, frozen=True):
    member: str
    on: bool


class PositionReport(Event, frozen=True):
    """Contracts on each side of the market, those that each exemption takes out, and what then counts."""

    member: str
    symbol: str
    limit: int
    bullish: int
    bearish: int
    boxes: int
    """On each side."""
    conversions: int
    reversals: int
    collars: int
    covered: int
    delta_neutral: bool
    net_delta: int
    """In shares, with the rest of the hedge group."""
    equivalent: int
    counted_bullish: int
    counted_bearish: int
    over: bool


EVENTS: dict[str, type[Event]] = {snake_case(kind.__name__): kind for kind in Event.__subclasses__()}

ROUTINE = frozenset({AwayQuoted, BackupChanged, Bbo, ComplexQuoted, Legging, Quoted, StockPrice, Valued})
"""The steady updating of prices, which a person does not need to be told about."""
