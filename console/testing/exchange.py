"""The exchange driver runs a market for a test, with no window, in the words of a scenario file."""

from pathlib import Path
from typing import Any

from console.testing.arguments import explaining_arguments
from emulator.bots.client import Bot, InProcess
from emulator.bots.feed import Feed
from emulator.bots.process import BotProcess, Program, parse_latency
from emulator.bots.runner import BotRunner
from emulator.files import loading
from emulator.files.cells.values import parse_duration, parse_time
from emulator.files.scenarios.expectations import Expectations
from emulator.files.scenarios.reader import read_command, read_scenario
from emulator.files.shipped import FIRST_DEMO
from emulator.market import Market
from emulator.model.editions import USUAL_IN_TESTS
from emulator.model.events import Event
from emulator.model.units import format_time, start_of_day
from emulator.model.wire import kind_of, to_wire
from emulator.store.session import Session

Source = str | Path | None
"""A source is a file, a scenario's text (anything with a line break), `"demo"`, or None for release 0.1.0's demo."""
Wire = dict[str, Any]


def path_of(source: Source, edition: int | None) -> Path:
    return Path(source if source is not None else FIRST_DEMO if edition is None else "demo")


@explaining_arguments
class ExchangeDriver:
    """The market's clock moves only when the test moves it. Events come back as `openbell run --json` prints them."""

    def __init__(self) -> None:
        self._session: Session | None = None
        self._bot_runner: BotRunner | None = None
        self._expectations = Expectations()
        self._events: list[Event] = []

    def load(self, source: Source = None, edition: int | None = None) -> "ExchangeDriver":
        """Start a market."""
        if isinstance(source, str) and "\n" in source:
            scenario, self._expectations = read_scenario(source, edition)
        else:
            path = path_of(source, edition)
            scenario, self._expectations, _ = loading.load(path, edition=edition, usual=USUAL_IN_TESTS)
        self.detach()
        self._session, self._events = Session.start(scenario, None), []
        self.advance(0)
        return self

    @property
    def market(self) -> Market:
        """Return the `Market` that is being played."""
        return self._loaded().market

    def _loaded(self) -> Session:
        return self._session or self.load()._loaded()

    def attach(self, bot: Bot | str | Path, latency: float = 1) -> "ExchangeDriver":
        """Let a `Bot` or a command act as the user, with a latency in milliseconds. The test fails if it does."""
        self.detach()
        session, delay = self._loaded(), parse_latency(latency)
        link = InProcess(bot) if isinstance(bot, Bot) else BotProcess(Program(str(bot)), print)
        self._bot_runner = BotRunner(session, link, delay, Feed(session.market.scenario.user).catch_up([self._events]))
        self.advance(0)
        return self

    def detach(self) -> None:
        """End the bot, if there is one. Its quotes stand."""
        runner, self._bot_runner = self._bot_runner, None
        if runner is not None:
            runner.leave()

    @property
    def clock(self) -> str:
        return format_time(self.market.now)

    def _play_to(self, time: int) -> list[Wire]:
        session, runner = self._loaded(), self._bot_runner
        (runner or session).advance_to(time)
        self._events += (events := session.commit())
        if runner is not None and runner.fault is not None:
            self._bot_runner = None
            raise AssertionError(f"The bot was disconnected at {format_time(runner.failed_at)}: {runner.fault}")
        return [to_wire(event) for event in events]

    def send(self, do: str, **fields: Any) -> list[Wire]:
        """Send one scenario step now, and return its events."""
        self._loaded().send(read_command({"do": do, **fields}))
        return self._play_to(self.market.now)

    def advance(self, seconds: float) -> list[Wire]:
        if seconds < 0:
            raise ValueError("the clock cannot go back")
        return self._play_to(self.market.now + parse_duration(round(seconds, 6)))

    def advance_to(self, time: str) -> list[Wire]:
        """Run to a time such as `"09:30:05"`."""
        return self.advance((start_of_day(self.market.now) + parse_time(time) - self.market.now) / 1e6)

    def events(self, kind: str | None = None) -> list[Wire]:
        """Return the events so far."""
        return [to_wire(event) for event in self._events if kind in (None, kind_of(event))]

    @property
    def has_expectations(self) -> bool:
        return bool(self._expectations.kinds)

    def check(self) -> None:
        """Play to the scenario's end, and fail unless its `expect` and `only` hold."""
        self._play_to(max(self.market.now, self.market.scenario.until))
        if failures := self._expectations.failures(self._events):
            raise AssertionError("\n".join(failures))
