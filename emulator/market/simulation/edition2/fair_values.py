"""Fair values say what the market takes each series of a class to be worth, and how wide it usually quotes it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import copysign, inf, log, pi, sqrt
from typing import Self

import numpy as np
from numpy.typing import NDArray

from emulator.market.simulation.adjustments import Ints
from emulator.market.simulation.edition2.stock import TICK, TICK_YEARS
from emulator.model.commands import Auction, Order
from emulator.model.curves import ModelTerms
from emulator.model.events import Valued
from emulator.model.instruments.strategies import weights_in
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice
from emulator.model.units import CACHE, MINUTE
from emulator.pricing import clock, earnings
from emulator.pricing.american import Floats
from emulator.pricing.pricer import Pricer
from emulator.pricing.shifts import shifted
from emulator.pricing.smile_surface import SmileSurface

Flags = NDArray[np.bool_]

WORTH_A_REQUOTE = 0.5
"""A series is requoted once its value has moved by this share of half its usual width."""
STRATEGY_WIDTH = 0.6
"""A strategy's market is this share of its legs' widths together."""
_MEAN_MINUTE = sqrt(2 / pi * TICK_YEARS * (MINUTE / TICK))  # Times the volatility: the mean size of a minute's move.
_LEAST_HALF_WIDTH = 1.5  # In standard deviations of a tick's move in the value. Nobody can follow a narrower market.
_POINTS_IN_A_HALF_WIDTH = 1 / 3  # Of volatility, for each point of it: a tenth of a point at 30%.
_FOR_EACH_CONTRACT = 0.25  # In cents. A strategy's half width covers the fees of its legs.
_BUSIEST = 10
_MOST_TOLERATED = 2.0  # Times the width that competing makers would quote for the risk.
_REVIEW_AFTER, _REVIEW_AT_A_MOVE_OF = 15 * MINUTE, 0.15  # The move is a share of the surface's band.


def no_floats() -> Floats:
    return np.zeros(0)


def no_ints() -> Ints:
    return np.zeros(0, dtype=np.int64)


def no_flags() -> Flags:
    return np.zeros(0, dtype=bool)


def move_marks(marks: Floats, leeways: Floats, values: Floats, half_widths: Floats) -> Flags:
    """Reset each mark whose value has strayed beyond its leeway, and return which ones moved."""
    allowed = WORTH_A_REQUOTE * half_widths
    moved: Flags = np.abs(values - marks) >= np.minimum(leeways, allowed, out=leeways)
    marks[moved], leeways[moved] = values[moved], allowed[moved]
    return moved


@dataclass(slots=True, eq=False)
class FairValues:
    surface: SmileSurface
    seed_stock: int
    seed_widths: dict[str, float]
    """Each series has half the width of its market in the chain, where the stock was at `seed_stock`."""
    spread: float = 1.0
    series: tuple[str, ...] = ()
    """These series are listed today and can be valued. Every array follows their order."""
    stock: int = 0
    """The series were last valued at this stock price."""
    values: Floats = field(default_factory=no_floats)
    marks: Floats = field(default_factory=no_floats)
    """The marks are the values that rivals and away exchanges are quoting around."""
    leeways: Floats = field(default_factory=no_floats)
    """A value may stray this far from its mark, judged by the narrowest that its series has been since marking."""
    published: Floats = field(default_factory=no_floats)
    held: Flags = field(default_factory=no_flags)
    """The user has had a position in these series. Their values make its P&L, so are published to the cent."""
    half_widths: Floats = field(default_factory=no_floats)
    tolerated: Floats = field(default_factory=no_floats)
    """Customers price orders by these half widths: the usual ones, unless those are far wider than the risk."""
    deltas: Floats = field(default_factory=no_floats)
    vegas: Floats = field(default_factory=no_floats)
    usual_vega: float = 1.0
    """This is the largest vega among the busiest series, which stands for one at the money."""
    vega_risks: Floats = field(default_factory=no_floats)
    """This much of each half width pays for the risk in volatility."""
    minute_moves: Floats = field(default_factory=no_floats)
    """Each value moves by this much in an average minute."""
    ranked: Ints = field(default_factory=no_ints)
    """The series are ranked with those near the money and near expiry first."""
    variance_pace: float = 0.0
    """The stock has this much variance for each unit of the term structure's."""
    variance_used: float = 0.0
    reviewed: tuple[float, int] = (0.0, 0)
    unrest: float = 1.0
    """The stock is moving this many times as fast as its volatility says, for the hour and the spell."""
    nets_risk: bool = False
    """If this is set, a strategy is as wide as its net risk calls for, where that is less than its legs' widths."""
    _places: dict[str, int] = field(default_factory=dict, metadata=CACHE)

    @classmethod
    def of(cls, surface: SmileSurface, stock: int, prices: Iterable[SeedPrice], spread: float) -> Self:
        widths = {
            seed.series: (seed.ask - (seed.bid or 0)) / 2 for seed in prices if seed.ask and seed.ask >= (seed.bid or 0)
        }
        return cls(surface, stock, widths, spread)

    @property
    def pricer(self) -> Pricer:
        return self.surface.pricer(self.series)

    @property
    def is_marked(self) -> bool:
        """Return whether the morning has set the marks, before which nobody quotes."""
        return bool(np.isfinite(self.marks[:1]).any())

    def place(self, series: str) -> int | None:
        if not self._places:
            self._places.update((each, number) for number, each in enumerate(self.series))
        return self._places.get(series)

    def start_day(self, series: tuple[str, ...], stock: int, now: int) -> None:
        held = [each for each, flag in zip(self.series, self.held.tolist(), strict=True) if flag]
        self.series, self._places = series, {}
        self.held, self.marks, self.published = np.zeros(len(series), dtype=bool), *np.full((2, len(series)), -np.inf)
        self.leeways = np.zeros(len(series))
        for each in held:
            self.hold(each)
        self.review(stock, now)
        self.match_implied_volatility(stock, now)

    def hold(self, series: str) -> None:
        if (place := self.place(series)) is not None:
            self.held[place] = True

    def match_implied_volatility(self, stock: int, now: int) -> None:
        """Set the stock's volatility to the one that the first expiry implies at the money."""
        if self.series:
            terms, first = self.surface.terms, min(map(parse_series, self.series), key=lambda each: each.expiry)
            then, end = (clock.years_on(terms, time) for time in (now, clock.settles_at(terms.first_day, first)))
            forward = self.surface.forward(first.expiry, stock, now)
            (volatility,) = self.surface.volatilities(first.expiry, [forward], stock, now)
            if end > then:
                variance = clock.variance(terms, end) - clock.variance(terms, then)
                self.variance_pace = volatility**2 * (end - then) / variance

    def variance_since_last(self, now: int) -> float:
        """Return the variance of the logarithm of the stock's price since the last call."""
        terms, before = self.surface.terms, self.variance_used
        self.variance_used = clock.variance(terms, clock.years_on(terms, now))
        return self.variance_pace * (self.variance_used - before)

    def volatility(self, now: int) -> float:
        """Return the stock's present volatility."""
        terms = self.surface.terms
        years = clock.years_on(terms, now)
        variance = clock.variance(terms, years + TICK_YEARS) - clock.variance(terms, years)
        return sqrt(self.variance_pace * variance / TICK_YEARS)

    def review(self, stock: int, now: int) -> None:
        """Work out again what changes slowly: the widths, and which series are busiest."""
        if not self.variance_pace:
            self.match_implied_volatility(stock, now)
        pricer, volatility, self.stock = self.pricer, self.volatility(now) * self.unrest, stock
        self.values, self.deltas, gamma = pricer.sensitivities(stock, now)
        options, _ = pricer.options(stock, now)
        # The delta may grow before the next review, by as much as the move that would bring one.
        reach = np.minimum(1.0, np.abs(self.deltas) + gamma * stock * _REVIEW_AT_A_MOVE_OF * self.surface.terms.band)
        self.minute_moves = np.abs(self.deltas) * (stock * volatility * _MEAN_MINUTE)
        self.vegas = gamma * stock * stock * options.volatility * options.years / 100
        self.vega_risks = _POINTS_IN_A_HALF_WIDTH * options.volatility * self.vegas
        invented = self.spread * (0.5 + self.minute_moves + self.vega_risks)
        least = np.maximum(0.5, reach * (_LEAST_HALF_WIDTH * stock * volatility * sqrt(TICK_YEARS)))
        self.half_widths = np.maximum(least, self._as_in_the_chain(invented.copy(), stock))
        self.tolerated = np.minimum(self.half_widths, np.maximum(least, _MOST_TOLERATED * invented))
        root = np.sqrt(options.years)
        distance = np.abs(np.log(pricer.strike / stock)) / (options.volatility * root) + 2 * root
        self.ranked, self.reviewed = np.argsort(distance, kind="stable"), (stock, now)
        self.usual_vega = float(self.vegas[self.ranked[:_BUSIEST]].max(initial=1e-6))

    def _as_in_the_chain(self, widths: Floats, stock: int) -> Floats:
        """A series is as wide as the chain's was at the same distance from the money."""
        groups: dict[str, list[int]] = {}
        for place, series in enumerate(self.series if self.seed_widths else ()):
            groups.setdefault(series[:-8], []).append(place)
        strikes = self.pricer.strike
        for places in groups.values():
            known = sorted(
                (strikes[place], self.seed_widths[self.series[place]])
                for place in places
                if self.series[place] in self.seed_widths
            )
            if known:
                widths[places] = np.interp(strikes[places] * (self.seed_stock / stock), *zip(*known, strict=True))
        return widths

    def revalue(self, stock: int, now: int) -> Ints:
        """Value every series, and return those that have moved enough for a requote. Their marks are reset."""
        then_stock, then = self.reviewed
        if now - then >= _REVIEW_AFTER or abs(log(stock / then_stock)) > _REVIEW_AT_A_MOVE_OF * self.surface.terms.band:
            self.review(stock, now)
        else:
            self.stock, self.values = stock, self.pricer.values(stock, now)
        return np.flatnonzero(move_marks(self.marks, self.leeways, self.values, self.half_widths))

    def publish(self, places: Ints) -> Iterator[Valued]:
        """Publish the values that have changed, among these series and those that the user holds."""
        due = self.held.copy()
        due[places] = True
        changed = np.flatnonzero(due & (np.abs(self.values - self.published) > 0.6))
        cents = self.published[changed] = np.rint(self.values[changed])
        return map(Valued, map(self.series.__getitem__, changed.tolist()), cents.astype(int).tolist())

    def publish_for(self, order: Order | Auction) -> Iterator[Valued]:
        """Publish an order's series just before it, so that its fills are measured against that instant's values."""
        places = map(self.place, [order.series] if order.series else [leg.series for leg in order.legs])
        return self.publish(np.array(list(places), dtype=np.int64))

    def take_terms(self, terms: ModelTerms, now: int) -> None:
        """Take terms with other earnings. The stock is still owed whatever variance has passed since it last moved."""
        old, years = self.surface.terms, clock.years_on(terms, now)
        owed = self.variance_pace * (clock.variance(old, years) - self.variance_used)
        earnings.take_terms(self.surface, terms, now)
        self._follow_terms(now)
        self.match_implied_volatility(self.stock, now)
        self.variance_used = clock.variance(terms, years) - owed / self.variance_pace

    def _follow_terms(self, now: int) -> None:
        """Work out again whatever a subclass keeps from the term structure."""

    def shift_volatility(self, points: float, now: int) -> None:
        for expiry, curve in shifted(self.surface, points, now).items():
            self.surface.take(expiry, curve)

    def market(self, symbol: str, now: int) -> tuple[float, float]:
        """Return a series' or a strategy's value and half its usual width, or NaNs, on which nobody trades."""
        return self._market(symbol, self.half_widths)

    def customers_market(self, symbol: str) -> tuple[float, float]:
        """Return a series' or a strategy's value, and the half width that customers tolerate."""
        return self._market(symbol, self.tolerated)

    def _market(self, symbol: str, half_widths: Floats) -> tuple[float, float]:
        if (legs := self.legs(symbol)) is None:
            return float("nan"), float("nan")
        half = sum(abs(weight) * half_widths.item(place) for place, weight in legs)
        if len(legs) > 1:
            half = min(half * STRATEGY_WIDTH, self._net_half_width(legs) if self.nets_risk else inf)
        return sum(weight * self.values.item(place) for place, weight in legs), half

    def legs(self, symbol: str) -> list[tuple[int, int]] | None:
        """Return the place and the weight of each leg of a strategy or a series, unless one cannot be valued."""
        legs = weights_in(symbol)
        known = [(place, weight) for series, weight in legs if (place := self.place(series)) is not None]
        return known if len(known) == len(legs) else None

    def minute_move(self, legs: Iterable[tuple[int, int]]) -> float:
        """Return how far these places' weighted values move together when the stock rises for an average minute."""
        return sum(weight * copysign(self.minute_moves.item(place), self.deltas.item(place)) for place, weight in legs)

    def _net_half_width(self, legs: list[tuple[int, int]]) -> float:
        vega_risk = sum(weight * self.vega_risks.item(place) for place, weight in legs)
        handling = _FOR_EACH_CONTRACT * sum(abs(weight) for _, weight in legs)
        return self.spread * (handling + abs(self.minute_move(legs)) + abs(vega_risk))
