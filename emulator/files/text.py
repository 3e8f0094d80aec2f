"""From a file's bytes to text: the one place that deals with sizes, encodings and line ends."""

import codecs
import re
from pathlib import Path

from charset_normalizer import from_bytes

from emulator.files.size_caps import MAX_FILE_BYTES
from emulator.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = (
    (b"\x1f\x8b", "this is a gzip archive: unpack it first"),
    (b"%PDF-", "this is a PDF document, not a table"),
    (b"PK\x03\x04", "this is a workbook or a zip archive, not text"),
    (b"\xd0\xcf\x11\xe0", "this is an old or password-protected Excel file: save it as .xlsx or CSV"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_FENCE = re.compile(r"\s*```[\w-]*[ \t]*(?=\n)")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """The whole file, or its first `limit` bytes."""
    too_large = InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB")
    try:
        with path.open("rb") as file:
            if limit is None and path.stat().st_size > MAX_FILE_BYTES:
                raise too_large
            data = file.read(limit or MAX_FILE_BYTES + 1)  # A pipe or a device has no size to ask for.
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def decode(data: bytes) -> str:
    """The text, with `\\n` line ends."""
    return decode_noting(data)[0]


def decode_noting(data: bytes) -> tuple[str, list[str]]:
    """Also a remark for the user, if the code page was a guess."""
    for mark, why in _OTHER_KINDS:
        if data.startswith(mark):
            raise InputError(why)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        return tidy(data.decode(encoding or "utf-8")), []
    except UnicodeDecodeError:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(f"the file is damaged or is not text: it does not read as {encoding}") from None
    content, guess = _legacy(data.removeprefix(codecs.BOM_UTF8))
    remark = f"The file is not in UTF-8, so it was read as {guess}. If names look wrong, save it as UTF-8."
    return tidy(content), [remark] if guess else []


def tidy(text: str) -> str:
    """Text from a file or the clipboard, less what only its saving or copying put there."""
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if text.count("\0", 0, 100_000) > max(1, min(len(text), 100_000) // 500):
        raise InputError("this is not a text file: expected a scenario, an option chain or a saved session")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (fence := _FENCE.match(text)) and text.rstrip().endswith("```"):
        text = "\n" * fence[0].count("\n") + text.rstrip()[fence.end() : -3]
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _wide_encoding(data: bytes) -> str | None:
    head = data[:200]
    for half, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if half and half.count(0) > len(half) * 0.8:
            return name
    return None


def _legacy(data: bytes) -> tuple[str, str | None]:
    """Figures and symbols are ASCII in every code page; only titles and names depend on the choice made here."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 100) if first else 0
    sample = b"\n".join(line for line in data[start : start + 100_000].splitlines() if not line.isascii())
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if sum(not letter.isascii() for letter in as_utf8) >= 2 * strays:
        escaped = data.decode("utf-8", "surrogateescape")
        return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), escaped), None
    # Western text has its accents one or two at a time; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return data.decode("cp1252", "replace"), None
    # Cyrillic words are mostly small letters, which are all in the code page's last 32 places.
    high = re.findall(rb"[\x80-\xff]", sample)
    if 3 * sum(byte >= b"\xe0" for byte in high) > 2 * len(high):
        return data.decode("cp1251", "replace"), "cp1251"
    guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    encoding = guess.encoding if guess else "cp1252"
    return data.decode(encoding, "replace"), encoding
