"""A view is everything that one member's desk shows. It is plain data, so a checkpoint can hold it."""

import datetime
from dataclasses import dataclass, field
from typing import Protocol

from console.views.state.account import Account
from console.views.state.all_series import AllSeries
from console.views.state.books import BookView
from console.views.state.broadcasts import BroadcastLog
from console.views.state.classes import ClassView
from console.views.state.complex_books import ComplexBooks
from console.views.state.inbox import Inbox
from console.views.state.market_limit import MarketLimit
from console.views.state.orders import Blotter
from console.views.state.reviews import Reviews
from console.views.state.risk_meters import PastRemoval
from emulator.model.editions import model_of
from emulator.model.events import AllPulled, AllResumed, Disconnected, Event
from emulator.model.instruments.strategies import first_series
from emulator.model.measures.fees import OptionFees
from emulator.model.scenario import Scenario
from emulator.model.units import CLOSING_BELL, DAY
from emulator.pricing import calendar


class Watcher(Protocol):
    """A watcher, such as a drill's judge, is told of each event and each move of the clock before the view is."""

    def see(self, view: "View", event: Event) -> None: ...

    def pass_time(self, view: "View", to: int) -> None: ...


@dataclass(slots=True, eq=False)
class View:
    user: str
    first_day: datetime.date
    date: datetime.date
    now: int
    account: Account
    series: AllSeries
    seq: int = 0
    classes: dict[str, ClassView] = field(default_factory=dict)
    rotating: list[Event] = field(default_factory=list)
    """These are the rotation's events so far in the series that is being opened."""
    just_filled: dict[str, int] = field(default_factory=dict)
    """These series are showing `fills`. Each has the time of its last, and the oldest comes first."""
    blotter: Blotter = field(default_factory=Blotter)
    strategies: ComplexBooks = field(default_factory=ComplexBooks)
    market_limit: MarketLimit = field(default_factory=MarketLimit)
    removals: list[PastRemoval] = field(default_factory=list)
    """These are today's removals of the user's quotes, in order."""
    inbox: Inbox = field(default_factory=Inbox)
    reviews: Reviews = field(default_factory=Reviews)
    broadcasts: BroadcastLog = field(default_factory=BroadcastLog)
    watcher: Watcher | None = None
    pulled_all: AllPulled | None = None
    """Pull all stays here until the user resumes."""
    resumed: AllResumed | None = None
    disconnection: Disconnected | None = None
    """A disconnection stays here until the user's bot is connected again."""
    bot_from: int | None = None
    """A bot first acts in the session at this time. No event says so: it comes from the stored commands."""

    @classmethod
    def of(cls, scenario: Scenario) -> "View":
        account = Account(OptionFees(scenario.user))
        series = AllSeries({listing.symbol: listing.series for listing in scenario.classes})
        view = cls(scenario.user, scenario.date, scenario.date, scenario.start, account, series)
        for listing in scenario.classes:
            simulation, model = scenario.simulations.get(listing.symbol), model_of(scenario, listing.symbol)
            view.classes[listing.symbol] = ClassView.of(listing, simulation, model)
        return view

    def class_of(self, instrument: str) -> ClassView:
        return self.classes[(self.series.get(instrument) or self.series[first_series(instrument)]).symbol]

    def book(self, instrument: str) -> BookView:
        """Return the book of a series or a strategy. A strategy that nobody has used has an empty one."""
        if series := self.series.get(instrument):
            return series
        return self.strategies.books.get(self.class_of(instrument).symbol, {}).get(instrument) or BookView()

    @property
    def has_a_bot(self) -> bool:
        return self.bot_from is not None and self.bot_from <= self.now and self.disconnection is None

    @property
    def on_calendar(self) -> bool:
        return any(each.settings.trading_calendar for each in self.classes.values())

    def close_of(self, day: datetime.date) -> int:
        return (day - self.first_day).days * DAY + (calendar.closing_time(day) if self.on_calendar else CLOSING_BELL)
