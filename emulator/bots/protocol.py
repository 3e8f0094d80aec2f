"""This module writes the lines that a bot is sent, and reads its answers."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import msgspec

from emulator.files import conversion
from emulator.files.cells.values import parse_time
from emulator.files.conversion import inside
from emulator.files.scenarios.letter_case import Names
from emulator.files.scenarios.reader import read_command
from emulator.market import Market
from emulator.model.commands import COMMANDS, Command
from emulator.model.errors import InputError
from emulator.model.events import Event
from emulator.model.instruments.ticks import TICKS
from emulator.model.settings import Listing
from emulator.model.units import format_price, format_time
from emulator.model.wire import to_table, to_wire

VERSION = 1
_QUOTED = 120  # Characters of a bad line.
_encode = msgspec.json.Encoder().encode


class BotFault(Exception):
    """The bot must be disconnected. The message says why, in words that follow "The bot is disconnected: "."""


class Answer(NamedTuple):
    steps: list[Command]
    wake: int | None
    """The bot asks for a turn at this time of day."""


def quoted(line: bytes) -> str:
    text = line[: 4 * _QUOTED].decode(errors="replace").rstrip("\r\n")
    printable = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text[:_QUOTED])
    return f"“{printable}{'…' * (len(text) > _QUOTED)}”"


def greeting(market: Market) -> bytes:
    scenario, exchange = market.scenario, market.exchange

    def described(listing: Listing) -> dict[str, object]:
        symbol, settings = listing.symbol, exchange.settings(listing.symbol)
        role = (
            "pmm" if listing.pmm == scenario.user else "cmm" if exchange.is_appointed(scenario.user, symbol) else None
        )
        ticks = TICKS[settings.ticks]
        return {
            "symbol": symbol,
            "role": role,
            "series": [each for each in listing.series if exchange.class_of(each)],
            "increments": [format_price(ticks.lowest), format_price(ticks.upper)],
            "settings": to_table(settings),
        }

    return _line({
        "protocol": VERSION, "member": scenario.user, "date": exchange.date, "first_date": scenario.date,
        "at": format_time(market.now), "classes": [described(each) for each in scenario.classes],
    })  # fmt: skip


def turn(now: int, events: Iterable[Event]) -> bytes:
    return _line({"at": format_time(now), "events": [to_wire(event) for event in events]})


def _line(message: dict[str, object]) -> bytes:
    return _encode(message) + b"\n"


def read_answer(line: bytes, member: str, names: Names) -> Answer:
    try:
        given = msgspec.json.decode(line)
    except (ValueError, RecursionError, msgspec.DecodeError):
        raise BotFault(f"it wrote a line that is not JSON: {quoted(line)}") from None
    if given == {"steps": []}:
        return Answer([], None)
    try:
        return _answer(given, member, names)
    except InputError as error:
        raise BotFault(f"it wrote a line that is not the protocol ({error}): {quoted(line)}") from None


def _answer(given: object, member: str, names: Names) -> Answer:
    answer = conversion.table(given, ("steps", "wake"))
    if "steps" not in answer:
        raise InputError("'steps' is missing")
    with inside("wake"):
        wake = None if answer.get("wake") is None else parse_time(answer["wake"])
    with inside("steps"):
        entries = conversion.array(answer["steps"])
    steps = []
    for number, entry in enumerate(entries, 1):
        with inside(f"step {number}"):
            step = names.as_listed(_one_instrument(conversion.table(entry)))
            steps.append(read_command(_completed(step, member)))
    return Answer(steps, wake)


def _completed(step: dict[str, Any], member: str) -> dict[str, Any]:
    if "at" in step:
        raise InputError("a bot's step has no 'at': ask for a turn with 'wake'")
    fields = COMMANDS[conversion.choice(step["do"], COMMANDS, "command")].__struct_fields__ if "do" in step else ()
    return {key: value for key, value in (("member", member), ("capacity", "firm")) if key in fields} | step


def _one_instrument(step: dict[str, Any]) -> dict[str, Any]:
    """A null `series` and empty `legs` say nothing, and the step could not be exported if it had only one of those."""
    for each in (step, *(quotes if isinstance(quotes := step.get("quotes"), list) else ())):
        for key, nothing in (("series", None), ("legs", [])) if isinstance(each, dict) else ():
            if key in each and each[key] == nothing:
                del each[key]
    return step
