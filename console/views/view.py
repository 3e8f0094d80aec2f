"""Everything that one member's desk shows. It is plain data, so a checkpoint can hold it."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field

from console.views import drill_goals
from console.views.fold import Fold
from console.views.market import books, broadcasts, classes, strategies
from console.views.market.classes import ClassView
from console.views.positions import account, valuation
from console.views.trading import inbox, orders, risk_meters
from emulator.model.events import Event
from emulator.model.instruments.strategies import first_series
from emulator.model.scenario import Scenario
from emulator.model.units import CLOSING_BELL, DAY

# In the order in which they see an event: the meters read the quote after its fill, the account the prices before it.
_PARTS = (account, classes, valuation, books, strategies, orders, risk_meters, inbox, broadcasts)
_FOLDS: dict[type[Event], list[Fold]] = {}
for _part in _PARTS:
    for _kind, _fold in _part.folds:
        _FOLDS.setdefault(_kind, []).append(_fold)


@dataclass(slots=True, eq=False)
class View:
    user: str
    first_day: datetime.date
    date: datetime.date
    now: int
    seq: int = 0
    classes: dict[str, ClassView] = field(default_factory=dict)
    series: dict[str, "books.SeriesView"] = field(default_factory=dict)
    rotating: list[Event] = field(default_factory=list)
    """The events so far of the series that is being opened."""
    blotter: "orders.Blotter" = field(default_factory=orders.Blotter)
    strategies: "strategies.Strategies" = field(default_factory=strategies.Strategies)
    account: "account.Account" = field(default_factory=account.Account)
    inbox: "inbox.Inbox" = field(default_factory=inbox.Inbox)
    notices: "broadcasts.Notices" = field(default_factory=broadcasts.Notices)
    goals: list["drill_goals.Attempt"] = field(default_factory=list)

    @classmethod
    def of(cls, scenario: Scenario) -> "View":
        view = cls(scenario.user, scenario.date, scenario.date, scenario.start, goals=drill_goals.attempts(scenario))
        for listing in scenario.classes:
            view.classes[listing.symbol] = ClassView.of(listing, scenario.simulations.get(listing.symbol))
            view.series.update((series, books.SeriesView(series, listing.symbol)) for series in listing.series)
        return view

    def apply(self, events: Iterable[Event], clock: int | None = None) -> None:
        """Take in events, then move on to `clock`. How they are cut into calls makes no difference."""
        for event in events:
            if event.at >= self.account.next_sample:
                account.sample(self, event.at)
            if self.goals:
                drill_goals.judge(self, event)
            self.now, self.seq = event.at, event.seq
            for fold in _FOLDS.get(type(event), ()):
                fold(self, event)
        if clock is not None:
            self.now = clock
        risk_meters.age(self)

    def class_of(self, instrument: str) -> ClassView:
        return self.classes[(self.series.get(instrument) or self.series[first_series(instrument)]).symbol]

    def close_of(self, day: datetime.date) -> int:
        return (day - self.first_day).days * DAY + CLOSING_BELL
