"""What the simulated participants will do next, as plain data."""

from dataclasses import dataclass, field
from heapq import heappop, heappush

from msgspec import Struct

from emulator.model.commands import Command


class Wake(Struct, frozen=True):
    symbol: str
    task: str
    who: str = ""


@dataclass(slots=True)
class Schedule:
    entries: list[tuple[int, int, Command | Wake]] = field(default_factory=list)
    added: int = 0

    def add(self, time: int, item: Command | Wake) -> None:
        self.added += 1
        heappush(self.entries, (time, self.added, item))

    @property
    def next_time(self) -> int | None:
        return self.entries[0][0] if self.entries else None

    def pop(self) -> Command | Wake:
        return heappop(self.entries)[2]
