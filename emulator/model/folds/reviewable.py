"""Whoever may have to undo a trade keeps a note of it, for as long as Rule 720 can still reach it."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from emulator.model import events as ev
from emulator.model.units import MINUTE, SECOND, Side

T = TypeVar("T")
TIME_TO_ASK = 20 * MINUTE
TIME_TO_RULE = 30 * SECOND
"""A simulated market's exchange takes this long over a request."""
LOOKED_BACK = SECOND
"""It judges a trade by the market of this long before it."""
_SWEPT_EVERY = MINUTE


@dataclass(slots=True, eq=False)
class Reviewable(Generic[T]):
    """This holds a note of each trade of the last 20 minutes, and of each older one that is under review."""

    seqs: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    notes: list[T] = field(default_factory=list)
    """These three lists run in step, the oldest trade first."""
    overdue: dict[int, T] = field(default_factory=dict)
    requests: dict[tuple[int, Side], ev.ReviewRequested] = field(default_factory=dict)
    """These requests await a ruling. They are keyed by trade and side, the oldest first."""
    forgotten: int = 0
    """This is the `seq` of the latest trade that has left the lists."""

    def add(self, trade: ev.Trade, note: T) -> None:
        if self.times and self.times[0] < trade.at - TIME_TO_ASK - _SWEPT_EVERY:
            self.forget_before(trade.at - TIME_TO_ASK)
        self.seqs.append(trade.seq)
        self.times.append(trade.at)
        self.notes.append(note)

    def forget_before(self, time: int) -> None:
        count = bisect_left(self.times, time)
        wanted = sorted({seq for each in self.requests.values() for seq in (each.trade, *each.with_trades)})
        self.forgotten = self.seqs[count - 1] if count else self.forgotten
        self.overdue = {seq: note for seq in wanted if seq <= self.forgotten and (note := self.get(seq)) is not None}
        del self.seqs[:count], self.times[:count], self.notes[:count]

    def place(self, seq: int) -> int | None:
        """Return a trade's place in the lists, if it is there."""
        place = bisect_left(self.seqs, seq)
        return place if self.seqs[place : place + 1] == [seq] else None

    def get(self, seq: int) -> T | None:
        return self.overdue.get(seq) if (place := self.place(seq)) is None else self.notes[place]

    def __iter__(self) -> Iterator[T]:
        yield from self.overdue.values()
        yield from self.notes

    def follow(self, event: ev.Review) -> None:
        if isinstance(event, ev.ReviewRequested):
            self.requests[event.trade, event.side] = event
        elif isinstance(event, ev.TradeUpheld):
            self.requests.pop((event.trade, event.side), None)
        else:
            self.requests.pop((event.trade, "buy"), None)
            self.requests.pop((event.trade, "sell"), None)
