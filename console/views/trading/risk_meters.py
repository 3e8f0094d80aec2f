"""The user's risk meters. They count with the same code as the exchange."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from console.views.fold import Folds
from console.views.market.books import NO_TOP, quote_fills, side_of
from console.views.market.strategies import fills_a_quote, look_at
from emulator.model import events as ev
from emulator.model.measures.fill_window import LIMITS, Fill, FillWindow
from emulator.model.units import SIGN

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()
WARNING_LEVEL = 0.8


class Reading(NamedTuple):
    limit: ev.Limit
    value: float
    allowed: float

    @property
    def level(self) -> float:
        return self.value / self.allowed


@dataclass(slots=True, eq=False)
class Protection:
    """One parameter set in one class."""

    parameters: ev.RiskSet | None = None
    window: FillWindow = field(default_factory=FillWindow)
    counted: dict[int, ev.Event] = field(default_factory=dict)
    """The trades in the window, by `seq`."""
    quoted: int = 0
    removed: bool = False
    removal: ev.QuotesRemoved | None = None
    """The latest, also after re-entry."""
    removal_fills: tuple[tuple[Fill, ev.Event], ...] = ()

    def readings(self) -> list[Reading]:
        """While the quotes are removed: the figures that removed them."""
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

    def count(self, fill: Fill, left: int, trade: ev.Event) -> None:
        self.age(fill.at)
        self.window.add(fill, left)
        self.counted[fill.seq] = trade

    def age(self, now: int) -> None:
        if self.counted and self.parameters is not None:
            self.window.age(now, self.parameters.period)
            while self.counted and now - (oldest := next(iter(self.counted.values()))).at >= self.parameters.period:
                del self.counted[oldest.seq]


def age(view: "View") -> None:
    for each in view.classes.values():
        for protection in each.protections.values():
            if protection.counted:
                protection.age(view.now)


@folds(ev.RiskSet)
def _parameters(view: "View", event: ev.RiskSet) -> None:
    if event.member == view.user:
        protection = view.classes[event.symbol].protections[event.book]
        protection.age(event.at)
        protection.parameters = event


@folds(ev.Trade)
def _traded(view: "View", event: ev.Trade) -> None:
    for member, side, qty in quote_fills(event):
        if member == view.user:
            _, left = side_of(view.series[event.series].quotes.get(member, NO_TOP), side)
            fill = Fill.of_series(event.at, event.seq, event.series, SIGN[side], qty)
            view.class_of(event.series).protections["simple"].count(fill, left, event)


@folds(ev.ComplexFill)
def _complex_filled(view: "View", event: ev.ComplexFill) -> None:
    if event.member == view.user and fills_a_quote(event):
        _, left = side_of(look_at(view, event.series).quotes.get(event.member, NO_TOP), event.side)
        view.class_of(event.series).protections["complex"].count(Fill.of_strategy(event), left, event)


@folds(ev.QuotesRemoved)
def _removed(view: "View", event: ev.QuotesRemoved) -> None:
    if event.member == view.user:
        protection = view.classes[event.symbol].protections[event.book]
        protection.age(event.at)
        protection.removed, protection.removal = True, event
        protection.removal_fills = tuple((fill, protection.counted[fill.seq]) for fill in protection.window.fills)
        protection.window, protection.counted = FillWindow(), {}


@folds(ev.Reentered)
def _reentered(view: "View", event: ev.Reentered) -> None:
    if event.member == view.user:
        view.classes[event.symbol].protections[event.book].removed = False
