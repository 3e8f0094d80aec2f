"""From a file's bytes to text: the one place that deals with sizes, encodings and line ends."""

import codecs
from pathlib import Path

from emulator.model.errors import InputError

MAX_FILE_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    try:
        with path.open("rb") as file:
            if limit is None and path.stat().st_size > MAX_FILE_BYTES:
                raise InputError("the file is larger than 200 MB")
            return file.read(limit or MAX_FILE_BYTES)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None


def decode(data: bytes) -> str:
    """The text, with `\\n` line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"the file is damaged or is not text: it does not read as {encoding}") from None
    if "\0" in text:
        raise InputError("this is not a text file: expected a scenario, an option chain or a saved session")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _unmarked_encoding(data: bytes) -> str:
    head = data[:200]
    for half, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if half and half.count(0) > len(half) * 0.8:
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Figures and symbols are ASCII in every code page; only titles and names depend on this choice.
        from charset_normalizer import from_bytes

        western = from_bytes(data[:100_000], cp_isolation=["cp1252"]).best()
        guess = western or from_bytes(data[:100_000]).best()
        return guess.encoding if guess else "latin-1"
    return "utf-8"
