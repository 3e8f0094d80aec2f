"""`Exchange` is the only way into the exchange: commands go in, and events come out."""

import datetime
from collections.abc import Container, Iterable
from dataclasses import dataclass
from heapq import heappop
from itertools import takewhile

from emulator.exchange import obvious_errors, orders, quotes, trading_day
from emulator.exchange.after_command import follow_up
from emulator.exchange.auctions import auction_start, pmm_handling, responses
from emulator.exchange.complex import price_check
from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.dispatch import HANDLERS, fire, rejection
from emulator.exchange.core.state import ExchangeState, Refusal
from emulator.exchange.makers import connection, listings, market_wide_limit
from emulator.exchange.opening import class_rotation, rotation, rotation_start
from emulator.model.commands import Book, Command, NextDay, RequestReview, RuleOnTrade
from emulator.model.events import Event, Imbalance, RapidBlocked
from emulator.model.instruments.strategies import first_series, weights_of
from emulator.model.scenario import DEFAULT_DATE
from emulator.model.settings import Listing, Settings
from emulator.model.top import NO_TOP, Row, Top
from emulator.model.units import OPPOSITE, SIDES, Side, reaches
from emulator.model.wire import kind_of

# Importing a rule module registers it, and those that it uses.
_RULE_MODULES = (trading_day, pmm_handling, connection, listings, orders, quotes, obvious_errors)


