"""The exchange's one door: commands in, events out."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from heapq import heappop

from emulator.exchange import auctions, class_rotation, day, handling, listings, quotes, responses, rotation
from emulator.exchange.book import Top
from emulator.exchange.dispatch import HANDLERS, rejection
from emulator.exchange.floor import Floor, Refusal
from emulator.exchange.settling import settle
from emulator.model.commands import Book, Command
from emulator.model.events import Event, Imbalance
from emulator.model.scenario import DEFAULT_DATE
from emulator.model.settings import Listing, Settings
from emulator.model.strategies import first_series
from emulator.model.wire import kind_of

_RULE_MODULES = (day, handling, listings, quotes)  # Importing a rule module registers it, and those that it uses.


@dataclass(slots=True, init=False, eq=False)
class Exchange:
    """An exchange on its own clock. Prices are cents, times microseconds, series unpadded OSI symbols."""

    _floor: Floor

    def __init__(self, classes: Iterable[Listing], *, seed: int = 0, date: datetime.date = DEFAULT_DATE) -> None:
        self._floor = Floor(seed, date)
        for listing in classes:
            listings.list_class(self._floor, listing)

    def send(self, command: Command) -> list[Event]:
        """Carry out a command now. One that is refused gives a `rejected` event and changes nothing."""
        floor = self._floor
        if floor.timers and floor.timers[0][0] <= floor.now:
            self._fire_timers(floor.now)
        try:
            handler = HANDLERS.get(type(command))
            if handler is None:
                raise Refusal("bad_parameter", f"{kind_of(command)} is a member's tool: send it to a Market.")
            handler(floor, command)
        except Refusal as refusal:
            floor.emit(rejection(refusal, command))
        if floor.touched or floor.filled_makers:
            settle(floor)
        events, floor.events = floor.events, []
        return events

    def advance_to(self, time: int) -> list[Event]:
        """Move the clock forward, firing the timers that fall due."""
        if time < self._floor.now:
            raise ValueError("the exchange's clock cannot go back")
        self._fire_timers(time)
        self._floor.now = time
        return self._take_events()

    def announce(self, event: Event) -> list[Event]:
        """Give an event from the world around the exchange its place in the record."""
        self._floor.emit(event)
        return self._take_events()

    def _fire_timers(self, time: int) -> None:
        floor = self._floor
        while floor.timers and floor.timers[0][0] <= time:
            floor.now, _, timer = heappop(floor.timers)
            HANDLERS[type(timer)](floor, timer)
            settle(floor)

    def _take_events(self) -> list[Event]:
        events, self._floor.events = self._floor.events, []
        return events

    # Queries. None of them changes anything.

    @property
    def now(self) -> int:
        return self._floor.now

    @property
    def date(self) -> datetime.date:
        return self._floor.date

    @property
    def next_timer(self) -> int | None:
        return self._floor.timers[0][0] if self._floor.timers else None

    def preview(self, series: str) -> list[Event]:
        """The events that a rotation would cause in this series now, ending in `series_opened` or `imbalance`."""
        return rotation.work_out(self._floor, self._floor.books[series])

    def imbalances(self, symbol: str) -> list[Imbalance]:
        """What would keep the class shut if it rotated now."""
        return class_rotation.imbalances(self._floor, self._floor.classes[symbol])

    def top(self, series: str) -> Top:
        """Our best displayed bid, its size, our best offer and its size."""
        return self._floor.books[series].top()

    def national_best(self, series: str) -> tuple[int | None, int | None]:
        book = self._floor.books[series]
        return book.national_best("buy"), book.national_best("sell")

    def class_of(self, series: str) -> str | None:
        """Of a series or a strategy."""
        book = self._floor.books.get(first_series(series))
        return book.symbol if book else None

    def settings(self, symbol: str) -> Settings:
        return self._floor.classes[symbol].settings

    def phase(self, symbol: str) -> str:
        """`waiting`, `open`, `halted` or `closed`."""
        return self._floor.classes[symbol].phase

    def is_open_order(self, order_id: str) -> bool:
        return order_id in self._floor.orders

    def is_used_id(self, order_id: str) -> bool:
        return order_id in self._floor.used_ids

    def takes_responses(self, order_id: str) -> bool:
        return responses.call_for(self._floor, order_id) is not None

    def pim_price(self, order_id: str) -> int | None:
        """For a directed order that is being held: the worst price at which its auction could start."""
        direction = self._floor.directed.get(order_id)
        return auctions.pim_price(direction) if direction and direction.call is None else None

    def is_appointed(self, member: str, symbol: str) -> bool:
        return member in self._floor.classes[symbol].makers

    def may_quote(self, member: str, symbol: str, book: Book = "simple") -> bool:
        """Whether the member is appointed, has risk parameters and does not have to re-enter."""
        maker = self._floor.classes[symbol].makers.get(member)
        return maker is not None and maker.on(book).risk is not None and not maker.on(book).removed
