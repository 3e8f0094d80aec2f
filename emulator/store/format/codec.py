"""A session file spells its scenario, commands and events as JSON, in cents and microseconds."""

import zlib
from collections.abc import Sequence
from functools import cached_property, reduce
from operator import or_
from typing import Any

import msgspec

from emulator.model.commands import AnyCommand, Command
from emulator.model.events import EVENTS, Event
from emulator.model.scenario import Scenario
from emulator.store.format import price_columns
from emulator.store.format.price_columns import PriceRows

Batch = list[Event] | PriceRows
_ANY_EVENT: Any = reduce(or_, EVENTS.values())
_EVENTS = msgspec.json.Decoder(list[_ANY_EVENT])
_COMMAND = msgspec.json.Decoder(AnyCommand)


def pack_events(events: Sequence[Event]) -> bytes:
    return zlib.compress(msgspec.json.encode(events))


def unpack_events(packed: bytes) -> list[Event]:
    return _EVENTS.decode(zlib.decompress(packed))


class Batches:
    """This packs and unpacks one scenario's batches: the prices as columns, and the other events as JSON."""

    def __init__(self, scenario: Scenario) -> None:
        self._listed = [series for listing in scenario.classes for series in listing.series]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {series: number for number, series in enumerate(self._listed)}

    def pack(self, events: Sequence[Event]) -> tuple[bytes, bytes | None]:
        try:
            others, prices = price_columns.pack(events, self._numbers)
        except KeyError:  # A series that the scenario spells otherwise.
            others, prices = list(events), None
        return pack_events(others), prices

    def read(self, events: bytes, prices: bytes | None) -> Batch:
        others = unpack_events(events)
        return others if prices is None else PriceRows(prices, others, self._listed)

    def unpack(self, events: bytes, prices: bytes | None) -> list[Event]:
        return events_of(self.read(events, prices))


def events_of(batch: Batch) -> list[Event]:
    return batch.events() if isinstance(batch, PriceRows) else batch


def encode(value: Command | Scenario) -> str:
    return msgspec.json.encode(value).decode()


def decode_command(text: str | msgspec.Raw) -> Command:
    command: Command = _COMMAND.decode(text)
    return command


def decode_scenario(text: str) -> Scenario:
    return msgspec.json.decode(text, type=Scenario)
