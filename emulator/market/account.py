"""An account records what a member holds, and how the member values it."""

from dataclasses import dataclass, field

from emulator.market.follower import Follower
from emulator.model.measures.fees import StockPressure
from emulator.model.quote_terms import USUAL_LEAN, Guards
from emulator.pricing.surface import Surface


@dataclass(slots=True)
class Account:
    """Each member has one account in each class."""

    options: dict[str, int] = field(default_factory=dict)
    shares: int = 0
    surface: Surface | None = None
    hedge_band: int | None = None
    cash: int = 0
    """Cash is what the member has received less what it has paid, fees included, in cents."""
    guards: Guards = field(default_factory=Guards)
    pressure: StockPressure = field(default_factory=StockPressure)
    frozen_feed: tuple[int, int] | None = None
    """A frozen feed has the time at which the member's stock price stopped, and the price that it shows."""
    follower: Follower | None = None
    """In a class with `own_curves`, this keeps the member's surface in step with the market."""

    @property
    def usual_lean(self) -> float:
        return USUAL_LEAN if self.follower else 0.0

    def price_seen(self, stock: int) -> int:
        return self.frozen_feed[1] if self.frozen_feed else stock
