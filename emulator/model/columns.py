"""This module packs a table of whole numbers into few bytes, column by column, as compressed differences."""

import struct
import zlib
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

ABOVE: Literal["above"] = "above"
Near = Sequence[int | Literal["above"] | None]
"""Each column is stored as its difference from a column to its left, from the number above it, or from nothing."""
TOPS: Near = (ABOVE, None, 0, 1)
"""This layout suits rows of a bid, its size, an ask and its size."""
_LARGEST = 2**50  # Below it a float is exact, and so is the code of a difference. In microseconds it is 35 years.
_NONE = -_LARGEST
_none_or = {_NONE: None}.get


def pack(cells: Sequence[int | None], near: Near) -> bytes:
    """The cells are given row by row."""
    table = np.array(cells, dtype=float).reshape(-1, len(near)).T
    given = ~np.isnan(table)
    if (np.abs(table) >= _LARGEST).any():
        raise OverflowError("a number is too large to be stored")
    numbers = np.where(given, table, 0).astype(np.int64, order="C")
    steps = numbers.copy()
    for column, base in enumerate(near):
        if base == ABOVE:
            steps[column, given[column]] = np.diff(numbers[column, given[column]], prepend=0)
        elif base is not None:
            steps[column] -= numbers[base]
    # 0 stands for None, and 1, 2, 3, 4... for 0, -1, 1, -2...
    codes = ((((steps << 1) ^ (steps >> 63)) + 1) * given).astype("<i8", order="C")
    widths = [(most.bit_length() + 7) // 8 for most in codes.max(axis=1, initial=0).tolist()]
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    packed = [packer.compress(codes.shape[1].to_bytes(4, "little") + bytes(widths))]
    for code, width in zip(codes, widths, strict=True):
        for place in range(width):  # Each byte of a column is a block, with a Huffman code of its own.
            packed += (packer.compress(code.view(np.uint8)[place::8].tobytes()), packer.flush(zlib.Z_BLOCK))
    return b"".join(packed) + packer.flush()


class Table:
    """A table reads back what `pack` was given. Its numbers become Python's only as its rows are read."""

    def __init__(self, packed: bytes, near: Near) -> None:
        data = zlib.decompress(packed)
        length, widths = int.from_bytes(data[:4], "little"), data[4 : 4 + len(near)]
        planes = iter(np.frombuffer(data, np.uint8, offset=4 + len(near)).reshape(sum(widths), length))
        codes = np.zeros((len(near), length), "<i8")
        for code, width in zip(codes, widths, strict=True):
            for place in range(width):
                code.view(np.uint8)[place::8] = next(planes)
        missing = codes == 0
        codes -= ~missing
        numbers = (codes >> 1) ^ -(codes & 1)
        for column, base in enumerate(near):
            if base is not None:
                numbers[column] = numbers[column].cumsum() if base == ABOVE else numbers[column] + numbers[base]
                np.putmask(numbers[column], missing[column], 0)
        np.putmask(numbers, missing, _NONE)
        self._row, self._rows = struct.Struct(f"<{len(near)}q"), numbers.T.astype("<i8", copy=False).tobytes()

    def __len__(self) -> int:
        return len(self._rows) // self._row.size

    def rows(self, start: int = 0, stop: int | None = None) -> list[Any]:
        size = self._row.size
        rows = self._row.iter_unpack(self._rows[start * size : None if stop is None else stop * size])
        return [tuple(map(_none_or, row, row)) if _NONE in row else row for row in rows]

    def column(self, number: int) -> Any:
        """Return a column that has no None, as an array."""
        return np.frombuffer(self._rows, "<i8")[number :: self._row.size // 8]
