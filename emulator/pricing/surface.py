"""The desk and the members' tools use a class's pricing model through this interface, in every edition."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, Self

from emulator.model.curves import Curve, Pin
from emulator.pricing.european import Greeks

LEAST_VALUE = 0.3
"""No value is below this many cents, so that a worthless series is still offered at the lowest increment."""


class Surface(Protocol):
    """The simulated market has a surface, and each member may have its own. Money is in cents. An answer is None for a
    series that the surface cannot value."""

    curves: dict[datetime.date, Curve]
    """The curves are as they were fitted or last set."""
    pins: dict[str, Pin]

    def take(self, expiry: datetime.date, curve: Curve, pins: Iterable[Pin] | None = None) -> None:
        """Replace an expiry's curve. Without `pins`, the expiry keeps the pins that it has."""

    def copy(self) -> Self: ...
    def curve_now(self, expiry: datetime.date, now: int) -> Curve:
        """Return an expiry's curve as it stands now. These are the figures that the desk shows and the user changes."""

    def volatilities(self, expiry: datetime.date, strikes: Sequence[float], stock: float, now: int) -> list[float]:
        """Return the curve's volatilities at these strikes, without any pin."""

    def forward(self, expiry: datetime.date, stock: float, now: int) -> float: ...
    def value(self, series: str, stock: float, now: int) -> float | None: ...
    def values(self, series: Sequence[str], stock: float, now: int, shift: float = 0.0) -> list[float | None]:
        """Return the series' values, with `shift` added to every volatility."""

    def deltas(self, series: Sequence[str], stock: float, now: int) -> list[float | None]: ...
    def greeks(self, series: Sequence[str], stock: float, now: int) -> list[Greeks | None]: ...
    def implied(self, prices: Mapping[str, float], stock: float, now: int) -> dict[str, float]:
        """Return the volatility at which this model gives each price, for the prices that have one."""
