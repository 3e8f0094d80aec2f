"""Automated quotes, best prices and values, which are nearly all of a simulated market's events, packed as columns.

A batch has a row for each of its events. The others keep their place with an empty row, and are stored as JSON.
"""

import zlib
from collections.abc import Mapping, Sequence
from itertools import count, groupby
from operator import attrgetter
from typing import Any

import msgspec
import numpy as np

from emulator.model.events import AwayQuoted, Bbo, Event, Quoted, Valued

WORTH_PACKING = 8
"""Events in a batch."""
_OTHER, _VALUED, _BBO, _FIRST_QUOTER = range(4)
_COLUMNS = 6  # Whose it is, the series' number, the bid (or the value), its size, the ask and its size.
_Head = tuple[int, list[tuple[int, int]], list[tuple[bool, str]]]
"""The first event's number; each step in time with its count of events; whether each quoter is away, and its name."""
_HEAD = msgspec.json.Decoder(_Head)


def pack(events: Sequence[Any], numbers: Mapping[str, int]) -> tuple[list[Event], bytes | None]:
    """The events that are left over, and the columns. `numbers` gives each series' place in the scenario."""
    if len(events) < WORTH_PACKING:
        return list(events), None
    cells: list[int] = []
    others, series = [], 0
    quoters: dict[tuple[bool, str], int] = {}
    for event in events:
        kind = type(event)
        if kind is Valued and event.rule is None:
            cells += (_VALUED, series := numbers[event.series], event.theo, 0, event.theo, 0)
            continue
        if kind is Bbo:
            whose = _BBO
        elif (kind is Quoted or kind is AwayQuoted) and event.automated:
            quoter = (False, event.member) if kind is Quoted else (True, event.venue)
            whose = quoters.get(quoter) or quoters.setdefault(quoter, _FIRST_QUOTER + len(quoters))
        else:
            whose = _OTHER
        # Zero stands for no price.
        if whose and event.rule is None and (bid := event.bid) != 0 and (ask := event.ask) != 0:
            cells += (whose, series := numbers[event.series], bid or 0, event.bid_size, ask or 0, event.ask_size)
        else:
            cells += (_OTHER, series, 0, 0, 0, 0)
            others.append(event)
    if len(events) - len(others) < WORTH_PACKING:
        return list(events), None
    times, last = [], 0
    for at, run in groupby(map(attrgetter("at"), events)):
        times.append((at - last, len(list(run))))
        last = at
    head, columns = (events[0].seq, times, list(quoters)), np.array(cells, dtype=np.int64).reshape(-1, _COLUMNS).T
    if np.abs(columns).max() >= 1 << 28:
        return list(events), None
    return others, zlib.compress(msgspec.json.encode(head) + b"\n" + _planes(columns.astype("<i4", order="C")), 1)


def _planes(columns: Any) -> bytes:
    """Small differences compress well: the series from the last row's, and the ask's side from the bid's."""
    columns[1, 1:] = np.diff(columns[1])
    columns[4:] -= columns[2:4]
    unsigned = (columns << 1) ^ (columns >> 31)
    return bytes(unsigned.view(np.uint8).reshape(_COLUMNS, -1, 4).transpose(0, 2, 1).tobytes())


def _columns(planes: bytes) -> Any:
    unsigned = np.frombuffer(planes, np.uint8).reshape(_COLUMNS, 4, -1).transpose(0, 2, 1).copy().view("<i4")[..., 0]
    columns = (unsigned >> 1) ^ -(unsigned & 1)
    columns[4:] += columns[2:4]
    columns[1] = np.cumsum(columns[1])
    return columns


def unpack(packed: bytes, others: list[Event], listed: Sequence[str]) -> list[Event]:
    """The whole batch again. `listed` is every series of the scenario."""
    head, _, planes = zlib.decompress(packed).partition(b"\n")
    first, times, quoters = _HEAD.decode(head)
    columns, (steps, runs) = _columns(planes), np.array(times).T
    if (columns[0] == _OTHER).sum() != len(others) or runs.sum() != len(columns[0]) or columns[:2].min() < 0:
        raise ValueError(f"the events from {first} do not fit together")
    events: list[Event] = []
    left, add = iter(others), events.append
    rows = zip(count(first), np.repeat(np.cumsum(steps), runs).tolist(), *columns.tolist())
    for seq, at, whose, series, bid, bid_size, ask, ask_size in rows:
        if whose >= _FIRST_QUOTER:
            away, name = quoters[whose - _FIRST_QUOTER]
            if away:
                add(AwayQuoted(listed[series], name, bid or None, bid_size, ask or None, ask_size, seq=seq, at=at))
            else:
                add(Quoted(name, listed[series], bid or None, bid_size, ask or None, ask_size, seq=seq, at=at))
        elif whose == _BBO:
            add(Bbo(listed[series], bid or None, bid_size, ask or None, ask_size, seq=seq, at=at))
        else:
            add(Valued(listed[series], bid, seq=seq, at=at) if whose else next(left))
    return events
