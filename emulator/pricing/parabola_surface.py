"""Edition 1's pricing model gives European values on a parabola for each expiry. It must never change."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import exp, sqrt

from emulator.model.curves import Curve, Pin
from emulator.model.instruments.symbols import parse_series
from emulator.pricing import european
from emulator.pricing.european import LEAST_VOLATILITY, Greeks, Inputs, years_left
from emulator.pricing.surface import LEAST_VALUE


@dataclass(slots=True)
class ParabolaSurface:
    first_day: datetime.date
    curves: dict[datetime.date, Curve] = field(default_factory=dict)
    pins: dict[str, Pin] = field(default_factory=dict)

    def take(self, expiry: datetime.date, curve: Curve, pins: Iterable[Pin] | None = None) -> None:
        if pins is not None and expiry in self.curves:
            self.pins = {series: pin for series, pin in self.pins.items() if parse_series(series).expiry != expiry}
        self.curves[expiry] = curve
        self.pins.update((pin.series, pin) for pin in pins or ())

    def copy(self) -> "ParabolaSurface":
        return ParabolaSurface(self.first_day, dict(self.curves), dict(self.pins))

    def curve_now(self, expiry: datetime.date, now: int) -> Curve:
        return self.curves[expiry]

    def volatilities(self, expiry: datetime.date, strikes: Sequence[float], stock: float, now: int) -> list[float]:
        return [self.curves[expiry].at(strike) for strike in strikes]

    def forward(self, expiry: datetime.date, stock: float, now: int) -> float:
        curve = self.curves[expiry]
        return stock * exp((curve.rate - curve.dividend) * years_left(expiry, self.first_day, now))

    def values(self, series: Sequence[str], stock: float, now: int, shift: float = 0.0) -> list[float | None]:
        return [self.value(each, stock, now, shift) for each in series]

    def deltas(self, series: Sequence[str], stock: float, now: int) -> list[float | None]:
        return [each and each.delta for each in self.greeks(series, stock, now)]

    def greeks(self, series: Sequence[str], stock: float, now: int) -> list[Greeks | None]:
        return [(inputs := self.inputs(each, stock, now)) and european.greeks(inputs) for each in series]

    def implied(self, prices: Mapping[str, float], stock: float, now: int) -> dict[str, float]:
        inputs = {series: self.inputs(series, stock, now) for series in prices}
        found = {series: each and european.implied_volatility(prices[series], each) for series, each in inputs.items()}
        return {series: volatility for series, volatility in found.items() if volatility}

    def inputs(self, series: str, stock: float, now: int, shift: float = 0.0) -> Inputs | None:
        """Return a series' inputs in cents, with `shift` added to its volatility, or None if it has no curve."""
        contract = parse_series(series)
        curve = self.curves.get(contract.expiry)
        if curve is None:
            return None
        strike, pin = contract.strike / 10, self.pins.get(series)
        volatility = max(LEAST_VOLATILITY, curve.at(strike) + shift + (pin.volatility if pin else 0.0))
        years = years_left(contract.expiry, self.first_day, now)
        return Inputs(1 if contract.right == "C" else -1, stock, strike, years, volatility, curve.rate, curve.dividend)

    def value(self, series: str, stock: float, now: int, shift: float = 0.0) -> float | None:
        """Return the model's value plus the pin's premium. A market asks for thousands a second, so the parts that an
        expiry's series share, or that stay the same from tick to tick, are cached."""
        contract = parse_series(series)
        curve = self.curves.get(contract.expiry)
        if curve is None:
            return None
        strike, pin = contract.strike / 10, self.pins.get(series)
        years, root, carry, discount = _timing(curve.rate, curve.dividend, contract.expiry, self.first_day, now)
        volatility = _on_curve(curve, strike) + shift + (pin.volatility if pin else 0.0)
        deviation = (volatility if volatility > LEAST_VOLATILITY else LEAST_VOLATILITY) * root
        value = european.black(1 if contract.right == "C" else -1, stock * carry, strike * discount, deviation)
        value += pin.premium * years if pin else 0.0
        return value if value > LEAST_VALUE else LEAST_VALUE


_on_curve = lru_cache(maxsize=1 << 15)(Curve.at)


@lru_cache(maxsize=256)
def _timing(
    rate: float, dividend: float, expiry: datetime.date, first_day: datetime.date, now: int
) -> tuple[float, float, float, float]:
    years = years_left(expiry, first_day, now)
    return years, sqrt(years), exp(-dividend * years), exp(-rate * years)


def inputs_at_price(series: str, price: float, stock: int, first_day: datetime.date, now: int) -> Inputs | None:
    """Return the inputs of a series that has no curve, at the volatility that its own price implies."""
    contract = parse_series(series)
    years = years_left(contract.expiry, first_day, now)
    inputs = Inputs(1 if contract.right == "C" else -1, stock, contract.strike / 10, years, 0.0)
    volatility = european.implied_volatility(price, inputs)
    return None if volatility is None else inputs._replace(volatility=volatility)
