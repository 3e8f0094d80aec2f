"""A bot knows the market only from the events that it is given, which are folded here."""

import datetime
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from emulator.bots.wire_reader import from_table
from emulator.model import events as ev
from emulator.model.commands import Book
from emulator.model.folds.class_state import Phase, follow_class
from emulator.model.folds.trades import corrections, quote_fills
from emulator.model.instruments.ticks import TICKS, Ticks
from emulator.model.settings import Settings
from emulator.model.top import Top, best_of, top_of
from emulator.model.units import SIGN, Side
from emulator.pricing.curve_events import follow_curves
from emulator.pricing.parabola_surface import ParabolaSurface
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.surface import Surface


class Fill(NamedTuple):
    symbol: str
    series: str
    side: Side
    price: int
    qty: int
    id: str | None
    """This is the id of the order or the response that traded, or None for a quote."""


@dataclass(eq=False)
class OptionClass:
    symbol: str
    role: Literal["pmm", "cmm"] | None
    series: list[str]
    settings: Settings
    phase: Phase = "waiting"
    stock: int | None = None
    underlying_open: bool = False
    delayed: bool = False
    shares: int = 0
    risk: dict[Book, ev.RiskSet] = field(default_factory=dict)
    removals: dict[Book, ev.QuotesRemoved] = field(default_factory=dict)
    """These removals still need re-entry."""
    imbalances: list[ev.Imbalance] = field(default_factory=list)
    surface: Surface | None = None
    """These are the member's volatility curves, if it has any."""

    @property
    def ticks(self) -> Ticks:
        return TICKS[self.settings.ticks]

    @property
    def is_ready(self) -> bool:
        """Say whether the class is shut, and its PMM could open it."""
        return self.phase == "waiting" and self.underlying_open and not self.delayed


class KnownMarket:
    member: str
    date: datetime.date
    classes: dict[str, OptionClass]
    class_of: dict[str, OptionClass]
    """This gives the class of each series."""
    tops: dict[str, Top]
    """These are the exchange's best prices in each open series, with the member's own quote among them."""
    quotes: dict[str, Top]
    """This is what is left of the member's own quote in each series."""
    positions: Counter[str]
    market_removal: ev.MarketRemoved | None
    """A market-wide removal stays here until the member is reinstated."""

    def _begin(self, greeting: dict[str, Any]) -> None:
        """Set up the state here and not in `__init__`, so that a subclass's own `__init__` need not call it."""
        self.member, self.date = greeting["member"], datetime.date.fromisoformat(greeting["date"])
        self._first_date = datetime.date.fromisoformat(greeting["first_date"])
        self.classes = {
            each["symbol"]: OptionClass(
                each["symbol"], each["role"], each["series"], from_table(Settings, each["settings"])
            )
            for each in greeting["classes"]
        }
        self.class_of = {series: each for each in self.classes.values() for series in each.series}
        self.tops, self.quotes, self.positions, self.market_removal = {}, {}, Counter(), None
        self._away: dict[str, dict[str, Top]] = {}

    def away(self, series: str) -> Top:
        """Return the best prices of the other exchanges."""
        return best_of(self._away.get(series, {}).values())

    def _fills(self, event: ev.Event) -> list[Fill]:
        if isinstance(event, ev.Routed):
            sides: list[tuple[Side, str | None]] = [(event.side, event.id)]
        elif isinstance(event, ev.Trade):
            sides = [("buy", event.buy_id)] * (event.buyer == self.member)
            sides += [("sell", event.sell_id)] * (event.seller == self.member)
        else:
            return []
        if (listed := self.class_of.get(event.series)) is None:  # It has expired since.
            return []
        return [Fill(listed.symbol, event.series, side, event.price, event.qty, id) for side, id in sides]

    def _apply(self, event: ev.Event) -> None:
        match event:
            case ev.AwayQuoted():
                self._away.setdefault(event.series, {})[event.venue] = top_of(event)
            case ev.Bbo() | ev.SeriesOpened():
                self.tops[event.series] = top_of(event)
            case ev.Quoted():
                self.quotes[event.series] = top_of(event)
            case ev.Trade() | ev.Routed():
                self._trade(event)
            case ev.TradeBusted():
                for member, qty, _ in corrections(event):
                    if member == self.member:
                        self.positions[event.series] += qty
            case ev.QuoteSideDropped():
                self._reduce(event.series, event.side, event.qty)
            case ev.MarketRemoved() | ev.Reinstated():
                self.market_removal = event if isinstance(event, ev.MarketRemoved) else None
            case ev.DayStarted():
                self.date, self._away = event.date, {}
                self.tops.clear()
                for each in self.classes.values():
                    follow_class(each, event)
            case _ if listed := self.classes.get(getattr(event, "symbol", "")):
                follow_class(listed, event)
                self._apply_to_class(listed, event)

    def _trade(self, event: ev.Trade | ev.Routed) -> None:
        for fill in self._fills(event):
            self.positions[fill.series] += SIGN[fill.side] * fill.qty
        for member, side, qty in quote_fills(event) if isinstance(event, ev.Trade) else ():
            if member == self.member:
                self._reduce(event.series, side, qty)

    def _reduce(self, series: str, side: Side, qty: int) -> None:
        if series in self.quotes:
            self.quotes[series] = self.quotes[series].less(side, qty)

    def _apply_to_class(self, listed: OptionClass, event: ev.Event) -> None:
        match event:
            case ev.Halted() | ev.ClassClosed():
                for series in listed.series:
                    self.tops.pop(series, None)
            case ev.Appointed():
                listed.role = "cmm" if event.on else None
            case ev.SeriesExpired():
                for series in event.series:
                    for known in (self.class_of, self.positions, self.quotes):
                        known.pop(series, None)
                listed.series = [each for each in listed.series if each in self.class_of]
            case ev.RiskSet():
                listed.risk[event.book] = event
            case ev.QuotesRemoved() | ev.QuotesPulled():
                if isinstance(event, ev.QuotesRemoved):
                    listed.removals[event.book] = event
                for series in listed.series if event.book == "simple" else ():
                    self.quotes.pop(series, None)
            case ev.Reentered():
                listed.removals.pop(event.book, None)
            case ev.ModelSet():
                listed.surface = SmileSurface(event.terms, tuple(listed.series))
            case ev.CurveFitted() | ev.CurveSet():
                listed.surface = listed.surface or ParabolaSurface(self._first_date)
                follow_curves(listed.surface, event)
            case ev.CurvesMoved() | ev.EarningsSet() if listed.surface:
                follow_curves(listed.surface, event)
            case ev.StockTraded():
                listed.shares += SIGN[event.side] * event.qty
            case ev.Held(series=None):
                listed.shares += event.qty
            case ev.Held(series=str(series)):
                self.positions[series] += event.qty
            case ev.Exercised() | ev.Assigned() | ev.CashSettled() | ev.Lapsed():
                listed.shares += getattr(event, "shares", 0)
                if event.series in self.positions:
                    self.positions[event.series] += event.qty if isinstance(event, ev.Assigned) else -event.qty
