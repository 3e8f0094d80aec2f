"""This module follows the user's times out of the market: their causes, their lengths, and what they saved."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from console.review.debrief.absent_quotes import AbsentQuote, LastQuotes, at_stake, would_trade
from console.review.debrief.markouts import FillTotals, MarkedFill, Markouts
from console.review.debrief.stopwatch import Stopwatch
from console.views.view import View
from emulator.model import events as ev
from emulator.model.commands import Book
from emulator.model.instruments.strategies import weights_in
from emulator.model.measures.fill_window import Fill
from emulator.model.units import OPPOSITE, SIGN

EVENTS = (
    ev.QuotesRemoved, ev.Reentered, ev.MarketRemoved, ev.QuotesPulled, ev.ReinstatementRequested, ev.Reinstated,
    ev.GuardTripped, ev.AutoQuoteSet,
)  # fmt: skip


@dataclass(kw_only=True, eq=False)
class Absence:
    back_at: int | None = None
    out: int = 0
    """This is how long the user was out, counting only the time that the class was open."""
    causes: list[MarkedFill] = field(default_factory=list)
    quotes: dict[str, AbsentQuote] = field(default_factory=dict)
    passed: list[MarkedFill] = field(default_factory=list)
    """These are the fills that the absent quotes would have had."""
    at_stake: int = 0
    """The quotes stood to lose this by being through the market's value, when they went and at each jump since."""
    overlaps: bool = False
    """Some of the quotes were out already, and orders for those count towards the earlier absence."""

    @property
    def cost(self) -> FillTotals:
        return FillTotals.of(self.causes)

    @property
    def forgone(self) -> FillTotals:
        """Estimate what the absent quotes would have made. A loss is what being out saved."""
        return FillTotals.of(self.passed)


@dataclass(eq=False)
class Removal(Absence):
    event: ev.QuotesRemoved
    fills: tuple[tuple[Fill, ev.Event], ...] = ()


@dataclass(eq=False)
class MarketRemoval(Absence):
    """A market-wide removal counts time while any of the user's classes is open. Its quotes are the `pulled` books'."""

    event: ev.MarketRemoved
    counted: tuple[ev.QuotesRemoved, ...]
    pulled: list[str] = field(default_factory=list)
    """This lists the class of each book that the removal emptied, except books with a removal of their own."""
    asked_at: int | None = None
    out_by_class: Counter[str] = field(default_factory=Counter)
    """This adds up, by class, how long the `pulled` books were out while their class was open."""


@dataclass(eq=False)
class GuardStop(Absence):
    """A guard has stopped the auto-quoter, and the absence lasts until it is on again."""

    event: ev.GuardTripped


