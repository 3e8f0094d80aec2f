"""These events record members' own tools and positions."""

import datetime
from typing import ClassVar, Literal

from msgspec import Struct

from emulator.model.curves import Curve, Drift, ModelTerms, Pin
from emulator.model.events.base import Announcement
from emulator.model.quote_terms import Adjustment, Guard, Guards, Profile, ProfileChoice, Terms
from emulator.model.units import Duration, Instrument, Price, Series, Side, Time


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
    drift: Drift | None = None
    """The fit is the curve with this drift."""

    ADDED_LATER: ClassVar = ("drift",)


class CurveSet(Announcement, frozen=True):
    member: str
    symbol: str
    expiry: datetime.date
    curve: Curve


class FollowingSet(Announcement, frozen=True):
    """A member's curves follow the market at this interval, apart from the `held` expiries. Zero holds them all."""

    member: str
    symbol: str
    every: Duration
    held: tuple[datetime.date, ...]


class CurvesMoved(Announcement, frozen=True):
    """A member's curves have followed the market. Each drift replaces the last one of its expiry."""

    member: str
    symbol: str
    drifts: tuple[Drift, ...]


class CurvesAstray(Announcement, frozen=True):
    """These held curves, and no others, now value their options outside the markets that the member can see."""

    member: str
    symbol: str
    expiries: tuple[datetime.date, ...]


class QuoteTermsSet(Announcement, frozen=True):
    member: str
    symbol: str
    profile: Profile
    expiry: datetime.date | None
    terms: Terms | None
    """The terms are None if they have been cleared."""


class QuotesAdjusted(Announcement, frozen=True):
    """This adjustment now stands in each of these series, in place of any earlier one."""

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


class StrategiesChosen(Announcement, frozen=True):
    """The auto-quoter's strategies are now the `pinned` ones, and up to `most` others that have interest."""

    member: str
    symbol: str
    most: int
    pinned: tuple[Instrument, ...]


class GuardsSet(Announcement, frozen=True):
    member: str
    symbol: str
    guards: Guards


class GuardTripped(Announcement, frozen=True):
    """The `cross` guard holds quotes back until `guard_cleared`. The others stop the auto-quoter and pull quotes."""

    member: str
    symbol: str
    guard: Guard
    figure: float
    """The figure is a number of quotes, a percentage or seconds, according to the guard."""
    limit: float
    resumes: Time | None = None
    again: bool = False
    """The auto-quoter tried again by itself, and the same guard stopped it before it had sent anything."""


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
    """A tally counts what Pull all took out, or what Resume put back."""

    auto_quoters: int = 0
    quotes: int = 0
    """`quotes` and `complex_quotes` count only those that no auto-quoter makes."""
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
    """This many typed quotes were left out. With none, it is the auto-quoter that cannot quote yet."""


class AllPulled(Announcement, frozen=True):
    member: str
    taken: Tally
    """The tally includes what an earlier Pull all took, if that has not been resumed."""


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
    """Each share traded at a price this much worse than the last."""
    fee: Price = 0
    """The fee is for the whole trade."""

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
    """A report gives the contracts on each side of the market, those that each exemption takes out, and what counts."""

    member: str
    symbol: str
    limit: int
    bullish: int
    bearish: int
    boxes: int
    """Boxes take this many contracts out of each side of the market."""
    conversions: int
    reversals: int
    collars: int
    covered: int
    delta_neutral: bool
    net_delta: int
    """The net delta is in shares, and includes the rest of the hedge group."""
    equivalent: int
    counted_bullish: int
    counted_bearish: int
    over: bool
