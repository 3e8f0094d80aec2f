"""This module turns a file's bytes into text. It alone deals with sizes, encodings and line ends."""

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
_AS_CSV = "which is not read: save the table as CSV"
_UNPACK = "which is not read: unpack it first"
_OTHER_KINDS = (
    (rb"\x1f\x8b", "a gzip archive, not text"),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook or a zip archive, not text"),
    (rb"SQLite format 3\0", "a saved session or another SQLite database, not text: a session opens only unpacked"),
    (rb"\s*%PDF-", "a PDF document, not a table: download the table as CSV"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture, not a table: download the table as CSV"),
    (rb"PAR1[\x00-\x1f]|PARE[\x00-\x1f]", f"a Parquet file, {_AS_CSV}"),
    (rb"ARROW1\0|FEA1\0", f"an Arrow or Feather file, {_AS_CSV}"),
    (rb"\x89HDF", f"an HDF5 file, {_AS_CSV}"),
    (rb"\x80[\x02-\x05]", f"a Python pickle, {_AS_CSV}"),
    (rb"DBN[\x01-\x09]", f"a Databento DBN file, {_AS_CSV}"),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", f"an R data file, {_AS_CSV}"),
    (rb"MATLAB \d\.\d MAT", f"a MATLAB file, {_AS_CSV}"),
    (rb"<stata_dta>", f"a Stata file, {_AS_CSV}"),
    (rb"\0{12}\xc2\xea\x81\x60", f"a SAS file, {_AS_CSV}"),
    (rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00", f"a worksheet of Excel 4 or older, {_AS_CSV}"),
    (rb"\{\\rtf", f"a rich-text document, {_AS_CSV}"),
    (rb"7z\xbc\xaf", f"a 7z archive, {_UNPACK}"),
    (rb"Rar!\x1a", f"a RAR archive, {_UNPACK}"),
    (rb"BZh\d1AY", f"a bzip2 archive, {_UNPACK}"),
    (rb"\xfd7zXZ", f"an xz archive, {_UNPACK}"),
    (rb"\x28\xb5\x2f\xfd", f"a Zstandard archive, {_UNPACK}"),
    (rb"(?s).{257}ustar[\0 ]", f"a tar archive, {_UNPACK}"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the file that it stands for: fetch that with `git lfs pull`"),
)
_OTHER_TEXTS = (
    (r"(?is)\s*(?=<)(?!.*<Workbook).*<(!doctype html|html|body|table|div|meta)[\s>]", f"a web page (HTML), {_AS_CSV}"),
    (r"(?s)\s*(<\?xml|<!--|<[\w:.-]+(\s[^<>]*)?>\s*<)", "XML, which is not read: save the table as CSV or JSON"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_FENCE = re.compile(r"\s*```[\w-]*[ \t]*(?=\n)")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """Read the whole file, or its first `limit` bytes."""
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


def decode(data: bytes) -> tuple[str, list[str]]:
    """Decode bytes into text with `\\n` line ends, and a remark for the user if the code page was a guess."""
    for mark, why in _OTHER_KINDS:
        if re.match(mark, data[:1000]):
            raise InputError(f"this is {why}")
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
    """Strip text from a file or the clipboard of what only its saving or copying put there."""
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if text.count("\0", 0, 100_000) > max(1, min(len(text), 100_000) // 500):
        raise InputError("this is not a text file: expected a scenario, an option chain or a saved session")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (fence := _FENCE.match(text)) and text.rstrip().endswith("```"):
        text = "\n" * fence[0].count("\n") + text.rstrip()[fence.end() : -3]
    if not text or text.isspace():
        raise InputError("the file is empty")
    for mark, why in _OTHER_TEXTS:
        if re.match(mark, text[:2000]):
            raise InputError(f"this is {why}")
    return text


def _wide_encoding(data: bytes) -> str | None:
    head = data[:200]
    for half, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if half and half.count(0) > len(half) * 0.8:
            return name
    return None


def _legacy(data: bytes) -> tuple[str, str | None]:
    """Guess the code page of text that is not UTF-8. Figures and symbols are ASCII, so only names depend on it."""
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
