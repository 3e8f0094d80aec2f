"""This module keeps every quoter of one class in the market, each within its own latency."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from emulator.exchange import Exchange
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.adjustments import Ints
from emulator.market.simulation.edition2.auto_quoter import AutoQuoter
from emulator.market.simulation.edition2.fair_values import FairValues
from emulator.market.simulation.edition2.quoters import Quoter, round_down, round_up
from emulator.model import events as ev
from emulator.model.commands import Away, Book, Command, MassQuote, QuoteEntry
from emulator.model.instruments.strategies import is_strategy, legs_of
from emulator.model.instruments.ticks import TICKS, Ticks
from emulator.model.units import MAX_PRICE, MILLISECOND

BATCH = 500
"""A quoter sends at most this many series at an instant, so that a large class never stalls the window."""
BETWEEN_BATCHES = MILLISECOND
_RETRY = 50 * MILLISECOND


@dataclass(slots=True, eq=False)
class Quoting:
    symbol: str
    exchange: Exchange
    schedule: Schedule
    fair: FairValues
    venues: dict[str, Quoter]
    makers: dict[str, Quoter]
    lag: int = 0
    """These microseconds are added to every latency, so that not all classes are requoted at one instant."""
    strategies: list[str] = field(default_factory=list)
    """Customers trade these strategies today."""

    def everyone(self) -> list[Quoter]:
        return [*self.venues.values(), *self.makers.values()]

    @property
    def ticks(self) -> Ticks:
        return TICKS[self.exchange.settings(self.symbol).ticks]

    def notice(self, moved: Ints, stock: int) -> None:
        for quoter in self.everyone():
            if quoter.on:
                quoter.notice(self.fair, moved, stock, self.exchange.now)
                self.plan(quoter)

    def plan(self, quoter: Quoter, delay: int | None = None) -> None:
        """Wake a quoter after its latency, if it has something to do."""
        if quoter.on and not quoter.planned and quoter.due.any():
            quoter.planned = True
            wake = Wake(self.symbol, "venue" if self.venues.get(quoter.name) is quoter else "maker", quoter.name)
            self.schedule.add(self.exchange.now + (quoter.latency + self.lag if delay is None else delay), wake)

    def restart(self, quoter: Quoter) -> None:
        quoter.due[:] = True
        self.plan(quoter)

    def requote(self, wake: Wake, held: Mapping[int, tuple[int, int]] | None = None) -> Iterator[Command]:
        """Send a woken quoter's due quotes. `held` gives the prices to which a guard holds some of them back."""
        away = wake.task == "venue"
        quoter = (self.venues if away else self.makers)[wake.who]
        quoter.planned = False
        if quoter.on and (self.fair.is_marked if away else self.may_quote(quoter, "simple")):
            yield from self._series_quotes(quoter, away, held or {})
        else:
            quoter.due[:] = False
        if quoter.on and quoter.strategies and self.may_quote(quoter, "complex"):
            yield from self._strategy_quotes(quoter)

    def may_quote(self, maker: Quoter, book: Book) -> bool:
        """Return whether the exchange would take the maker's quotes, and there are values to make them from."""
        takes_quotes = self.exchange.phase(self.symbol) in ("waiting", "open")
        return takes_quotes and self.fair.is_marked and self.exchange.may_quote(maker.name, self.symbol, book)

    def _series_quotes(self, quoter: Quoter, away: bool, held: Mapping[int, tuple[int, int]]) -> Iterator[Command]:
        fair, ticks = self.fair, self.ticks
        for series in quoter.typed:
            if (place := fair.place(series)) is not None:
                quoter.due[place] = False
        places = np.flatnonzero(quoter.due)
        if more := len(places) > BATCH:
            places = fair.ranked[quoter.due[fair.ranked]][:BATCH]
        quoter.due[places] = False
        bids, asks = quoter.wanted(fair, places, ticks)
        if not away and not isinstance(quoter, AutoQuoter):
            bids, asks = self._clear_of_other_rivals(quoter, places, bids, asks)
        for number, place in enumerate(places.tolist() if held else ()):
            if place in held:
                bids[number], asks[number] = held[place]
        changed = quoter.spent[places] | (bids != quoter.bids[places]) | (asks != quoter.asks[places])
        rows = quoter.record_sent(fair, places[changed], bids[changed], asks[changed])
        self.plan(quoter, BETWEEN_BATCHES if more else _RETRY)
        if away:
            name = quoter.name
            yield from (
                Away(series, name, bid or None, size if bid else 0, ask, size, True) for series, bid, ask, size in rows
            )
        elif changed.any():
            yield quoter.mass_quote(rows)

    def _clear_of_other_rivals(self, rival: Quoter, places: Ints, bids: Ints, asks: Ints) -> tuple[Ints, Ints]:
        """One rival's machine does not trade with a slower one's: it waits an increment short of it, and looks again.
        None of them looks at a member's own quotes."""
        for other in self.makers.values():
            if other is not rival and not isinstance(other, AutoQuoter):
                their_bids, their_asks = other.bids[places], other.asks[places]
                too_high, too_low = (bids >= their_asks) & (their_asks > 0), asks <= their_bids
                if (held := too_high | too_low).any():
                    bids = np.where(too_high, round_down(their_asks - 1, self.ticks), bids)
                    asks = np.where(too_low, round_up(np.minimum(their_bids + 1, MAX_PRICE), self.ticks), asks)
                    rival.due[places[held]] = True
        return bids, asks

    def _strategy_quotes(self, maker: Quoter) -> Iterator[Command]:
        entries = []
        for strategy in self.strategies:
            sides = maker.wanted_net(self.fair, strategy)
            if sides and strategy not in maker.typed and sides != maker.net_prices.get(strategy):
                maker.net_prices[strategy] = sides
                entries.append(QuoteEntry(None, *sides, True, legs_of(strategy)))
        if entries:
            yield MassQuote(maker.name, tuple(entries))

    def step_back(self) -> Iterator[Command]:
        """Withdraw every maker's automatic quotes. Each sends them afresh once its latency is over."""
        for maker in [each for each in self.makers.values() if each.on]:
            quoted = (self.fair.series[place] for place in np.flatnonzero(maker.asks).tolist())
            singles = tuple(QuoteEntry(each, automated=True) for each in quoted)
            spreads = tuple(QuoteEntry(None, automated=True, legs=legs_of(each)) for each in maker.net_prices)
            maker.forget_quotes()
            maker.net_prices.clear()
            books: dict[Book, tuple[QuoteEntry, ...]] = {"simple": singles, "complex": spreads}
            for book, entries in books.items():
                if entries and self.may_quote(maker, book):
                    yield MassQuote(maker.name, entries)

    def replenish(self, quoter: Quoter, instrument: str) -> None:
        """Have the quoter send its quote in a series or a strategy again, at full size."""
        if (place := self.fair.place(instrument)) is not None:
            quoter.due[place] = quoter.spent[place] = True
        elif len(quoter.due):
            quoter.net_prices.pop(instrument, None)
            quoter.due[0] = True  # Any reason to wake will do, as it then looks at every strategy.
        self.plan(quoter)

    def _typed(self, quoter: Quoter, instrument: str) -> None:
        quoter.typed.add(instrument)
        quoter.net_prices.pop(instrument, None)
        if (place := self.fair.place(instrument)) is not None:
            quoter.bids[place] = quoter.asks[place] = 0

    def observe(self, event: ev.Event) -> None:
        match event:
            case ev.Trade():
                for member, order_id in ((event.buyer, event.buy_id), (event.seller, event.sell_id)):
                    if order_id is None and member in self.makers:
                        self.replenish(self.makers[member], event.series)
            case ev.Routed() if event.venue in self.venues:
                self.replenish(self.venues[event.venue], event.series)
            case ev.QuoteSideDropped() if event.member in self.makers:
                # What dropped it may still be there, so it is not sent again until its price changes, unless it was
                # the member's own order.
                if event.reason == "self_trade":
                    self.replenish(self.makers[event.member], event.series)
            case ev.ComplexFill(id=None) if event.member in self.makers:
                self.replenish(self.makers[event.member], event.series)
            case ev.Quoted() | ev.ComplexQuoted() if event.member in self.makers:
                self._typed(self.makers[event.member], event.series)
            case ev.AwayQuoted() if event.venue in self.venues:
                venue = self.venues[event.venue]
                self._typed(venue, event.series)
                if not (event.bid or event.ask):  # Withdrawing a typed quote hands the series back.
                    venue.typed.discard(event.series)
                    self.replenish(venue, event.series)
            case ev.QuotesRemoved() | ev.QuotesPulled() if event.member in self.makers:
                maker, is_complex = self.makers[event.member], event.book == "complex"
                maker.typed = {each for each in maker.typed if is_strategy(each) != is_complex}
                maker.net_prices.clear() if is_complex else maker.forget_quotes()
