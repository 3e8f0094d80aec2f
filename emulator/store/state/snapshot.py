"""The program's state as plain data, for checkpoints.

It walks dataclasses, structs and containers, so a rule that adds state needs no code here. Loading builds only the
program's own dataclasses and structs and calls nothing that the file names: a session from a stranger runs no code.
"""

import dataclasses
import datetime
import hashlib
import sys
import zlib
from base64 import b64decode
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from operator import attrgetter
from random import Random
from types import GenericAlias
from typing import Any, NamedTuple

import msgspec
import numpy as np
from msgspec import Struct
from sortedcontainers import SortedList

from emulator.model.units import CACHE
from emulator.release import VERSION
from emulator.store.state.short_forms import ShortForm, short_form

_OWN_MODULES = ("emulator.model.", "emulator.exchange.", "emulator.market.", "emulator.pricing.", "console.views.")
_PIECE = 20  # Objects.
_PLAIN = frozenset({int, str, float, bool, type(None)})
_LIST, _TUPLE, _DICT, _SET, _DEQUE, _SORTED, _RANDOM, _DATE, _STRUCT, _OBJECT, _SHARED, _ARRAY = range(12)
_ARRAY_TYPES = frozenset({"<f8", "<i8", "|b1"})


class SnapshotError(Exception):
    """The checkpoint is damaged, or was made by other code. The journal can do without it."""


def release() -> str:
    """What a checkpoint is good for: state that one release saved may mean something else to another."""
    return VERSION


class _Stored(Struct):
    top: list[Any]
    pieces: list[tuple[list[int], list[int], bool, msgspec.Raw]]
    """Objects' numbers, their kinds, whether they are in their short form, and their rows."""
    kinds: list[tuple[str, str, list[str]]]


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    if issubclass(kind, Struct):
        return tuple(kind.__struct_fields__)
    return tuple(field.name for field in dataclasses.fields(kind) if field.metadata != CACHE)


@cache
def _caches(kind: Any) -> tuple[tuple[str, Any], ...]:
    return tuple((field.name, field.default_factory) for field in dataclasses.fields(kind) if field.metadata == CACHE)


@cache
def _getter(kind: type) -> Callable[[Any], tuple[Any, ...]]:
    names = _field_names(kind)
    return attrgetter(*names) if len(names) > 1 else lambda value: tuple(getattr(value, name) for name in names)


def dump(root: object, shared: Struct | None = None) -> bytes:
    """`shared` is left out wherever it occurs, and `load` must be given it."""
    return b"".join(in_pieces(root, shared))


def in_pieces(root: object, shared: Struct | None = None) -> Iterator[bytes]:
    """The same, a little work at a time; many pieces are empty. Nothing may change the state in between."""
    kinds: dict[type, int] = {}
    objects: list[Any] = []
    numbers: dict[int, int] = {}

    def each(values: Any) -> list[Any]:
        return [value if type(value) in _PLAIN else encode(value) for value in values]

    def encode(value: Any) -> list[Any]:
        kind = type(value)
        if kind is dict:
            return [_DICT, each(value), each(value.values())] if value else [_DICT]
        if hasattr(kind, "__dataclass_fields__"):
            number = numbers.setdefault(id(value), len(objects))
            if number == len(objects):
                objects.append(value)
            return [_OBJECT, number]
        if isinstance(value, Struct):
            if value is shared:
                return [_SHARED]
            return [_STRUCT, kinds.setdefault(kind, len(kinds)), each(msgspec.structs.astuple(value))]
        if kind is list or kind is tuple:
            return [_LIST if kind is list else _TUPLE, each(value)]
        if kind is np.ndarray and value.ndim == 1 and value.dtype.str in _ARRAY_TYPES:
            return [_ARRAY, value.dtype.str, value.tobytes()]
        if kind is SortedList:
            return [_SORTED, list(value)]
        if kind is set:
            return [_SET, each(sorted(value))]
        if kind is deque:
            return [_DEQUE, each(value), value.maxlen]
        if kind is Random:
            return [_RANDOM, value.getstate()]
        if kind is datetime.date:
            return [_DATE, value.toordinal()]
        raise TypeError(f"a {kind.__name__} cannot be stored: keep state in dataclasses, structs and containers")

    top, packer = each([root]), zlib.compressobj(1)
    yield packer.compress(b'{"top":%b,"pieces":[[[],[],false,[]]' % msgspec.json.encode(top))
    for piece in _walk(objects, numbers):
        walked, form = [objects[number] for number in piece.numbers], piece.form
        rows = [form.pack(one) if form else each(_getter(one.__class__)(one)) for one in walked]
        their_kinds = [kinds.setdefault(type(one), len(kinds)) for one in walked]
        text = b"," + msgspec.json.encode((piece.numbers, their_kinds, form is not None, rows))
        yield packer.compress(text) if walked else b""
    # `each` and `encode` refer to each other, so what they hold would wait for a full collection.
    objects.clear()
    numbers.clear()
    header = [(kind.__module__, kind.__name__, _field_names(kind)) for kind in kinds]
    yield packer.compress(b'],"kinds":%b}' % msgspec.json.encode(header)) + packer.flush()


