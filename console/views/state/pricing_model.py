"""The user's pricing of a class is its volatility curves, and the terms of its auto-quoter and its hedger."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from emulator.model import events as ev
from emulator.model.curves import Drift
from emulator.model.quote_terms import USUAL_LEAN, Adjustment, Guards, Profile, Terms, TermsTable, terms_for
from emulator.pricing.smile_surface import SmileSurface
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
    following: ev.FollowingSet | None = None
    """This is set in a class whose curves can follow the market."""
    astray: tuple[datetime.date, ...] = ()
    """These held curves are off the market."""

    @property
    def drifts(self) -> Mapping[datetime.date, Drift]:
        """Return how far the curves have followed the market. The mapping is replaced when they move."""
        return self.surface.drifts if isinstance(self.surface, SmileSurface) else {}

    def terms_in(self, profile: Profile, expiry: datetime.date | None) -> Terms:
        return terms_for(self.terms, profile, expiry, USUAL_LEAN if self.following else 0.0)

    def is_held(self, expiry: datetime.date) -> bool:
        """Say whether the user holds a curve that could follow the market."""
        return self.following is not None and (not self.following.every or expiry in self.following.held)

    @property
    def stopped(self) -> ev.GuardTripped | None:
        return self.tripped if self.tripped and self.tripped.guard != "cross" else None
