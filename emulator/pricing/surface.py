"""What the desk and the members' tools may ask of a class's pricing model, whichever edition's it is."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, Self

from emulator.model.curves import Curve, Pin
from emulator.pricing.european import Greeks

LEAST_VALUE = 0.3
"""In cents. A worthless series is still offered at the lowest increment."""


class Surface(Protocol):
    """The simulated market has one, and each member may have its own. Money is in cents. An answer is None for a
    series that it cannot value."""

    curves: dict[datetime.date, Curve]
    """As they were fitted or last set."""
    pins: dict[str, Pin]

    def take(self, expiry: datetime.date, curve: Curve, pins: Iterable[Pin] | None = None) -> None:
        """Without `pins`, the expiry keeps those that it has."""

    def copy(self) -> Self: ...
    def curve_now(self, expiry: datetime.date, now: int) -> Curve:
        """The same curve in today's figures: those to show, and to steer from."""

    def volatilities(self, expiry: datetime.date, strikes: Sequence[float], stock: float, now: int) -> list[float]:
        """On the curve, with no series' own addition."""

    def forward(self, expiry: datetime.date, stock: float, now: int) -> float: ...
    def value(self, series: str, stock: float, now: int) -> float | None: ...
    def values(self, series: Sequence[str], stock: float, now: int, shift: float = 0.0) -> list[float | None]:
        """`shift` is added to every volatility."""

    def deltas(self, series: Sequence[str], stock: float, now: int) -> list[float | None]: ...
    def greeks(self, series: Sequence[str], stock: float, now: int) -> list[Greeks | None]: ...
    def implied(self, prices: Mapping[str, float], stock: float, now: int) -> dict[str, float]:
        """The volatility at which this model gives each price, where there is one."""
