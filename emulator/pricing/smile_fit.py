"""A class's curves are fitted to a chain's prices, or made from one volatility where it has no prices."""

import datetime
from collections.abc import Iterable, Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from emulator.model.curves import Curve, ModelTerms, Pin
from emulator.model.instruments.symbols import parse_series
from emulator.model.scenario import SeedPrice, Simulation
from emulator.model.units import DAY, OPENING_BELL
from emulator.pricing import clock, earnings
from emulator.pricing.american import Floats
from emulator.pricing.fitting import pins, quotes, shapes
from emulator.pricing.fitting.carry import Carry, CarryFit
from emulator.pricing.smile_surface import SmileSurface

_LEAST_YEARS = clock.TRADING_DAY / 20
_USUAL_VOLATILITY = 0.3
_NEAREST_THE_MONEY = 6
_MOST_KEPT = 128
_ROUNDS_FOR_OWN_FORWARDS = 4
"""Under a high borrowing fee a call's early exercise ties the forward to the volatility, so they are found in turn."""


class Start(NamedTuple):
    surface: SmileSurface
    stock: int
    """The stock is at the simulation's price, unless put-call parity shows that the options were priced on another."""


_AHEAD: dict[tuple[tuple[str, ...], Simulation, datetime.date, bool], Start] = {}
"""These fits were made to check a chain, and wait for the market that starts on it. They save time and nothing else."""


def band(volatility: float) -> float:
    """Return two standard deviations of one day's move in the stock's log price."""
    return round(2 * volatility * sqrt(clock.TRADING_DAY), 6)


def prices_seen(simulation: Simulation, first_day: datetime.date) -> int:
    """Return the time at which a simulation's prices were seen, counted from the first day's midnight."""
    if not simulation.prices:
        return OPENING_BELL
    time = OPENING_BELL if simulation.prices_time is None else simulation.prices_time
    return ((simulation.prices_date or first_day) - first_day).days * DAY + time


def start(series: tuple[str, ...], simulation: Simulation, first_day: datetime.date, *, american: bool) -> Start:
    """Make a curve for every expiry that has a series to value."""
    if _AHEAD and (ready := _AHEAD.pop((series, simulation, first_day, american), None)):
        return Start(ready.surface.copy(), ready.stock)
    level = simulation.volatility
    terms = ModelTerms(
        first_day=first_day, american=american, band=band(level), dividends=simulation.dividends,
        day_shape=simulation.has("day_shape"), holds_in_a_fall=simulation.has("volatility"),
    )  # fmt: skip
    blank, seen = SmileSurface(terms, series), prices_seen(simulation, first_day)
    draft = _Draft(blank, blank.expiries(), seen, min(seen, OPENING_BELL), level, whole_class=True)
    draft.carry = draft.carry._replace(stock=simulation.price, rate=simulation.rate, dividend=simulation.dividend)
    if simulation.prices:
        draft.fit(quotes.usable(blank, simulation.prices, draft.expiries, seen), simulation.own_forwards)
    surface = draft.surface()
    if simulation.earnings:
        day, percent = simulation.earnings, simulation.earnings_move
        earnings.take_terms(surface, earnings.terms_with(surface, day, percent, 0, quoted=bool(simulation.prices)), 0)
    return Start(surface, round(draft.carry.stock))


def start_ahead(series: tuple[str, ...], simulation: Simulation, first_day: datetime.date, *, american: bool) -> Start:
    """Return what `start` does, and keep it so that the next `start` on the same prices need not fit them again."""
    found = _AHEAD[series, simulation, first_day, american] = start(series, simulation, first_day, american=american)
    for key in list(_AHEAD)[:-_MOST_KEPT]:
        _AHEAD.pop(key, None)
    return Start(found.surface.copy(), found.stock)


def refit(
    surface: SmileSurface, prices: Sequence[SeedPrice], stock: int, now: int, expiries: Iterable[datetime.date]
) -> dict[datetime.date, tuple[Curve, tuple[Pin, ...]]]:
    """Fit new curves, on the surface's terms, to those of `expiries` that have prices. The surface is not changed."""
    wanted = sorted(filter(surface.listed, set(expiries)))
    priced = [wanted[place] for place in np.unique(quotes.usable(surface, prices, wanted, now).expiry)]
    draft = _Draft(surface, priced, now, now, _USUAL_VOLATILITY, whole_class=False)
    rate, dividend = surface.carry()
    draft.carry = draft.carry._replace(stock=stock, rate=rate, dividend=dividend)
    told = draft.fit(quotes.usable(surface, prices, priced, now))
    fitted = draft.surface()
    return {
        expiry: (fitted.curves[expiry], tuple(filter(None, map(fitted.pins.get, fitted.listed(expiry)))))
        for expiry in told
    }


