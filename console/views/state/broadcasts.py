"""The broadcast log. A broadcast that is repeated updates its row."""

from dataclasses import dataclass, field

from console.views.state.orders import PAGE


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
    """False if it concerns only another member."""
    count: int = 1


@dataclass(slots=True, eq=False)
class BroadcastLog:
    rows: dict[int, Broadcast] = field(default_factory=dict)
    """By `seq`, the latest last."""
    repeating: dict[str, dict[tuple[str, str | None], Broadcast]] = field(default_factory=dict)
    """For each class that is not open, the latest row of each kind and series, or way of starting."""

    def add(self, broadcast: Broadcast) -> None:
        self.rows.pop(broadcast.seq, None)
        self.rows[broadcast.seq] = broadcast
        if len(self.rows) > PAGE:
            del self.rows[next(iter(self.rows))]
