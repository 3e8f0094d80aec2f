"""How a session file spells its scenario, commands and events: as JSON, in cents and microseconds."""

import zlib
from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

import msgspec

from emulator.model.commands import AnyCommand, Command
from emulator.model.events import EVENTS, Event
from emulator.model.scenario import Scenario

_ANY_EVENT: Any = reduce(or_, EVENTS.values())
_EVENTS = msgspec.json.Decoder(list[_ANY_EVENT])
_COMMAND = msgspec.json.Decoder(AnyCommand)


def pack_events(events: Sequence[Event]) -> bytes:
    return zlib.compress(msgspec.json.encode(events), 1)


def unpack_events(packed: bytes) -> list[Event]:
    return _EVENTS.decode(zlib.decompress(packed))


def encode(value: Command | Scenario) -> str:
    return msgspec.json.encode(value).decode()


def decode_command(text: str | msgspec.Raw) -> Command:
    command: Command = _COMMAND.decode(text)
    return command


def decode_scenario(text: str) -> Scenario:
    return msgspec.json.decode(text, type=Scenario)