class _Draft:
    """A draft holds a class's curves while they are fitted. They hold at `now`, and will be used from `first_used`.

    The terms are fitted too if it is the `whole_class`. Otherwise each curve has a rate and a yield of its own.
    """

    def __init__(
        self,
        blank: SmileSurface,
        expiries: list[datetime.date],
        now: int,
        first_used: int,
        level: float,
        *,
        whole_class: bool,
    ) -> None:
        first_day, count = blank.terms.first_day, len(expiries)
        self._blank, self._terms, self.expiries, self._now = blank, blank.terms, expiries, now
        self._as_of, self._first_used = clock.years_on(blank.terms, now), clock.years_on(blank.terms, first_used)
        settle = [clock.settles_at(first_day, parse_series(blank.listed(expiry)[0])) for expiry in expiries]
        self._end_days = np.array([time // DAY for time in settle], dtype=float)
        self._ends = np.array([clock.years(first_day, time) for time in settle])
        self._over, self._whole_class = int((self._ends <= self._first_used).sum()), whole_class
        self.carry = Carry(0, 0.0, 0.0, blank.terms.dividends, np.zeros(count), np.zeros(count))
        self._pins: dict[str, Pin] = {}
        self._take_the_usual_smile(np.full(count, level))

    def _take_the_usual_smile(self, levels: Floats) -> None:
        self._deviations = levels * np.sqrt(np.maximum(self._ends - self._first_used, _LEAST_YEARS))
        self._figures = levels[:, None] * shapes.USUAL[:3]
        self._figures[:, 1:] /= np.hypot(1, self._deviations)[:, None]  # A smile flattens as the variance grows.

    def surface(self) -> SmileSurface:
        carry, terms, curves = self.carry, replace(self._terms, dividends=self.carry.dividends), {}
        day, days = self._now // DAY, np.maximum(self._end_days - self._now // DAY, 0)
        rates, yields = np.full_like(days, carry.rate), np.full_like(days, carry.dividend)
        if not self._whole_class:
            rates, yields = rates + carry.own_rates, yields + carry.own_yields
        elif carry.own_rates.any() or carry.own_yields.any():
            accrued = (np.round(own * days / 365, 8).tolist() for own in (carry.own_rates, carry.own_yields))
            points = {day + int(wait): (rate, paid) for wait, rate, paid in zip(days, *accrued, strict=True) if wait}
            terms = replace(terms, uneven_carry=((day, 0.0, 0.0), *((end, *own) for end, own in points.items())))
        more_interest, more_yield = clock.uneven_carry(terms, day, self._end_days)
        held = np.full_like(days, carry.stock)
        for dividend in terms.dividends:
            if (wait := (dividend.date - terms.first_day).days - day) > 0:
                held -= (days >= wait) * dividend.amount * np.exp(-(rates + more_interest) * wait / 365)
        centres = np.maximum(held, 0.01) * np.exp((rates + more_interest - yields - more_yield) * days / 365)
        rows = (np.round(np.column_stack((rates, yields, self._figures)), 6) + 0.0).tolist()
        for place, (rate, paid, level, skew, curvature, *wings) in enumerate(rows):
            centre, deviation = round(float(centres[place]), 3), round(float(self._deviations[place]), 6)
            figures = (level, skew, curvature, rate, paid, centre, deviation)
            curves[self.expiries[place]] = Curve(*figures, tuple(wings), round(self._as_of, 12))
        return self._blank.having(terms, curves, self._pins)

    def fit(self, prices: quotes.Quotes, own_forwards: bool = False) -> list[datetime.date]:
        """Fit the carry, the smiles and the pins. Return the expiries in which some price has an implied volatility."""
        if not prices.series:
            return []
        carry_fit = CarryFit(
            self.carry, self.expiries, self._now, american=self._terms.american, whole_class=self._whole_class,
            own_forwards=own_forwards,
        )  # fmt: skip
        if own_forwards:
            self.carry = carry_fit.roughly(self.surface(), prices)

        def improve_carry(*doubts: float) -> quotes.Implied:
            for doubt in doubts:
                self.carry = carry_fit.improved(self.surface(), prices, self.carry, doubt)
            return quotes.implied(self.surface(), prices, self.carry.stock, self._now)

        self._find_levels(prices, quotes.implied(self.surface(), prices, self.carry.stock, self._now))
        for _ in range(_ROUNDS_FOR_OWN_FORWARDS * (own_forwards and self._terms.american)):
            self._find_levels(prices, improve_carry(0.15))
        if not (told := self._find_levels(prices, implied := improve_carry(1.0, 0.5, 0.25))):
            return []
        if self._whole_class:
            self._terms = replace(self._terms, band=band(float(np.median(self._figures[:, 0]))))
        self._fit_shapes(prices, implied)
        self._deviations = self._figures[:, 0] * np.sqrt(np.maximum(self._ends - self._first_used, _LEAST_YEARS))
        self._fit_shapes(prices, improve_carry(0.15, 0.15, *(0.03, 0.01) * own_forwards))
        if self._whole_class:
            self._terms = replace(self._terms, term_structure=self._term_structure())
        self._pin(prices)
        return told

    def _find_levels(self, prices: quotes.Quotes, implied: quotes.Implied) -> list[datetime.date]:
        """Estimate each expiry's level from the prices nearest the money. An expiry with none takes its neighbours'."""
        levels, curves = {}, self.surface().curves
        for place, expiry in enumerate(self.expiries):
            own = (prices.expiry == place) & ~np.isnan(implied.middle)
            if (own & (prices.bid > 0)).any():
                own &= prices.bid > 0
            if own.any():
                nearest = np.argsort(np.abs(prices.strike[own] - curves[expiry].centre), kind="stable")
                levels[place] = np.median(implied.middle[own][nearest[:_NEAREST_THE_MONEY]])
        if levels:
            self._take_the_usual_smile(np.interp(self._ends, self._ends[list(levels)], list(levels.values())))
        return [self.expiries[place] for place in levels]

    def _term_structure(self) -> tuple[tuple[float, float], ...]:
        points = [(round(self._as_of, 12), 0.0)]
        for end, level in zip(self._ends.tolist(), self._figures[:, 0].tolist(), strict=True):
            variance = round(round(level, 6) ** 2 * (end - self._as_of), 12)
            if end > points[-1][0] + _LEAST_YEARS and variance > points[-1][1]:
                points.append((round(end, 12), variance))
        return tuple(points)

    def _slices(self, prices: quotes.Quotes, implied: quotes.Implied) -> list[shapes.Slice]:
        """Return what the fit of the smiles needs to know of each expiry that has not settled."""
        curves, levels, left = self.surface().curves, self._figures[:, 0], self._ends - self._as_of
        # Curves that are used before their prices were seen have more variance then, at the first expiry's pace.
        pace = levels[np.argmax(left > _LEAST_YEARS)] ** 2 / levels**2
        years, slices = np.maximum(left + (self._as_of - self._first_used) * pace, _LEAST_YEARS), []
        for place in range(self._over, len(self.expiries)):
            curve, own = curves[self.expiries[place]], prices.expiry == place
            z, own_implied = np.log(prices.strike[own] / curve.centre) / curve.deviation, (v[own] for v in implied)
            rate = max(0.0, curve.rate) if self._terms.american else 0.0
            slices.append(
                shapes.Slice(curve.level, curve.deviation, years[place], rate, z, quotes.Implied(*own_implied))
            )
        return slices

    def _fit_shapes(self, prices: quotes.Quotes, implied: quotes.Implied) -> None:
        """Fit the smiles. An expiry that has settled takes the figures of the first that has not."""
        figures = shapes.fit(self._slices(prices, implied), self._terms.band)
        self._figures = np.vstack((figures[[0] * self._over], figures))

    def _pin(self, prices: quotes.Quotes) -> None:
        surface, live = self.surface(), self.expiries[self._over :]
        slices = self._slices(prices, quotes.implied(surface, prices, self.carry.stock, self._now))
        listed = [{each: parse_series(each).strike / 10 for each in surface.listed(expiry)} for expiry in live]
        strikes = [np.unique(list(each.values())) for each in listed]
        additions = pins.additions([surface.curves[expiry] for expiry in live], slices, strikes, self._terms.band)
        for series, own_strikes, own in zip(listed, strikes, additions, strict=True):
            added = dict(zip(own_strikes.tolist(), own.tolist(), strict=True))
            self._pins |= {each: Pin(each, added[strike], 0.0) for each, strike in series.items() if added[strike]}
