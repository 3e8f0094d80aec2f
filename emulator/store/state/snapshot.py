"""A snapshot is the program's state as plain data: compressed JSON, followed by its attachments.

It walks dataclasses, structs and containers, so a rule that adds state needs no code here. Loading builds only the
program's own classes and calls nothing that the file names: a session from a stranger runs no code.
"""

import dataclasses
import datetime
import hashlib
import sys
import zlib
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import accumulate, count, pairwise
from operator import attrgetter
from random import Random
from types import ModuleType
from typing import Any

import msgspec
import numpy as np
from msgspec import Struct
from sortedcontainers import SortedList

from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.state import TradeRecord
from emulator.model.scenario import Scenario
from emulator.model.top import Top
from emulator.model.units import CACHE
from emulator.release import VERSION
from emulator.store.state import short_forms
from emulator.store.state.attachments import ARRAY_TYPES, Attachments, read_array, read_run

_OWN_MODULES = ("emulator.model.", "emulator.exchange.", "emulator.market.", "emulator.pricing.")
_PIECE, _PIECE_OF_BOOKS = 20, 400  # Objects.
_LONG = 32  # Items. So many series or objects in a row are stored as a run of their numbers.
_PLAIN = frozenset({int, str, float, bool, type(None)})
_LIST, _TUPLE, _DICT, _SET, _DEQUE, _SORTED, _RANDOM, _DATE, _STRUCT, _OBJECT, _SHARED, _ARRAY, _BYTES, _TOP = range(14)


class SnapshotError(Exception):
    """The checkpoint is damaged, or was made by other code. The journal can do without it."""


def release() -> str:
    """Name the release that a checkpoint is good for. State that one saved may mean something else to another."""
    return VERSION


class _Stored(Struct):
    top: list[Any]
    pieces: list[tuple[list[int], list[int], msgspec.Raw]]
    """Each piece has some objects' numbers, their kinds and their rows."""
    books: list[tuple[int, list[Any]]]
    """Books in their short form are stored as the attachment that has their numbers, and the form."""
    kinds: list[tuple[str, str, list[str]]]
    attached: list[int]
    """These are the attachments' lengths."""


@cache
def _packs_itself(kind: type) -> bool:
    """Say whether a class has `to_parts`, which yields None and then plain data, and `from_parts`, which fills a blank
    object from that. The data is as it stood at the None, and refers only to objects that are elsewhere in the
    state."""
    return hasattr(kind, "to_parts")


@cache
def _is_object(kind: type) -> bool:
    """Say whether a class's objects have an identity, which is kept however many others refer to them."""
    return dataclasses.is_dataclass(kind) or _packs_itself(kind)


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    if issubclass(kind, Struct):
        return tuple(kind.__struct_fields__)
    if _packs_itself(kind):
        return ()
    return tuple(field.name for field in dataclasses.fields(kind) if field.metadata != CACHE)


@cache
def _caches(kind: Any) -> tuple[tuple[str, Any], ...]:
    return tuple((field.name, field.default_factory) for field in dataclasses.fields(kind) if field.metadata == CACHE)


@cache
def _getter(kind: type) -> Callable[[Any], tuple[Any, ...]]:
    names = _field_names(kind)
    return attrgetter(*names) if len(names) > 1 else lambda value: tuple(getattr(value, name) for name in names)


def _listed(scenario: Scenario | None) -> list[str]:
    return [series for listing in scenario.classes for series in listing.series] if scenario else []


def dump(root: object, shared: Scenario | None = None) -> bytes:
    """Pack a state. `shared` is left out wherever it occurs, and `load` must be given it."""
    return b"".join(filter(None, in_pieces(root, shared)))


def in_pieces(root: object, shared: Scenario | None = None) -> Iterator[bytes | None]:
    """Pack a state a little at a time. Many pieces are empty, and nothing may change the state until one is None."""
    packer, writer = zlib.compressobj(1), _Writer(shared)
    for text in writer.text(root):
        yield text and packer.compress(text)
    yield b"".join([packer.flush(), *writer.attachments.numbers])


def digest(root: object) -> str:
    """Return a hash that is equal for equal states."""
    return hashlib.sha256(dump(root)).hexdigest()


