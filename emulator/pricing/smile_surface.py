"""This pricing model gives American or European values on a smile for each expiry, on the variance clock."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from math import exp, log, sqrt
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from emulator.model.curves import Curve, Drift, ModelTerms, Pin
from emulator.model.instruments.symbols import parse_series
from emulator.model.instruments.underlyings import is_adjusted
from emulator.model.units import CACHE, SECOND
from emulator.pricing import clock, smile
from emulator.pricing.european import Greeks
from emulator.pricing.pricer import LEAST_YEARS, Pricer, carried_by
from emulator.pricing.stages import Stages, at_once

T = TypeVar("T")
_PRICERS_KEPT = 48


@dataclass(slots=True, eq=False)
class SmileSurface:
    terms: ModelTerms
    series: tuple[str, ...]
    """These are all the series of the class, including any that cannot be valued."""
    curves: dict[datetime.date, Curve] = field(default_factory=dict)
    pins: dict[str, Pin] = field(default_factory=dict)
    drifts: Mapping[datetime.date, Drift] = field(default_factory=dict)
    """The drifts are replaced whole, and never changed, so a pricer can tell whether it has the latest."""
    _pricers: dict[tuple[str, ...], Pricer] = field(default_factory=dict, metadata=CACHE)
    _by_expiry: dict[datetime.date, tuple[str, ...]] = field(default_factory=dict, metadata=CACHE)
    _latest: dict[datetime.date, tuple[tuple[float, int], dict[str, float]]] = field(
        default_factory=dict, metadata=CACHE
    )

    def take(self, expiry: datetime.date, curve: Curve, pins: Iterable[Pin] | None = None) -> None:
        if pins is not None:
            for series in self.listed(expiry):
                self.pins.pop(series, None)
            self.pins.update((pin.series, pin) for pin in pins)
        self.curves[expiry] = curve
        self.drifts = {key: drift for key, drift in self.drifts.items() if key != expiry}
        self._pricers.clear()
        self._latest.clear()

    def take_terms(self, terms: ModelTerms, curves: dict[datetime.date, Curve]) -> None:
        """Replace the terms and the curves together. The pins and the drifts stay."""
        self.terms, self.curves = terms, curves
        self._pricers.clear()
        self._latest.clear()

    def drift(self, drifts: Iterable[Drift]) -> None:
        """Replace these expiries' drifts. Each is measured from the curve that the expiry last took."""
        self.drifts = {**self.drifts, **{each.expiry: each for each in drifts}}
        self._latest.clear()

    def copy(self) -> "SmileSurface":
        copied = self.having(self.terms, self.curves, self.pins)
        copied.drifts = self.drifts
        return copied

    def having(
        self, terms: ModelTerms, curves: Mapping[datetime.date, Curve], pins: Mapping[str, Pin]
    ) -> "SmileSurface":
        """Return a surface for the same series with other terms, curves and pins, and no drift."""
        return SmileSurface(terms, self.series, dict(curves), dict(pins), _by_expiry=self._by_expiry)

    def expiries(self) -> list[datetime.date]:
        """Return the expiries that have a series that can be valued, nearest first."""
        return sorted(self._groups())

    def listed(self, expiry: datetime.date) -> tuple[str, ...]:
        """Return the series of an expiry that can be valued, which are those with no adjusted root."""
        return self._groups().get(expiry, ())

    def _groups(self) -> dict[datetime.date, tuple[str, ...]]:
        if not self._by_expiry:
            groups: dict[datetime.date, list[str]] = {}
            for contract, series in zip(map(parse_series, self.series), self.series, strict=True):
                if not is_adjusted(contract.root):
                    groups.setdefault(contract.expiry, []).append(series)
            self._by_expiry.update((key, tuple(group)) for key, group in groups.items())
        return self._by_expiry

    def can_value(self, series: str) -> bool:
        contract = parse_series(series)
        return contract.expiry in self.curves and not is_adjusted(contract.root)

    def pricer(self, series: tuple[str, ...]) -> Pricer:
        """Return a pricer for these series. It is valid until a curve or a drift changes."""
        if (pricer := self._pricers.get(series)) is None:
            if len(self._pricers) == _PRICERS_KEPT:
                largest = max(self._pricers, key=len)  # The whole class's is the dearest to make again.
                del self._pricers[next(each for each in self._pricers if each is not largest)]
            pricer = self._pricers[series] = Pricer(self.terms, self.curves, self.pins, series)
        pricer.follow(self.drifts)
        return pricer

    def forward(self, expiry: datetime.date, stock: float, now: int) -> float:
        return float(self.pricer(self.listed(expiry)[:1]).forwards(stock, now)[0])

    def carry(self) -> tuple[float, float]:
        """Return the class's steady interest rate and dividend yield, from the curve with the median carry."""
        curves = sorted(self.curves.values(), key=lambda curve: curve.rate - curve.dividend)
        return (curves[len(curves) // 2].rate, curves[len(curves) // 2].dividend) if curves else (0.0, 0.0)

    def carry_between(self, day: int, later_day: int) -> tuple[float, float]:
        """Return the annual interest rate and yield that options are priced on between two days, counted from 0."""
        (rate, dividend), more = self.carry(), clock.uneven_carry(self.terms, day, np.array([float(later_day)]))
        return rate + float(more[0][0]), dividend + float(more[1][0])

    def curve_now(self, expiry: datetime.date, now: int) -> Curve:
        """Return the curve as it stands now. Unless the term structure is flat, time changes its volatilities."""
        terms, curve = self.terms, self.curves[expiry]
        if drift := self.drifts.get(expiry):
            curve = smile.drifted(curve, drift)
        end = clock.years(terms.first_day, clock.settles_at(terms.first_day, parse_series(self.listed(expiry)[0])))
        then, at_years = (min(each, end - LEAST_YEARS) for each in (curve.as_of, clock.years_on(terms, now)))
        left_then, left_now = (
            (clock.variance(terms, end) - clock.variance(terms, t)) / (end - t) for t in (then, at_years)
        )
        return replace(smile.scaled(curve, sqrt(left_now / left_then)), as_of=round(at_years, 12))

    def volatilities(self, expiry: datetime.date, strikes: Sequence[float], stock: float, now: int) -> list[float]:
        curve = self.curve_now(expiry, now)
        moved = log(self.forward(expiry, stock, now) / curve.centre)
        centre = curve.centre * exp(float(carried_by(self.terms, np.array(moved))))
        return list(map(float, smile.volatilities(curve, np.log(np.array(strikes) / centre) / curve.deviation)))

    def value(self, series: str, stock: float, now: int) -> float | None:
        """Return one series' value. A screen asks for each in turn, so the whole expiry is valued and cached."""
        expiry, moment = parse_series(series).expiry, (stock, now // SECOND)
        if expiry not in self.curves:
            return None
        latest = self._latest.get(expiry)
        if latest is None or latest[0] != moment:
            listed = self.listed(expiry)
            values = self.pricer(listed).values(stock, now).tolist()
            latest = self._latest[expiry] = (moment, dict(zip(listed, values, strict=True)))
        return latest[1].get(series)

    def _each(self, series: Iterable[str], ask: Callable[[Pricer], Iterable[T]]) -> dict[str, T]:
        known = tuple(filter(self.can_value, series))
        return dict(zip(known, ask(self.pricer(known)), strict=True)) if known else {}

    def values(self, series: Sequence[str], stock: float, now: int, shift: float = 0.0) -> list[float | None]:
        return list(map(self._each(series, lambda pricer: pricer.values(stock, now, shift).tolist()).get, series))

    def deltas(self, series: Sequence[str], stock: float, now: int) -> list[float | None]:
        return list(map(self._each(series, lambda pricer: pricer.sensitivities(stock, now).delta.tolist()).get, series))

    def greeks(self, series: Sequence[str], stock: float, now: int) -> list[Greeks | None]:
        return list(map(at_once(self.greeks_in_stages(series, stock, now)).get, series))

    def greeks_in_stages(self, series: Sequence[str], stock: float, now: int) -> Stages[dict[str, Greeks]]:
        """Compute the Greeks in stages, all on the curves as they stand at the first stage."""
        if not (known := tuple(filter(self.can_value, series))):
            return {}
        columns = yield from copy(self.pricer(known)).greeks_in_stages(stock, now)
        return dict(zip(known, map(Greeks, *(column.tolist() for column in columns)), strict=True))

    def implied(self, prices: Mapping[str, float], stock: float, now: int) -> dict[str, float]:
        return at_once(self.implied_in_stages(prices, stock, now))

    def implied_in_stages(self, prices: Mapping[str, float], stock: float, now: int) -> Stages[dict[str, float]]:
        if not (known := tuple(filter(self.can_value, prices))):
            return {}
        targets = np.array([prices[series] for series in known], dtype=float)
        found = yield from self.pricer(known).implied_in_stages(targets, stock, now)
        return {series: each for series, each in zip(known, found.tolist(), strict=True) if not np.isnan(each)}
