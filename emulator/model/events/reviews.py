"""These events record the review of a trade as an obvious error. Each names its trade by that event's `seq`."""

from emulator.model.events.base import Event
from emulator.model.units import Price, Series, Side


class ReviewRequested(Event, frozen=True):
    trade: int
    series: Series
    price: Price
    qty: int
    buyer: str
    seller: str
    side: Side
    """Here and in a ruling, this is the side that asked."""
    member: str
    with_trades: tuple[int, ...] = ()
    """These are the other legs of the same complex trade, which stand or fall with this one."""


class TradeUpheld(Event, frozen=True):
    trade: int
    series: Series
    price: Price
    qty: int
    buyer: str
    seller: str
    side: Side
    theoretical: Price | None
    """There is no theoretical price if a series expired before the ruling."""


class TradeAdjusted(Event, frozen=True):
    trade: int
    series: Series
    price: Price
    """This is the new price."""
    qty: int
    buyer: str
    seller: str
    side: Side
    theoretical: Price
    traded_at: Price


class TradeBusted(Event, frozen=True):
    trade: int
    series: Series
    price: Price
    qty: int
    buyer: str
    seller: str
    side: Side | None
    theoretical: Price | None
    """A leg that is busted only because another was an error has no side and no theoretical price."""


Correction = TradeAdjusted | TradeBusted
Ruling = TradeUpheld | TradeAdjusted | TradeBusted
Review = ReviewRequested | TradeUpheld | TradeAdjusted | TradeBusted
REVIEWS = (ReviewRequested, TradeUpheld, TradeAdjusted, TradeBusted)


def traded_at(event: Review) -> int:
    """Return the price at which the trade was made."""
    return event.traded_at if isinstance(event, TradeAdjusted) else event.price
