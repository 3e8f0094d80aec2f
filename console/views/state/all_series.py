"""A view makes each series when it is first read, because a look at a bin's past needs few of them.

The view's checkpoint is made a few classes a frame, so that the market hardly waits for it. A series that is looked up
meanwhile is copied first.
"""

from collections.abc import ItemsView, Iterator, KeysView, Mapping, ValuesView
from itertools import chain, count, repeat
from typing import Any

from console.views.state import series_columns
from console.views.state.books import SeriesView
from console.views.state.series_columns import SeriesColumns


class AllSeries(dict[str, SeriesView]):
    """The dict itself holds the series looked up since the last checkpoint began, so a second look is quick."""

    def __init__(self, listed: Mapping[str, tuple[str, ...]]) -> None:
        """`listed` gives each class's series."""
        self._listed = listed
        self._symbols = dict(chain.from_iterable(zip(names, repeat(symbol)) for symbol, names in listed.items()))
        self._stored: dict[str, tuple[SeriesColumns, dict[str, int]]] = {}
        """After a checkpoint is loaded, this holds each class's columns and the row of each of its series."""
        self._made: dict[str, SeriesView] = {}
        self._copies: dict[int, dict[str, SeriesView]] = {}
        """Each checkpoint that is being written has copies here of the series that may have changed since it began."""

    def __missing__(self, series: str) -> SeriesView:
        book = self[series] = self._book(series)
        for copies in tuple(self._copies.values()):
            if series not in copies:
                copies[series] = book.copy()
        return book

    def _book(self, series: str) -> SeriesView:
        if (book := self._made.get(series)) is None:
            symbol = self._symbols[series]
            stored = self._stored.get(symbol)
            book = stored[0].read(stored[1][series], series, symbol) if stored else SeriesView(series, symbol)
            self._made[series] = book
        return book

    def reset(self, series: str) -> None:
        self[series] = self._made[series] = SeriesView(series, self[series].symbol)

    def get(self, series: str, default: None = None) -> SeriesView | None:  # type: ignore[override]
        return self[series] if series in self._symbols else default

    def __contains__(self, series: object) -> bool:
        return series in self._symbols

    def __iter__(self) -> Iterator[str]:
        return iter(self._symbols)

    def __len__(self) -> int:
        return len(self._symbols)

    def keys(self) -> KeysView[str]:  # type: ignore[override]
        return self._symbols.keys()

    def values(self) -> ValuesView[SeriesView]:  # type: ignore[override]
        return ValuesView(self)

    def items(self) -> ItemsView[str, SeriesView]:  # type: ignore[override]
        return ItemsView(self)

    def to_parts(self) -> Iterator[tuple[Any, ...] | None]:
        """Yield None for a checkpoint, then one class at a time as it stood at the None, though the view may move on.

        A series is looked up before it is changed, and is copied at that moment.
        """
        copies: dict[str, SeriesView] = {}
        self._copies[id(copies)] = copies
        self.clear()
        try:
            yield None
            for symbol, names in self._listed.items():
                yield symbol, names, series_columns.pack(copies.get(name) or self._book(name) for name in names)
        finally:
            del self._copies[id(copies)]

    def from_parts(self, parts: list[tuple[Any, ...]]) -> None:
        AllSeries.__init__(self, {symbol: names for symbol, names, _ in parts})
        for symbol, names, packed in parts:
            if len(stored := SeriesColumns(*packed)) != len(names):
                raise ValueError(f"{symbol} has other series")
            self._stored[symbol] = stored, dict(zip(names, count()))
