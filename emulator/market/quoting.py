"""Keeps every simulated quoter of one class in the market."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from emulator.exchange import Exchange
from emulator.market.quoter import Quoter
from emulator.market.values import Values
from emulator.model import events as ev
from emulator.model.commands import Away, Command, MassQuote, QuoteEntry
from emulator.model.ticks import TICKS

BATCH = 100
"""The most series that one quoter catches up on at a time, so that a large class never stalls the window."""


@dataclass(slots=True)
class Quoting:
    symbol: str
    values: Values
    venues: dict[str, Quoter]
    makers: dict[str, Quoter]
    unmarked: dict[str, None] = field(default_factory=dict)

    def everyone(self) -> list[Quoter]:
        return [*self.venues.values(), *self.makers.values()]

    @property
    def behind(self) -> bool:
        return bool(self.unmarked) or any(quoter.due for quoter in self.everyone())

    def start_over(self) -> None:
        self.values.marks.clear()
        self.unmarked = dict.fromkeys(self.values.ranked)

    def requote_all(self, quoter: Quoter | None) -> None:
        if quoter is not None:
            quoter.due = dict.fromkeys(series for series in self.values.ranked if series in self.values.marks)

    def catch_up(self, exchange: Exchange) -> Iterator[Command | ev.Event]:
        return self.update(exchange, _take(self.unmarked), first=True)

    def update(self, exchange: Exchange, moved: list[str], *, first: bool = False) -> Iterator[Command | ev.Event]:
        """Mark the series that have `moved`, and requote them along with a batch of those that are due."""
        for series in moved:
            yield self.values.mark(series, exchange.now)
            # An away market starts exactly at its seed prices.
            for quoter in self.makers.values() if first else self.everyone():
                quoter.reconsider(series)
        trading = exchange.phase(self.symbol) in ("waiting", "open")
        for venue in self.venues.values():
            for entry in self._changes(exchange, venue, moved, able=True):
                venue.sent[entry.series] = entry
                yield Away(entry.series, venue.name, entry.bid, entry.bid_size, entry.ask, entry.ask_size, True)
        changes = [
            (maker, self._changes(exchange, maker, moved, trading and exchange.may_quote(maker.name, self.symbol)))
            for maker in self.makers.values()
        ]
        for maker, entries in changes:
            back = [wide for entry in entries if (wide := maker.step_back(entry, self.values.marks[entry.series]))]
            yield from self._send(exchange, maker, back)
        for maker, entries in changes:
            yield from self._send(exchange, maker, entries)

    def _changes(self, exchange: Exchange, quoter: Quoter, moved: list[str], able: bool) -> list[QuoteEntry]:
        if not (able and quoter.on):
            quoter.due.clear()
            return []
        ticks, due, changes = TICKS[exchange.settings(self.symbol).ticks], _take(quoter.due), []
        for series in dict.fromkeys(moved + due):
            if series not in quoter.manual and series in self.values.marks:
                entry = quoter.wanted(series, self.values.marks[series], self.values.options[series].half_width, ticks)
                if entry != quoter.sent.get(series) or series in due:
                    changes.append(entry)
        return changes

    def _send(self, exchange: Exchange, maker: Quoter, entries: list[QuoteEntry]) -> Iterator[Command]:
        if entries and exchange.may_quote(maker.name, self.symbol):
            maker.sent.update((entry.series, entry) for entry in entries)
            yield MassQuote(maker.name, tuple(entries))

    def observe(self, event: ev.Event) -> None:
        match event:
            case ev.Trade():
                for member, order_id in ((event.buyer, event.buy_id), (event.seller, event.sell_id)):
                    if order_id is None and member in self.makers:
                        self.makers[member].due[event.series] = None
            case ev.Routed() if event.venue in self.venues:
                self.venues[event.venue].due[event.series] = None
            case ev.QuoteSideDropped() if event.member in self.makers:
                self.makers[event.member].sent.pop(event.series, None)
            case ev.Quoted() if event.member in self.makers:
                self.makers[event.member].manual.add(event.series)
            case ev.AwayQuoted() if event.venue in self.venues:
                venue = self.venues[event.venue]
                if event.bid or event.ask:
                    venue.manual.add(event.series)
                else:
                    venue.manual.discard(event.series)
                    venue.sent.pop(event.series, None)
            case ev.QuotesRemoved() | ev.QuotesPulled() if event.member in self.makers and event.book == "simple":
                self.makers[event.member].forget()


def _take(queue: dict[str, None]) -> list[str]:
    taken = list(islice(queue, BATCH))
    for series in taken:
        del queue[series]
    return taken
