"""The user's positions and cash, in cents."""

from dataclasses import dataclass, field

from emulator.model.units import SECOND


@dataclass(slots=True, eq=False)
class Position:
    series: str
    symbol: str
    qty: int = 0
    cash: int = 0
    edge: int = 0
    """The edge of its fills: each price against the mark at that moment."""
    bought: int = 0
    sold: int = 0
    last_price: int = 0
    expired: bool = False
    """It has left the list. Any contracts that remain are waiting for the price that settles them."""


@dataclass(slots=True, eq=False)
class Shares:
    qty: int = 0
    cash: int = 0
    bought: int = 0
    sold: int = 0


@dataclass(slots=True, eq=False)
class Carry:
    dividends: int = 0
    interest: int = 0

    @property
    def total(self) -> int:
        return self.dividends + self.interest


@dataclass(slots=True, eq=False)
class Account:
    positions: dict[str, Position] = field(default_factory=dict)
    shares: dict[str, Shares] = field(default_factory=dict)
    """By class."""
    carry: dict[str, Carry] = field(default_factory=dict)
    edge: int = 0
    samples: list[tuple[int, int, int]] = field(default_factory=list)
    """Time, P&L and edge. They are thinned as the session grows, so that there are never many."""
    next_sample: int = 0
    between_samples: int = SECOND
    delta_neutral: bool = False
