"""How an auto-quoter quotes: its terms, by profile and by expiry."""

import datetime
from typing import Literal

from msgspec import Struct

from emulator.model.units import MAX_SIZE

Profile = Literal["opening", "normal", "fast"]
ProfileChoice = Literal["auto", "opening", "normal", "fast"]
PROFILES: tuple[Profile, ...] = ("opening", "normal", "fast")


class Terms(Struct, frozen=True, gc=False):
    size: int = 20
    width: float = 1.0
    """A multiple of the market's usual width in the series."""
    lean: float = 0.0
    """How far the quote moves against a position of `size` contracts, as a share of half its width."""

    def fault(self) -> str | None:
        if not 0 < self.size <= MAX_SIZE:
            return f"The size must be from 1 to {MAX_SIZE:,}."
        if not 0.1 <= self.width <= 100:
            return "The width must be from 0.1 to 100 times the usual."
        return None if 0 <= self.lean <= 1 else "The lean must be from 0 to 1."


TermsTable = dict[tuple[Profile, datetime.date | None], Terms]
"""Under None, the terms of the whole class."""


def terms_for(table: TermsTable, profile: Profile, expiry: datetime.date | None) -> Terms:
    """Unless they are set, the opening terms are the normal ones, and the fast ones twice as wide in half the size."""
    if terms := table.get((profile, expiry)) or table.get((profile, None)):
        return terms
    if profile == "normal":
        return Terms()
    normal = terms_for(table, "normal", expiry)
    return Terms(max(1, normal.size // 2), min(100.0, 2 * normal.width), normal.lean) if profile == "fast" else normal
