"""A headless market for tests, in the words of a scenario file."""

from pathlib import Path
from typing import Any

from emulator.files import loading
from emulator.files.scenarios.expectations import Expectations
from emulator.files.scenarios.reader import read_command, read_scenario
from emulator.files.values import parse_duration, parse_time
from emulator.market import Market
from emulator.model.events import Event
from emulator.model.units import format_time, start_of_day
from emulator.model.wire import kind_of, to_wire

Source = str | Path | None
"""A file, a scenario's own text (anything with a line break), `"demo"`, or None for the demo of release 0.1.0."""
Wire = dict[str, Any]


class ExchangeDriver:
    """Its clock moves only when the test moves it. Events come back as `openbell run --json` prints them."""

    def __init__(self) -> None:
        self._market: Market | None = None
        self._expectations = Expectations()
        self._events: list[Event] = []

    def load(self, source: Source = None) -> "ExchangeDriver":
        """Start a market, and play what is due at its first instant."""
        if isinstance(source, str) and "\n" in source:
            scenario, self._expectations = read_scenario(source)
        else:
            scenario, self._expectations, _ = loading.load(Path(loading.FIRST_DEMO if source is None else source))
        self._market, self._events = Market(scenario), []
        self.advance(0)
        return self

    @property
    def market(self) -> Market:
        """The demo, if nothing has been loaded."""
        return self._market or self.load().market

    @property
    def clock(self) -> str:
        return format_time(self.market.now)

    def _keep(self, events: list[Event]) -> list[Wire]:
        self._events += events
        return [to_wire(event) for event in events]

    def send(self, do: str, **fields: Any) -> list[Wire]:
        """One scenario step, now: `send("rotate", member="PMM", symbol="XYZ")`."""
        return self._keep(self.market.send(read_command({"do": do, **fields})))

    def advance(self, seconds: float) -> list[Wire]:
        if seconds < 0:
            raise ValueError("the clock cannot go back")
        return self._keep(self.market.advance_to(self.market.now + parse_duration(round(seconds, 6))))

    def advance_to(self, time: str) -> list[Wire]:
        """To a time of the current day, such as `"09:30:05"`."""
        return self.advance((start_of_day(self.market.now) + parse_time(time) - self.market.now) / 1e6)

    def events(self, kind: str | None = None) -> list[Wire]:
        """Everything so far, or only one kind."""
        return [to_wire(event) for event in self._events if kind in (None, kind_of(event))]

    @property
    def has_expectations(self) -> bool:
        return bool(self._expectations.kinds)

    def check(self) -> None:
        """Play to the scenario's end, and fail unless its `expect` and `only` hold."""
        self._keep(self.market.advance_to(max(self.market.now, self.market.scenario.until)))
        if failures := self._expectations.failures(self._events):
            raise AssertionError("\n".join(failures))
