"""Members' own tools and positions."""

import datetime
from typing import ClassVar, Literal

from msgspec import Struct

from emulator.model.curves import Curve, ModelTerms, Pin
from emulator.model.events.base import Announcement
from emulator.model.quote_terms import Adjustment, Guard, Guards, Profile, ProfileChoice, Terms
from emulator.model.units import Duration, Price, Series, Side, Time


class ModelSet(Announcement, frozen=True):
    """A member values a class by edition 2's model. Its curves follow."""

    member: str
    symbol: str
    terms: ModelTerms


class CurveFitted(Announcement, frozen=True):
    member: str
    symbol: str
    expiry: datetime.date
    curve: Curve
    pins: tuple[Pin, ...]


class CurveSet(Announcement, frozen=True):
    member: str
    symbol: str
    expiry: datetime.date
    curve: Curve


class QuoteTermsSet(Announcement, frozen=True):
    member: str
    symbol: str
    profile: Profile
    expiry: datetime.date | None
    terms: Terms | None
    """None if they have been cleared."""


class QuotesAdjusted(Announcement, frozen=True):
    """The whole adjustment that now stands in each of these series."""

    member: str
    symbol: str
    series: tuple[Series, ...]
    adjustment: Adjustment


class AutoHedgeSet(Announcement, frozen=True):
    member: str
    symbol: str
    on: bool
    band: int


class AutoQuoteSet(Announcement, frozen=True):
    member: str
    symbol: str
    on: bool
    profile: ProfileChoice
    in_force: Profile
    reenter_after: Duration
    strategies: bool


class GuardsSet(Announcement, frozen=True):
    member: str
    symbol: str
    guards: Guards


class GuardTripped(Announcement, frozen=True):
    """`cross` holds some quotes back, until `guard_cleared`. The others stop the auto-quoter and pull its quotes."""

    member: str
    symbol: str
    guard: Guard
    figure: float
    """Quotes, percent or seconds."""
    limit: float
    resumes: Time | None = None
    again: bool = False
    """It tried again by itself, and the same guard stopped it before it had sent anything."""


class GuardCleared(Announcement, frozen=True):
    """No quote is held back any longer, or a stop is over: the auto-quoter has resumed, or will not."""

    member: str
    symbol: str


class AutoRespondSet(Announcement, frozen=True):
    member: str
    on: bool
    edge: Price
    size: int


class AutoHandleSet(Announcement, frozen=True):
    member: str
    action: Literal["off", "release", "pim"]
    edge: Price
    size: int


class Tally(Struct, frozen=True, omit_defaults=True, gc=False):
    """How many of each thing were taken out, or put back."""

    auto_quoters: int = 0
    quotes: int = 0
    """This and the next count only those that no auto-quoter makes."""
    complex_quotes: int = 0
    reentries: int = 0
    hedges: int = 0
    backups: int = 0
    rules: int = 0
    takes_directed: bool = False


Hindrance = Literal[
    "removed", "market_wide", "halted", "closed", "not_appointed", "expired", "no_value", "marketable", "election"
]


class LeftOut(Struct, frozen=True, gc=False):
    why: Hindrance
    symbol: str
    quotes: int
    """Typed ones. With none, it is the auto-quoter that cannot quote yet."""


class AllPulled(Announcement, frozen=True):
    member: str
    taken: Tally
    """With what an earlier one took, if that has not been resumed."""


class AllResumed(Announcement, frozen=True):
    member: str
    restored: Tally
    repriced: int
    left_out: tuple[LeftOut, ...]


class StockTraded(Announcement, frozen=True):
    member: str
    symbol: str
    side: Side
    qty: int
    price: Price
    slippage: Price = 0
    """For each share: how much worse than the last price that is."""
    fee: Price = 0
    """For the whole trade."""

    ADDED_LATER: ClassVar = ("slippage", "fee")


class Held(Announcement, frozen=True):
    member: str
    symbol: str
    qty: int
    price: Price
    series: Series | None


class DeltaNeutralSet(Announcement, frozen=True):
    member: str
    on: bool


class PositionReport(Announcement, frozen=True):
    """Contracts on each side of the market, those that each exemption takes out, and what then counts."""

    member: str
    symbol: str
    limit: int
    bullish: int
    bearish: int
    boxes: int
    """On each side."""
    conversions: int
    reversals: int
    collars: int
    covered: int
    delta_neutral: bool
    net_delta: int
    """In shares, with the rest of the hedge group."""
    equivalent: int
    counted_bullish: int
    counted_bearish: int
    over: bool
