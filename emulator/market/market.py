"""A scenario being played: the exchange and everyone around it, on one clock."""

from collections.abc import Iterable
from dataclasses import dataclass

from emulator.exchange import Exchange
from emulator.market.agenda import Agenda, Wake
from emulator.market.tools import ToolCommand, Tools
from emulator.market.world import ClassWorld
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.scenario import Scenario
from emulator.model.units import start_of_day

_OF_NO_INTEREST = frozenset({ev.Bbo, ev.Valued, ev.StockPrice, ev.Accepted, ev.Booked, ev.SeriesOpened})


@dataclass(slots=True, init=False, eq=False)
class Market:
    """The same scenario and the same commands at the same times give the same events, however time is sliced."""

    scenario: Scenario
    exchange: Exchange
    _agenda: Agenda
    _steps_done: int
    _worlds: dict[str, ClassWorld]
    _tools: Tools
    _events: list[ev.Event]

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.exchange = Exchange(scenario.classes, seed=scenario.seed, date=scenario.date)
        self.exchange.advance_to(scenario.start)
        self._agenda, self._steps_done, self._events = Agenda(), 0, []
        simulated = [listing for listing in scenario.classes if listing.symbol in scenario.simulations]
        self._worlds = {each.symbol: ClassWorld.build(scenario, each, index) for index, each in enumerate(simulated)}
        self._tools = Tools(self._worlds)
        for world in self._worlds.values():
            world.plan_day(self._agenda, 0)

    @property
    def now(self) -> int:
        return self.exchange.now

    @property
    def next_time(self) -> int | None:
        """When something next happens by itself, if ever."""
        due = [time for time in (self.exchange.next_timer, self._next_step, self._agenda.next_time) if time is not None]
        return max(min(due), self.now) if due else None

    def advance_to(self, time: int) -> list[ev.Event]:
        """Play everything up to and including `time`. A step that starts the next day may take the clock beyond it."""
        self._play(time)
        return self._take_events()

    def send(self, command: do.Command) -> list[ev.Event]:
        """Carry out a command now, after anything else that is due now, and play what it sets off at once."""
        self._play(self.now)
        self._act([command])
        self._play(self.now)
        return self._take_events()

    def _play(self, until: int) -> None:
        while (time := self.next_time) is not None and time <= max(until, self.now):
            self._observe(self.exchange.advance_to(time))
            if (step := self._next_step) is not None and step <= time:
                self._steps_done += 1
                self._act([self.scenario.steps[self._steps_done - 1].command])
            elif (due := self._agenda.next_time) is not None and due <= time:
                self._take_up(self._agenda.pop())
        self._observe(self.exchange.advance_to(max(until, self.now)))

    @property
    def _next_step(self) -> int | None:
        steps = self.scenario.steps
        return steps[self._steps_done].at if self._steps_done < len(steps) else None

    def _take_up(self, item: do.Command | Wake) -> None:
        match item:
            case Wake():
                self._act(self._worlds[item.symbol].wake(item, self.exchange, self._agenda))
            case do.Cancel() if not self.exchange.is_open_order(item.id):
                pass
            case do.Respond() if not self.exchange.takes_responses(item.to):
                pass
            case _:
                self._act([item])

    def _act(self, actions: Iterable[do.Command | ev.Event]) -> None:
        for action in actions:
            if isinstance(action, ev.Event):
                self._observe(self.exchange.announce(action))
            elif isinstance(action, ToolCommand):
                self._act(self._tools.carry_out(action, self.exchange, self._agenda))
            else:
                self._observe(self.exchange.send(action))

    def _observe(self, events: list[ev.Event]) -> None:
        self._events += events
        for event in events:
            if type(event) in _OF_NO_INTEREST or getattr(event, "automated", False):
                continue
            if isinstance(event, ev.DayStarted):
                self._start_day(start_of_day(event.at))
            elif isinstance(event, ev.Exposed):
                for response in self._tools.answers(event, self.exchange):
                    self._agenda.add(event.at, response)
            if self._worlds:
                symbol = getattr(event, "symbol", None) or self.exchange.class_of(getattr(event, "series", ""))
                if world := self._worlds.get(symbol or ""):
                    self._act(world.observe(event, self.exchange, self._agenda))

    def _start_day(self, midnight: int) -> None:
        """What was planned for a day that has been left is dropped, except rivals' re-entries."""
        while (step := self._next_step) is not None and step < midnight:
            self._steps_done += 1
        reentries = [item for _, _, item in sorted(self._agenda.entries) if isinstance(item, do.Reenter)]
        self._agenda.entries.clear()
        for world in self._worlds.values():
            world.plan_day(self._agenda, midnight)
        for reentry in reentries:
            self._agenda.add(midnight, reentry)

    def _take_events(self) -> list[ev.Event]:
        events, self._events = self._events, []
        return events
