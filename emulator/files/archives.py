"""This module unpacks zip and gzip archives, counting the bytes as they come, whatever sizes the headers claim."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from emulator.files.cells.values import show
from emulator.files.size_caps import MAX_FILE_BYTES
from emulator.model.errors import InputError

_MAX_DEPTH = 3
_MAX_MEMBERS = 10_000
_MAX_RATIO = 100
"""Tables pack to between a third and a fiftieth of their size."""
_ANY_RATIO_BELOW = 20_000_000
_CHUNK = 1 << 20
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|(thumbs\.db|desktop\.ini)$)|/$", re.IGNORECASE)
_PAPERS = re.compile(r"(^|/)(read_?me|licen[cs]e)[^/]*$|\.(pdf|md|md5|sha\d+)$", re.IGNORECASE)
_DOCUMENT_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "word/document.xml", "content.xml", "Index/Document.iwa"}


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_gzip(data: bytes) -> bool:
    return data.startswith(b"\x1f\x8b")


class Allowance:
    """An allowance limits how much one file may unpack to, in all of its layers together."""

    def __init__(self, size: int) -> None:
        self._left = min(MAX_FILE_BYTES, max(_ANY_RATIO_BELOW, _MAX_RATIO * size))
        self._limit = f"{self._left // 10**6} MB"
        if self._left < MAX_FILE_BYTES:
            self._limit += f", and over {_MAX_RATIO} times its own size"

    def read(self, stream: io.BufferedIOBase | zipfile.ZipExtFile) -> bytes:
        whole = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            self._left -= len(chunk)
            if self._left < 0:
                raise InputError(f"unpacked, the file is larger than {self._limit}: save the rows that you need as CSV")
            whole.write(chunk)
        return whole.getvalue()


class Zip:
    def __init__(self, data: bytes, allowance: Allowance) -> None:
        if data.count(b"PK\x01\x02") > _MAX_MEMBERS:
            raise InputError(f"the zip archive holds more than {_MAX_MEMBERS:,} files")
        with _unpacking("zip archive or workbook"):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._allowance = allowance
        self.names = self._archive.namelist()

    def read(self, name: str) -> bytes:
        member = self._archive.getinfo(name)
        if member.flag_bits & 1:
            raise InputError("the zip archive is protected by a password: unpack it first")
        # The library unpacks the other methods without any bound.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            method = zipfile.compressor_names.get(member.compress_type, "an unknown method")  # type: ignore[attr-defined]
            raise InputError(f"the zip archive is packed with {method}, which is not read: unpack it first")
        with _unpacking("zip archive or workbook"), self._archive.open(member) as stream:
            return self._allowance.read(stream)  # type: ignore[arg-type]


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, OverflowError, NotImplementedError):
        raise InputError(f"the {kind} is damaged or cut off: download or save it again") from None


def unpacked(data: bytes, name: str = "") -> tuple[bytes, list[str], Allowance]:
    """Return an archive's one file, its names from the outermost in, and the allowance left for a workbook.

    Any other file comes back as it is.
    """
    allowance, names = Allowance(len(data)), [name]
    for _ in range(_MAX_DEPTH + 1):
        if _is_gzip(data):
            with _unpacking("gzip archive"):
                data = allowance.read(gzip.GzipFile(fileobj=io.BytesIO(data)))
            names[-1] = re.sub(r"(?i)\.gz(ip)?$", "", names[-1])
        elif is_zip(data) and _DOCUMENT_PARTS.isdisjoint((archive := Zip(data, allowance)).names):
            member = _only_file(archive.names)
            data = archive.read(member)
            names.append(PurePosixPath(member.replace("\\", "/")).name)
        else:
            return data, names, allowance
    raise InputError(f"archives are nested more than {_MAX_DEPTH} deep: unpack it first")


def _only_file(names: list[str]) -> str:
    files = [name for name in names if not _CLUTTER.search(name)]
    files = [name for name in files if not _PAPERS.search(name)] or files
    if not files:
        raise InputError("the zip archive is empty")
    if files[1:]:
        listed = ", ".join(map(show, files[:3])) + (", ..." if files[3:] else "")
        raise InputError(f"the zip archive holds {len(files):,} files ({listed}): unpack it, and open one of them")
    return files[0]
