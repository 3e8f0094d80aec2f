"""This module reads and writes Microsoft's compound file, the small file system that holds an .xls workbook."""

import struct
from collections.abc import Sequence

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_FREE, _END, _TABLE, _LAST_SECTOR = 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFFD, 0xFFFFFFFA
_HEADER = struct.Struct("<8s16xHHHHH6x9I109I")
_ENTRY = struct.Struct("<64sHBBIII36xII4x")
_STREAM, _ROOT = 2, 5
_SMALL_SECTOR, _LARGE_SECTOR = 64, 4096


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(data: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces: list[bytes] = []
    while sector < _LAST_SECTOR:
        if len(pieces) * size > len(data):
            raise ValueError("its sectors run in a circle")
        pieces.append(data[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(pieces)


def stream(data: bytes, *names: str) -> bytes | None:
    """Return the first of the named streams. A damaged file raises ValueError, IndexError or struct.error."""
    _, _, _, _, shift, _, _, _, directory, _, cutoff, small_table, _, more, _, *listed = _HEADER.unpack_from(data)
    if shift not in (9, 12):
        raise ValueError("its sectors are of no known size")
    size = 1 << shift
    body = data[size:]
    while more < _LAST_SECTOR and len(listed) * size < len(body):
        *further, more = _numbers(body[more * size : (more + 1) * size])
        listed += further
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in listed[: len(body) // size**2 * 4 + 5]))
    entries = list(_ENTRY.iter_unpack(_chain(body, size, table, directory)))
    streams = {
        name[: max(0, length - 2)].decode("utf-16-le", "replace").lower(): (start, claimed)
        for name, length, kind, *_, start, claimed in reversed(entries)
        if kind == _STREAM
    }
    for start, claimed in (streams[name.lower()] for name in names if name.lower() in streams):
        if claimed < cutoff:
            body, table = _chain(body, size, table, entries[0][-2]), _numbers(_chain(body, size, table, small_table))
            size = _SMALL_SECTOR
        return _chain(body, size, table, start)[:claimed]
    return None


def holding(name: str, contents: bytes) -> bytes:
    """Build a compound file of one stream: its sectors, then the directory, then the table of sectors."""
    size = _LARGE_SECTOR
    count = len(contents) // size + 1
    tables = range(count + 1, count + 2 + (count + 1) // (size // 4 - 1))
    table = [*range(1, count), _END, _END, *[_TABLE] * len(tables)]
    table += [_FREE] * (len(tables) * size // 4 - len(table))

    def entry(name: str, kind: int, child: int, start: int, length: int) -> bytes:
        return _ENTRY.pack(name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, _FREE, _FREE, child, start, length)

    listed = [*tables, *[_FREE] * (109 - len(tables))]
    header = _HEADER.pack(SIGNATURE, 62, 4, 0xFFFE, 12, 6, 1, len(tables), count, 0, size, _END, 0, _END, 0, *listed)
    directory = entry("Root Entry", _ROOT, 1, 0, 0) + entry(name, _STREAM, _FREE, 0, count * size)
    parts = (header.ljust(size, b"\0"), contents.ljust(count * size, b"\0"), directory.ljust(size, b"\0"))
    return b"".join((*parts, struct.pack(f"<{len(table)}I", *table)))
