"""The blotter holds every open order, and the latest finished orders and trades. The session file has the rest."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal

from emulator.model import events as ev
from emulator.model.units import Side

PAGE = 500
"""The desk holds this many finished orders, trades or broadcasts at a time."""

Place = Literal[
    "incoming", "resting", "stop", "withheld", "exposed", "with the PMM", "directed", "in an auction", "done"
]
_BADGES = {"priority": "Priority", "professional": "Prof.", "firm": "Firm"}


@dataclass(slots=True, eq=False)
class OrderView:
    entry: ev.Accepted
    side: Side
    price: int | None
    open: int
    place: Place
    shown: int = 0
    filled: int = 0
    routed: int = 0
    cancelled: int = 0
    reason: str | None = None
    rule: str | None = None
    """A cancelled order has the reason and the rule."""

    @property
    def member(self) -> str:
        return self.entry.member

    @property
    def price_sign(self) -> int:
        """Return -1 if the order's legs were written as the reverse of its strategy, as its new prices must then be."""
        return -1 if self.entry.reversed else 1

    @property
    def badge(self) -> str:
        return _BADGES[self.entry.capacity]


@dataclass(slots=True, eq=False)
class Blotter:
    open: dict[str, OrderView] = field(default_factory=dict)
    done: deque[OrderView] = field(default_factory=lambda: deque(maxlen=PAGE))
    own_done: deque[OrderView] = field(default_factory=lambda: deque(maxlen=PAGE))
    prevented: deque[ev.Cancelled | ev.QuoteSideDropped] = field(default_factory=lambda: deque(maxlen=PAGE))
    """Self-trade prevention removed these orders and sides of quotes of the user's."""
    trades: deque[ev.Trade] = field(default_factory=lambda: deque(maxlen=PAGE))
    own_trades: deque[ev.Trade] = field(default_factory=lambda: deque(maxlen=PAGE))
