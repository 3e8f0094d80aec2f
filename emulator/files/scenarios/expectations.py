"""This module reads a scenario's `expect` and `only`, and checks a run against them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from emulator.files import conversion
from emulator.model.events import EVENTS, Event
from emulator.model.units import DAY, Unit
from emulator.model.wire import field_types, kind_of, to_line, without_none

_MOST_HINTS = 50  # Each looks at every event.


@dataclass(frozen=True)
class Expectation:
    kind: str
    fields: dict[str, Any]
    source: str

    @classmethod
    def read(cls, entry: object) -> "Expectation":
        source = ", ".join(f"{key} = {value}" for key, value in conversion.table(entry).items())
        return cls(*conversion.event_fields(entry), source)

    def misses(self, event: Event) -> int:
        """Count the expected fields in which the event differs."""
        return sum(_seen(event, name) != wanted for name, wanted in self.fields.items())


def _seen(event: Event, name: str) -> object:
    value = getattr(event, name)
    is_time = Unit.TIME in getattr(without_none(field_types(event.__class__)[name])[0], "__metadata__", ())
    return value % DAY if is_time and value is not None else value


@dataclass(frozen=True)
class Expectations:
    expect: tuple[Expectation, ...] = ()
    only: tuple[str, ...] = ()

    @classmethod
    def read(cls, expect: object, only: object) -> "Expectations":
        entries = conversion.numbered("expect", expect, lambda entry, _: Expectation.read(entry))
        with conversion.inside("only"):
            kinds = tuple(conversion.choice(kind, EVENTS, "event") for kind in conversion.array(only))
        return cls(entries, kinds)

    @property
    def kinds(self) -> frozenset[str]:
        """Return the kinds of event that `failures` needs to see."""
        return frozenset(self.only) | {entry.kind for entry in self.expect}

    def failures(self, events: Iterable[Event]) -> list[str]:
        by_kind: dict[str, list[Event]] = defaultdict(list)
        for event in events:
            by_kind[kind_of(event)].append(event)
        fits = _fits(self.expect, by_kind)
        taken: dict[int, int] = {}
        unmet = [index for index in range(len(fits)) if not _assign(index, fits, taken)]
        failures: list[str] = []
        for index in unmet:
            entry = self.expect[index]
            others = by_kind[entry.kind] if len(failures) < _MOST_HINTS else []
            spare = [event for event in others if event.seq not in taken]
            hint = f"; nearest: {_line(min(spare, key=entry.misses))}" if spare else ""
            failures.append(f"expect {index + 1} ({entry.source}) did not happen{hint}")
        for kind in dict.fromkeys(self.only):
            failures += [f"not expected: {_line(event)}" for event in by_kind[kind] if event.seq not in taken]
        return failures


def _fits(expect: Iterable[Expectation], by_kind: dict[str, list[Event]]) -> list[list[int]]:
    """List the events that suit each entry. Entries that name the same fields share one pass over the events."""
    indexes: dict[tuple[str, ...], dict[tuple[object, ...], list[int]]] = {}
    fits = []
    for entry in expect:
        if (shape := (entry.kind, *entry.fields)) not in indexes:
            index = indexes[shape] = defaultdict(list)
            for event in by_kind[entry.kind]:
                index[tuple(_seen(event, name) for name in entry.fields)].append(event.seq)
        fits.append(indexes[shape][tuple(entry.fields.values())])
    return fits


def _assign(index: int, fits: list[list[int]], taken: dict[int, int]) -> bool:
    """Find entry `index` an event of its own, moving earlier entries to other events that suit them if need be."""
    reached_from: dict[int, int] = {}
    held: dict[int, int] = {}
    queue = [index]
    for entry in queue:
        for seq in fits[entry]:
            if seq in reached_from:
                continue
            reached_from[seq] = entry
            if seq in taken:
                held[taken[seq]] = seq
                queue.append(taken[seq])
                continue
            free: int | None = seq
            while free is not None:
                taken[free] = reached_from[free]
                free = held.get(reached_from[free])
            return True
    return False


def _line(event: Event) -> str:
    return to_line(event).decode().strip()
