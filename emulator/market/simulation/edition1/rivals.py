"""The competing market makers of one class: their parameters, and their answers to what the exchange asks."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule
from emulator.market.simulation.edition1.fair_values import FairValues
from emulator.market.simulation.edition1.quoter import Quoter
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy
from emulator.model.instruments.ticks import TICKS
from emulator.model.units import MILLISECOND, SECOND, SIGN

# Size, width, latency, the contracts in two seconds that remove it, and the time to re-enter. Dealt out in turn.
_CHARACTERS = (
    (20, 1.2, 30 * MILLISECOND, 200, 3 * SECOND),  # quick, and quick to run
    (30, 1.3, 250 * MILLISECOND, 400, 8 * SECOND),  # large and slow
    (10, 1.1, 120 * MILLISECOND, 120, 5 * SECOND),  # small and tight
)


@dataclass(slots=True)
class Rivals:
    symbol: str
    names: tuple[str, ...]
    values: FairValues
    draw: Random

    def _character(self, name: str) -> tuple[int, float, int, int, int]:
        return _CHARACTERS[self.names.index(name) % len(_CHARACTERS)]

    def quoter(self, name: str, draw: Random) -> Quoter:
        return Quoter(name, *self._character(name)[:3], draw, strategies=name == self.names[0])

    def prepare(self, exchange: Exchange, first_day: bool) -> Iterator[do.Command]:
        """Each morning. Parameters that a scenario has set are left alone."""
        for name in self.names:
            if exchange.is_appointed(name, self.symbol):
                volume = self._character(name)[3]
                for book in ("simple", "complex") if first_day else ():
                    if not exchange.may_quote(name, self.symbol, book):
                        yield do.Risk(name, self.symbol, 2 * SECOND, volume, 60, volume, volume, book=book)

    def observe(self, event: ev.Event, exchange: Exchange, schedule: Schedule) -> None:
        match event:
            case ev.Exposed() | ev.DirectedBroadcast() | ev.AuctionStarted() if self.names:
                self._answer(event, exchange, schedule)
            case ev.Directed() | ev.HandedToPmm() if event.member in self.names:
                schedule.add(event.at + self._character(event.member)[2], do.Handle(event.member, event.id, "release"))
            case ev.QuotesRemoved() if event.member in self.names:
                schedule.add(
                    event.at + self._character(event.member)[4], do.Reenter(event.member, self.symbol, event.book)
                )

    def _answer(
        self, call: ev.Exposed | ev.DirectedBroadcast | ev.AuctionStarted, exchange: Exchange, schedule: Schedule
    ) -> None:
        """Now and then one of them matches the price, or in an auction betters it, if that leaves it an edge."""
        luck, delay, who = (self.draw.random() for _ in range(3))
        auction = isinstance(call, ev.AuctionStarted)
        if luck > (0.7 if auction else 0.35) or (auction and is_strategy(call.series)):
            return
        price = call.price - SIGN[call.side] * (auction and luck < 0.25)
        valid = price > 0 if auction else TICKS[exchange.settings(self.symbol).ticks].is_valid(price)
        if valid and SIGN[call.side] * (price - self.values.market(call.series, call.at)[0]) >= 0:
            name = self.names[int(who * len(self.names))]
            response = do.Respond(call.id, f"{name}#{call.seq}", name, price, min(call.qty, self._character(name)[0]))
            schedule.add(call.at + round(delay * 0.9 * (call.ends - call.at)), response)
