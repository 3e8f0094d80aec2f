"""A session's results for its user: openings, removals, P&L and markouts. Folded from events, as the desk is."""

import datetime
from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from console.views.folds.apply import apply_events
from console.views.positions import pnl
from console.views.state.classes import ClassView
from console.views.state.inbox import InboxItem
from console.views.view import View
from emulator.model import events as ev
from emulator.model.commands import Book
from emulator.model.instruments.symbols import parse_series
from emulator.model.measures.fill_window import Fill
from emulator.model.scenario import Scenario
from emulator.model.sentences import imbalance_cause, rapid_cause, sentence
from emulator.model.units import SECOND, SHARES_PER_CONTRACT

HORIZONS = (0, SECOND, 10 * SECOND, 60 * SECOND)
_WAITS_BEGIN = (ev.UnderlyingOpened, ev.UnderlyingWaived, ev.RotationDirected)
_WAITS_END = (ev.ClassOpened, ev.Halted, ev.ClassClosed)
_OFFERS = (ev.Exposed, ev.HandedToPmm, ev.Directed, ev.DirectedBroadcast, ev.AuctionStarted)
_WATCHED = frozenset({
    *_WAITS_BEGIN, *_WAITS_END, *_OFFERS, ev.DayStarted, ev.QuotesRemoved, ev.Reentered, ev.Trade, ev.Responded,
    ev.Handled, ev.DirectedReleased, ev.MarketRemoved, ev.QuotesPulled, ev.ReinstatementRequested, ev.Reinstated,
    *ev.SETTLEMENTS,
})  # fmt: skip


class OpeningDelay(NamedTuple):
    tone: str
    why: str
    about: tuple[str, ...] = ()
    """Delays about the same thing count as one, in the words of the first, while its figures drift."""


@dataclass
class Opening:
    """From when the class could have opened, which is mostly its stock's opening, until it did."""

    symbol: str
    since: int
    opened_at: int | None = None
    by: ev.Starter | None = None
    delays: Counter[OpeningDelay] = field(default_factory=Counter)
    """How long each thing held it up."""

    def add(self, delay: OpeningDelay, time: int) -> None:
        self.delays[next((known for known in self.delays if delay.about and known.about == delay.about), delay)] += time

    @property
    def waited(self) -> int:
        return self.delays.total()


@dataclass
class Removal:
    event: ev.QuotesRemoved
    fills: tuple[tuple[Fill, ev.Event], ...]
    back_at: int | None = None
    out: int = 0
    """Until re-entry, counting only the time that the class was open."""


@dataclass
class MarketRemoval:
    event: ev.MarketRemoved
    counted: tuple[ev.QuotesRemoved, ...]
    pulled: list[str] = field(default_factory=list)
    """The class of each book that it emptied. A book with a removal of its own is not among them."""
    asked_at: int | None = None
    back_at: int | None = None
    out: int = 0
    """Until reinstatement, counting only the time that one of the user's classes was open."""
    out_by_class: Counter[str] = field(default_factory=Counter)
    """The same for each of the `pulled` books, while its class was open."""


class Obligation(NamedTuple):
    date: datetime.date
    symbol: str
    role: str
    open_for: int
    share: float | None


class Settlement(NamedTuple):
    """Something that expiry or a night did to the user's account."""

    date: datetime.date
    text: str
    shares: int
    cash: int


@dataclass
class Markout:
    """The P&L of fills at a fixed time after each, against the mark then."""

    contracts: int = 0
    cents: int = 0


class _Fill(NamedTuple):
    at: int
    symbol: str
    series: str
    qty: int
    price: int


