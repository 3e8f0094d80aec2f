"""The user's quoting obligations are measured day by day, and never enforced."""

from dataclasses import dataclass, field

from emulator.model.measures.quote_widths import WIDTH_AFTER_OPENING, allowed_width

REQUIRED_SHARE = 0.9


@dataclass(slots=True, eq=False)
class ObligationTracker:
    """A tracker measures one class, on a clock that runs only while the class is open."""

    open_since: int | None = None
    open_before: int = 0
    opened: bool = False
    """The class has been open today, if only for an instant."""
    quoted_since: dict[str, int] = field(default_factory=dict)
    """These series are now quoted on both sides, each since the time given."""
    quoted_before: dict[str, int] = field(default_factory=dict)
    total_before: int = 0
    sum_of_since: int = 0
    wide_at_opening: set[str] = field(default_factory=set)
    wide_after_opening: set[str] = field(default_factory=set)

    def open_time(self, now: int) -> int:
        return self.open_before + (0 if self.open_since is None else now - self.open_since)

    def set_open(self, is_open: bool, now: int) -> None:
        self.open_before, self.open_since = self.open_time(now), now if is_open else None
        self.opened |= is_open

    def start_day(self) -> None:
        self.open_before = self.total_before = self.sum_of_since = 0
        self.opened = False
        self.quoted_before, self.quoted_since = {}, dict.fromkeys(self.quoted_since, 0)

    def set_quote(self, series: str, bid: int | None, ask: int | None, now: int) -> None:
        """An offer alone counts as two-sided where a zero bid is within the maximum opening spread."""
        whole = ask is not None and (bid is not None or ask <= allowed_width(0, opening=True))
        if whole and series not in self.quoted_since:
            since = self.quoted_since[series] = self.open_time(now)
            self.sum_of_since += since
        elif not whole and series in self.quoted_since:
            since = self.quoted_since.pop(series)
            lasted = self.open_time(now) - since
            self.quoted_before[series] = self.quoted_before.get(series, 0) + lasted
            self.total_before += lasted
            self.sum_of_since -= since
        width = ask - bid if bid and ask else 0
        if width > 25 and width > allowed_width(bid or 0, opening=True):
            self.wide_at_opening.add(series)
            (self.wide_after_opening.add if width > WIDTH_AFTER_OPENING else self.wide_after_opening.discard)(series)
        elif series in self.wide_at_opening:
            self.wide_at_opening.remove(series)
            self.wide_after_opening.discard(series)

    @property
    def too_wide(self) -> set[str]:
        return self.wide_at_opening if self.open_since is None else self.wide_after_opening

    def share(self, listed: int, now: int) -> float | None:
        """Return the share of the class's open time that was quoted on both sides, averaged over its series."""
        clock = self.open_time(now)
        quoted = self.total_before + len(self.quoted_since) * clock - self.sum_of_since
        return quoted / (clock * listed) if clock and listed else None

    def series_share(self, series: str, now: int) -> float | None:
        clock = self.open_time(now)
        quoted = self.quoted_before.get(series, 0) + clock - self.quoted_since.get(series, clock)
        return quoted / clock if clock else None
