"""This module keeps every simulated quoter of one class in the market, each at its own speed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeVar

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition1.fair_values import FairValues
from emulator.market.simulation.edition1.quoter import Quoter
from emulator.model import events as ev
from emulator.model.commands import Away, Book, Command, MassQuote, QuoteEntry
from emulator.model.instruments.strategies import is_strategy, legs_of
from emulator.model.instruments.ticks import TICKS, Ticks
from emulator.model.top import Top, as_top
from emulator.model.units import MILLISECOND

T = TypeVar("T")
BATCH = 100
"""A quoter catches up on at most this many series at a time, so that a large class never stalls the window."""
BETWEEN_BATCHES = 20 * MILLISECOND


@dataclass(slots=True)
class Quoting:
    symbol: str
    values: FairValues
    venues: dict[str, Quoter]
    makers: dict[str, Quoter]
    unmarked: dict[str, bool] = field(default_factory=dict)
    marking_planned: bool = False

    def everyone(self) -> list[Quoter]:
        return [*self.venues.values(), *self.makers.values()]

    def mark_all(self) -> None:
        self.unmarked = dict.fromkeys(self.values.ranked, False)

    def requote_all(self, quoter: Quoter) -> None:
        quoter.due = {series: True for series in self.values.ranked if series in self.values.marks}

    def plan(self, schedule: Schedule, now: int) -> None:
        """Wake whoever has something to do."""
        if self.unmarked and not self.marking_planned:
            self.marking_planned = True
            schedule.add(now, Wake(self.symbol, "mark"))
        for task, quoters in (("venue", self.venues), ("maker", self.makers)):
            for quoter in quoters.values():
                if quoter.due and not quoter.planned:
                    quoter.planned = True
                    schedule.add(now + quoter.latency, Wake(self.symbol, task, quoter.name))

    def forget_plans(self) -> None:
        self.marking_planned = False
        for quoter in self.everyone():
            quoter.planned = False

    def mark(self, moved: Iterable[str], now: int) -> Iterator[ev.Valued]:
        for series in moved:
            first = series not in self.values.marks
            yield self.values.mark(series, now)
            # An away market starts exactly at its seed prices.
            for quoter in self.makers.values() if first else self.everyone():
                quoter.reconsider(series)
            for quoter in self.everyone():
                quoter.due.setdefault(series, False)

    def mark_some(self, wake: Wake, schedule: Schedule, now: int) -> Iterator[ev.Valued]:
        yield from self.mark(_take(self.unmarked), now)
        self.marking_planned = bool(self.unmarked)
        if self.unmarked:
            schedule.add(now + BETWEEN_BATCHES, wake)

    def requote(self, wake: Wake, exchange: Exchange, schedule: Schedule) -> Iterator[Command]:
        away = wake.task == "venue"
        quoter = (self.venues if away else self.makers)[wake.who]
        if not (quoter.on and (away or self._able(quoter, exchange, "simple"))):
            quoter.due.clear()
        ticks, changes, held_back = TICKS[exchange.settings(self.symbol).ticks], {}, []
        for series, anyway in _take(quoter.due).items():
            if series in self.values.marks and series not in quoter.manual:
                wanted = quoter.wanted(series, self.values, ticks, exchange.now)
                sides = wanted if away else self._clear_of_others(quoter, series, wanted, ticks)
                if sides != wanted:
                    held_back.append(series)
                if anyway or sides != quoter.sent.get(series):
                    changes[series] = quoter.sent[series] = sides
        quoter.planned = bool(quoter.due)
        if quoter.due:
            schedule.add(exchange.now + BETWEEN_BATCHES, wake)
        quoter.due.update(dict.fromkeys(held_back, False))
        if away:
            yield from (Away(series, quoter.name, *sides, True) for series, sides in changes.items())
        elif changes:
            yield MassQuote(quoter.name, tuple(QuoteEntry(series, *sides, True) for series, sides in changes.items()))

    def send_now(self, maker: Quoter, series: Iterable[str], exchange: Exchange) -> Iterator[Command]:
        """Send a maker's quotes in these series without waiting for its latency."""
        ticks, entries = TICKS[exchange.settings(self.symbol).ticks], []
        for each in series if maker.on and self._able(maker, exchange, "simple") else ():
            if each in self.values.marks and each not in maker.manual:
                sides = self._clear_of_others(maker, each, maker.wanted(each, self.values, ticks, exchange.now), ticks)
                if sides != maker.sent.get(each):
                    maker.sent[each] = sides
                    entries.append(QuoteEntry(each, *sides, True))
        if entries:
            yield MassQuote(maker.name, tuple(entries))

    def _able(self, maker: Quoter, exchange: Exchange, book: Book) -> bool:
        return exchange.phase(self.symbol) in ("waiting", "open") and exchange.may_quote(maker.name, self.symbol, book)

    def _clear_of_others(self, maker: Quoter, series: str, wanted: Top, ticks: Ticks) -> Top:
        """A quoting machine does not trade with a slower one's quote: it waits an increment short of it."""
        bid, bid_size, ask, ask_size = wanted
        for other in self.makers.values():
            if other is not maker and (theirs := other.sent.get(series)):
                if bid and theirs.ask and bid >= theirs.ask:
                    bid = ticks.floor(theirs.ask - 1)
                if ask and theirs.bid and ask <= theirs.bid:
                    ask = ticks.ceil(theirs.bid + 1)
        return as_top((bid, bid_size, ask, ask_size) if bid else (None, 0, ask, ask_size))

    def quote_strategies(self, strategies: list[str], exchange: Exchange) -> Iterator[Command]:
        for maker in self.makers.values():
            if maker.on and maker.strategies and self._able(maker, exchange, "complex"):
                entries = []
                for strategy in strategies:
                    sides = maker.wanted_net(strategy, self.values, exchange.now)
                    if strategy not in maker.manual and sides != maker.sent.get(strategy):
                        maker.sent[strategy] = sides
                        entries.append(QuoteEntry(None, *sides, True, legs_of(strategy)))
                if entries:
                    yield MassQuote(maker.name, tuple(entries))

    def observe(self, event: ev.Event) -> None:
        match event:
            case ev.Trade():
                for member, order_id in ((event.buyer, event.buy_id), (event.seller, event.sell_id)):
                    if order_id is None and member in self.makers:
                        self.makers[member].due[event.series] = True
            case ev.Routed() if event.venue in self.venues:
                self.venues[event.venue].due[event.series] = True
            case ev.QuoteSideDropped() | ev.ComplexFill() if event.member in self.makers:
                self.makers[event.member].sent.pop(event.series, None)
            case ev.Quoted() | ev.ComplexQuoted() if event.member in self.makers:
                self.makers[event.member].manual.add(event.series)
                self.makers[event.member].sent.pop(event.series, None)
            case ev.AwayQuoted() if event.venue in self.venues:
                venue = self.venues[event.venue]
                if event.bid or event.ask:
                    venue.manual.add(event.series)
                else:
                    venue.manual.discard(event.series)
                    venue.sent.pop(event.series, None)
            case ev.QuotesRemoved() | ev.QuotesPulled() if event.member in self.makers:
                maker, gone = self.makers[event.member], event.book == "complex"
                maker.sent = {key: sides for key, sides in maker.sent.items() if is_strategy(key) != gone}
                maker.manual = {key for key in maker.manual if is_strategy(key) != gone}


def _take(queue: dict[str, T]) -> dict[str, T]:
    return {series: queue.pop(series) for series in list(islice(queue, BATCH))}
