"""These folds follow exposures, auctions, and handed and directed orders from start to finish in the Inbox."""

from typing import Any

from console.views.folds.registry import Folds
from console.views.state.inbox import InboxItem, Kind
from console.views.view import View
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy
from emulator.model.sentences import (
    AUCTION_OUTCOMES,
    AUCTIONS,
    BASES,
    EXPOSURE_ENDINGS,
    HANDING_REASONS,
    RELEASE_CASES,
    at_price,
    cancel_cause,
    guarantee,
)
from emulator.model.units import format_seconds

folds = Folds()
_HANDLED = {
    "fill": "you filled it",
    "route": "you routed it",
    "release": "you released it",
    "pim": "you entered it into price improvement",
}


def _add(view: View, kind: Kind, e: Any, why: str) -> None:
    view.inbox.add(InboxItem(kind, e.seq, e.at, e.ends, e.id, e.series, e.side, e.price, e.qty, why, e.rule))


@folds(ev.Exposed)
def _exposed(view: View, e: ev.Exposed) -> None:
    why = "Another exchange has a better price. Match it to keep the trade here."
    _add(view, "Exposure", e, why)


@folds(ev.HandedToPmm)
def _handed(view: View, e: ev.HandedToPmm) -> None:
    if item := view.inbox.just_ended(e.id, e.at):
        item.results.append(f"{e.qty:,} handed to {'you' if e.member == view.user else e.member}")
    if e.member == view.user:
        why = f"Yours to fill, route or release: {HANDING_REASONS[e.reason]}."
        _add(view, "Handed to you", e, why)


@folds.of_user(ev.Directed)
def _directed(view: View, e: ev.Directed) -> None:
    why = f"From {e.sender}, {guarantee(e)}. Improve its price in an auction, or release it."
    _add(view, "Directed to you", e, why)
    view.inbox.live[e.id].commitment = "guarantee" if e.guarantee_size else ""


@folds(ev.DirectedReleased)
def _released(view: View, event: ev.DirectedReleased) -> None:
    how = {"maker": "you released it", "timer": "MISSED: released after its second", "exchange": "released"}[event.by]
    if item := view.inbox.end(event.id, event.at, f"{how}: {RELEASE_CASES[event.case]}"):
        item.rule, item.missed = event.rule, event.by == "timer"
        view.inbox.missed += item.missed


@folds(ev.DirectedBroadcast)
def _broadcast(view: View, e: ev.DirectedBroadcast) -> None:
    why = "A directed order. Whoever responds trades before the market maker it was sent to."
    _add(view, "Broadcast", e, why)


@folds(ev.AuctionStarted)
def _auction(view: View, e: ev.AuctionStarted) -> None:
    contra = f"; {'you are' if e.contra == view.user else f'{e.contra} is'} the contra side" if e.contra else ""
    why = f"{AUCTIONS[e.kind].capitalize()}, from {e.member}{contra}. Respond at its price or better."
    _add(view, "Auction", e, why)
    view.inbox.live[e.id].commitment = "contra side" if e.contra == view.user else ""


@folds(ev.AuctionEnded)
def _auction_ended(view: View, event: ev.AuctionEnded) -> None:
    item = view.inbox.end(event.id, event.at, f"{AUCTIONS[event.kind]}: {AUCTION_OUTCOMES[event.outcome]}")
    if item is not None and event.at < item.ends:
        why = f", as our {'bid' if item.side == 'buy' else 'offer'} was about to pass its price" * event.early
        item.results.append(f"ended {format_seconds(item.ends - event.at)} s early{why}")


@folds(ev.Responded)
def _responded(view: View, event: ev.Responded) -> None:
    if event.member == view.user and (item := view.inbox.live.get(event.to)):
        item.answer = f"You responded: {event.qty:,} {at_price(event.price)}."
        item.commitment = "response"


@folds(ev.ExposureEnded, ev.DirectedBroadcastEnded)
def _exposure_ended(view: View, event: ev.ExposureEnded | ev.DirectedBroadcastEnded) -> None:
    view.inbox.end(event.id, event.at, EXPOSURE_ENDINGS[event.how])


@folds(ev.Handled)
def _handled(view: View, event: ev.Handled) -> None:
    item = view.inbox.end(event.id, event.at, _HANDLED.get(event.action, "MISSED: released when its time ran out"))
    if item is not None:
        item.rule, item.missed = event.rule, event.action == "missed"
        view.inbox.missed += item.missed


def _note_fill(view: View, item: InboxItem, member: str, qty: int, price: int, basis: ev.Basis) -> None:
    item.won += qty * (member == view.user)
    why = "" if item.kind in ("Exposure", "Handed to you") else f" ({BASES[basis]})"
    item.results.append(f"{qty:,} traded with {'you' if member == view.user else member} {at_price(price)}{why}")


@folds(ev.Trade)
def _traded(view: View, e: ev.Trade) -> None:
    for order_id, other, basis in ((e.buy_id, e.seller, e.sell_basis), (e.sell_id, e.buyer, e.buy_basis)):
        if (item := view.inbox.just_ended(order_id, e.at)) and not is_strategy(item.series):
            _note_fill(view, item, other, e.qty, e.price, basis)


@folds(ev.ComplexFill)
def _complex_filled(view: View, event: ev.ComplexFill) -> None:
    """On the complex book, the incoming side's fill comes just before the other side's."""
    fills, inbox = view.strategies.fills, view.inbox
    if event.basis == "legs":
        if item := inbox.just_ended(event.id, event.at):
            item.results.append(f"{event.qty:,} traded with the leg books {at_price(event.price)}")
    elif len(fills) > 1 and fills[-2].basis == "incoming" and (item := inbox.just_ended(fills[-2].id, event.at)):
        _note_fill(view, item, event.member, event.qty, event.price, event.basis)


@folds(ev.Routed)
def _routed(view: View, event: ev.Routed) -> None:
    if item := view.inbox.just_ended(event.id, event.at):
        item.results.append(f"{event.qty:,} routed to {event.venue} {at_price(event.price)}")


@folds(ev.Cancelled, ev.Booked)
def _left_over(view: View, event: ev.Cancelled | ev.Booked) -> None:
    inbox = view.inbox
    if item := inbox.end(event.id, event.at, "taken back") or inbox.just_ended(event.id, event.at):
        if isinstance(event, ev.Cancelled):
            item.results.append(f"{event.qty:,} cancelled: {cancel_cause(event.reason, event.rule, event.series)}")
        else:
            item.results.append(f"{event.qty:,} booked")
        del inbox.awaiting_fills[event.id]


@folds.of_user(ev.AutoRespondSet)
def _standing_rule(view: View, event: ev.AutoRespondSet) -> None:
    view.inbox.rule = event


@folds.of_user(ev.AutoHandleSet)
def _directed_rule(view: View, event: ev.AutoHandleSet) -> None:
    view.inbox.directed_rule = event


@folds.of_user(ev.DirectedElection)
def _election(view: View, event: ev.DirectedElection) -> None:
    view.inbox.takes_directed = event.on