class _Writer:
    def __init__(self, shared: Scenario | None) -> None:
        self.attachments = Attachments()
        self._shared, self._series = shared, dict(zip(_listed(shared), count()))
        self._kinds: dict[type, int] = {}
        self._objects: list[Any] = []
        """The list grows while it is walked, so a long chain of references needs no recursion."""
        self._numbers: dict[int, int] = {}
        self._walked = 0
        self._packing_themselves: list[int] = []

    def text(self, root: object) -> Iterator[bytes | None]:
        """Books that may take their short form wait, until it is known whether anything else refers to their quotes."""
        yield b'{"top":%b,"pieces":[[[],[],[]]' % msgspec.json.encode(self._each([root]))
        waiting: list[int] = []
        yield from self._walk(waiting)
        held, short = short_forms.held_elsewhere(self._objects), []
        yield from self._in_full([number for number in waiting if id(self._objects[number]) in held])
        yield from self._walk(None)
        for start in range(0, len(waiting), _PIECE_OF_BOOKS):
            numbers = [each for each in waiting[start : start + _PIECE_OF_BOOKS] if id(self._objects[each]) not in held]
            form = short_forms.pack([self._objects[number] for number in numbers])
            short.append(msgspec.Raw(msgspec.json.encode((self.attachments.add_run(numbers), self._each(form)))))
            yield b""
        yield from self._in_parts()
        if short:
            self._kind(SeriesBook)  # So that a change in its fields is noticed.
        kinds = [(kind.__module__, kind.__name__, _field_names(kind)) for kind in self._kinds]
        rest = (short, kinds, list(map(len, self.attachments.numbers)))
        yield b'],"books":%b,"kinds":%b,"attached":%b}' % tuple(map(msgspec.json.encode, rest))

    def _walk(self, waiting: list[int] | None) -> Iterator[bytes]:
        while span := range(self._walked, min(len(self._objects), self._walked + _PIECE)):
            self._walked = span.stop
            piece: list[int] = []
            for number in span:
                one = self._objects[number]
                if waiting is not None and type(one) is SeriesBook and short_forms.fits(one):
                    waiting.append(number)
                elif _packs_itself(one.__class__):
                    self._packing_themselves.append(number)
                else:
                    piece.append(number)
            yield from self._in_full(piece)

    def _in_full(self, numbers: list[int]) -> Iterator[bytes]:
        kinds, rows = [], []
        for one in map(self._objects.__getitem__, numbers):
            kinds.append(self._kind(kind := one.__class__))
            rows.append(self._each(_getter(kind)(one)))
        yield b"," + msgspec.json.encode((numbers, kinds, rows)) if numbers else b""

    def _in_parts(self) -> Iterator[bytes | None]:
        """Write the objects that pack themselves. They come last, as the state need not wait for them."""
        sources = {number: self._objects[number].to_parts() for number in self._packing_themselves}
        for source in sources.values():
            next(source)
        if sources:
            yield None
        for number, source in sources.items():
            yield b",[[%d],[%d],[[" % (number, self._kind(type(self._objects[number])))
            for place, part in enumerate(source):
                yield b"," * (place > 0) + msgspec.json.encode(self._encode(part))
            yield b"]]]"

    def _kind(self, kind: type) -> int:
        return self._kinds.setdefault(kind, len(self._kinds))

    def _number(self, one: object) -> int:
        number = self._numbers.setdefault(id(one), len(self._objects))
        if number == len(self._objects):
            self._objects.append(one)
        return number

    def _each(self, values: Any) -> list[Any]:
        return [value if type(value) in _PLAIN else self._encode(value) for value in values]

    def _items(self, values: Collection[Any]) -> Any:
        """Encode a container's items, as a run of numbers where there are many of one kind."""
        if len(values) >= _LONG:
            with suppress(KeyError):
                if type(next(iter(values))) is not str:  # Objects that have been met already, as most books have.
                    return {"objects": self.attachments.add_run(list(map(self._numbers.__getitem__, map(id, values))))}
            kinds = set(map(type, values))
            with suppress(KeyError):
                if kinds == {str}:
                    return {"series": self.attachments.add_run(list(map(self._series.__getitem__, values)))}
            if kinds <= _PLAIN:
                return list(values)
            if kinds == {TradeRecord}:  # A bin has tens of thousands, which would be slow to walk.
                self._kind(TradeRecord)
                return {"trades": self.attachments.add(zlib.compress(msgspec.msgpack.encode(list(values)), 1))}
            if all(map(_is_object, kinds)):
                return {"objects": self.attachments.add_run(list(map(self._number, values)))}
        return self._each(values)

    def _encode(self, value: Any) -> list[Any]:
        kind: Any = type(value)
        if kind is dict:
            return [_DICT, self._items(value), self._items(value.values())] if value else [_DICT]
        if kind is Top:
            return [_TOP, *value]
        if _is_object(kind):
            return [_OBJECT, self._number(value)]
        if isinstance(value, Struct):
            if value is self._shared:
                return [_SHARED]
            return [_STRUCT, self._kind(kind), self._each(msgspec.structs.astuple(value))]
        if kind is list or kind is tuple:
            return [_LIST if kind is list else _TUPLE, self._items(value)]
        if kind is np.ndarray and value.ndim == 1 and value.dtype.str in ARRAY_TYPES:
            return [_ARRAY, value.dtype.str, self.attachments.add_array(value)]
        if kind is bytes:
            return [_BYTES, self.attachments.add(value)]
        if kind is SortedList:
            return [_SORTED, list(value)]
        if kind is set:
            return [_SET, self._items(sorted(value))]
        if kind is deque:
            return [_DEQUE, self._items(value), value.maxlen]
        if kind is Random:
            version, words, spare = value.getstate()
            return [_RANDOM, version, self.attachments.add_array(np.array(words, "<i8")), spare]
        if kind is datetime.date:
            return [_DATE, value.toordinal()]
        raise TypeError(f"a {kind.__name__} cannot be stored: keep state in dataclasses, structs and containers")


