"""How a session file spells its scenario, commands and events: as JSON, in cents and microseconds."""

import zlib
from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

import msgspec

from emulator.model.commands import COMMANDS, Command
from emulator.model.events import EVENTS, Event
from emulator.model.scenario import Scenario, Step

_ANY_EVENT: Any = reduce(or_, EVENTS.values())
_EVENTS = msgspec.json.Decoder(list[_ANY_EVENT])
_COMMAND = msgspec.json.Decoder(reduce(or_, COMMANDS.values()))


def pack_events(events: Sequence[Event]) -> bytes:
    return zlib.compress(msgspec.json.encode(events), 1)


def unpack_events(packed: bytes) -> list[Event]:
    return _EVENTS.decode(zlib.decompress(packed))


def encode(value: Command | Scenario) -> str:
    return msgspec.json.encode(value).decode()


def decode_command(text: str | msgspec.Raw) -> Command:
    command: Command = _COMMAND.decode(text)
    return command


class _StoredStep(msgspec.Struct):
    at: int
    command: msgspec.Raw
    wait: bool = False


def decode_scenario(text: str) -> Scenario:
    """A step's command is declared as the base class, so the steps are decoded apart from the rest."""
    stored = msgspec.json.decode(text, type=dict[str, msgspec.Raw])
    steps = msgspec.json.decode(stored.pop("steps"), type=list[_StoredStep])
    return msgspec.structs.replace(
        msgspec.json.decode(msgspec.json.encode(stored), type=Scenario),
        steps=tuple(Step(step.at, decode_command(step.command), step.wait) for step in steps),
    )
