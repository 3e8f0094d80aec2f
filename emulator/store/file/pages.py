"""Rows can be read straight from a database's pages, as sqlite.org/fileformat2.html lays them out.

SQLite reaches a row only through the header, the schema and the pages above it in its tree. Those are often further on
in the file than the row, so one bad page, or a cut, can hide all that comes before. This asks none of them.
"""

import struct
from collections.abc import Container, Iterator
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

_TABLE_LEAF = 13
_HEADER = 100
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_FAULTS = (ValueError, LookupError, struct.error)


class Cell(NamedTuple):
    """A cell is the place of a row in the file."""

    page: int
    offset: int


class Pages:
    def __init__(self, file: BinaryIO, page_size: int, reserved: int = 0) -> None:
        """Each page ends with so many `reserved` bytes, which hold no rows."""
        self._file, self._page_size, self._size = file, page_size, page_size - reserved
        self.count = -(-file.seek(0, 2) // page_size)

    def _page(self, number: int) -> bytes:
        self._file.seek((number - 1) * self._page_size)
        return self._file.read(self._size) if number <= self.count else b""

    def rows(self, number: int, widths: Container[int]) -> Iterator[tuple[Cell, int, list[Any]]]:
        """Yield the place, rowid and values of whatever in a page looks like a row with one of these counts of
        values."""
        page, start = self._page(number), _HEADER if number == 1 else 0
        if len(page) < start + 8 or page[start] != _TABLE_LEAF:
            return
        count = min(int.from_bytes(page[start + 3 : start + 5]), (len(page) - start - 8) // 2)
        for offset in struct.unpack_from(f">{count}H", page, start + 8):
            with suppress(*_FAULTS):
                if found := self._row(page, offset, widths):
                    yield Cell(number, offset), *found

    def row_at(self, cell: Cell) -> tuple[int, list[Any]]:
        found = self._row(self._page(cell.page), cell.offset, range(self._size))
        assert found is not None
        return found

    def _row(self, page: bytes, offset: int, widths: Container[int]) -> tuple[int, list[Any]] | None:
        length, offset = _varint(page, offset)
        rowid, start = _varint(page, offset)
        header, offset = _varint(page, start)
        types = []
        while offset < start + header:
            kind, offset = _varint(page, offset)
            types.append(kind)
        if len(types) not in widths or length > self.count * self._size:
            return None
        return rowid, _values(types, self._payload(page, start, length), header)

    def _payload(self, page: bytes, start: int, length: int) -> bytes:
        most, least = self._size - 35, (self._size - 12) * 32 // 255 - 23
        if length <= most:
            return page[start : start + length]
        local = least + (length - least) % (self._size - 4)
        local = local if local <= most else least
        parts, following = [page[start : start + local]], page[start + local : start + local + 4]
        for _ in range((length - local + self._size - 5) // (self._size - 4)):
            if not (number := int.from_bytes(following)) or not (page := self._page(number)):
                raise ValueError("the rest of the row is lost")
            following = page[:4]
            parts.append(page[4:])
        return b"".join(parts)[:length]


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    value = 0
    for place in range(offset, offset + 8):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    return value << 8 | data[offset + 8], offset + 9


def _values(types: list[int], payload: bytes, offset: int) -> list[Any]:
    values: list[Any] = []
    for kind in types:
        size = (kind - 12) // 2 if kind >= 12 else 8 if kind == 7 else _INTEGER_SIZES.get(kind, 0)
        data, offset = payload[offset : offset + size], offset + size
        if len(data) < size:
            raise ValueError("the row is cut short")
        if kind >= 12:
            values.append(data.decode() if kind % 2 else data)
        elif kind == 7:
            values += struct.unpack(">d", data)
        else:
            values.append(int.from_bytes(data, signed=True) if size else _CONSTANTS[kind])
    return values
