"""The user's results for a session are folded from its events, as the desk's view is."""

import datetime
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeGuard

from console.review.debrief import absences, absent_quotes, inbox_answers, markouts, openings, profit_split
from console.views.folds.apply import apply_events, fold_events
from console.views.positions import pnl
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import Scenario
from emulator.model.sentences import cited, sentence

_WATCHED = frozenset(
    {
        *absences.EVENTS,
        *inbox_answers.EVENTS,
        *markouts.EVENTS,
        *openings.EVENTS,
        *ev.SETTLEMENTS,
        *ev.REVIEWS,
        ev.DayStarted,
    }
)


class Obligation(NamedTuple):
    date: datetime.date
    symbol: str
    role: str
    open_for: int
    share: float | None
    opened: bool
    too_wide: dict[str, str]
    """Each series whose quote was too wide at some time has the fault, in words."""


class Settlement(NamedTuple):
    """A settlement is something that expiry or a night did to the user's account."""

    date: datetime.date
    text: str
    shares: int
    cash: int


class Ruled(NamedTuple):
    """This is a ruling on a trade of the user's, with what it did to the P&L at that moment."""

    at: int
    text: str
    change: int


class Debrief:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.view = scenario, View.of(scenario)
        self.openings, self.inbox = openings.Openings(self.view), inbox_answers.Answers(self.view)
        self._fills = markouts.Markouts(self.view)
        self._absences = out = absences.Absences(self.view, self._fills)
        self.markouts = self._fills.by_horizon
        self.removals, self.market_removals, self.guard_stops = out.removals, out.market_removals, out.guard_stops
        self.obligations: list[Obligation] = []
        self.settlements: list[Settlement] = []
        self.rulings: list[Ruled] = []
        self._before_ruling = 0
        self.volume: Counter[str] = Counter()
        """This counts the contracts traded by anyone, by class."""
        self.own_volume: Counter[str] = Counter()
        self.time_out_by_class: Counter[str] = Counter()
        """`finish` adds up here the time that removals of either kind kept books empty."""
        self._changed: set[str] = set()
        """The view has had events of these classes or series since time last passed."""

    def apply(self, events: Iterable[ev.Event]) -> None:
        """Add events to the results. The view is brought up to date only where something has to be read from it."""
        view, out, unseen, now = self.view, self._absences, list[ev.Event](), self.view.now
        changed = self._changed

        def catch_up() -> None:
            fold_events(view, unseen)
            unseen.clear()

        for event in events:
            kind = type(event)
            if event.at != now:
                now = event.at
                if self.openings.waiting or out.current or self._fills.first_due < now:
                    catch_up()
                    if kind is not ev.DayStarted:  # The clock jumps over a night.
                        self._pass_time(now)
            changed.add(getattr(event, "symbol", None) or getattr(event, "series", None) or "")
            if kind in absent_quotes.EVENTS:
                out.see_price(event)
            if out.current:
                out.confirm_order(event)
                if isinstance(event, ev.Accepted):
                    catch_up()
                    out.see_order(event)
            if kind in _WATCHED:
                catch_up()
                self._before(event)
                fold_events(view, (event,))
                self._after(event)
            else:
                unseen.append(event)
        catch_up()

    def finish(self, clock: int) -> "Debrief":
        self._pass_time(clock)
        apply_events(self.view, (), clock)
        self._fills.mark_out_due(clock + 1)
        self._end_day()
        self._absences.finish()
        for removal in self.removals:
            self.time_out_by_class[removal.event.symbol] += removal.out
        for market_removal in self.market_removals:
            self.time_out_by_class.update(market_removal.out_by_class)
        return self

    @property
    def time_out(self) -> int:
        return self.time_out_by_class.total()

    @property
    def profit(self) -> int:
        return pnl.total_profit(self.view)

    def splits(self) -> dict[str, profit_split.Split]:
        """Split each class's P&L by its source. Adverse selection is complete only after `finish`."""
        return profit_split.by_class(self.view, self._fills.adverse)

    def profits(self) -> dict[str, tuple[int, int]]:
        """Return the user's P&L, and the edge within it, for each class that traded."""
        splits, nothing = self.splits(), profit_split.Split()
        return {
            symbol: (splits.get(symbol, nothing).total, splits.get(symbol, nothing).edge)
            for symbol in self.view.classes
            if symbol in splits or self.volume[symbol]
        }

    def _pass_time(self, until: int) -> None:
        """Nothing happens between the view's time and `until`."""
        view = self.view
        if time := until - view.now:
            named = (view.series[each].symbol if each in view.series else each for each in self._changed)
            changed = view.classes.keys() & named
            self._changed.clear()
            self.openings.pass_time(time, changed)
            self._absences.pass_time(time, changed)
            self._fills.mark_out_due(until)

    def _before(self, event: ev.Event) -> None:
        for part in (self._fills, self._absences, self.inbox):
            part.before(event)
        if self._is_own_ruling(event):
            self._before_ruling = self._profit_in(event.series)
        if isinstance(event, ev.Trade | ev.TradeBusted):
            symbol, qty = (
                self.view.series[event.series].symbol,
                event.qty if isinstance(event, ev.Trade) else -event.qty,
            )
            self.volume[symbol] += qty
            self.own_volume[symbol] += qty * (self.view.user in (event.buyer, event.seller))
        elif isinstance(event, ev.DayStarted):
            self._end_day()
            self._changed.update(self.view.classes)

    def _after(self, event: ev.Event) -> None:
        for part in (self._fills, self._absences, self.inbox, self.openings):
            part.after(event)
        if isinstance(event, ev.SETTLEMENTS) and event.member == self.view.user:
            shares, cash = 0, getattr(event, "amount", 0)
            if isinstance(event, ev.Exercised | ev.Assigned):
                shares, cash = event.shares, -parse_series(event.series).cost_of(event.shares)
            self.settlements.append(Settlement(self.view.date, sentence(event), shares, cash))
        elif self._is_own_ruling(event):
            self.rulings.append(Ruled(event.at, cited(event), self._profit_in(event.series) - self._before_ruling))

    def _is_own_ruling(self, event: ev.Event) -> TypeGuard[ev.Ruling]:
        return isinstance(event, ev.Ruling) and self.view.user in (event.buyer, event.seller)

    def _profit_in(self, series: str) -> int:
        return pnl.profit(self.view, self.view.account.positions[series])

    def _end_day(self) -> None:
        view = self.view
        for each in view.classes.values():
            if role := each.role(view.user):
                duty = each.obligations
                open_for, share = duty.open_time(view.now), duty.share(len(each.series), view.now)
                self.obligations.append(
                    Obligation(view.date, each.symbol, role, open_for, share, duty.opened, dict(duty.faults_today))
                )
        self.openings.end_day()
        self._fills.end_day(view.now)
