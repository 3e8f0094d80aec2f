"""In the broadcast log a repeated broadcast updates its row, and those of a kind that come together are a burst."""

from dataclasses import dataclass, field

from console.views.state.orders import PAGE
from emulator.model.units import SECOND

_OPENING = ("underlying_opened", "rotation_started", "iteration", "class_opened")
"""The steps of an opening that goes well make one burst."""
_NOT_IN_THE_FILE = ("quote_side_dropped", "rejected", "cancelled")
"""Older pages lack these, so a burst that keeps only its latest ones leaves no gap in the paging."""
_USUAL_PACE, _OPENING_PACE = (5 * SECOND, 60 * SECOND), (30 * SECOND, 600 * SECOND)
"""A pace is the longest pause within a burst, and the longest burst. Stocks open one by one for minutes."""
_MOST_HELD = 4 * PAGE


@dataclass(slots=True, eq=False)
class Broadcast:
    seq: int
    at: int
    last_at: int
    kind: str
    symbol: str | None
    series: str | None
    text: str
    rule: str | None
    mine: bool = True
    """This is False if the broadcast concerns only another member."""
    count: int = 1
    turn: int = 0
    """The turn is the number of broadcasts that had come when this one last came."""
    burst: int = 0
    """This is the `turn` at which the broadcast's burst began."""


@dataclass(slots=True, eq=False)
class Burst:
    """A burst is a run of broadcasts of one kind. The user's own never share a burst with other members'."""

    turn: int
    kind: str
    at: int
    rows: dict[int, Broadcast] = field(default_factory=dict)
    """The rows are keyed by `seq`, with the latest last."""
    forgotten: int = 0
    """The burst has dropped this many of its earlier broadcasts."""

    def takes(self, time: int) -> bool:
        pause, length = _OPENING_PACE if self.kind == "opening" else _USUAL_PACE
        return time - next(reversed(self.rows.values())).last_at <= pause and time - self.at <= length


@dataclass(slots=True, eq=False)
class BroadcastLog:
    """The log holds a page of bursts, so a flood of one kind does not push out a single broadcast of another."""

    bursts: dict[int, Burst] = field(default_factory=dict)
    """The bursts are keyed by `turn`, and the one that grew last is at the end."""
    growing: dict[tuple[str, bool], int] = field(default_factory=dict)
    """This gives the latest burst of each kind, separately for the user's own broadcasts and for others'."""
    repeating: dict[str, dict[tuple[str, str | None], Broadcast]] = field(default_factory=dict)
    """Until a class opens, a broadcast that repeats is counted in its first row. Those rows are kept here."""
    latest: Broadcast | None = None
    turns: int = 0
    held: int = 0
    let_go: int = 0
    """This is the highest `seq` that has left the log with its burst."""

    def rows(self) -> list[Broadcast]:
        """Return every broadcast, the latest first."""
        return sorted((row for burst in self.bursts.values() for row in burst.rows.values()), key=lambda row: -row.turn)

    def older_than(self) -> int:
        """Return the `seq` before which the next page must start, so as to skip nothing."""
        first = min((min(burst.rows) for burst in self.bursts.values()), default=0)
        return max(first, self.let_go + 1)

    def add(self, broadcast: Broadcast) -> None:
        """Add a broadcast, or move it to the end if it is in the log already."""
        self.turns += 1
        kind = "opening" if broadcast.kind in _OPENING else broadcast.kind
        burst = self.bursts.get(self.growing.get((kind, broadcast.mine), 0))
        if burst is None or not burst.takes(broadcast.last_at):
            burst = Burst(self.turns, kind, broadcast.last_at)
            self.growing[kind, broadcast.mine] = burst.turn
        self._take_out(broadcast)
        self.bursts.pop(burst.turn, None)
        self.bursts[burst.turn] = burst
        self.latest = burst.rows[broadcast.seq] = broadcast
        broadcast.turn, broadcast.burst = self.turns, burst.turn
        self.held += 1
        if kind in _NOT_IN_THE_FILE and len(burst.rows) > PAGE:
            self._take_out(next(iter(burst.rows.values())))
            burst.forgotten += 1
        while len(self.bursts) > PAGE or (self.held > _MOST_HELD and len(self.bursts) > 1):
            oldest = self.bursts.pop(next(iter(self.bursts)))
            self.held, self.let_go = self.held - len(oldest.rows), max(self.let_go, *oldest.rows)

    def _take_out(self, broadcast: Broadcast) -> None:
        if (burst := self.bursts.get(broadcast.burst)) and burst.rows.pop(broadcast.seq, None):
            self.held -= 1
            if not burst.rows:
                del self.bursts[burst.turn]
