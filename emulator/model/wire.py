"""Outside the program an event has its prices as text with two decimals, and its times as HH:MM:SS.ffffff."""

import datetime
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import msgspec
from msgspec import Struct

from emulator.model.events import Event, Rejected
from emulator.model.units import SECOND, Unit, format_price, format_time

Writer = Callable[[Any], Any]

_UNIT_WRITERS: dict[Unit, Writer] = {
    Unit.PRICE: format_price,
    Unit.TIME: format_time,
    Unit.DURATION: lambda duration: duration / SECOND,
}


@cache
def field_types(kind: type) -> dict[str, Any]:
    """Return the declared type of each field of a struct, with its unit marks."""
    hints = get_type_hints(kind, include_extras=True)
    return {field.name: hints[field.name] for field in msgspec.structs.fields(kind)}


def without_none(hint: Any) -> tuple[Any, bool]:
    """Split `X | None` into X and whether None is allowed."""
    if get_origin(hint) in (Union, UnionType):
        (inner,) = (arg for arg in get_args(hint) if arg is not NoneType)
        return inner, True
    return hint, False


def _writer(hint: Any) -> Writer | None:
    hint, _ = without_none(hint)
    if get_origin(hint) is Annotated:
        return _UNIT_WRITERS.get(get_args(hint)[1])
    if get_origin(hint) is tuple:
        item = _writer(get_args(hint)[0])
        return list if item is None else lambda values: [item(value) for value in values]
    if hint is datetime.date:
        return datetime.date.isoformat
    return to_table if isinstance(hint, type) and issubclass(hint, Struct) else None


@cache
def _writers(kind: type) -> tuple[tuple[str, Writer], ...]:
    return tuple((name, writer) for name, hint in field_types(kind).items() if (writer := _writer(hint)))


@cache
def _added_later(kind: type) -> tuple[tuple[str, Any], ...]:
    """Return the fields that a type has gained since it was released, with their defaults. At its default such a field
    is not printed, so that a kept scenario goes on printing the same bytes."""
    names = getattr(kind, "ADDED_LATER", ())
    return tuple((field.name, field.default) for field in msgspec.structs.fields(kind) if field.name in names)


def to_table(value: Struct) -> dict[str, Any]:
    """Return a struct's fields, as they are spelled outside the program."""
    fields = msgspec.structs.asdict(value)
    for name, writer in _writers(value.__class__):  # type: ignore[arg-type, unused-ignore]
        if fields[name] is not None:
            fields[name] = writer(fields[name])
    for name, default in _added_later(value.__class__):  # type: ignore[arg-type, unused-ignore]
        if getattr(value, name) == default:
            del fields[name]
    return fields


def kind_of(message: Struct) -> str:
    """Return a command's `do` or an event's `event`."""
    return str(message.__struct_config__.tag)


def to_wire(event: Event) -> dict[str, Any]:
    """Return the event as `openbell run --json` prints it."""
    wire = {"seq": 0, "at": "", "event": kind_of(event), **to_table(event)}
    for name in ("rule", "id", "member") if isinstance(event, Rejected) else ("rule",):
        if wire[name] is None:
            del wire[name]
    return wire


def to_line(event: Event) -> bytes:
    return msgspec.json.encode(to_wire(event)) + b"\n"
