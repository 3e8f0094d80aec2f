"""An auto-quoter quotes on terms that are set by profile and by expiry."""

import datetime
from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from emulator.model.units import HOUR, MAX_SIZE, SECOND, Duration

Profile = Literal["opening", "normal", "fast"]
ProfileChoice = Literal["auto", "opening", "normal", "fast"]
PROFILES: tuple[Profile, ...] = ("opening", "normal", "fast")
USUAL_STRATEGIES, MOST_STRATEGIES = 8, 100
"""An auto-quoter quotes up to this many strategies with interest, unless it is given a number up to the second."""


class Terms(Struct, frozen=True, gc=False):
    size: int = 20
    width: float = 1.0
    """The width is a multiple of the market's usual width in the series."""
    lean: float = 0.0
    """Against a position of `size` contracts, the quote moves by this share of half its width."""

    def fault(self) -> str | None:
        if not 0 < self.size <= MAX_SIZE:
            return f"The size must be from 1 to {MAX_SIZE:,}."
        if not 0.1 <= self.width <= 100:
            return "The width must be from 0.1 to 100 times the usual."
        return None if 0 <= self.lean <= 1 else "The lean must be from 0 to 1."


USUAL_LEAN = 0.03
"""In a class with `own_curves`, this is the lean unless it is set. A much stronger one sheds every position within
minutes, which no real desk can do."""
MOST_TICKS = 1000


class Adjustment(Struct, frozen=True, gc=False):
    """An adjustment is a standing change to the auto-quoter's quote in a series, which still follows the stock."""

    bid_ticks: int = 0
    ask_ticks: int = 0
    """Each price moves up by this many increments. A wider quote has a negative `bid_ticks`."""
    size: int = 0
    """This replaces the terms' size, unless it is zero."""
    pulled: bool = False

    def fault(self) -> str | None:
        if max(abs(self.bid_ticks), abs(self.ask_ticks)) > MOST_TICKS:
            return f"A price can be adjusted by at most {MOST_TICKS:,} increments."
        return None if 0 <= self.size <= MAX_SIZE else f"The size must be from 1 to {MAX_SIZE:,}, or 0 for the usual."

    def words(self) -> str:
        """Describe the adjustment, such as `bid down 2 increments, ask up 2 increments, size 50`."""
        parts = [
            f"{side} {'up' if by > 0 else 'down'} {abs(by):,} increment{'s' * (abs(by) > 1)}"
            for side, by in (("bid", self.bid_ticks), ("ask", self.ask_ticks))
            if by
        ]
        return ", ".join(["pulled"] * self.pulled + parts + [f"size {self.size:,}"] * bool(self.size))


UNADJUSTED = Adjustment()


def set_adjustment(table: dict[str, Adjustment], series: Iterable[str], adjustment: Adjustment) -> None:
    for each in series:
        if adjustment == UNADJUSTED:
            table.pop(each, None)
        else:
            table[each] = adjustment


Guard = Literal["cross", "crossings", "jump", "stale"]


class Guards(Struct, frozen=True, gc=False):
    """Guards keep an auto-quoter from sending dangerous quotes. Zero switches a guard off."""

    no_cross: bool = False
    """A quote that would lock or cross the national market waits an increment short of it."""
    most_crossed: int = 0
    """The auto-quoter stops if more quotes than this would lock or cross the national market."""
    jump: float = 0.0
    """The auto-quoter stops when the stock moves by this many percent at a stroke."""
    stale: Duration = 0
    """The auto-quoter stops when its price of the stock is as old as this."""
    resume_after: Duration = 0
    """The auto-quoter tries again by itself this long after a stop."""

    def fault(self) -> str | None:
        if not 0 <= self.most_crossed <= MAX_SIZE:
            return f"The number of crossing quotes must be from 0 (off) to {MAX_SIZE:,}."
        if not 0 <= self.jump <= 100:
            return "The jump must be from 0 (off) to 100 percent."
        in_range = all(0 <= each <= HOUR for each in (self.stale, self.resume_after))
        return None if in_range else "A time must be from 0 (off) to 3,600 s."


USUAL_GUARDS = Guards(no_cross=True, most_crossed=20, jump=2.0, stale=2 * SECOND, resume_after=10 * SECOND)

TermsTable = dict[tuple[Profile, datetime.date | None], Terms]
"""Terms are keyed by profile and expiry. Those under the expiry None are for the whole class."""


def terms_for(table: TermsTable, profile: Profile, expiry: datetime.date | None, lean: float = 0.0) -> Terms:
    """Unless they are set, the opening terms are the normal ones, and the fast ones twice as wide in half the size.

    `lean` is the class's default."""
    if terms := table.get((profile, expiry)) or table.get((profile, None)):
        return terms
    if profile == "normal":
        return Terms(lean=lean)
    normal = terms_for(table, "normal", expiry, lean)
    return Terms(max(1, normal.size // 2), min(100.0, 2 * normal.width), normal.lean) if profile == "fast" else normal
