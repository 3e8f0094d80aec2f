"""The rule modules share this state. It is plain data, timers included, so that it can be stored."""

import datetime
from dataclasses import dataclass, field
from heapq import heappush
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import force_setattr

from emulator.exchange.core.book import DirectedOrder, Interest, SeriesBook
from emulator.model.commands import Book, MarketRisk, Risk
from emulator.model.events import Event, Trade
from emulator.model.folds.class_state import Phase
from emulator.model.folds.reviewable import Reviewable
from emulator.model.instruments.ticks import TICKS, Ticks
from emulator.model.measures.fill_window import FillWindow
from emulator.model.settings import Settings
from emulator.model.units import Side

E = TypeVar("E", bound=Event)


class Refusal(Exception):
    """A rule raises a refusal before it has changed anything. The refusal becomes a `rejected` event."""

    def __init__(self, reason: str, message: str, rule: str | None = None) -> None:
        self.reason, self.message, self.rule = reason, message, rule


class Timer(Struct, frozen=True):
    """A timer falls due later. It is never taken back: its handler checks that it still applies."""


class TradeRecord(Struct, frozen=True, gc=False, array_like=True):
    """The exchange keeps this of a trade while it can be reviewed."""

    trade: Trade
    has_priority_customer: bool
    first_leg: int
    """The legs of one complex trade share the `seq` of the first. Any other trade has 0."""
    closed_to: tuple[Side, ...] = ()
    """These sides may not ask for a review any more."""


@dataclass(slots=True, eq=False)
class Maker:
    """This holds a market maker's risk state and quotes in one class, on the single-series or the complex book."""

    member: str
    symbol: str
    book: Book = "simple"
    risk: Risk | None = None
    window: FillWindow = field(default_factory=FillWindow)
    removed: bool = False
    quoted: int = 0
    """The maker now quotes this many contracts, bids and offers together."""
    books: dict[str, SeriesBook] = field(default_factory=dict)
    """The maker now quotes these series, or these strategies."""
    complex: "Maker | None" = None

    @classmethod
    def appointed(cls, member: str, symbol: str) -> "Maker":
        return cls(member, symbol, complex=cls(member, symbol, "complex"))

    def on(self, book: Book) -> "Maker":
        return self.complex if book == "complex" and self.complex is not None else self

    def both(self) -> tuple["Maker", "Maker"]:
        return self, self.on("complex")


@dataclass(slots=True, eq=False)
class MarketLimit:
    """This counts a member's quote removals against its market-wide limit."""

    parameters: MarketRisk | None = None
    removals: list[tuple[int, str]] = field(default_factory=list)
    """Each removal that may still count has its time and its class."""
    removed: bool = False
    reinstatement_due: int | None = None


@dataclass(slots=True, eq=False)
class OptionClass:
    symbol: str
    pmm: str
    settings: Settings
    books: dict[str, SeriesBook]
    makers: dict[str, Maker]
    former_makers: dict[str, Maker] = field(default_factory=dict)
    """Former makers are kept so that leaving a class and coming back is no way around re-entry."""
    backups: list[str] = field(default_factory=list)
    phase: Phase = "waiting"
    underlying_open: bool = False
    delayed: bool = False
    auto_open: bool = False
    limit_state: bool = False
    directed_for: int | None = None
    """A rotation that the exchange has announced will run at this time."""
    imbalanced: list[str] = field(default_factory=list)
    """The last imbalance broadcasts named these series."""
    rapid_due: int | None = None
    openings: int = 0
    strategies: dict[str, SeriesBook] = field(default_factory=dict)
    """These strategies have something on their books."""
    ticks: Ticks = field(init=False)

    def __post_init__(self) -> None:
        self.configure(self.settings)

    def configure(self, settings: Settings) -> None:
        self.settings, self.ticks = settings, TICKS[settings.ticks]


@dataclass(slots=True, eq=False)
class ExchangeState:
    seed: int
    date: datetime.date
    now: int = 0
    classes: dict[str, OptionClass] = field(default_factory=dict)
    books: dict[str, SeriesBook] = field(default_factory=dict)
    strategies: dict[str, SeriesBook] = field(default_factory=dict)
    electors: set[str] = field(default_factory=set)
    """These market makers take directed orders today."""
    directed: dict[str, DirectedOrder] = field(default_factory=dict)
    barred_until: dict[str, int] = field(default_factory=dict)
    """Each market maker is barred until this time from the last directed order that it released."""
    market_makers: set[str] = field(default_factory=set)
    market_limits: dict[str, MarketLimit] = field(default_factory=dict)
    disconnected: dict[str, int] = field(default_factory=dict)
    """Each disconnected member has the number of its `disconnected` event."""
    orders: dict[str, Interest] = field(default_factory=dict)
    """The open orders are kept in the order of entry."""
    used_ids: dict[str, None] = field(default_factory=dict)
    """The used ids are a dict's keys, because the garbage collector would walk a set."""
    handed_until: dict[str, int] = field(default_factory=dict)
    early_ends: dict[str, int] = field(default_factory=dict)
    """Each member's orders have ended this many exposures early today."""
    trades: Reviewable[TradeRecord] = field(default_factory=Reviewable)
    timers: list[tuple[int, int, Timer]] = field(default_factory=list)
    arrivals: int = 0
    seq: int = 0

    # These are empty between commands.
    events: list[Event] = field(default_factory=list)
    touched: dict[str, SeriesBook] = field(default_factory=dict)
    filled_makers: list[Maker] = field(default_factory=list)
    spent_reserves: list[Interest] = field(default_factory=list)
    first_leg: int = 0

    def emit(self, event: E) -> E:
        """Number, time and record a new event. Nobody else has seen it yet, so it is safe to fill in."""
        self.seq = seq = self.seq + 1
        force_setattr(event, "seq", seq)
        force_setattr(event, "at", self.now)
        self.events.append(event)
        return event

    def next_arrival(self) -> int:
        self.arrivals += 1
        return self.arrivals

    def set_timer(self, due: int, timer: Timer) -> None:
        heappush(self.timers, (due, self.next_arrival(), timer))

    def option_class(self, symbol: str) -> OptionClass:
        if symbol not in self.classes:
            raise Refusal("unknown_class", f"{symbol} is not a listed class.")
        return self.classes[symbol]

    def one_or_all(self, symbol: str | None) -> list[OptionClass]:
        return list(self.classes.values()) if symbol is None else [self.option_class(symbol)]

    def book(self, series: str) -> SeriesBook:
        if series not in self.books:
            raise Refusal("unknown_series", f"{series} is not a listed series.")
        return self.books[series]

    def open_order(self, order_id: str) -> Interest:
        if order_id not in self.orders:
            raise Refusal("unknown_order", self.why_not_open(order_id))
        return self.orders[order_id]

    def why_not_open(self, order_id: str) -> str:
        return (
            f"{order_id} is not an open order." if order_id in self.used_ids else f"{order_id} has never been entered."
        )

    def orders_in(self, option_class: OptionClass) -> list[Interest]:
        return [order for order in self.orders.values() if order.book.symbol == option_class.symbol]
