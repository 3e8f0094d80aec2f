"""The user's own pricing of a class: volatility curves, and the terms of the auto-quoter and the hedger."""

from dataclasses import dataclass, field

from emulator.model import events as ev
from emulator.model.quote_terms import TermsTable
from emulator.pricing.surface import Surface


@dataclass(slots=True, eq=False)
class PricingModel:
    surface: Surface | None = None
    terms: TermsTable = field(default_factory=dict)
    hedge: ev.AutoHedgeSet | None = None
