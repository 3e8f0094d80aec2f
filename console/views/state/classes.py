"""A class's view says whether the class is open, and what it waits for."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct

from console.views.state.obligations import ObligationTracker
from console.views.state.pricing_model import PricingModel
from console.views.state.risk_meters import RiskMeter
from emulator.model import events as ev
from emulator.model.commands import Book, Pace
from emulator.model.folds.class_state import Phase, follow_class
from emulator.model.instruments.strategies import series_in
from emulator.model.instruments.symbols import parse_series
from emulator.model.instruments.ticks import TICKS, Ticks
from emulator.model.quote_terms import USUAL_STRATEGIES
from emulator.model.scenario import Simulation
from emulator.model.settings import Listing, Settings
from emulator.model.units import CACHE


class Strike(Struct, frozen=True):
    """A strike is one row of the option chain."""

    strike: int
    root: str
    call: str | None
    put: str | None


def listed_series(strikes: Iterable[Strike]) -> list[str]:
    return [series for strike in strikes for series in (strike.call, strike.put) if series]


@dataclass(slots=True, eq=False)
class ClassView:
    symbol: str
    pmm: str
    cmms: list[str]
    settings: Settings
    series: list[str]
    simulated: bool
    stock: int | None
    opens_at: int | None
    """A simulated stock opens at this time of day."""
    model: int
    phase: Phase = "waiting"
    underlying_open: bool = False
    delayed: bool = False
    auto_open: bool = False
    limit_state: bool = False
    directed_for: int | None = None
    next_try: int | None = None
    imbalances: list[ev.Imbalance] = field(default_factory=list)
    blocked: ev.RapidBlocked | None = None
    started: ev.RotationStarted | None = None
    iterated: list[str] = field(default_factory=list)
    """In these series the latest rotation had something to trade."""
    backups: list[str] = field(default_factory=list)
    with_limits: set[tuple[str, Book]] = field(default_factory=set)
    """Each entry is a market maker that has set risk parameters, and the book that they are for."""
    auto_quote: ev.AutoQuoteSet | None = None
    most_strategies: int | None = None
    """The auto-quoter takes up to this many strategies with interest, in a class whose customers trade any."""
    pinned: tuple[str, ...] = ()
    risk_meters: dict[Book, RiskMeter] = field(default_factory=lambda: {"simple": RiskMeter(), "complex": RiskMeter()})
    pricing: PricingModel = field(default_factory=PricingModel)
    pace: Pace = "normal"
    dropped_out: set[str] = field(default_factory=set)
    """These simulated market makers have been told to stay away."""
    obligations: ObligationTracker = field(default_factory=ObligationTracker)
    typed: set[str] = field(default_factory=set)
    """In these series the user's latest quote came from a person."""
    judged: dict[object, tuple[list[str], list[str]]] = field(default_factory=dict, metadata=CACHE)
    """This caches the latest answer of `views.market.left_behind`, keyed by what that answer depends on."""
    _expiries: dict[datetime.date, list[Strike]] = field(default_factory=dict, metadata=CACHE)

    @classmethod
    def of(cls, listing: Listing, simulation: Simulation | None, model: int) -> "ClassView":
        return cls(
            listing.symbol, listing.pmm, list(listing.cmms), listing.settings, list(listing.series),
            simulation is not None, simulation.price if simulation else None,
            simulation.opens_at if simulation else None, model,
            pace=simulation.pace if simulation else "normal",
            most_strategies=USUAL_STRATEGIES if simulation and simulation.has("strategies") else None,
        )  # fmt: skip

    @property
    def expiries(self) -> dict[datetime.date, list[Strike]]:
        if not self._expiries:
            self._expiries = strikes_by_expiry(self.series)
        return self._expiries

    def delist(self, gone: set[str]) -> None:
        self.series = [series for series in self.series if series not in gone]
        self.iterated = [series for series in self.iterated if series not in gone]
        self._expiries = {}

    @property
    def ticks(self) -> Ticks:
        return TICKS[self.settings.ticks]

    @property
    def stock_seen(self) -> int | None:
        """Return the stock's price on the user's feed, which may be frozen."""
        return self.pricing.frozen.price if self.pricing.frozen else self.stock

    @property
    def auto_quoting(self) -> bool:
        return self.auto_quote is not None and self.auto_quote.on

    @property
    def auto_quoting_strategies(self) -> bool:
        return self.auto_quote is not None and self.auto_quote.on and self.auto_quote.strategies

    def note_typed(self, series: str, typed: bool) -> None:
        (self.typed.add if typed else self.typed.discard)(series)
        self.judged.clear()

    def lists(self, instrument: str) -> bool:
        """Say whether a series, or every leg of a strategy, is still listed."""
        return all(
            any(series in (row.call, row.put) for row in self.expiries.get(parse_series(series).expiry, ()))
            for series in series_in(instrument)
        )

    def cannot_value(self, series: str) -> bool:
        return self.model > 1 and not self.settings.knows_deliverable(parse_series(series).root)

    def role(self, member: str) -> Literal["PMM", "CMM"] | None:
        return "PMM" if member == self.pmm else "CMM" if member in self.cmms else None

    def next_rapid_try(self, now: int) -> int | None:
        """Return when the rapid opening is next tried. Tries during a delay leave no event, but keep their rhythm."""
        if self.next_try is None or self.next_try > now:
            return self.next_try
        interval = self.settings.rapid_interval
        return now + interval - (now - self.next_try) % interval

    def follow(self, event: ev.Event) -> None:
        if follow_class(self, event):
            self.obligations.set_open(self.phase == "open", event.at)
            self.blocked = None
            if self.phase == "open" or not self.underlying_open:
                self.next_try = self.directed_for = None


def strikes_by_expiry(series: list[str]) -> dict[datetime.date, list[Strike]]:
    rights: dict[tuple[datetime.date, int, str], dict[str, str]] = {}
    for symbol in series:
        contract = parse_series(symbol)
        rights.setdefault((contract.expiry, contract.strike, contract.root), {})[contract.right] = symbol
    expiries: dict[datetime.date, list[Strike]] = {}
    for (expiry, strike, root), pair in sorted(rights.items()):
        expiries.setdefault(expiry, []).append(Strike(strike, root, pair.get("C"), pair.get("P")))
    return expiries
