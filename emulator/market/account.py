"""An account records what a member holds, and how the member values it."""

from dataclasses import dataclass, field

from emulator.model.measures.fees import StockPressure
from emulator.model.quote_terms import Guards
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

    def price_seen(self, stock: int) -> int:
        return self.frozen_feed[1] if self.frozen_feed else stock
