"""The user's market-wide limit: the removals that count towards it, and the wait for reinstatement."""

from dataclasses import dataclass, field

from emulator.model import events as ev


@dataclass(slots=True, eq=False)
class MarketLimit:
    parameters: ev.MarketRiskSet | None = None
    """None while it is off."""
    counted: list[ev.QuotesRemoved] = field(default_factory=list)
    """While the user is out: those that took it out."""
    removal: ev.MarketRemoved | None = None
    """Until the exchange reinstates the user."""
    due: int | None = None
    """When it will, once it has been asked."""

    @property
    def out(self) -> bool:
        return self.removal is not None

    def age(self, now: int) -> None:
        if self.counted and not self.out:
            period = self.parameters.period if self.parameters else 0
            self.counted = [removal for removal in self.counted if now - removal.at < period]
