"""What asks for the user's answer: exposures, auctions, and orders handed or directed to the user."""

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from console.views.fold import Folds
from emulator.model import events as ev
from emulator.model.instruments.strategies import instrument_name, is_strategy
from emulator.model.sentences import (
    AUCTION_OUTCOMES,
    AUCTIONS,
    BASES,
    CANCEL_REASONS,
    EXPOSURE_ENDINGS,
    HANDING_REASONS,
    RELEASE_CASES,
    at_price,
    guarantee,
)
from emulator.model.units import Side

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()
_KEPT = 200
_HANDLED = {
    "fill": "you filled it",
    "route": "you routed it",
    "release": "you released it",
    "pim": "you entered it into price improvement",
}

Kind = Literal["Exposure", "Handed to you", "Directed to you", "Broadcast", "Auction"]


@dataclass(slots=True, eq=False)
class Item:
    kind: Kind
    seq: int
    at: int
    ends: int
    id: str
    series: str
    side: Side
    price: int | None
    qty: int
    why: str
    rule: str | None
    answer: str = ""
    ending: str = ""
    ended_at: int | None = None
    missed: bool = False
    won: int = 0
    results: list[str] = field(default_factory=list)

    @property
    def live(self) -> bool:
        return self.ended_at is None

    @property
    def name(self) -> str:
        return instrument_name(self.series)

    @property
    def takes_responses(self) -> bool:
        return self.kind not in ("Handed to you", "Directed to you")

    def story(self) -> str:
        """What it is waiting for, or how it ended."""
        if self.live:
            return self.answer or self.why
        lost = ["your response got nothing"] if self.answer and not self.won else []
        # An auction's ending explains its allocation at length, so what it came to goes first.
        text = "; ".join(
            [*self.results, *lost, self.ending] if self.kind == "Auction" else [self.ending, *self.results, *lost]
        )
        return f"{text[0].upper()}{text[1:]}."


@dataclass(slots=True, eq=False)
class Inbox:
    live: dict[str, Item] = field(default_factory=dict)
    """By order id."""
    ended: deque[Item] = field(default_factory=lambda: deque(maxlen=_KEPT))
    settling: dict[str, Item] = field(default_factory=dict)
    """Those that ended at the latest instant, whose trades are still to come."""
    missed: int = 0
    rule: ev.AutoRespondSet | None = None
    directed_rule: ev.AutoHandleSet | None = None
    takes_directed: bool = False

    def add(self, item: Item) -> None:
        self.settling.pop(item.id, None)
        self.live[item.id] = item

    def end(self, order_id: str, now: int, ending: str) -> Item | None:
        item = self.live.pop(order_id, None)
        if item is not None:
            item.ended_at, item.ending = now, ending
            self.ended.append(item)
            self.settling = {key: other for key, other in self.settling.items() if other.ended_at == now}
            self.settling[order_id] = item
        return item

    def just_ended(self, order_id: str | None, now: int) -> Item | None:
        item = self.settling.get(order_id) if order_id else None
        return item if item is not None and item.ended_at == now else None


@folds(ev.Exposed)
def _exposed(view: "View", e: ev.Exposed) -> None:
    why = "A better price is away. Match it to keep the trade here."
    view.inbox.add(Item("Exposure", e.seq, e.at, e.ends, e.id, e.series, e.side, e.price, e.qty, why, e.rule))


@folds(ev.HandedToPmm)
def _handed(view: "View", e: ev.HandedToPmm) -> None:
    if item := view.inbox.just_ended(e.id, e.at):
        item.results.append(f"{e.qty:,} handed to {'you' if e.member == view.user else e.member}")
    if e.member == view.user:
        why = f"Yours to fill, route or release: {HANDING_REASONS[e.reason]}."
        view.inbox.add(Item("Handed to you", e.seq, e.at, e.ends, e.id, e.series, e.side, e.price, e.qty, why, e.rule))


@folds(ev.Directed)
def _directed(view: "View", e: ev.Directed) -> None:
    if e.member == view.user:
        why = f"From {e.sender}, {guarantee(e)}. Improve its price in an auction, or release it."
        view.inbox.add(
            Item("Directed to you", e.seq, e.at, e.ends, e.id, e.series, e.side, e.price, e.qty, why, e.rule)
        )


@folds(ev.DirectedReleased)
def _released(view: "View", event: ev.DirectedReleased) -> None:
    how = {"maker": "you released it", "timer": "MISSED: released after its second", "exchange": "released"}[event.by]
    if item := view.inbox.end(event.id, event.at, f"{how}: {RELEASE_CASES[event.case]}"):
        item.rule, item.missed = event.rule, event.by == "timer"
        view.inbox.missed += item.missed


