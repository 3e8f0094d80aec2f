"""A bot may see what its member could: public prices, broadcasts and its own business, with nobody else named."""

from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import replace

from emulator.model import events as ev

PUBLIC = frozenset({
    ev.Bbo, ev.AwayQuoted, ev.SeriesOpened,
    ev.UnderlyingWaived, ev.DelaySet, ev.RotationDirected, ev.RotationStarted, ev.RapidBlocked, ev.Imbalance,
    ev.ClassOpened, ev.Halted, ev.LimitStateSet, ev.ClassClosed, ev.SeriesExpired, ev.DayStarted,
    ev.CorporateActionTaken, ev.Configured, ev.EarningsSet,
})  # fmt: skip
CALLS = (ev.Exposed, ev.DirectedBroadcast, ev.AuctionStarted)
ENDS_OF_CALLS = (ev.ExposureEnded, ev.DirectedBroadcastEnded, ev.AuctionEnded)
"""Everyone hears a call for responses, and its end."""
OF_A_MEMBER = frozenset({
    ev.Quoted, ev.ComplexQuoted, ev.QuoteSideDropped, ev.QuotesPulled, ev.RiskSet, ev.QuotesRemoved, ev.Reentered,
    ev.MarketRiskSet, ev.MarketRemoved, ev.ReinstatementRequested, ev.Reinstated, ev.Disconnected, ev.Reconnected,
    ev.AutoOpenSet, ev.Appointed, ev.BackupSet, ev.DirectedElection, ev.ConductWarning,
    ev.Routed, ev.ComplexFill, ev.Legging,
    ev.ModelSet, ev.CurveFitted, ev.CurveSet, ev.QuoteTermsSet, ev.QuotesAdjusted, ev.AutoHedgeSet, ev.AutoQuoteSet,
    ev.FollowingSet, ev.CurvesMoved, ev.CurvesAstray, ev.StrategiesChosen,
    ev.GuardsSet, ev.GuardTripped, ev.GuardCleared, ev.AutoRespondSet, ev.AutoHandleSet, ev.AllPulled, ev.AllResumed,
    ev.StockTraded, ev.Held, ev.DeltaNeutralSet, ev.PositionReport, *ev.SETTLEMENTS,
})  # fmt: skip
"""Only the member that these events name may see them."""
OF_AN_ORDER = frozenset({ev.Booked, ev.Converted, ev.Replaced, ev.StopTriggered, ev.Withheld})
"""Only the member that entered the order may see these events."""


