"""Commands are everything that anyone can ask for. A scenario step is a command, named by its `do`."""

import datetime
import re
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, ClassVar, Literal

from msgspec import Struct

from emulator.model.curves import FOLLOW_EVERY
from emulator.model.instruments.strategies import Leg
from emulator.model.quote_terms import Profile, ProfileChoice
from emulator.model.settings import SettingChanges
from emulator.model.units import Capacity, Duration, Instrument, Name, Price, Series, Side

TimeInForce = Literal["day", "gtc", "ioc", "fok", "opg"]
Book = Literal["simple", "complex"]
AuctionKind = Literal["pim", "facilitation", "solicitation", "block"]
PercentBasis = Literal["class", "series"]
StockMarket = Literal["listing", "volume", "other"]
Pace = Literal["calm", "normal", "fast"]


def snake_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


class Command(Struct, frozen=True, tag_field="do", tag=snake_case, omit_defaults=True, gc=False):
    pass


# The stock, the away markets, and the exchange's own decisions


class UnderlyingOpen(Command, frozen=True):
    """The stock opens, which also ends a halt."""

    symbol: Name
    price: Price | None = None
    market: StockMarket | None = None


class Away(Command, frozen=True):
    """Another exchange sets its quote."""

    series: Series
    venue: Name = "AWAY"
    bid: Price | None = None
    bid_size: int = 0
    ask: Price | None = None
    ask_size: int = 0
    automated: bool = False


class Delay(Command, frozen=True):
    """The exchange delays a class's opening."""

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
    """The stock is limit up or limit down."""

    symbol: Name
    on: bool


class Close(Command, frozen=True):
    symbol: Name | None = None


class NextDay(Command, frozen=True):
    date: datetime.date


class CorporateAction(Command, frozen=True):
    symbol: Name


class Reinstate(Command, frozen=True):
    """The exchange lets a member quote again after a market-wide removal."""

    member: Name


class Disconnect(Command, frozen=True):
    """The exchange loses the connection of a member's bot."""

    member: Name
    why: str = "it was cut"


class Reconnect(Command, frozen=True):
    member: Name


class RuleOnTrade(Command, frozen=True):
    """The exchange rules on a request for a review: of the trade with the `seq` in `trade`, or of order `id`'s."""

    theoretical: Price
    """This is the offer that a fair market would have shown if the buyer asked, and the bid if the seller did."""
    trade: int | None = None
    id: Name | None = None
    side: Side | None = None
    """If both sides have asked, this one is answered. By default it is the one that asked first."""


class Refuse(Command, frozen=True):
    """The exchange rejects a step that a bot may not take."""

    member: Name
    reason: Name
    message: str
    id: Name | None = None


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


class MarketRisk(Command, frozen=True):
    """More than `removals` removals within `period` take the member out of every class."""

    member: Name
    period: Duration
    removals: int
    on: bool = True


class RequestReinstatement(Command, frozen=True):
    """A member asks to be reinstated, and is after a wait."""

    member: Name


class RequestReview(Command, frozen=True):
    """A party says that a trade was an obvious error: the one with the `seq` in `trade`, or each of order `id`'s."""

    member: Name
    trade: int | None = None
    id: Name | None = None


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
    """A market maker replaces its quote. Giving no side withdraws it."""

    member: Name
    series: Series | None = None
    bid: Price | None = None
    bid_size: int = 0
    ask: Price | None = None
    ask_size: int = 0
    automated: bool = False
    legs: tuple[Leg, ...] = ()


class MassQuote(Command, frozen=True):
    """A market maker sends a list of quotes, each without `member`."""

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
    """A market maker deals with an order that was handed or directed to it."""

    member: Name
    id: Name
    action: Literal["fill", "route", "release", "pim"]
    price: Price | None = None


class Appoint(Command, frozen=True):
    """A member takes up or leaves an appointment as CMM."""

    member: Name
    symbol: Name
    on: bool


class Backup(Command, frozen=True):
    """A CMM volunteers as back-up PMM."""

    member: Name
    symbol: Name
    on: bool


class AcceptDirected(Command, frozen=True):
    member: Name
    on: bool


# Orders


class Order(Command, frozen=True):
    """A member enters an order, which is a market order if it has no price."""

    id: Name
    member: Name
    capacity: Capacity
    series: Series | None
    """The series is None in a complex order, which has `legs`."""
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
    """An order gets a new price, or a new open size."""

    id: Name
    price: Price | None = None
    qty: int | None = None


class Respond(Command, frozen=True):
    """A member answers the exposure, broadcast or auction whose id is `to`."""

    to: Name
    id: Name
    member: Name
    price: Price
    qty: int
    capacity: Capacity = "firm"


# A member's own tools. They run beside the exchange and send it ordinary commands.


class AutoQuote(Command, frozen=True):
    """The auto-quoter quotes a simulated class. What is not given stays as it is."""

    member: Name
    symbol: Name
    on: bool | None = None
    size: int | None = None
    """This and `width` are short for the class's normal `quote_terms`."""
    width: float | None = None
    profile: ProfileChoice | None = None
    reenter_after: Duration | None = None
    """The auto-quoter re-enters by itself this long after a removal. Zero, the default, means never."""
    strategies: bool | None = None
    """If this is set, it also quotes the strategies that customers trade."""
    most_strategies: int | None = None
    """In edition 3 it quotes up to this many strategies with interest, at first 8, besides those that are pinned."""

    ADDED_LATER: ClassVar = ("most_strategies",)