@folds(ev.DirectedBroadcast)
def _broadcast(view: "View", e: ev.DirectedBroadcast) -> None:
    why = "A directed order. Whoever responds goes ahead of its market maker."
    view.inbox.add(Item("Broadcast", e.seq, e.at, e.ends, e.id, e.series, e.side, e.price, e.qty, why, e.rule))


@folds(ev.AuctionStarted)
def _auction(view: "View", e: ev.AuctionStarted) -> None:
    contra = f"; {'you are' if e.contra == view.user else f'{e.contra} is'} the contra side" if e.contra else ""
    why = f"{AUCTIONS[e.kind].capitalize()}, from {e.member}{contra}. Respond at its price or better."
    view.inbox.add(Item("Auction", e.seq, e.at, e.ends, e.id, e.series, e.side, e.price, e.qty, why, e.rule))


@folds(ev.AuctionEnded)
def _auction_ended(view: "View", event: ev.AuctionEnded) -> None:
    view.inbox.end(event.id, event.at, f"{AUCTIONS[event.kind]}: {AUCTION_OUTCOMES[event.outcome]}")


@folds(ev.Responded)
def _responded(view: "View", event: ev.Responded) -> None:
    if event.member == view.user and (item := view.inbox.live.get(event.to)):
        item.answer = f"You responded: {event.qty:,} {at_price(event.price)}."


@folds(ev.ExposureEnded, ev.DirectedBroadcastEnded)
def _exposure_ended(view: "View", event: ev.ExposureEnded | ev.DirectedBroadcastEnded) -> None:
    view.inbox.end(event.id, event.at, EXPOSURE_ENDINGS[event.how])


@folds(ev.Handled)
def _handled(view: "View", event: ev.Handled) -> None:
    item = view.inbox.end(event.id, event.at, _HANDLED.get(event.action, "MISSED: released when its time ran out"))
    if item is not None:
        item.rule, item.missed = event.rule, event.action == "missed"
        view.inbox.missed += item.missed


def _got(view: "View", item: Item, member: str, qty: int, price: int, basis: ev.Basis) -> None:
    item.won += qty * (member == view.user)
    why = "" if item.kind in ("Exposure", "Handed to you") else f" ({BASES[basis]})"
    item.results.append(f"{qty:,} traded with {'you' if member == view.user else member} {at_price(price)}{why}")


@folds(ev.Trade)
def _traded(view: "View", e: ev.Trade) -> None:
    for order_id, other, basis in ((e.buy_id, e.seller, e.sell_basis), (e.sell_id, e.buyer, e.buy_basis)):
        if (item := view.inbox.just_ended(order_id, e.at)) and not is_strategy(item.series):
            _got(view, item, other, e.qty, e.price, basis)


@folds(ev.ComplexFill)
def _complex_filled(view: "View", event: ev.ComplexFill) -> None:
    """On the complex book, the incoming side's fill comes just before the other side's."""
    fills, inbox = view.strategies.fills, view.inbox
    if event.basis == "legs":
        if item := inbox.just_ended(event.id, event.at):
            item.results.append(f"{event.qty:,} traded with the leg books {at_price(event.price)}")
    elif len(fills) > 1 and fills[-2].basis == "incoming" and (item := inbox.just_ended(fills[-2].id, event.at)):
        _got(view, item, event.member, event.qty, event.price, event.basis)


@folds(ev.Routed)
def _routed(view: "View", event: ev.Routed) -> None:
    if item := view.inbox.just_ended(event.id, event.at):
        item.results.append(f"{event.qty:,} routed to {event.venue} {at_price(event.price)}")


@folds(ev.Cancelled, ev.Booked)
def _left_over(view: "View", event: ev.Cancelled | ev.Booked) -> None:
    inbox = view.inbox
    if item := inbox.end(event.id, event.at, "taken back") or inbox.just_ended(event.id, event.at):
        if isinstance(event, ev.Cancelled):
            item.results.append(f"{event.qty:,} cancelled: {CANCEL_REASONS.get(event.reason, event.reason)}")
        else:
            item.results.append(f"{event.qty:,} booked")
        del inbox.settling[event.id]


@folds(ev.AutoRespondSet)
def _standing_rule(view: "View", event: ev.AutoRespondSet) -> None:
    if event.member == view.user:
        view.inbox.rule = event


@folds(ev.AutoHandleSet)
def _directed_rule(view: "View", event: ev.AutoHandleSet) -> None:
    if event.member == view.user:
        view.inbox.directed_rule = event


@folds(ev.DirectedElection)
def _election(view: "View", event: ev.DirectedElection) -> None:
    if event.member == view.user:
        view.inbox.takes_directed = event.on