def load(data: bytes, shared: Scenario | None = None, packages: Sequence[ModuleType] = ()) -> Any:
    """Rebuild a state. It may hold the emulator's own classes and those in `packages`, and no others."""
    allowed = (*_OWN_MODULES, *(f"{package.__name__}." for package in packages))
    try:
        unpacker = zlib.decompressobj()
        stored = msgspec.json.decode(unpacker.decompress(data), type=_Stored)
        if not unpacker.eof:
            raise ValueError("it is cut short")
        return _Reader(shared, stored, unpacker.unused_data, allowed).root()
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


def _own_class(module: str, name: str, fields: list[str], allowed: tuple[str, ...]) -> Any:
    kind = getattr(sys.modules[module], name) if module.startswith(allowed) else None
    if not isinstance(kind, type) or kind.__module__ != module or _field_names(kind) != tuple(fields):
        raise SnapshotError(f"{module}.{name} is not as it was")
    return kind


class _Reader:
    def __init__(self, shared: Scenario | None, stored: _Stored, attached: bytes, allowed: tuple[str, ...]) -> None:
        self._shared, self._series, self._stored = shared, _listed(shared), stored
        self._kinds = [_own_class(*entry, allowed) for entry in stored.kinds]
        self._attached = [attached[start:stop] for start, stop in pairwise([0, *accumulate(stored.attached)])]
        self._runs: dict[int, list[int]] = {}
        self._objects: dict[int, Any] = {}

    def root(self) -> Any:
        """Every object is made blank first, so that they can refer to each other in any order."""
        stored, kinds, objects = self._stored, self._kinds, self._objects
        for numbers, their_kinds, _ in stored.pieces:
            for number, kind in zip(numbers, map(kinds.__getitem__, their_kinds), strict=True):
                objects[number] = kind.__new__(kind)
        for run, form in stored.books:
            books = [objects.setdefault(number, object.__new__(SeriesBook)) for number in self._run(run)]
            short_forms.unpack(books, self._each(form))
        for numbers, _, rows in stored.pieces:
            for number, values in zip(numbers, msgspec.json.decode(rows), strict=True):
                self._fill(objects[number], self._each(values))
        return self._each(stored.top)[0]

    def _fill(self, one: Any, values: list[Any]) -> None:
        if _packs_itself(kind := one.__class__):
            one.from_parts(values)
            return
        for name, value in zip(_field_names(kind), values, strict=True):
            object.__setattr__(one, name, value)
        for name, empty in _caches(kind):
            object.__setattr__(one, name, empty())

    def _run(self, number: int) -> list[int]:
        if number not in self._runs:
            self._runs[number] = read_run(self._attached[number])
        return self._runs[number]

    def _each(self, values: Any) -> list[Any]:
        if type(values) is list:
            return [self._decode(value) if type(value) is list else value for value in values]
        if "trades" in values:
            return msgspec.msgpack.decode(zlib.decompress(self._attached[values["trades"]]), type=list[TradeRecord])
        if "series" in values:
            return list(map(self._series.__getitem__, self._run(values["series"])))
        return list(map(self._objects.__getitem__, self._run(values["objects"])))

    def _decode(self, value: list[Any]) -> Any:
        tag, each = value[0], self._each
        if tag == _OBJECT:
            return self._objects[value[1]]
        if tag == _DICT:
            return dict(zip(each(value[1]), each(value[2]), strict=True)) if len(value) > 1 else {}
        if tag == _TUPLE:
            return tuple(each(value[1]))
        if tag == _TOP:
            return Top._make(value[1:])
        if tag == _STRUCT and issubclass(kind := self._kinds[value[1]], Struct):
            return kind(**dict(zip(kind.__struct_fields__, each(value[2]), strict=True)))
        if tag == _SHARED:
            return self._shared
        if tag == _ARRAY and value[1] in ARRAY_TYPES:
            return read_array(self._attached[value[2]], value[1])
        if tag == _BYTES:
            return self._attached[value[1]]
        if tag == _DEQUE:
            return deque(each(value[1]), value[2])
        if tag == _RANDOM:
            draw = Random(0)
            draw.setstate((value[1], tuple(read_array(self._attached[value[2]], "<i8").tolist()), value[3]))
            return draw
        if tag == _DATE:
            return datetime.date.fromordinal(value[1])
        return {_LIST: list, _SET: set, _SORTED: SortedList}[tag](each(value[1]))
