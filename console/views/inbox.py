"""What asks for the user's answer: exposures, and orders handed to the PMM."""

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from console.views.fold import Folds
from emulator.model import events as ev
from emulator.model.sentences import CANCEL_REASONS, EXPOSURE_ENDINGS, HANDING_REASONS, at_price
from emulator.model.symbols import series_name
from emulator.model.units import Side

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()
_KEPT = 200
_HANDLED = {"fill": "you filled it", "route": "you routed it", "release": "you released it"}

Kind = Literal["Exposure", "Handed to you"]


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
        return series_name(self.series)

    @property
    def takes_responses(self) -> bool:
        return self.kind != "Handed to you"

    def story(self) -> str:
        """What it is waiting for, or how it ended."""
        if self.live:
            return self.answer or self.why
        lost = ["your response got nothing"] if self.answer and not self.won else []
        text = "; ".join([self.ending, *self.results, *lost])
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


@folds(ev.Responded)
def _responded(view: "View", event: ev.Responded) -> None:
    if event.member == view.user and (item := view.inbox.live.get(event.to)):
        item.answer = f"You responded: {event.qty:,} {at_price(event.price)}."


@folds(ev.ExposureEnded)
def _exposure_ended(view: "View", event: ev.ExposureEnded) -> None:
    view.inbox.end(event.id, event.at, EXPOSURE_ENDINGS[event.how])


@folds(ev.Handled)
def _handled(view: "View", event: ev.Handled) -> None:
    item = view.inbox.end(event.id, event.at, _HANDLED.get(event.action, "MISSED: released when its time ran out"))
    if item is not None and event.action == "missed":
        item.missed = True
        view.inbox.missed += 1


@folds(ev.Trade)
def _traded(view: "View", event: ev.Trade) -> None:
    for order_id, other in ((event.buy_id, event.seller), (event.sell_id, event.buyer)):
        if item := view.inbox.just_ended(order_id, event.at):
            item.won += event.qty * (other == view.user)
            item.results.append(
                f"{event.qty:,} traded with {'you' if other == view.user else other} {at_price(event.price)}"
            )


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