@dataclass(slots=True, init=False, eq=False)
class Exchange:
    """An exchange runs on its own clock. Prices are cents, times microseconds, series unpadded OSI symbols."""

    _state: ExchangeState

    def __init__(self, classes: Iterable[Listing], *, seed: int = 0, date: datetime.date = DEFAULT_DATE) -> None:
        self._state = ExchangeState(seed, date)
        listings.check_listings(classes := tuple(classes))
        for listing in classes:
            listings.list_class(self._state, listing)

    def send(self, command: Command) -> list[Event]:
        """Carry out a command now. One that is refused gives a `rejected` event and changes nothing."""
        state = self._state
        if state.timers and state.timers[0][0] <= state.now:
            self._fire_timers(state.now)
        try:
            handler = HANDLERS.get(type(command))
            if handler is None:
                raise Refusal("bad_parameter", f"{kind_of(command)} is a member's tool: send it to a Market.")
            handler(state, command)
        except Refusal as refusal:
            state.emit(rejection(refusal, command))
        if state.touched or state.filled_makers:
            follow_up(state)
        events, state.events = state.events, []
        return events

    def advance_to(self, time: int) -> list[Event]:
        """Move the clock forward, firing the timers that fall due."""
        if time < self._state.now:
            raise ValueError("the exchange's clock cannot go back")
        self._fire_timers(time)
        self._state.now = time
        return self._take_events()

    def announce(self, event: Event) -> list[Event]:
        """Give an event from outside the exchange its place in the record."""
        self._state.emit(event)
        return self._take_events()

    def _fire_timers(self, time: int) -> None:
        state = self._state
        while state.timers and state.timers[0][0] <= time:
            state.now, _, timer = heappop(state.timers)
            fire(state, timer)
            follow_up(state)

    def _take_events(self) -> list[Event]:
        events, self._state.events = self._state.events, []
        return events

    # Queries. None of them changes anything.

    @property
    def now(self) -> int:
        return self._state.now

    @property
    def date(self) -> datetime.date:
        return self._state.date

    @property
    def next_timer(self) -> int | None:
        return self._state.timers[0][0] if self._state.timers else None

    def preview(self, series: str) -> list[Event]:
        """Return the events that a rotation would cause in the series now, ending in `series_opened` or `imbalance`."""
        return rotation.work_out(self._state, self._state.books[series])

    def preview_with_quote(self, series: str, member: str, quote: Row) -> list[Event]:
        """Return the events that a rotation would cause in the series now, if this were the member's quote."""
        return rotation.work_out_with(self._state, self._state.books[series], member, Top(*quote))

    def rapid_block(self, symbol: str) -> RapidBlocked | None:
        """Return the condition that the rapid opening would fail if it were tried now."""
        return rotation_start.unmet_condition(self._state.classes[symbol])

    def imbalances(self, symbol: str) -> list[Imbalance]:
        """Return the imbalances that would keep the class shut if it rotated now."""
        return class_rotation.imbalances(self._state, self._state.classes[symbol])

    def would_take(self, command: Command) -> bool:
        """Return whether a request for a review, a ruling or a new day would be carried out now."""
        try:
            match command:
                case RequestReview():
                    obvious_errors.open_to_review(self._state, command)
                case RuleOnTrade():
                    obvious_errors.awaiting(self._state, command)
                case NextDay():
                    trading_day.check_next_day(self._state, command)
                case _:
                    raise TypeError(f"{kind_of(command)} cannot be tried without sending it")
        except Refusal:
            return False
        return True

    def top(self, series: str) -> Top:
        """Return our best displayed bid, its size, our best offer and its size."""
        return self._state.books[series].top()

    def strategy_top(self, strategy: str) -> Top:
        book = self._state.strategies.get(strategy)
        return book.top() if book else NO_TOP

    def strategy_best_of_others(self, strategy: str, member: str) -> tuple[int | None, int | None]:
        """Return the best bid and offer on a strategy's book, as they would be without the member's quote."""
        book = self._state.strategies.get(strategy)
        return (_best_but_for(book, member, "buy"), _best_but_for(book, member, "sell")) if book else (None, None)

    def priced_strategies(self, symbol: str, besides: Container[str] = ()) -> list[str]:
        """List the class's strategies that have an order, or a quote from a market maker who is not in `besides`."""
        return [
            strategy
            for strategy, book in self._state.classes[symbol].strategies.items()
            if any(each.id or each.member not in besides for side in book.sides.values() for each in side)
        ]

    def shown_within(self, instrument: str, side: Side, limit: int) -> int:
        """Return the displayed size that an order on this side would meet within its limit."""
        book = self._state.books.get(instrument) or self._state.strategies.get(instrument)
        ladder = book.sides[OPPOSITE[side]].ladder() if book else ()
        return sum(level.shown for level in takewhile(lambda level: reaches(side, limit, level.price), ladder))

    def national_best_of_others(self, series: str, member: str) -> tuple[int | None, int | None]:
        """Return the national best bid and offer as they would be without the member's quote.

        Until the class opens here, our book is no part of them, since it may well be crossed.
        """
        book, found = self._state.books[series], []
        if self.phase(book.symbol) != "open":
            return book.away_best["buy"], book.away_best["sell"]
        for side in SIDES:
            best, here = max if side == "buy" else min, _best_but_for(book, member, side)
            found.append(best(filter(None, (here, book.away_best[side])), default=None))
        return found[0], found[1]

    def away_best(self, series: str) -> tuple[int | None, int | None]:
        best = self._state.books[series].away_best
        return best["buy"], best["sell"]

    def national_best(self, series: str) -> tuple[int | None, int | None]:
        book = self._state.books[series]
        return book.national_best("buy"), book.national_best("sell")

    def complex_price_bound(self, strategy: str, side: Side) -> int | None:
        """Return the worst limit that the complex price check would let through now, if it sets one."""
        book = SeriesBook(strategy, self._state.books[first_series(strategy)].symbol, weights_of(strategy))
        return price_check.bound(self._state, book, side)

    def class_of(self, series: str) -> str | None:
        """Return the class of a series or a strategy, or None if it is not listed."""
        book = self._state.books.get(first_series(series))
        return book.symbol if book else None

    def settings(self, symbol: str) -> Settings:
        return self._state.classes[symbol].settings

    def phase(self, symbol: str) -> str:
        """Return the class's phase: `waiting`, `open`, `halted` or `closed`."""
        return self._state.classes[symbol].phase

    def is_underlying_open(self, symbol: str) -> bool:
        return self._state.classes[symbol].underlying_open

    def is_open_order(self, order_id: str) -> bool:
        return order_id in self._state.orders

    def is_used_id(self, order_id: str) -> bool:
        return order_id in self._state.used_ids

    def takes_responses(self, order_id: str) -> bool:
        return responses.window_for(self._state, order_id) is not None

    def pim_price(self, order_id: str) -> int | None:
        """Return the worst price at which a held directed order's auction could start."""
        directed_order = self._state.directed.get(order_id)
        return auction_start.pim_price(directed_order) if directed_order and directed_order.window is None else None

    def is_appointed(self, member: str, symbol: str) -> bool:
        return member in self._state.classes[symbol].makers

    def may_quote(self, member: str, symbol: str, book: Book = "simple") -> bool:
        """Return whether the member is appointed, has risk parameters and needs neither re-entry nor reinstatement."""
        maker = self._state.classes[symbol].makers.get(member)
        if maker is None or market_wide_limit.is_removed(self._state, member):
            return False
        return maker.on(book).risk is not None and not maker.on(book).removed

    def awaits_reinstatement(self, member: str) -> bool:
        return market_wide_limit.is_removed(self._state, member)

    def is_disconnected(self, member: str) -> bool:
        return member in self._state.disconnected

    def awaits_reentry(self, member: str, symbol: str, book: Book = "simple") -> bool:
        return self._state.classes[symbol].makers[member].on(book).removed

    def is_backup(self, member: str, symbol: str) -> bool:
        return member in self._state.classes[symbol].backups

    def takes_directed(self, member: str) -> bool:
        return member in self._state.electors

    def quoted_by(self, member: str, symbol: str, book: Book = "simple") -> list[str]:
        """List the series, or the strategies, in which a market maker of the class has a quote."""
        return list(self._state.classes[symbol].makers[member].on(book).books)

    def quote_of(self, member: str, instrument: str) -> Top:
        """Return what is left of the member's quote in a series or a strategy."""
        book = self._state.books.get(instrument) or self._state.strategies.get(instrument)
        quotes = (book.quote_side(member, side) if book else None for side in SIDES)
        bid, ask = ((each.price, each.leaves) if each else (None, 0) for each in quotes)
        return Top(*bid, *ask)


def _best_but_for(book: SeriesBook, member: str, side: Side) -> int | None:
    own, ladder = book.quote_side(member, side), book.sides[side].ladder()
    own_price, own_size = (own.price, own.shown) if own else (None, 0)
    return next((each.price for each in ladder if each.shown > own_size * (each.price == own_price)), None)
