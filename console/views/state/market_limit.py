"""The user's market-wide limit counts quote removals, and once it is passed the user waits to be reinstated."""

from dataclasses import dataclass, field

from emulator.model import events as ev


@dataclass(slots=True, eq=False)
class MarketLimit:
    parameters: ev.MarketRiskSet | None = None
    """The parameters are None while the limit is off."""
    counted: list[ev.QuotesRemoved] = field(default_factory=list)
    """These removals count towards the limit. While the user is out, they are the ones that passed it."""
    removal: ev.MarketRemoved | None = None
    """The market-wide removal stays here until the exchange reinstates the user."""
    due: int | None = None
    """The exchange will reinstate the user at this time, once it has been asked."""

    @property
    def out(self) -> bool:
        return self.removal is not None

    def age(self, now: int) -> None:
        if self.counted and not self.out:
            period = self.parameters.period if self.parameters else 0
            self.counted = [removal for removal in self.counted if now - removal.at < period]
