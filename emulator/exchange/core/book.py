"""A book keeps the interest in one series or strategy in price and arrival order. It knows no rule."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from sortedcontainers import SortedList

from emulator.exchange.core.unseen import AllOrNone, Stops
from emulator.model.commands import AuctionKind, Order
from emulator.model.instruments.strategies import Weights
from emulator.model.top import NO_TOP, Row, Top, as_top
from emulator.model.units import CACHE, Capacity, Side

Place = Literal["incoming", "book", "stop", "withheld", "exposed", "handed", "directed", "auction", "done"]
Role = Literal["order", "quote", "response", "legging", "leg", "contra", "guarantee"]
_FEW_LEVELS = 8
_NOBODY: "dict[int, Interest]" = {}
"""Unused queues share this dict, as most levels hold only quotes. `Level.queue` replaces it before any write."""


@dataclass(slots=True, eq=False)
class Bar:
    """A bar keeps a market maker's new orders from trading with a directed order that it released to the book."""

    maker: str
    until: int
    since_arrival: int


@dataclass(slots=True, eq=False)
class Interest:
    """Interest is anything that can trade, such as an order, one side of a quote or a response."""

    id: str | None
    """A quote, a guarantee and an auction's contra side have no id."""
    member: str
    capacity: Capacity
    book: "SeriesBook"
    side: Side
    price: int | None
    leaves: int
    arrival: int
    entry_size: int
    order: Order | None = None
    """An order keeps its terms as they were entered. Other interest has none."""
    shown: int = 0
    place: Place = "incoming"
    role: Role = "order"
    parent: "Interest | None" = None
    """A legging order's parent is its complex order, and a guarantee's is the quote that is left behind it.

    A directed order's parent is the guarantee that it keeps when a better away price ends its auction.
    """
    facing: int = 1
    """The sign is -1 if a complex order was written as the reverse of its book's strategy, and otherwise 1."""
    barred: Bar | None = None

    def as_leg(self, book: "SeriesBook", side: Side, qty: int) -> "Interest":
        return Interest(self.id, self.member, self.capacity, book, side, None, qty, 0, qty, role="leg")

    @property
    def is_customer(self) -> bool:
        """Return whether the interest is a Public Customer's."""
        return self.capacity != "firm"

    @property
    def all_or_none(self) -> bool:
        return self.order is not None and self.order.aon

    @property
    def terms(self) -> Order:
        assert self.order is not None
        return self.order

    def display_size(self, leaves: int) -> int:
        """Return how many of `leaves` contracts a fresh display would show."""
        if self.order is None:
            return leaves
        return 0 if self.order.aon else min(leaves, self.order.display or leaves)


@dataclass(slots=True, eq=False)
class Level:
    """A level holds the interest at one price. Each queue is keyed by arrival and kept in that order."""

    price: int
    priority: dict[int, Interest] = field(default_factory=dict)
    others: dict[int, Interest] = field(default_factory=dict)
    behind: dict[int, Interest] = field(default_factory=dict)
    """Legging orders wait behind everything else, and so do all-or-none orders in a level that is on no book."""
    shown: int = 0

    @classmethod
    def of(cls, price: int, parties: Iterable[Interest]) -> "Level":
        """Build a level that is on no book, for working out an allocation."""
        level = cls(price)
        for number, party in enumerate(sorted(parties, key=lambda party: party.arrival)):
            level.queue(party)[number] = party
        return level

    def firm_size(self) -> int:
        """Return the size here, reserves included, without all-or-none and legging orders."""
        return sum(party.leaves for queue in (self.priority, self.others) for party in queue.values())

    def firm_shown(self) -> int:
        """Return the displayed size here, without all-or-none and legging orders."""
        return sum(party.shown for queue in (self.priority, self.others) for party in queue.values())

    def queue(self, interest: Interest) -> dict[int, Interest]:
        if interest.order.aon if interest.order is not None else interest.role == "legging":
            if not self.behind:
                self.behind = {}
            return self.behind
        if interest.capacity != "priority":
            return self.others
        if not self.priority:
            self.priority = {}
        return self.priority

    def __iter__(self) -> Iterator[Interest]:
        yield from self.priority.values()
        yield from self.others.values()
        yield from self.behind.values()


