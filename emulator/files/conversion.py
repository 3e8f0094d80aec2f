"""This module converts parsed TOML or JSON to our own types. Errors name the key and suggest the nearest one."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import msgspec
from msgspec import Struct

from emulator.files.cells import values
from emulator.files.cells.spellings import read_series
from emulator.files.cells.values import show
from emulator.model.errors import InputError, suggest
from emulator.model.events import EVENTS
from emulator.model.instruments.strategies import identify, is_strategy, legs_of
from emulator.model.instruments.symbols import parse_series
from emulator.model.settings import Settings
from emulator.model.units import Unit
from emulator.model.wire import field_types, without_none

S = TypeVar("S", bound=Struct)
T = TypeVar("T")
MAX_NAME = 64
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


@contextmanager
def inside(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def table(value: object, keys: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"expected a table of keys and values, not {show(value)}")
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(f"unknown key {show(key)}{suggest(key, keys)}")
    return dict(value)


def array(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, not {show(value)}")
    return value


def numbered(what: str, entries: object, read: Callable[[Any, list[T]], T]) -> tuple[T, ...]:
    """Read a list, naming a faulty entry by its number. `read` is given an entry, and those that came before it."""
    found: list[T] = []
    with inside(what):
        listed = array(entries)
    for number, entry in enumerate(listed, 1):
        with inside(f"{what} {number}"):
            found.append(read(entry, found))
    return tuple(found)


def choice(value: object, valid: Collection[str], what: str = "value") -> str:
    word = values.plain(text(value)).lower()
    for name in (word, word.upper()):
        if name in valid:
            return name
    raise InputError(f"unknown {what} {show(value)}{suggest(word, valid)}")


def text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, not {show(value)}")
    if not value.isascii() and _HALF_A_CHARACTER.search(value):
        raise InputError(f"{show(value)} holds half of a Unicode character")
    return value


def name(value: object) -> str:
    """Read the name of a member, a class or a venue, or an id."""
    word = unicodedata.normalize("NFC", text(value)).replace("\u00a0", " ").strip()
    if not word or len(word) > MAX_NAME or not word.isprintable():
        raise InputError(f"a name has 1 to {MAX_NAME} printable characters, not {show(value)}")
    return word


def _series(value: object) -> str:
    try:
        return parse_series(text(value)).symbol
    except InputError:
        return read_series(text(value), guess_order=False).symbol


def _instrument(value: object) -> str:
    symbol = text(value).strip()
    return identify(legs_of(symbol))[0] if is_strategy(symbol) else _series(symbol)


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, not {show(value)}")
    return value


def _unquoted(value: object) -> object:
    if isinstance(value, str):
        raise InputError(f"expected a number, not the text {show(value)}")
    return value


def fields(kind: type[Struct], value: object) -> dict[str, Any]:
    """Convert whichever fields of `kind` the table gives."""
    converted = {}
    for key, raw in table(value, field_types(kind)).items():
        try:
            converted[key] = _field_reader(kind, key)(raw)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return converted


def some_fields(kind: type[Struct], given: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Convert whichever of `keys` a table gives, and ignore its other keys."""
    return fields(kind, {key: given[key] for key in keys if key in given})


def event_fields(value: object) -> tuple[str, dict[str, Any]]:
    """Read a table that describes an event, and return the event's kind and the fields that are given."""
    given = table(value)
    if "event" not in given:
        raise InputError("'event' is missing")
    kind = choice(given.pop("event"), EVENTS, "event")
    return kind, fields(EVENTS[kind], given)


@cache
def _field_reader(kind: type[Struct], key: str) -> Callable[[object], Any]:
    return _reader(field_types(kind)[key])


@cache
def _required(kind: type[Struct]) -> tuple[str, ...]:
    return tuple(field.name for field in msgspec.structs.fields(kind) if field.required)


def struct(kind: type[S], value: object) -> S:
    given = fields(kind, value)
    if {"series", "legs"} <= field_types(kind).keys():
        if ("series" in given) == ("legs" in given):
            raise InputError(
                "give 'series' or 'legs', not both" if "legs" in given else "'series' (or 'legs') is missing"
            )
        given.setdefault("series", None)
    for key in _required(kind):
        if key not in given:
            raise InputError(f"'{key}' is missing")
    return kind(**given)


_READERS: Mapping[object, Callable[[object], object]] = {
    Unit.PRICE: values.parse_price,
    Unit.TIME: values.parse_time,
    Unit.DURATION: values.parse_duration,
    Unit.SERIES: _series,
    Unit.INSTRUMENT: _instrument,
    Unit.NAME: name,
    Unit.SETTINGS: lambda value: fields(Settings, value),
    bool: _flag,
    str: text,
    int: lambda value: values.parse_whole(_unquoted(value)),
    float: lambda value: float(values.parse_number(_unquoted(value))),
    datetime.date: values.parse_date,
}


def convert(hint: Any, value: object) -> Any:
    return _reader(hint)(value)


def _reader(hint: Any) -> Callable[[object], Any]:
    hint, optional = without_none(hint)
    if optional:
        read = _reader(hint)
        return lambda value: None if value is None else read(value)
    origin, args = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _READERS[args[1]]
    if origin is Literal:
        return partial(choice, valid=args)
    if origin is tuple:
        return partial(_entries, _reader(args[0]))
    return _READERS[hint] if hint in _READERS else partial(struct, hint)


def _entries(read: Callable[[object], Any], value: object) -> tuple[Any, ...]:
    found: list[Any] = []
    for item in array(value):
        try:
            found.append(read(item))
        except InputError as error:
            raise InputError(f"entry {len(found) + 1}: {error}") from None
    return tuple(found)
