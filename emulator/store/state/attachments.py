"""Attachments are the binary part of a checkpoint: arrays and tables, which its JSON refers to by number."""

import zlib
from collections.abc import Sequence
from hashlib import sha256
from typing import Any

import numpy as np

from emulator.model import columns

ARRAY_TYPES = frozenset({"<f8", "<i8", "|b1"})
_RUN: columns.Near = (columns.ABOVE,)


class Attachments:
    """This collects the attachments while a checkpoint is written. What occurs twice is packed and stored once."""

    def __init__(self) -> None:
        self.numbers: dict[bytes, int] = {}
        """Each attachment's bytes give its number, in order."""
        self._arrays: dict[tuple[str, bytes], int] = {}
        """Arrays are known by type and digest, as their own bytes would be several times the checkpoint's size."""

    def add(self, packed: bytes) -> int:
        """Attach bytes, which must be compressed already and carry their own checksum."""
        return self.numbers.setdefault(packed, len(self.numbers))

    def add_run(self, numbers: Sequence[int]) -> int:
        """Attach a run of numbers of which each is near the last."""
        key = "run", sha256(np.array(numbers, np.int64).tobytes()).digest()
        if key not in self._arrays:
            self._arrays[key] = self.add(columns.pack(numbers, _RUN))
        return self._arrays[key]

    def add_array(self, array: Any) -> int:
        key = array.dtype.str, sha256(raw := array.tobytes()).digest()
        if key not in self._arrays:
            # A whole number's high bytes are zeros, which compress best together. Floats repeat whole or not at all.
            data = np.frombuffer(raw, np.uint8).reshape(-1, 8).T.tobytes() if key[0] == "<i8" else raw
            self._arrays[key] = self.add(zlib.compress(data, 1))
        return self._arrays[key]


def read_run(packed: bytes) -> list[int]:
    return list(columns.Table(packed, _RUN).column(0).tolist())


def read_array(packed: bytes, dtype: str) -> Any:
    data = zlib.decompress(packed)
    if dtype == "<i8":
        data = np.frombuffer(data, np.uint8).reshape(8, -1).T.tobytes()
    return np.frombuffer(data, dtype).copy()