class VisibleEvents:
    """This filter must be given every event from the start. It hides any kind that is not named in this module."""

    def __init__(self, member: str) -> None:
        self.member = member
        self.orders: set[str] = set()
        """These are the ids of the member's own orders."""
        self.in_hand: set[str] = set()
        """These orders of others have been handed or directed to the member."""
        self.calls: set[str] = set()
        """These orders are taking responses."""
        self._frozen: set[str] = set()
        self._backed_up: set[str] = set()
        self._rules: dict[type, Callable[[Any], ev.Event | None]] = {
            **dict.fromkeys(OF_A_MEMBER, self._if_named),
            **dict.fromkeys(OF_AN_ORDER, self._if_own_order),
            **dict.fromkeys(CALLS, self._call),
            **dict.fromkeys(ENDS_OF_CALLS, self._end_of_call),
            **dict.fromkeys(ev.REVIEWS, self._review),
            ev.Accepted: self._entered,
            ev.Responded: self._entered,
            ev.Rejected: self._rejected,
            ev.Trade: self._trade,
            ev.ComplexTrade: self._complex_trade,
            ev.HandedToPmm: self._handed,
            ev.Handled: self._let_go,
            ev.DirectedReleased: self._let_go,
            ev.Cancelled: self._cancelled,
            ev.Directed: self._handed,
            ev.BackupChanged: self._backup,
            ev.StockPrice: self._stock,
            ev.EarningsReported: self._stock,
            ev.UnderlyingOpened: self._stock_opened,
            ev.FeedFrozen: self._feed,
        }

    def filter(self, events: Iterable[ev.Event]) -> list[ev.Event]:
        found, rules = [], self._rules
        for event in events:
            if (kind := type(event)) in PUBLIC:
                found.append(event)
            elif kind in rules and (seen := rules[kind](event)) is not None:
                found.append(seen)
        return found

    def _if_named(self, event: Any) -> ev.Event | None:
        return event if event.member == self.member else None

    def _if_own_order(self, event: Any) -> ev.Event | None:
        return event if event.id in self.orders else None

    def _entered(self, event: ev.Accepted | ev.Responded) -> ev.Event | None:
        if event.member != self.member:
            return None
        self.orders.add(event.id)
        return event

    def _rejected(self, event: ev.Rejected) -> ev.Event | None:
        """Show the member its own rejects. That of a cancel or a replacement names only the order."""
        own = event.id in self.orders if event.member is None else event.member == self.member
        return event if own else None

    def _anonymous(self, event: ev.Trade | ev.ComplexTrade, *details: str) -> ev.Event:
        others = [side for side, name in (("buy", event.buyer), ("sell", event.seller)) if name != self.member]
        return replace(event, **{side + field: None for side in others for field in ("er", "_id", *details)})

    def _trade(self, event: ev.Trade) -> ev.Event:
        """Hide the other side's basis of allocation, and the rule, which would tell a customer from a market maker."""
        bought, sold = event.buyer == self.member, event.seller == self.member
        guaranteed = (bought and event.buy_basis == "guarantee") or (sold and event.sell_basis == "guarantee")
        return replace(self._anonymous(event, "_basis"), rule=None, from_quote=event.from_quote * guaranteed)

    def _complex_trade(self, event: ev.ComplexTrade) -> ev.Event:
        return replace(self._anonymous(event), rule=None)

    def _review(self, event: Any) -> ev.Event | None:
        """Everyone hears of a bust or an adjustment. Only the parties hear of a request, or that their trade stands."""
        hidden: dict[str, Any] = {name: None for name in ("buyer", "seller") if getattr(event, name) != self.member}
        if len(hidden) == 2 and not isinstance(event, ev.Correction):
            return None
        if isinstance(event, ev.ReviewRequested):
            hidden |= {"with_trades": (), "member": event.member if event.member == self.member else None}
        seen: ev.Event = replace(event, **hidden)
        return seen

    def _call(self, event: Any) -> ev.Event:
        self.calls.add(event.id)
        return self._auction(event) if isinstance(event, ev.AuctionStarted) else event

    def _end_of_call(self, event: ev.ExposureEnded | ev.DirectedBroadcastEnded | ev.AuctionEnded) -> ev.Event:
        self.calls.discard(event.id)
        return event

    def _auction(self, event: ev.AuctionStarted) -> ev.Event:
        if event.member == self.member:
            self.orders.add(event.id)
            return event
        return replace(event, member=None, contra=event.contra if event.contra == self.member else None)

    def _handed(self, event: ev.HandedToPmm | ev.Directed) -> ev.Event | None:
        if event.member != self.member:
            return None
        self.in_hand.add(event.id)
        return replace(event, sender=None) if isinstance(event, ev.Directed) else event

    def _let_go(self, event: ev.Handled | ev.DirectedReleased) -> ev.Event | None:
        self.in_hand.discard(event.id)
        return self._if_named(event)

    def _cancelled(self, event: ev.Cancelled) -> ev.Event | None:
        return event if event.id in self.orders or event.id in self.in_hand else None

    def _backup(self, event: ev.BackupChanged) -> ev.Event | None:
        if event.member == self.member:
            self._backed_up.add(event.series)
            return event
        if event.series not in self._backed_up:
            return None
        self._backed_up.remove(event.series)
        return replace(event, member=None)

    def _stock(self, event: ev.StockPrice | ev.EarningsReported) -> ev.Event | None:
        return None if event.symbol in self._frozen else event

    def _stock_opened(self, event: ev.UnderlyingOpened) -> ev.Event:
        return replace(event, price=None) if event.symbol in self._frozen else event

    def _feed(self, event: ev.FeedFrozen) -> ev.Event | None:
        """Hide the freezing of the member's feed: its prices just stop, and later go on."""
        if event.member != self.member:
            return None
        if event.on:
            self._frozen.add(event.symbol)
            return None
        self._frozen.discard(event.symbol)
        return ev.StockPrice(event.symbol, event.price, seq=event.seq, at=event.at)