@dataclass(slots=True, eq=False)
class BookSide:
    side: Side
    levels: dict[int, Level] = field(default_factory=dict)
    first: Level | None = None
    """The first level has the best price, displayed or not."""
    index: SortedList[int] | None = None
    """Prices are indexed only once there are many. Most series hold a few quotes, which cost less to sort."""
    unpriced: dict[int, Interest] = field(default_factory=dict)
    """Market orders rest only while the class is shut."""
    spare: Level | None = field(default_factory=lambda: None, metadata=CACHE)
    """The last level to be emptied is used again, which spares the garbage collector a walk over every book."""

    def add(self, interest: Interest) -> None:
        price = interest.price
        if price is None:
            self.unpriced[interest.arrival] = interest
            return
        level = self.levels.get(price) or self._open_level(price)
        level.queue(interest)[interest.arrival] = interest
        level.shown += interest.shown

    def remove(self, interest: Interest) -> None:
        if interest.price is None:
            del self.unpriced[interest.arrival]
            return
        level = self.levels[interest.price]
        del level.queue(interest)[interest.arrival]
        level.shown -= interest.shown
        if not (level.shown or level.others or level.priority or level.behind):
            self._close_level(level)

    def move_quote(self, quote: Interest, price: int, size: int, arrival: int) -> None:
        """Move a quote to a new price and size. It is `remove` and `add` in one, as market makers do this all day."""
        assert quote.price is not None
        old = self.levels[quote.price]
        del old.others[quote.arrival]
        old.shown -= quote.shown
        level = self.levels.get(price) or self._open_level(price)
        quote.price, quote.arrival = price, arrival
        quote.leaves = quote.shown = quote.entry_size = size
        level.others[arrival] = quote
        level.shown += size
        if not (old.shown or old.others or old.priority or old.behind):
            self._close_level(old)
            self.spare = None  # In every series of a large market it would cost more memory than it saves time.

    def _open_level(self, price: int) -> Level:
        level = self.levels[price] = self.spare or Level(price, _NOBODY, {}, _NOBODY)
        level.price, self.spare, first = price, None, self.first
        if first is None or (price > first.price if self.side == "buy" else price < first.price):
            self.first = level
        if self.index is not None:
            self.index.add(price)
        elif len(self.levels) > _FEW_LEVELS:
            self.index = SortedList(self.levels)
        return level

    def _close_level(self, level: Level) -> None:
        levels, index = self.levels, self.index
        self.spare = levels.pop(level.price)
        if not levels:
            self.first = self.index = None
        elif index is not None:
            index.remove(level.price)
            if level is self.first:
                self.first = levels[index[-1] if self.side == "buy" else index[0]]
        elif level is self.first:
            self.first = levels[max(levels) if self.side == "buy" else min(levels)]

    def reprice(self, interest: Interest, price: int) -> None:
        """Move interest to another price, where it keeps its arrival time."""
        self.remove(interest)
        interest.price = price
        self.add(interest)
        queue = self.levels[price].queue(interest)
        for arrival in sorted(queue):
            queue[arrival] = queue.pop(arrival)

    def show(self, interest: Interest, shown: int) -> None:
        if interest.price is not None:
            self.levels[interest.price].shown += shown - interest.shown
        interest.shown = shown

    def ladder(self) -> Iterator[Level]:
        """Yield every level, best first."""
        if self.index is None:
            prices: Iterable[int] = sorted(self.levels, reverse=self.side == "buy")
        else:
            prices = reversed(self.index) if self.side == "buy" else self.index
        return map(self.levels.__getitem__, prices)

    def best(self) -> tuple[int | None, int]:
        """Return the best displayed price and its size."""
        first = self.first
        if first is None:
            return None, 0
        if first.shown:
            return first.price, first.shown
        return next(((level.price, level.shown) for level in self.ladder() if level.shown), (None, 0))

    def best_firm(self) -> Level | None:
        """Return the best level that has more than a legging order."""
        if (first := self.first) is None or first.others or first.priority:
            return first
        return next((level for level in self.ladder() if level.others or level.priority), None)

    def __iter__(self) -> Iterator[Interest]:
        """Yield market orders, then the levels' interest by price."""
        yield from self.unpriced.values()
        for level in self.ladder():
            yield from level


@dataclass(slots=True, eq=False)
class ResponseWindow:
    """A window is the time in which an order takes responses, while it is exposed, broadcast or in an auction."""

    order: Interest
    price: int
    qty: int
    ends: int
    rule: str
    responses: list[Interest] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class RunningAuction:
    kind: AuctionKind
    window: ResponseWindow
    contra: str | None
    directed: "DirectedOrder | None"


@dataclass(slots=True, eq=False)
class DirectedOrder:
    """A directed order is held by its market maker or, once it has a `window`, is being broadcast."""

    order: Interest
    maker: str
    ends: int
    guarantee: Interest | None = None
    window: ResponseWindow | None = None


