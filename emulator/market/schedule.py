"""The schedule holds what the simulated participants will do next, as plain data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush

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

    def is_next(self, task: str) -> bool:
        return bool(self.entries) and isinstance(item := self.entries[0][2], Wake) and item.task == task

    def pop(self) -> Command | Wake:
        return heappop(self.entries)[2]

    def take(self, wanted: Callable[[Command | Wake], bool]) -> list[tuple[int, Command | Wake]]:
        """Remove the plans that pass the test, and return them with their times."""
        taken = [(time, item) for time, _, item in sorted(self.entries) if wanted(item)]
        if taken:
            self.entries[:] = [entry for entry in self.entries if not wanted(entry[2])]
            heapify(self.entries)
        return taken
