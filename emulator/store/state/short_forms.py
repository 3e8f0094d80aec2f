"""Short forms, in a checkpoint, for the objects of which a large market has tens of thousands."""

import dataclasses
from collections.abc import Iterator
from functools import cache
from operator import attrgetter, itemgetter
from types import GenericAlias
from typing import Any, Protocol, get_type_hints

from emulator.exchange.core.book import Interest, SeriesBook, Top
from emulator.model.events import Event
from emulator.model.units import Side
from emulator.store.codec import ANY_EVENT


class ShortForm(Protocol):
    row: Any
    """Its type."""

    def fits(self, one: Any) -> bool: ...

    def parts(self, one: Any) -> Iterator[object]:
        """What is folded into its row, and so must not be referred to from anywhere else."""

    def pack(self, one: Any) -> tuple[Any, ...]: ...

    def unpack(self, one: Any, row: Any) -> None:
        """Into an object that is still blank."""


_QuoteSide = tuple[str, Side, int, int, int, int]


class _QuotedBook:
    """A series in which there is nothing but quotes. Its levels follow from them."""

    row: Any = tuple[str, str, list[_QuoteSide], dict[str, Top], bool, Top, str | None]
    _extras = attrgetter("legs", "stops", "all_or_none", "exposures", "auction", "strategies", "legging")

    def fits(self, one: SeriesBook) -> bool:
        if any(self._extras(one)) or one.bids.unpriced or one.asks.unpriced:
            return False
        resting = 0
        for side in (one.bids, one.asks):
            for level in side.levels.values():
                if level.priority or level.behind:
                    return False
                resting += len(level.others)
        quotes = [quote.place == "book" and quote.shown == quote.leaves for quote in self.parts(one)]
        return len(quotes) == resting and all(quotes)

    def parts(self, one: SeriesBook) -> Iterator[Interest]:
        return (quote for sides in one.quotes.values() for quote in sides.values())

    def pack(self, one: SeriesBook) -> tuple[Any, ...]:
        quotes = [(q.member, q.side, q.price, q.leaves, q.arrival, q.entry_size) for q in self.parts(one)]
        return one.series, one.symbol, quotes, one.away, one.away_moved, one.published, one.backup

    def unpack(self, one: SeriesBook, row: Any) -> None:
        series, symbol, quotes, away, away_moved, published, backup = row
        SeriesBook.__init__(one, series, symbol, published=published, backup=backup)
        made = []
        for member, side, price, leaves, arrival, size in quotes:
            quote = Interest(None, member, "firm", one, side, price, leaves, arrival, size, None, leaves, "book")
            quote.role, one.quotes.setdefault(member, {})[side] = "quote", quote
            made.append((arrival, quote))
        for _, quote in sorted(made, key=itemgetter(0)):
            one.sides[quote.side].add(quote)
        for venue, top in away.items():
            one.set_away(venue, top)
        one.away_moved = away_moved


class _PlainFields:
    """A dataclass that holds only plain data and events, while the dicts named in its `PLAIN_WITHOUT` are empty."""

    def __init__(self, kind: Any) -> None:
        self._empty: tuple[str, ...] = kind.PLAIN_WITHOUT
        self._names = [field.name for field in dataclasses.fields(kind) if field.name not in self._empty]
        hints, self._values = get_type_hints(kind), attrgetter(*self._names)
        spelled = {tuple[Event, ...]: GenericAlias(tuple, (ANY_EVENT, ...))}
        self.row: Any = GenericAlias(tuple, tuple(spelled.get(hints[name], hints[name]) for name in self._names))

    def fits(self, one: Any) -> bool:
        return not any(getattr(one, name) for name in self._empty)

    def parts(self, one: Any) -> Iterator[object]:
        return iter(())

    def pack(self, one: Any) -> tuple[Any, ...]:
        return tuple(self._values(one))

    def unpack(self, one: Any, row: Any) -> None:
        for name, value in zip(self._names, row, strict=True):
            setattr(one, name, value)
        for name in self._empty:
            setattr(one, name, {})


@cache
def short_form(kind: Any) -> ShortForm | None:
    if kind is SeriesBook:
        return _QuotedBook()
    return _PlainFields(kind) if hasattr(kind, "PLAIN_WITHOUT") else None
