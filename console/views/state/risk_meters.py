"""The user's risk meters count with the same code as the exchange."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from emulator.model import events as ev
from emulator.model.measures.fill_window import Fill, FillWindow
from emulator.model.measures.risk_measures import COUNTS, LIMITS
from emulator.model.sentences import leg_prices, party

WARNING_LEVEL = 0.8


class Reading(NamedTuple):
    limit: ev.Limit
    value: float
    allowed: float

    @property
    def level(self) -> float:
        return self.value / self.allowed


@dataclass(slots=True, eq=False)
class Peaks:
    """Peaks record the highest that each measure has been today, and when.

    The exchange checks once an order or a rotation has done all that it can, so only its last fill's reading counts.
    """

    settled: dict[ev.Limit, tuple[float, int]] = field(default_factory=dict)
    latest: dict[ev.Limit, float] = field(default_factory=dict)
    latest_at: int = 0
    latest_cause: str | None = None

    def of(self, limit: ev.Limit) -> tuple[float, int] | None:
        before, value = self.settled.get(limit), self.latest.get(limit, 0)
        return (value, self.latest_at) if value > (before[0] if before else 0) else before

    def note(self, measures: dict[ev.Limit, float], at: int, cause: str | None) -> None:
        """`cause` names the order or the rotation behind the fill, if it is known."""
        if cause is None or (at, cause) != (self.latest_at, self.latest_cause):
            self.settled = {limit: peak for limit in LIMITS if (peak := self.of(limit))}
        self.latest, self.latest_at, self.latest_cause = measures, at, cause


@dataclass(slots=True, eq=False)
class PastRemoval:
    event: ev.QuotesRemoved | ev.MarketRemoved
    fills: tuple[tuple[Fill, ev.Event], ...] = ()
    ended: int | None = None
    """The user re-entered, or was reinstated, at this time."""


@dataclass(slots=True, eq=False)
class RiskMeter:
    """A meter follows one set of risk parameters, for the simple or the complex book of one class."""

    parameters: ev.RiskSet | None = None
    window: FillWindow = field(default_factory=FillWindow)
    counted: dict[int, ev.Event] = field(default_factory=dict)
    """These are the trades behind the fills in the window, by `seq`."""
    quoted: int = 0
    removed: bool = False
    removal: ev.QuotesRemoved | None = None
    """The latest removal stays here even after re-entry."""
    removal_fills: tuple[tuple[Fill, ev.Event], ...] = ()
    peaks: Peaks = field(default_factory=Peaks)

    def readings(self) -> list[Reading]:
        """Return each measure against its limit or, while the quotes are removed, the figures that removed them."""
        if self.parameters is None:
            return []
        values = self.window.measures(self.parameters.percent_basis, self.quoted)
        if not self.quoted and self.parameters.percent_basis == "class":
            values["percent"] = 0.0  # It would read 100, but with no quote there is nothing to fill, or to remove.
        if self.removed:
            values = {limit: getattr(self.removal, limit) for limit in LIMITS}
        return [Reading(limit, values[limit], getattr(self.parameters, limit)) for limit in LIMITS]

    def nearest(self) -> Reading | None:
        return max(self.readings(), key=lambda reading: reading.level, default=None)

    def count(self, fill: Fill, left: int, trade: ev.Event, cause: str | None = None) -> None:
        self.age(fill.at)
        self.window.add(fill, left)
        self.counted[fill.seq] = trade
        if self.parameters is not None:
            self.peaks.note(self.window.measures(self.parameters.percent_basis, self.quoted), fill.at, cause)

    def age(self, now: int) -> None:
        if self.counted and self.parameters is not None:
            self.window.age(now, self.parameters.period)
            while self.counted and now - (oldest := next(iter(self.counted.values()))).at >= self.parameters.period:
                del self.counted[oldest.seq]


class CountedFill(NamedTuple):
    """One of the fills that led to a removal."""

    number: int
    fill: Fill
    trade: ev.Trade | ev.ComplexFill
    totals: dict[ev.Limit, int]
    """Each count's running total, with its sign, after this fill."""

    @property
    def other(self) -> str:
        """Name the other side of the trade, or give a strategy's leg prices."""
        trade = self.trade
        if isinstance(trade, ev.ComplexFill):
            return leg_prices(trade)
        return party(trade.seller, trade.sell_id) if self.fill.sign > 0 else party(trade.buyer, trade.buy_id)


def counted_fills(fills: Iterable[tuple[Fill, ev.Event]]) -> list[CountedFill]:
    rows, totals = list[CountedFill](), dict.fromkeys(COUNTS, 0)
    for fill, trade in fills:
        totals = {limit: total + getattr(fill, limit) for limit, total in totals.items()}
        assert isinstance(trade, ev.Trade | ev.ComplexFill)
        rows.append(CountedFill(len(rows), fill, trade, totals))
    return rows
