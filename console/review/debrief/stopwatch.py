"""A stopwatch adds up time without being told of every moment, so thousands of them cost nothing while they run."""

from dataclasses import dataclass


@dataclass(slots=True)
class Stopwatch:
    total: int = 0
    since: int | None = None

    def read(self, now: int) -> int:
        return self.total + (0 if self.since is None else now - self.since)

    def run(self, on: bool, now: int) -> None:
        self.total, self.since = self.read(now), now if on else None
