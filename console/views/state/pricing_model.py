"""The user's pricing of a class is its volatility curves, and the terms of its auto-quoter and its hedger."""

from dataclasses import dataclass, field

from emulator.model import events as ev
from emulator.model.quote_terms import Adjustment, Guards, TermsTable
from emulator.pricing.surface import Surface


@dataclass(slots=True, eq=False)
class PricingModel:
    surface: Surface | None = None
    terms: TermsTable = field(default_factory=dict)
    adjustments: dict[str, Adjustment] = field(default_factory=dict)
    """These are the standing changes to the auto-quoter's quotes, by series."""
    hedge: ev.AutoHedgeSet | None = None
    guards: Guards = field(default_factory=Guards)
    tripped: ev.GuardTripped | None = None
    """This guard is holding quotes back, or has stopped the auto-quoter."""
    frozen: ev.FeedFrozen | None = None
    """This is set while the user's feed of the stock stands still."""

    @property
    def stopped(self) -> ev.GuardTripped | None:
        return self.tripped if self.tripped and self.tripped.guard != "cross" else None