class Absences:
    def __init__(self, view: View, markouts: Markouts) -> None:
        self.view, self.markouts, self.last_quotes = view, markouts, LastQuotes(view.user)
        self.removals: list[Removal] = []
        self.market_removals: list[MarketRemoval] = []
        self.guard_stops: list[GuardStop] = []
        self.current: dict[tuple[str, str], Absence] = {}
        """The absences under way are keyed by class and by book or "guard". A market-wide one has no class."""
        self._arrived: tuple[ev.Accepted, Absence] | None = None
        self._keeping_out: dict[str, list[Absence]] = {}
        """Each instrument has the absences under way that hold its quote, the earliest first."""
        self._elapsed, self._trading = 0, set[str]()
        self._open = defaultdict[str, Stopwatch](Stopwatch)
        """Each class's stopwatch runs while it is open. The one with no class runs while the user trades any."""
        self._traded = defaultdict[str, Stopwatch](Stopwatch)
        """These run while the class is open and the user is a market maker in it."""

    def pass_time(self, time: int, changed: Iterable[str]) -> None:
        """Let time pass. Only a class that has `changed` since the last time can have opened or shut."""
        for each in map(self.view.classes.__getitem__, changed):
            is_open = each.phase == "open"
            trades = is_open and bool(each.role(self.view.user))
            (self._trading.add if trades else self._trading.discard)(each.symbol)
            self._open[each.symbol].run(is_open, self._elapsed)
            self._traded[each.symbol].run(trades, self._elapsed)
        self._open[""].run(bool(self._trading), self._elapsed)
        self._elapsed += time

    def _begin(self, absence: Absence, symbol: str, what: str) -> None:
        """An absence's times start at minus the stopwatches' readings, to which its end adds them."""
        if (symbol, what) in self.current:
            self._end(symbol, what, None)
        self.current[symbol, what] = absence
        absence.out -= self._open[symbol].read(self._elapsed)

    def _end(self, symbol: str, what: str, back_at: int | None) -> None:
        absence = self.current.pop((symbol, what))
        absence.back_at = back_at
        absence.out += self._open[symbol].read(self._elapsed)
        for instrument in absence.quotes:
            self._keeping_out[instrument].remove(absence)
        if isinstance(absence, MarketRemoval):
            for pulled in absence.pulled:
                absence.out_by_class[pulled] += self._traded[pulled].read(self._elapsed)

    def finish(self) -> None:
        for symbol, what in list(self.current):
            self._end(symbol, what, None)

    def before(self, event: ev.Event) -> None:
        view = self.view
        if getattr(event, "member", None) != view.user:
            return
        match event:
            case ev.QuotesRemoved():
                self.removals.append(Removal(event, causes=self._fills_of(event)))
                self._take_out(self.removals[-1], event.symbol, event.book)
                self._begin(self.removals[-1], event.symbol, event.book)
            case ev.QuotesPulled(reason="market_wide"):
                self.market_removals[-1].pulled.append(event.symbol)
                self.market_removals[-1].out_by_class[event.symbol] -= self._traded[event.symbol].read(self._elapsed)
                self._take_out(self.market_removals[-1], event.symbol, event.book)
            case ev.GuardTripped() if event.guard != "cross":
                self._begin(stop := GuardStop(event), event.symbol, "guard")
                self._take_out(stop, event.symbol, "simple")
                if self.last_quotes.is_running(event.symbol, "complex"):
                    self._take_out(stop, event.symbol, "complex")
                self.guard_stops.append(stop)

    def _take_out(self, absence: Absence, symbol: str, book: Book) -> None:
        quotes = self.last_quotes.standing(self.view, symbol, book)
        absence.overlaps |= any(map(self._keeping_out.get, quotes))
        for instrument in quotes.keys() - absence.quotes.keys():
            self._keeping_out.setdefault(instrument, []).append(absence)
        absence.at_stake += at_stake(self.view, quotes)
        absence.quotes |= quotes

    def after(self, event: ev.Event) -> None:
        view = self.view
        if getattr(event, "member", None) != view.user:
            return
        match event:
            case ev.QuotesRemoved():
                self.removals[-1].fills = view.classes[event.symbol].risk_meters[event.book].removal_fills
            case ev.Reentered():
                self._end(event.symbol, event.book, event.at)
            case ev.MarketRemoved():
                counted = tuple(view.market_limit.counted)
                causes = [fill for removal in counted for fill in self._fills_of(removal)]
                self.market_removals.append(MarketRemoval(event, counted, causes=causes))
                self._begin(self.market_removals[-1], "", "market")
            case ev.ReinstatementRequested():
                self.market_removals[-1].asked_at = event.at
            case ev.Reinstated():
                self._end("", "market", event.at)
            case ev.AutoQuoteSet(on=True) if (event.symbol, "guard") in self.current:
                self._end(event.symbol, "guard", event.at)

    def _fills_of(self, removal: ev.QuotesRemoved) -> list[MarkedFill]:
        return [fill for seq in dict.fromkeys(removal.fills) for fill in self.markouts.fills[seq]]

    def _absent_from(self, instrument: str) -> Absence | None:
        """Return the absence that keeps the user out of the instrument, or the earlier of two that do."""
        return next(iter(self._keeping_out.get(instrument, ())), None)

    def see_price(self, event: ev.Event) -> None:
        if self.current and isinstance(event, ev.Valued) and (absence := self._absent_from(event.series)):
            before = self.last_quotes.values.get(event.series)
            absence.at_stake += absence.quotes[event.series].overtaken(self.view, event, before)
        self.last_quotes.see(event)

    def see_order(self, order: ev.Accepted) -> None:
        view, absence = self.view, self._absent_from(order.series)
        if absence is None or order.member == view.user or order.stop is not None:
            return
        each, quote, side = view.class_of(order.series), absence.quotes[order.series], OPPOSITE[order.side]
        qty, price = would_trade(view, order, quote)
        if qty and each.phase == "open":
            fill = self.markouts.suppose(order.at, order.series, SIGN[side] * qty, price)
            fill.fee = qty * sum(abs(weight) for _, weight in weights_in(order.series)) * each.settings.fee_maker
            absence.passed.append(fill)
            self._arrived = (order, absence)

    def confirm_order(self, following: ev.Event) -> None:
        """Only the next event tells an order for the book from one that starts an auction."""
        if self._arrived is not None:
            (order, absence), self._arrived = self._arrived, None
            if isinstance(following, ev.AuctionStarted) and following.id == order.id:
                absence.passed.pop()
            else:
                absence.quotes[order.series].fill(OPPOSITE[order.side], abs(absence.passed[-1].qty))
