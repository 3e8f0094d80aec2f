"""What a session comes to for its user. It is folded from events, through the same view that the desk shows."""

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
from emulator.model.measures.fill_window import Fill
from emulator.model.scenario import Scenario
from emulator.model.sentences import imbalance_cause, rapid_cause
from emulator.model.units import SECOND, SHARES_PER_CONTRACT

HORIZONS = (0, SECOND, 10 * SECOND, 60 * SECOND)
_WAITS_BEGIN = (ev.UnderlyingOpened, ev.UnderlyingWaived, ev.RotationDirected)
_WAITS_END = (ev.ClassOpened, ev.Halted, ev.ClassClosed)
_OFFERS = (ev.Exposed, ev.HandedToPmm, ev.Directed, ev.DirectedBroadcast, ev.AuctionStarted)
_WATCHED = frozenset({
    *_WAITS_BEGIN, *_WAITS_END, *_OFFERS, ev.DayStarted, ev.QuotesRemoved, ev.Reentered, ev.Trade, ev.Responded,
    ev.Handled, ev.DirectedReleased,
})  # fmt: skip


class Hold(NamedTuple):
    tone: str
    why: str
    about: tuple[str, ...] = ()
    """Holds about the same thing count as one, in the words of the first, while its figures drift."""


@dataclass
class Opening:
    """From when the class could have opened, which is mostly its stock's opening, until it did."""

    symbol: str
    since: int
    opened_at: int | None = None
    by: ev.Starter | None = None
    holds: Counter[Hold] = field(default_factory=Counter)
    """How long each thing held it up."""

    def add(self, hold: Hold, time: int) -> None:
        self.holds[next((known for known in self.holds if hold.about and known.about == hold.about), hold)] += time

    @property
    def waited(self) -> int:
        return self.holds.total()


@dataclass
class Removal:
    event: ev.QuotesRemoved
    fills: tuple[tuple[Fill, ev.Event], ...]
    back_at: int | None = None
    out: int = 0
    """Until re-entry, counting only the time that the class was open."""


class Obligation(NamedTuple):
    date: datetime.date
    symbol: str
    role: str
    open_for: int
    share: float | None


@dataclass
class Markout:
    """What fills had made at some time after each, against the market's value then."""

    contracts: int = 0
    cents: int = 0


class _Deal(NamedTuple):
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
        self.obligations: list[Obligation] = []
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
        self._maturing: dict[int, deque[_Deal]] = {horizon: deque() for horizon in HORIZONS[1:]}

    def apply(self, events: Iterable[ev.Event]) -> None:
        """The view is brought up to date only where something has to be read from it."""
        view, unseen, now = self.view, list[ev.Event](), self.view.now
        for event in events:
            if event.at != now:
                now = event.at
                if self._waiting or self._out or self._first_due() < now:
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
        self._mature(clock + 1)
        self._end_day()
        return self

    @property
    def time_out(self) -> int:
        return sum(removal.out for removal in self.removals)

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
        return {
            symbol: (made[symbol], edge[symbol]) for symbol in view.classes if symbol in made or self.volume[symbol]
        }

    def _pass_time(self, until: int, *, skipped: bool = False) -> None:
        """Nothing happens between the view's time and `until`."""
        view = self.view
        if skipped or until == view.now:  # The clock has jumped over a night.
            return
        for symbol, opening in self._waiting.items():
            opening.add(_hold(view, view.classes[symbol]), until - view.now)
        for (symbol, _), removal in self._out.items():
            removal.out += (until - view.now) * (view.classes[symbol].phase == "open")
        self._mature(until)

    def _first_due(self) -> float:
        return min((deals[0].at + later for later, deals in self._maturing.items() if deals), default=float("inf"))

    def _mature(self, before: int) -> None:
        for horizon, deals in self._maturing.items():
            while deals and deals[0].at + horizon < before:
                self._mark_out(horizon, deals.popleft())

    def _mark_out(self, horizon: int, deal: _Deal) -> None:
        if (value := self.view.series[deal.series].mark()) is not None:
            markout = self.markouts[horizon].setdefault(deal.symbol, Markout())
            markout.contracts += abs(deal.qty)
            markout.cents += deal.qty * (value - deal.price) * SHARES_PER_CONTRACT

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

    def _traded(self, trade: ev.Trade) -> None:
        symbol, user = self.view.series[trade.series].symbol, self.view.user
        self.volume[symbol] += trade.qty
        self.own_volume[symbol] += trade.qty * (user in (trade.buyer, trade.seller))
        for member, qty in ((trade.buyer, trade.qty), (trade.seller, -trade.qty)):
            if member == user:
                deal = _Deal(trade.at, symbol, trade.series, qty, trade.price)
                self._mark_out(0, deal)
                for deals in self._maturing.values():
                    deals.append(deal)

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
        for deals in self._maturing.values():
            deals.clear()


def _hold(view: View, each: ClassView) -> Hold:
    if each.delayed:
        return Hold("dim", "The exchange delayed the opening")
    if each.directed_for is not None:
        return Hold("dim", "The exchange gave notice of its own rotation")
    if each.imbalances:
        first = each.imbalances[0]
        more = f", and {len(each.imbalances) - 1:,} more" if each.imbalances[1:] else ""
        why = f"Imbalance: {imbalance_cause(first, root=False)}{more}"
        return Hold("bad", why, (first.series, first.side, first.reason))
    if each.blocked is not None:
        condition = each.blocked.condition
        return Hold(
            "warn", f"Rapid opening blocked by condition {condition}: {rapid_cause(each.blocked)}", (condition,)
        )
    if each.pmm != view.user:
        return Hold("dim", f"Waiting for its PMM, {each.pmm}")
    return Hold("accent", "Waiting for your Rotate" if each.risk_meters["simple"].quoted else "Waiting for your quote")
