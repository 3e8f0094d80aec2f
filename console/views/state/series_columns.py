"""A checkpoint holds a class's series as tables of numbers, from which each series can be read by itself."""

import zlib
from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

import msgspec
import numpy as np

from console.views.state.books import RotationStep, SeriesView
from console.views.state.orders import OrderView
from emulator.model import columns
from emulator.model import events as ev
from emulator.model.columns import ABOVE, TOPS, Table
from emulator.model.top import NO_TOP, Row, as_top
from emulator.model.units import Side

_FIGURES: columns.Near = (None, ABOVE, ABOVE, ABOVE, 1, None, None, None, ABOVE, ABOVE, None, ABOVE)
"""Each series has a row: its shape; its value, with that event's `seq` and `at`; `priced_at`, `last`, `last_mark` and
`volume`; the `seq` and `at` of its opening; and `pulled_at`."""
_NOT_VALUED, _NOT_OPENED = (None, None, None), (None, None)
_Resting = dict[int, dict[str, OrderView]]
"""Resting orders are keyed by their series' row. The blotter has the same objects."""
_EVENTS = msgspec.json.Decoder(dict[int, tuple[dict[Side, ev.Legging], tuple[ev.Trade, ...], tuple[RotationStep, ...]]])
"""These events are kept by row: the legging orders, the fills, and the rotation's steps before the series opened."""


class _Shape(NamedTuple):
    """A shape is the part of a series' state that is not a number. Most of a class's series share one."""

    members: tuple[str, ...]
    venues: tuple[str, ...]
    opened: bool
    pulled: bool
    typed: bool
    backup: str | None
    valued_rule: str | None
    opened_rule: str | None
    over_limit: bool

    @property
    def tops(self) -> int:
        """Count the series' rows in the table of tops: quotes, away quotes, the opening prices and the pulled quote."""
        return len(self.members) + len(self.venues) + self.opened + self.pulled


def pack(books: Iterable[SeriesView]) -> tuple[Any, ...]:
    """Return the arguments of `SeriesColumns`, as plain data."""
    shapes: dict[tuple[Any, ...], int] = {}
    figures: list[int | None] = []
    tops: list[Row] = []
    events: dict[int, Any] = {}
    resting: _Resting = {}
    for row, book in enumerate(books):
        valued, steps, opened, pulled = book.valued, book.rotation, None, book.pulled != NO_TOP
        tops += book.quotes.values()
        tops += book.away.values()
        if steps and type(last := steps[-1]) is ev.SeriesOpened:
            steps, opened = steps[:-1], last
            tops.append((opened.bid, opened.bid_size, opened.ask, opened.ask_size))
        if pulled:
            tops.append(book.pulled)
        shape = (
            tuple(book.quotes), tuple(book.away), opened is not None, pulled, book.typed, book.backup,
            valued and valued.rule, opened and opened.rule, book.over_limit,
        )  # fmt: skip
        figures.append(shapes.setdefault(shape, len(shapes)))
        figures += (valued.theo, valued.seq, valued.at) if valued else _NOT_VALUED
        figures += (book.priced_at, book.last, book.last_mark, book.volume)
        figures += (opened.seq, opened.at) if opened else _NOT_OPENED
        figures += book.pulled_at
        if book.resting:
            resting[row] = book.resting
        if book.legging or book.fills or steps:
            events[row] = (book.legging, book.fills, steps)
    tables = columns.pack(figures, _FIGURES), columns.pack(list(chain.from_iterable(tops)), TOPS)
    return list(shapes), *tables, zlib.compress(msgspec.json.encode(events)), resting


class SeriesColumns:
    def __init__(self, shapes: list[Any], figures: bytes, tops: bytes, events: bytes, resting: _Resting) -> None:
        self._shapes = [_Shape(*shape) for shape in shapes]
        self._figures, self._tops = Table(figures, _FIGURES), Table(tops, TOPS)
        self._events, self._resting = _EVENTS.decode(zlib.decompress(events)), resting
        counts = np.array([shape.tops for shape in self._shapes], int)
        self._starts = [0, *counts[self._figures.column(0)].cumsum().tolist()]
        if self._starts[-1] != len(self._tops):
            raise ValueError("its tables do not fit together")

    def __len__(self) -> int:
        return len(self._figures)

    def read(self, row: int, series: str, symbol: str) -> SeriesView:
        [figures] = self._figures.rows(row, row + 1)
        shape, theo, seq, at, priced_at, last, last_mark, volume, opened_seq, opened_at, price, stock = figures
        members, venues, opened, pulled, typed, backup, valued_rule, opened_rule, over_limit = self._shapes[shape]
        tops = map(as_top, self._tops.rows(self._starts[row], self._starts[row + 1]))
        quotes, away = dict(zip(members, tops)), dict(zip(venues, tops))  # noqa: B905  Each takes only its own.
        legging, fills, steps = self._events.get(row) or ({}, (), ())
        rotation: tuple[ev.Event, ...] = steps
        if opened:
            rotation += (ev.SeriesOpened(series, *next(tops), seq=opened_seq, at=opened_at, rule=opened_rule),)
        valued = None if theo is None else ev.Valued(series, theo, seq=seq, at=at, rule=valued_rule)
        return SeriesView(
            series, symbol, away, valued, last, last_mark, volume, priced_at, (price, stock), fills, backup, rotation,
            over_limit, quotes=quotes, resting=self._resting.get(row, {}), legging=legging, typed=typed,
            pulled=next(tops) if pulled else NO_TOP,
        )  # fmt: skip