class _Piece(NamedTuple):
    numbers: list[int]
    form: ShortForm | None = None
    """If it has one, its objects are all of one kind."""


def _walk(objects: list[Any], numbers: dict[int, int]) -> Iterator[_Piece]:
    """`objects` grows while it is walked, so a long chain of references needs no recursion. Those that may take a short
    form wait until the end, when it is known whether anything else refers to their parts."""
    waiting: dict[type, list[int]] = {}
    done = 0

    def in_full(*, last: bool) -> Iterator[_Piece]:
        nonlocal done
        while span := range(done, min(len(objects), done + _PIECE)):
            done = span.stop
            piece: list[int] = []
            for number in span:
                form = short_form(kind := objects[number].__class__)
                short = not last and form is not None and form.fits(objects[number])
                (waiting.setdefault(kind, []) if short else piece).append(number)
            yield _Piece(piece)

    yield from in_full(last=False)
    for kind, found in waiting.items():
        form = short_form(kind)
        assert form is not None
        for start in range(0, len(found), _PIECE):
            piece = found[start : start + _PIECE]
            shared = [each for each in piece if not numbers.keys().isdisjoint(map(id, form.parts(objects[each])))]
            yield from (_Piece([each for each in piece if each not in shared], form), _Piece(shared))
    yield from in_full(last=True)


def digest(root: object) -> str:
    """Equal for equal states."""
    return hashlib.sha256(zlib.decompress(dump(root))).hexdigest()


def load(data: bytes, shared: Struct | None = None) -> Any:
    try:
        return _load(shared, msgspec.json.decode(zlib.decompress(data), type=_Stored))
    except (
        zlib.error,
        msgspec.DecodeError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise SnapshotError(str(error)) from error


def _own_class(module: str, name: str, fields: list[str]) -> type:
    kind = getattr(sys.modules[module], name) if module.startswith(_OWN_MODULES) else None
    if not isinstance(kind, type) or kind.__module__ != module or _field_names(kind) != tuple(fields):
        raise SnapshotError(f"{module}.{name} is not as it was")
    return kind


@cache
def _decoder(row: Any) -> "msgspec.json.Decoder[Any]":
    return msgspec.json.Decoder(GenericAlias(list, row))


def _load(shared: Struct | None, stored: _Stored) -> Any:
    kinds = [_own_class(*entry) for entry in stored.kinds]
    objects: dict[int, Any] = {
        number: object.__new__(kinds[kind])
        for numbers, their_kinds, _, _ in stored.pieces
        for number, kind in zip(numbers, their_kinds, strict=True)
    }

    def each(values: list[Any]) -> list[Any]:
        return [decode(value) if type(value) is list else value for value in values]

    def decode(value: list[Any]) -> Any:
        tag = value[0]
        if tag == _OBJECT:
            return objects[value[1]]
        if tag == _DICT:
            return dict(zip(each(value[1]), each(value[2]), strict=True)) if len(value) > 1 else {}
        if tag == _STRUCT and issubclass(kind := kinds[value[1]], Struct):
            return kind(**dict(zip(kind.__struct_fields__, each(value[2]), strict=True)))
        if tag == _SHARED:
            return shared
        if tag == _ARRAY and value[1] in _ARRAY_TYPES:
            return np.frombuffer(b64decode(value[2]), value[1]).copy()
        if tag == _DEQUE:
            return deque(each(value[1]), value[2])
        if tag == _RANDOM:
            draw = Random(0)
            draw.setstate((value[1][0], tuple(value[1][1]), value[1][2]))
            return draw
        if tag == _DATE:
            return datetime.date.fromordinal(value[1])
        return {_LIST: list, _TUPLE: tuple, _SET: set, _SORTED: SortedList}[tag](each(value[1]))

    for numbers, their_kinds, short, rows in stored.pieces:
        if short and (form := short_form(kinds[their_kinds[0]])):
            for number, row in zip(numbers, _decoder(form.row).decode(rows), strict=True):
                form.unpack(objects[number], row)
            continue
        for number, kind, values in zip(numbers, their_kinds, msgspec.json.decode(rows), strict=True):
            for name, value in zip(_field_names(kinds[kind]), each(values), strict=True):
                object.__setattr__(objects[number], name, value)
            for name, empty in _caches(kinds[kind]):
                object.__setattr__(objects[number], name, empty())
    return each(stored.top)[0]
