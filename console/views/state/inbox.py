"""The Inbox holds what asks for the user's answer: exposures, auctions, and handed or directed orders."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal

from emulator.model import events as ev
from emulator.model.instruments.strategies import instrument_name
from emulator.model.units import Side

_KEPT = 200

Kind = Literal["Exposure", "Handed to you", "Directed to you", "Broadcast", "Auction"]


@dataclass(slots=True, eq=False)
class InboxItem:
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
    commitment: str = ""
    """While the item lasts, the user is held to this: a response, a guarantee or the contra side."""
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

    def status_text(self) -> str:
        """Say what the item is waiting for, or how it ended."""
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
    live: dict[str, InboxItem] = field(default_factory=dict)
    """The live items are keyed by order id."""
    ended: deque[InboxItem] = field(default_factory=lambda: deque(maxlen=_KEPT))
    awaiting_fills: dict[str, InboxItem] = field(default_factory=dict)
    """These items ended at the latest instant, and their trades are still to come."""
    missed: int = 0
    rule: ev.AutoRespondSet | None = None
    directed_rule: ev.AutoHandleSet | None = None
    takes_directed: bool = False

    def add(self, item: InboxItem) -> None:
        self.awaiting_fills.pop(item.id, None)
        self.live[item.id] = item

    def end(self, order_id: str, now: int, ending: str) -> InboxItem | None:
        item = self.live.pop(order_id, None)
        if item is not None:
            item.ended_at, item.ending = now, ending
            self.ended.append(item)
            self.awaiting_fills = {key: other for key, other in self.awaiting_fills.items() if other.ended_at == now}
            self.awaiting_fills[order_id] = item
        return item

    def just_ended(self, order_id: str | None, now: int) -> InboxItem | None:
        item = self.awaiting_fills.get(order_id) if order_id else None
        return item if item is not None and item.ended_at == now else None
