"""This module turns the events that a bot receives back into the program's own."""

import datetime
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Annotated, Any, get_args, get_origin

from msgspec import Struct

from emulator.files.cells.values import parse_time
from emulator.model.events import EVENTS, Event
from emulator.model.units import SECOND, Unit
from emulator.model.wire import field_types, without_none

Reader = Callable[[Any], Any]
read_time: Callable[[str], int] = lru_cache(maxsize=64)(parse_time)
_UNIT_READERS: dict[Unit, Reader] = {
    Unit.PRICE: lambda text: int(text.replace(".", "")),
    Unit.TIME: read_time,
    Unit.DURATION: lambda seconds: round(seconds * SECOND),
}


def _reader(hint: Any) -> Reader | None:
    hint, _ = without_none(hint)
    if get_origin(hint) is Annotated:
        return _UNIT_READERS.get(get_args(hint)[1])
    if get_origin(hint) is tuple:
        item = _reader(get_args(hint)[0])
        return tuple if item is None else lambda values: tuple(map(item, values))
    if hint is datetime.date:
        return datetime.date.fromisoformat
    return (lambda table: from_table(hint, table)) if isinstance(hint, type) and issubclass(hint, Struct) else None


@cache
def _readers(kind: type) -> dict[str, Reader | None]:
    return {name: _reader(hint) for name, hint in field_types(kind).items()}


def from_table(kind: Any, table: dict[str, Any]) -> Any:
    """Build a struct from its fields, leaving out any that this release does not know."""
    readers = _readers(kind)
    return kind(**{
        name: value if value is None or (read := readers[name]) is None else read(value)
        for name, value in table.items() if name in readers
    })  # fmt: skip


def from_wire(table: dict[str, Any]) -> Event | None:
    """Build an event, or return None for a kind that this release does not know. Times come back as times of day."""
    kind = EVENTS.get(table["event"])
    return None if kind is None else from_table(kind, table)
