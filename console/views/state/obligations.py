"""The user's quoting obligations are measured day by day, and never enforced."""

from dataclasses import dataclass, field

REQUIRED_SHARE = 0.9


@dataclass(slots=True, eq=False)
class ObligationTracker:
    """A tracker measures one class, on a clock that runs only while the class is open."""

    open_since: int | None = None
    open_before: int = 0
    opened: bool = False
    """The class has been open today, if only for an instant."""
    quoted_since: dict[str, int] = field(default_factory=dict)
    """These series now have a quote that counts, each since the time given."""
    quoted_before: dict[str, int] = field(default_factory=dict)
    total_before: int = 0
    sum_of_since: int = 0
    too_wide: set[str] = field(default_factory=set)
    """In these series the user quotes both sides, but too far apart to count."""
    matched: set[str] = field(default_factory=set)
    """These quotes are over the limit, but no wider than the others' market, so they count while in the money."""
    faults_today: dict[str, str] = field(default_factory=dict)
    """Each series whose quote was too wide while the class was open today has the first such fault, in words."""

    def open_time(self, now: int) -> int:
        return self.open_before + (0 if self.open_since is None else now - self.open_since)

    def set_open(self, is_open: bool, now: int) -> None:
        self.open_before, self.open_since = self.open_time(now), now if is_open else None
        self.opened |= is_open

    def start_day(self) -> None:
        self.open_before = self.total_before = self.sum_of_since = 0
        self.opened, self.faults_today = False, {}
        self.quoted_before, self.quoted_since = {}, dict.fromkeys(self.quoted_since, 0)

    def start_counting(self, series: str, now: int) -> None:
        since = self.quoted_since[series] = self.open_time(now)
        self.sum_of_since += since

    def stop_counting(self, series: str, now: int) -> None:
        since = self.quoted_since.pop(series)
        lasted = self.open_time(now) - since
        self.quoted_before[series] = self.quoted_before.get(series, 0) + lasted
        self.total_before += lasted
        self.sum_of_since -= since

    def share(self, listed: int, now: int) -> float | None:
        """Return the share of the class's open time with a quote that counts, averaged over its series."""
        clock = self.open_time(now)
        quoted = self.total_before + len(self.quoted_since) * clock - self.sum_of_since
        return quoted / (clock * listed) if clock and listed else None

    def series_share(self, series: str, now: int) -> float | None:
        clock = self.open_time(now)
        quoted = self.quoted_before.get(series, 0) + clock - self.quoted_since.get(series, clock)
        return quoted / clock if clock else None
