"""A series' book that holds nothing but quotes has a short form in a checkpoint: rows of numbers.

A large market has tens of thousands of such books. Their levels follow from their quotes.
"""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Any

from emulator.exchange.core.book import Interest, SeriesBook
from emulator.model import columns
from emulator.model.columns import ABOVE, TOPS, Table
from emulator.model.top import as_top

_QUOTES: columns.Near = (ABOVE, None, 1, ABOVE, 0, 1, 5, 3)
"""Each member's quote is a row: the bid's price, size left, size on entry and arrival, and then the ask's."""
_FIRST_CELL = {"buy": 0, "sell": 4}
_NO_SIDE = (None,) * 4
_extras = attrgetter("legs", "stops", "all_or_none", "exposures", "auction", "strategies", "legging")
_cells = attrgetter("price", "leaves", "entry_size", "arrival")
_arrival = attrgetter("arrival")


def fits(book: SeriesBook) -> bool:
    if any(_extras(book)) or book.bids.unpriced or book.asks.unpriced:
        return False
    others = 0
    for side in (book.bids, book.asks):
        for level in side.levels.values():
            if level.priority or level.behind:
                return False
            others += len(level.others)
    for sides in book.quotes.values():
        others -= len(sides)
        for quote in sides.values():
            if quote.place != "book" or quote.shown != quote.leaves:
                return False
    return not others


def held_elsewhere(objects: Iterable[object]) -> set[int]:
    """Return the ids of the books that need their full form after all, as a quote of theirs is among these objects."""
    return {id(one.book) for one in objects if type(one) is Interest}


def pack(books: Sequence[SeriesBook]) -> list[Any]:
    """Pack books as plain data. A book's shape is what is not a number, and most of a class's books have the same."""
    shapes: dict[tuple[Any, ...], int] = {}
    shape_numbers: list[int] = []
    quotes: list[int | None] = []
    tops: list[int | None] = []
    for book in books:
        members, sides = tuple(book.quotes), book.quotes.values()
        shape = (book.symbol, members, tuple(map(tuple, sides)), tuple(book.away), book.away_moved, book.backup)
        shape_numbers.append(shapes.setdefault(shape, len(shapes)))
        for quote in sides:
            quotes += _cells(quote["buy"]) if "buy" in quote else _NO_SIDE
            quotes += _cells(quote["sell"]) if "sell" in quote else _NO_SIDE
        tops += book.published
        for top in book.away.values():
            tops += top
    names = [book.series for book in books]
    return [names, list(shapes), shape_numbers, columns.pack(quotes, _QUOTES), columns.pack(tops, TOPS)]


def unpack(books: Sequence[SeriesBook], packed: list[Any]) -> None:
    """Unpack the data into books that are still blank."""
    names, shapes, shape_numbers, packed_quotes, packed_tops = packed
    quotes, tops = Table(packed_quotes, _QUOTES).rows()[::-1], Table(packed_tops, TOPS).rows()[::-1]
    for book, series, number in zip(books, names, shape_numbers, strict=True):
        symbol, members, their_sides, venues, away_moved, backup = shapes[number]
        SeriesBook.__init__(book, series, symbol, published=tops.pop(), backup=backup)
        made = []
        for member, sides in zip(members, their_sides, strict=True):
            row, book.quotes[member] = quotes.pop(), {}
            for side in sides:
                price, leaves, size, arrival = row[_FIRST_CELL[side] : _FIRST_CELL[side] + 4]
                quote = Interest(None, member, "firm", book, side, price, leaves, arrival, size, None, leaves, "book")
                quote.role, book.quotes[member][side] = "quote", quote
                made.append(quote)
        for quote in sorted(made, key=_arrival):
            book.sides[quote.side].add(quote)
        for venue in venues:
            book.set_away(venue, as_top(tops.pop()))
        book.away_moved = away_moved
