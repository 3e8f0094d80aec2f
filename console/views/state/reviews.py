"""The desk keeps what it needs to ask for a trade's review, to show how that went, and to undo the trade."""

from dataclasses import dataclass, field

from msgspec import Struct

from emulator.model import events as ev
from emulator.model.folds.reviewable import TIME_TO_ASK, Reviewable
from emulator.model.units import SHARES_PER_CONTRACT


class Doubt(Struct, frozen=True):
    """A doubt is a fill of the user's that looked like an obvious error against the prices that the desk could see."""

    trade: ev.Trade
    fair: int

    @property
    def deadline(self) -> int:
        return self.trade.at + TIME_TO_ASK

    @property
    def cost(self) -> int:
        return abs(self.trade.price - self.fair) * self.trade.qty * SHARES_PER_CONTRACT


@dataclass(slots=True, eq=False)
class Reviews:
    marks: Reviewable[int] = field(default_factory=Reviewable)
    """This holds the mark against which each of the user's trades had its edge, and everyone's open requests."""
    doubts: dict[int, Doubt] = field(default_factory=dict)
    """The user has not asked about these. They are keyed by the trade's `seq`, the oldest first."""
    asked: dict[int, int] = field(default_factory=dict)
    """The user asked about each of these trades at this time, within the last 20 minutes."""
    rulings: dict[int, ev.Ruling] = field(default_factory=dict)
    """These are the latest rulings, by trade."""
    busted_fills: dict[int, None] = field(default_factory=dict)
    """These are the `seq` of the latest complex fills to be busted."""
    jumps: dict[str, int] = field(default_factory=dict)
    """Each class's stock or volatility last jumped at this time."""
    day_began: int = 0
    """Today's events come after this `seq`."""

    def open_doubts(self, now: int) -> list[Doubt]:
        return [doubt for doubt in self.doubts.values() if now <= doubt.deadline]
