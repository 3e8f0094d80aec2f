"""The view keeps the complex books in use, the user's positions in strategies, and the latest complex fills."""

from collections import deque
from dataclasses import dataclass, field

from console.views.state.books import BookView
from emulator.model import events as ev

_FILLS_KEPT = 500


@dataclass(slots=True, eq=False)
class ComplexBooks:
    books: dict[str, dict[str, BookView]] = field(default_factory=dict)
    """The books are keyed by class, then by the strategy's symbol. One with nothing in it is dropped."""
    positions: dict[str, dict[str, int]] = field(default_factory=dict)
    """The units that the user has bought as each strategy, less those sold, are keyed as the books are."""
    fills: deque[ev.ComplexFill] = field(default_factory=lambda: deque(maxlen=_FILLS_KEPT))
    own_fills: deque[ev.ComplexFill] = field(default_factory=lambda: deque(maxlen=_FILLS_KEPT))
