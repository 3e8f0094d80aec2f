"""Rivals are a class's competing market makers. They set risk parameters and answer what the exchange asks."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Protocol

from msgspec import Struct

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy
from emulator.model.instruments.ticks import TICKS
from emulator.model.units import SECOND, SIGN


class RivalStyle(Struct, frozen=True):
    size: int
    width: float
    latency: int
    volume_limit: int
    """Trading more than this many contracts in two seconds removes the rival's quotes."""
    reenters_after: int


class Valuer(Protocol):
    def market(self, symbol: str, now: int) -> tuple[float, float]:
        """Return a series' or a strategy's value, and half its usual width."""


@dataclass(slots=True)
class Rivals:
    symbol: str
    names: tuple[str, ...]
    styles: tuple[RivalStyle, ...]
    """The styles are dealt out to the rivals in turn."""
    values: Valuer
    draw: Random

    def style_of(self, name: str) -> RivalStyle:
        return self.styles[self.names.index(name) % len(self.styles)]

    def prepare(self, exchange: Exchange, first_day: bool) -> Iterator[do.Command]:
        """Set the rivals' risk parameters on the first morning. Those that a scenario has set are left alone."""
        for name in self.names:
            if exchange.is_appointed(name, self.symbol):
                volume = self.style_of(name).volume_limit
                for book in ("simple", "complex") if first_day else ():
                    if not exchange.may_quote(name, self.symbol, book):
                        yield do.Risk(name, self.symbol, 2 * SECOND, volume, 60, volume, volume, book=book)

    def observe(self, event: ev.Event, exchange: Exchange, schedule: Schedule) -> None:
        match event:
            case ev.Exposed() | ev.DirectedBroadcast() | ev.AuctionStarted() if self.names:
                self._answer(event, exchange, schedule)
            case ev.Directed() | ev.HandedToPmm() if event.member in self.names:
                due = event.at + self.style_of(event.member).latency
                schedule.add(due, do.Handle(event.member, event.id, "release"))
            case ev.QuotesRemoved() if event.member in self.names:
                due = event.at + self.style_of(event.member).reenters_after
                schedule.add(due, do.Reenter(event.member, self.symbol, event.book))

    def _answer(
        self, call: ev.Exposed | ev.DirectedBroadcast | ev.AuctionStarted, exchange: Exchange, schedule: Schedule
    ) -> None:
        """Now and then a rival matches the price, or in an auction betters it, if that leaves it an edge."""
        luck, delay, who = (self.draw.random() for _ in range(3))
        auction = isinstance(call, ev.AuctionStarted)
        if luck > (0.7 if auction else 0.35) or (auction and is_strategy(call.series)):
            return
        price = call.price - SIGN[call.side] * (auction and luck < 0.25)
        valid = price > 0 if auction else TICKS[exchange.settings(self.symbol).ticks].is_valid(price)
        if valid and SIGN[call.side] * (price - self.values.market(call.series, call.at)[0]) >= 0:
            name = self.names[int(who * len(self.names))]
            response = do.Respond(call.id, f"{name}#{call.seq}", name, price, min(call.qty, self.style_of(name).size))
            schedule.add(call.at + round(delay * 0.9 * (call.ends - call.at)), response)
