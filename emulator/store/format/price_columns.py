"""Automated quotes, best prices and values are nearly all of a simulated market's events, and are packed as columns.

A batch has a row for each of its events. The others keep their place with an empty row, and are stored as JSON.
"""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

import msgspec
import numpy as np

from emulator.model.events import AwayQuoted, Bbo, Event, Quoted, Valued

WORTH_PACKING = 8
"""A batch of fewer events is not worth packing."""
OTHER, VALUED, BBO, _FIRST_QUOTER = range(4)
_COLUMNS = 6  # Whose it is, the series' number, the bid (or the value), its size, the ask and its size.
Row = tuple[int, int, int, str, int, int, int, int]
"""A row is read as the event's `seq` and `at`, then those columns, with the series by name."""
_Head = tuple[int, list[tuple[int, int]], list[tuple[bool, str]]]
"""The head has the first event's number, each step in time with its count of events, and the quoters, away or not."""
_HEAD = msgspec.json.Decoder(_Head)


def pack(events: Sequence[Any], numbers: Mapping[str, int]) -> tuple[list[Event], bytes | None]:
    """Pack a batch, and return the events left over and the columns. `numbers` has each series' place in the
    scenario."""
    if len(events) < WORTH_PACKING:
        return list(events), None
    cells: list[int] = []
    others, series = [], 0
    quoters: dict[tuple[bool, str], int] = {}
    for event in events:
        kind = type(event)
        if kind is Valued and event.rule is None:
            cells += (VALUED, series := numbers[event.series], event.theo, 0, event.theo, 0)
            continue
        if kind is Bbo:
            whose = BBO
        elif (kind is Quoted or kind is AwayQuoted) and event.automated:
            quoter = (False, event.member) if kind is Quoted else (True, event.venue)
            whose = quoters.get(quoter) or quoters.setdefault(quoter, _FIRST_QUOTER + len(quoters))
        else:
            whose = OTHER
        # Zero stands for no price.
        if whose and event.rule is None and (bid := event.bid) != 0 and (ask := event.ask) != 0:
            cells += (whose, series := numbers[event.series], bid or 0, event.bid_size, ask or 0, event.ask_size)
        else:
            cells += (OTHER, series, 0, 0, 0, 0)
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
    return others, zlib.compress(msgspec.json.encode(head) + b"\n" + _planes(columns.astype("<i4", order="C")))


def _planes(columns: Any) -> bytes:
    """Small differences compress well: the ask's side from the bid's, the bid from the last price in its series, and
    the series from the last row's."""
    by_series = np.argsort(columns[1], kind="stable")
    columns[4:] -= columns[2:4]
    columns[2, by_series[1:]] = np.diff(columns[2, by_series])
    columns[1, 1:] = np.diff(columns[1])
    unsigned = (columns << 1) ^ (columns >> 31)
    return bytes(unsigned.view(np.uint8).reshape(_COLUMNS, -1, 4).transpose(0, 2, 1).tobytes())


def _columns(planes: bytes) -> Any:
    unsigned = np.frombuffer(planes, np.uint8).reshape(_COLUMNS, 4, -1).transpose(0, 2, 1).copy().view("<i4")[..., 0]
    columns = (unsigned >> 1) ^ -(unsigned & 1)
    columns[1] = columns[1].cumsum()
    by_series = columns[1].argsort(kind="stable")
    columns[2, by_series] = columns[2, by_series].cumsum()
    columns[4:] += columns[2:4]
    return columns


class PriceRows:
    """This is a stored batch of which no event has been made yet. `listed` is every series of the scenario."""

    def __init__(self, packed: bytes, others: list[Event], listed: Sequence[str]) -> None:
        head, _, planes = zlib.decompress(packed).partition(b"\n")
        self.first, times, quoters = _HEAD.decode(head)
        columns, (steps, runs) = _columns(planes), np.array(times).T
        if (columns[0] == OTHER).sum() != len(others) or runs.sum() != len(columns[0]) or columns[:2].min() < 0:
            raise ValueError(f"the events from {self.first} do not fit together")
        self.last = self.first + len(columns[0]) - 1
        self.quoters = dict(enumerate(quoters, _FIRST_QUOTER))
        """A row's `whose` gives here whether the quoter is an away exchange, and its name."""
        self.others = others
        """There is one of these events for each row that is `OTHER`."""
        self._table = np.vstack((np.arange(self.first, self.last + 1), steps.cumsum().repeat(runs), columns))
        self._instants, self._listed = runs.cumsum() - runs, listed

    def rows(self, *, every_bbo: bool = True) -> Iterator[Row]:
        """Yield the rows. Without `every_bbo`, a best price comes only as its instant's first event, or the batch's
        last."""
        table = self._table
        if not every_bbo:
            wanted = table[2] != BBO
            wanted[self._instants] = wanted[-1] = True
            table = table[:, wanted]
        seq, at, whose, series, *prices = table.tolist()
        return zip(seq, at, whose, map(self._listed.__getitem__, series), *prices, strict=True)

    def event(self, row: Row) -> Event:
        """Make the event of a row that is not `OTHER`."""
        seq, at, whose, series, bid, bid_size, ask, ask_size = row
        if whose == VALUED:
            return Valued(series, bid, seq=seq, at=at)
        if whose == BBO:
            return Bbo(series, bid or None, bid_size, ask or None, ask_size, seq=seq, at=at)
        away, name = self.quoters[whose]
        if away:
            return AwayQuoted(series, name, bid or None, bid_size, ask or None, ask_size, seq=seq, at=at)
        return Quoted(name, series, bid or None, bid_size, ask or None, ask_size, seq=seq, at=at)

    def events(self) -> list[Event]:
        others, event = iter(self.others), self.event
        return [next(others) if row[2] == OTHER else event(row) for row in self.rows()]