class Debrief:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.view = scenario, View.of(scenario)
        self.openings: list[Opening] = []
        self.removals: list[Removal] = []
        self.market_removals: list[MarketRemoval] = []
        self.obligations: list[Obligation] = []
        self.settlements: list[Settlement] = []
        self.missed: list[InboxItem] = []
        self.offered: Counter[str] = Counter()
        """Inbox items, by kind."""
        self.answered: Counter[str] = Counter()
        self.volume: Counter[str] = Counter()
        """Contracts traded by anyone, by class."""
        self.own_volume: Counter[str] = Counter()
        self.markouts: dict[int, dict[str, Markout]] = {horizon: {} for horizon in HORIZONS}
        self._waiting: dict[str, Opening] = {}
        self._out: dict[tuple[str, Book], Removal] = {}
        self._awaiting_markout: dict[int, deque[_Fill]] = {horizon: deque() for horizon in HORIZONS[1:]}

    def apply(self, events: Iterable[ev.Event]) -> None:
        """The view is brought up to date only where something has to be read from it."""
        view, unseen, now = self.view, list[ev.Event](), self.view.now
        for event in events:
            if event.at != now:
                now = event.at
                if self._waiting or self._out or view.market_limit.out or self._first_due() < now:
                    apply_events(view, unseen)
                    unseen.clear()
                    self._pass_time(now, skipped=isinstance(event, ev.DayStarted))
            if type(event) in _WATCHED:
                apply_events(view, unseen)
                unseen.clear()
                self._before(event)
                apply_events(view, (event,))
                self._after(event)
            else:
                unseen.append(event)
        apply_events(view, unseen)

    def finish(self, clock: int) -> "Debrief":
        self._pass_time(clock)
        apply_events(self.view, (), clock)
        self._mark_out_due(clock + 1)
        self._end_day()
        return self

    @property
    def time_out(self) -> int:
        return self.time_out_of(None)

    def time_out_of(self, symbol: str | None) -> int:
        """Of one class or of all, added up over the books that a removal of either kind emptied."""
        own = sum(each.out for each in self.removals if symbol in (None, each.event.symbol))
        by_class = (each.out_by_class for each in self.market_removals)
        return own + sum(out.total() if symbol is None else out[symbol] for out in by_class)

    @property
    def profit(self) -> int:
        return pnl.total_profit(self.view)

    def profits(self) -> dict[str, tuple[int, int]]:
        """For each class that traded, the user's P&L and the edge within it."""
        view, made, edge = self.view, Counter[str](), Counter[str]()
        for position in view.account.positions.values():
            made[position.symbol] += pnl.profit(view, position)
            edge[position.symbol] += position.edge
        for symbol in view.account.shares:
            made[symbol] += pnl.stock_profit(view, symbol)
        for symbol, carry in view.account.carry.items():
            made[symbol] += carry.total
        return {
            symbol: (made[symbol], edge[symbol]) for symbol in view.classes if symbol in made or self.volume[symbol]
        }

    def _pass_time(self, until: int, *, skipped: bool = False) -> None:
        """Nothing happens between the view's time and `until`."""
        view = self.view
        if skipped or until == view.now:  # The clock has jumped over a night.
            return
        for symbol, opening in self._waiting.items():
            opening.add(_delay(view, view.classes[symbol]), until - view.now)
        for (symbol, _), removal in self._out.items():
            removal.out += (until - view.now) * (view.classes[symbol].phase == "open")
        if view.market_limit.out:
            latest = self.market_removals[-1]
            trading = {each.symbol for each in view.classes.values() if each.phase == "open" and each.role(view.user)}
            latest.out += (until - view.now) * bool(trading)
            for symbol in latest.pulled:
                latest.out_by_class[symbol] += (until - view.now) * (symbol in trading)
        self._mark_out_due(until)

    def _first_due(self) -> float:
        return min(
            (fills[0].at + later for later, fills in self._awaiting_markout.items() if fills), default=float("inf")
        )

    def _mark_out_due(self, before: int) -> None:
        for horizon, fills in self._awaiting_markout.items():
            while fills and fills[0].at + horizon < before:
                self._mark_out(horizon, fills.popleft())

    def _mark_out(self, horizon: int, fill: _Fill) -> None:
        if (value := self.view.series[fill.series].mark()) is not None:
            markout = self.markouts[horizon].setdefault(fill.symbol, Markout())
            markout.contracts += abs(fill.qty)
            markout.cents += fill.qty * (value - fill.price) * SHARES_PER_CONTRACT

    def _before(self, event: ev.Event) -> None:
        view = self.view
        item = view.inbox.live.get(getattr(event, "to", None) or getattr(event, "id", ""))
        match event:
            case ev.Trade():
                self._traded(event)
            case ev.DayStarted():
                self._end_day()
            case ev.Handled(action="missed") | ev.DirectedReleased(by="timer") if item and not item.takes_responses:
                self.missed.append(item)
            case ev.Handled() | ev.DirectedReleased(by="maker") if item and not item.takes_responses:
                self.answered[item.kind] += 1
            case ev.Responded() if item and event.member == view.user and not item.answer:
                self.answered[item.kind] += 1

    def _after(self, event: ev.Event) -> None:
        view = self.view
        if isinstance(event, _WAITS_BEGIN):
            each = view.classes[event.symbol]
            if each.phase == "waiting" and each.underlying_open and each.symbol not in self._waiting:
                self.openings.append(Opening(each.symbol, event.at))
                self._waiting[each.symbol] = self.openings[-1]
        elif isinstance(event, _WAITS_END):
            opening, started = self._waiting.pop(event.symbol, None), view.classes[event.symbol].started
            if opening is not None and started is not None and isinstance(event, ev.ClassOpened):
                opening.opened_at, opening.by = event.at, started.by
        elif isinstance(event, _OFFERS):
            if (item := view.inbox.live.get(event.id)) and item.seq == event.seq:
                self.offered[item.kind] += 1
        elif isinstance(event, ev.QuotesRemoved) and event.member == view.user:
            self.removals.append(Removal(event, view.classes[event.symbol].risk_meters[event.book].removal_fills))
            self._out[event.symbol, event.book] = self.removals[-1]
        elif isinstance(event, ev.Reentered) and event.member == view.user:
            self._out.pop((event.symbol, event.book)).back_at = event.at
        elif isinstance(event, ev.SETTLEMENTS) and event.member == view.user:
            shares, cash = 0, getattr(event, "amount", 0)
            if isinstance(event, ev.Exercised | ev.Assigned):
                shares, cash = event.shares, -parse_series(event.series).cost_of(event.shares)
            self.settlements.append(Settlement(view.date, sentence(event), shares, cash))
        elif getattr(event, "member", None) == view.user:
            self._follow_market_removal(event)

    def _follow_market_removal(self, event: ev.Event) -> None:
        match event:
            case ev.MarketRemoved():
                self.market_removals.append(MarketRemoval(event, tuple(self.view.market_limit.counted)))
            case ev.QuotesPulled(reason="market_wide"):
                self.market_removals[-1].pulled.append(event.symbol)
            case ev.ReinstatementRequested():
                self.market_removals[-1].asked_at = event.at
            case ev.Reinstated():
                self.market_removals[-1].back_at = event.at

    def _traded(self, trade: ev.Trade) -> None:
        symbol, user = self.view.series[trade.series].symbol, self.view.user
        self.volume[symbol] += trade.qty
        self.own_volume[symbol] += trade.qty * (user in (trade.buyer, trade.seller))
        for member, qty in ((trade.buyer, trade.qty), (trade.seller, -trade.qty)):
            if member == user:
                fill = _Fill(trade.at, symbol, trade.series, qty, trade.price)
                self._mark_out(0, fill)
                for fills in self._awaiting_markout.values():
                    fills.append(fill)

    def _end_day(self) -> None:
        view = self.view
        for each in view.classes.values():
            if role := each.role(view.user):
                open_for, share = (
                    each.obligations.open_time(view.now),
                    each.obligations.share(len(each.series), view.now),
                )
                self.obligations.append(Obligation(view.date, each.symbol, role, open_for, share))
        self._waiting.clear()
        for fills in self._awaiting_markout.values():
            fills.clear()


def _delay(view: View, each: ClassView) -> OpeningDelay:
    if each.delayed:
        return OpeningDelay("dim", "The exchange delayed the opening")
    if each.directed_for is not None:
        return OpeningDelay("dim", "The exchange gave notice of its own rotation")
    if each.imbalances:
        first = each.imbalances[0]
        more = f", and {len(each.imbalances) - 1:,} more" if each.imbalances[1:] else ""
        why = f"Imbalance: {imbalance_cause(first, root=False)}{more}"
        return OpeningDelay("bad", why, (first.series, first.side, first.reason))
    if each.blocked is not None:
        condition = each.blocked.condition
        return OpeningDelay(
            "warn", f"Rapid opening blocked by condition {condition}: {rapid_cause(each.blocked)}", (condition,)
        )
    if each.pmm != view.user:
        return OpeningDelay("dim", f"Waiting for its PMM, {each.pmm}")
    return OpeningDelay(
        "accent", "Waiting for your Rotate" if each.risk_meters["simple"].quoted else "Waiting for your quote"
    )