class PinStrategy(Command, frozen=True):
    """In edition 3, an auto-quoter that quotes strategies keeps quoting this one, with or without interest."""

    member: Name
    symbol: Name
    legs: tuple[Leg, ...]
    on: bool = True


class QuoteTerms(Command, frozen=True):
    """The auto-quoter gets new terms, for a class or an expiry."""

    member: Name
    symbol: Name
    size: int = 20
    width: float = 1.0
    lean: float | None = None
    """By default the lean is 0.5 in edition 3's market, and otherwise 0."""
    profile: Profile = "normal"
    expiry: datetime.date | None = None
    clear: bool = False


class QuoteGuards(Command, frozen=True):
    """The auto-quoter gets guards. `jump` is in percent, zero is off, and what is not given stays."""

    member: Name
    symbol: Name | None = None
    no_cross: bool | None = None
    most_crossed: int | None = None
    jump: float | None = None
    stale: Duration | None = None
    resume_after: Duration | None = None


class FitCurve(Command, frozen=True):
    """Fit the member's volatility curve to the market's prices, in one expiry or in all."""

    member: Name
    symbol: Name
    expiry: datetime.date | None = None


class SetCurve(Command, frozen=True):
    """Change a fitted curve, which then stops following the market. The figures are fractions, so 0.3 is 30%."""

    member: Name
    symbol: Name
    expiry: datetime.date
    level: float | None = None
    skew: float | None = None
    curvature: float | None = None
    rate: float | None = None
    dividend: float | None = None


class FollowCurves(Command, frozen=True):
    """The member's curves follow the market's prices at this interval, in one class or in all. Zero holds them."""

    member: Name
    symbol: Name | None = None
    every: Duration = FOLLOW_EVERY
    held: tuple[datetime.date, ...] = ()
    """These expiries stay as they are. Any other that was set by hand follows again."""


class ReleaseQuote(Command, frozen=True):
    """Hand a series or a strategy whose quote was typed back to the auto-quoter."""

    member: Name
    series: Instrument


class AdjustQuotes(Command, frozen=True):
    """The auto-quoter's quotes in these series, or in the class, get a new standing adjustment. An empty one clears
    it."""

    member: Name
    symbol: Name
    series: tuple[Series, ...] = ()
    bid_ticks: int = 0
    ask_ticks: int = 0
    size: int = 0
    pulled: bool = False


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


class PullAll(Command, frozen=True):
    """The member's quotes are pulled, and all that acts for it is switched off. With a `symbol`, only that class's
    quotes go."""

    member: Name
    symbol: Name | None = None


class ResumeAll(Command, frozen=True):
    """Put back what `pull_all` took out. A typed quote moves with its value, or is left out."""

    member: Name


class TradeStock(Command, frozen=True):
    """Buy or sell shares of the underlying: at its last price, and worse by what the class's settings charge."""

    member: Name
    symbol: Name
    side: Side
    qty: int


class Hold(Command, frozen=True):
    """A member brings a position from before the session. With no series it is in shares, and a negative `qty` is
    short."""

    member: Name
    symbol: Name
    qty: int
    price: Price
    series: Series | None = None


class AutoHedge(Command, frozen=True):
    """Trade the stock back to no delta whenever the class's delta is beyond `band` shares."""

    member: Name
    symbol: Name
    on: bool
    band: int = 1000


class DeltaNeutral(Command, frozen=True):
    """Elect the delta-neutral exemption from position limits."""

    member: Name
    on: bool


class ReportPositions(Command, frozen=True):
    """Measure a member's positions against the limits: one `position_report` for each class in which it has any."""

    member: Name


# The simulated market


class SetPace(Command, frozen=True):
    pace: Pace
    symbol: Name | None = None


class GapStock(Command, frozen=True):
    """The stock jumps. With `sweep`, informed traders go for the quotes that have yet to follow it."""

    symbol: Name
    percent: float
    sweep: bool = True


class ShockVolatility(Command, frozen=True):
    symbol: Name
    points: float
    sweep: bool = True


class SetEarnings(Command, frozen=True):
    """The company will report before the open on `date`, in place of any other day. With no date it will not."""

    symbol: Name
    date: datetime.date | None = None
    move: float | None = None
    """This is the standard deviation of the stock's gap, in percent. By default it is three times a day's."""


class ShockMarket(Command, frozen=True):
    """Every stock jumps by its own beta times `percent`, and every volatility moves by `points`."""

    percent: float
    points: float = 0.0
    sweep: bool = True


class FreezeFeed(Command, frozen=True):
    """A member's price of the stock stands still, in a class or in all. Everyone else's moves on."""

    member: Name
    on: bool
    symbol: Name | None = None


class Sweep(Command, frozen=True):
    """Someone who has news takes what is shown in the `count` busiest calls, puts or legs of straddles."""

    symbol: Name
    side: Side = "buy"
    right: Literal["call", "put", "straddle", "strategy"] = "call"
    """In edition 3, `strategy` takes whichever quoted strategies gain by a rise, or with `sell` by a fall."""
    qty: int = 75
    count: int = 8
    interval: Duration | None = None
    """The sweep's orders come this far apart. By default they come together in edition 3, and 5 ms apart before it."""


class Competitor(Command, frozen=True):
    """A simulated market maker drops out of a class, or comes back."""

    member: Name
    symbol: Name
    on: bool


COMMANDS: dict[str, type[Command]] = {snake_case(kind.__name__): kind for kind in Command.__subclasses__()}


if TYPE_CHECKING:
    AnyCommand = Command
else:
    AnyCommand = reduce(or_, COMMANDS.values())  # What a decoder needs in order to tell them apart.