@dataclass(slots=True, eq=False)
class SeriesBook:
    series: str
    symbol: str
    legs: Weights = ()
    """Only a strategy's book has legs. The strategy's symbol is then in `series`."""
    bids: BookSide = field(default_factory=lambda: BookSide("buy"))
    asks: BookSide = field(default_factory=lambda: BookSide("sell"))
    sides: dict[Side, BookSide] = field(init=False)
    quotes: dict[str, dict[Side, Interest]] = field(default_factory=dict)
    """Quotes are kept by member. A member is here only while a side of its quote has size."""
    away: dict[str, Top] = field(default_factory=dict)
    away_best: dict[Side, int | None] = field(default_factory=lambda: {"buy": None, "sell": None})
    """The best away bid is under `buy`, and the best away offer under `sell`."""
    away_moved: bool = False
    stops: Stops | None = None
    all_or_none: dict[Side, AllOrNone] = field(default_factory=dict)
    """All-or-none orders with a price rest here and not in the levels. A side is here only while it has some."""
    exposures: dict[str, ResponseWindow] = field(default_factory=dict)
    published: Row = tuple(NO_TOP)
    backup: str | None = None
    auction: RunningAuction | None = None
    strategies: dict[str, "SeriesBook"] = field(default_factory=dict)
    """These strategies have interest on their books, and have this series as a leg."""
    legging: dict[Side, Interest] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.sides = {"buy": self.bids, "sell": self.asks}

    def add_all_or_none(self, order: Interest) -> None:
        if order.price is None:
            self.sides[order.side].add(order)
        else:
            waiting = self.all_or_none.get(order.side) or self.all_or_none.setdefault(order.side, AllOrNone(order.side))
            waiting.add(order.terms.id, order.member, order.price, order.leaves, order.arrival)

    def remove_all_or_none(self, order: Interest) -> None:
        self.all_or_none[order.side].remove(order.terms.id)
        if not self.all_or_none[order.side].queue:
            del self.all_or_none[order.side]

    def top(self) -> Top:
        return as_top(self.top_row())

    def top_row(self) -> Row:
        bids, asks = self.bids, self.asks
        bid, ask = bids.first, asks.first
        if bid is not None and ask is not None and bid.shown and ask.shown:
            return bid.price, bid.shown, ask.price, ask.shown
        return bids.best() + asks.best()

    def meets_nothing(self, bid: int, ask: int) -> bool:
        """Return whether a two-sided quote at these prices would only rest, meeting no order, exposure or auction."""
        best_bid, best_ask = self.bids.first, self.asks.first
        return (
            not (self.exposures or self.legging or self.auction)
            and not (self.strategies and any(strategy.auction for strategy in self.strategies.values()))
            and (best_ask is None or bid < best_ask.price)
            and (best_bid is None or ask > best_bid.price)
            and not (self.all_or_none and (self.hides_at("sell", bid) or self.hides_at("buy", ask)))
        )

    def hides_at(self, side: Side, price: int | None) -> bool:
        """Return whether an all-or-none order on this side would trade at this price."""
        return side in self.all_or_none and self.all_or_none[side].reach(price)

    def would_only_rest(self, side: Side, price: int) -> bool:
        """Return whether a limit order would only rest, meeting no order, exposure, auction or away price."""
        if self.exposures or self.legging or self.auction or self.strategies or self.all_or_none:
            return False
        if side == "buy":
            here, away = self.asks.first, self.away_best["sell"]
            return (here is None or price < here.price) and (away is None or price < away)
        here, away = self.bids.first, self.away_best["buy"]
        return (here is None or price > here.price) and (away is None or price > away)

    def quote_side(self, member: str | None, side: Side) -> Interest | None:
        quote = self.quotes.get(member) if member else None
        return quote.get(side) if quote else None

    def best_quote(self, side: Side) -> int | None:
        """Return the best market-maker price on `side`."""
        prices = [price for quote in self.quotes.values() if side in quote and (price := quote[side].price)]
        return (max if side == "buy" else min)(prices, default=None)

    def best_price(self, side: Side) -> int | None:
        """Return the best displayed price that can still trade.

        A legging order is withdrawn only later in the command that takes its complex order off the book.
        """
        if (shown := self.legging.get(side)) and shown.parent and shown.parent.place != "book":
            firm = self.sides[side].best_firm()
            return firm.price if firm else None
        return self.sides[side].best()[0]

    def national_best(self, side: Side) -> int | None:
        here, away = self.best_price(side), self.away_best[side]
        if here is None or away is None:
            return away if here is None else here
        return here if (here > away) == (side == "buy") else away

    def set_away(self, venue: str, top: Top) -> None:
        self.away[venue] = top
        best_bid = best_ask = None
        for each in self.away.values():
            if (bid := each.bid) and (best_bid is None or bid > best_bid):
                best_bid = bid
            if (ask := each.ask) and (best_ask is None or ask < best_ask):
                best_ask = ask
        self.away_best["buy"], self.away_best["sell"], self.away_moved = best_bid, best_ask, True

    def forget_away(self) -> None:
        self.away, self.away_best = {}, {"buy": None, "sell": None}
