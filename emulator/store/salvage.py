"""A damaged session's rows are looked for in every page, and known by their checksums.

No SQL is run on the file, and it is not written.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from emulator.model.errors import InputError
from emulator.model.scenario import Scenario
from emulator.store import history
from emulator.store.file import disk
from emulator.store.file.pages import Cell, Pages
from emulator.store.format import codec, damage, rows, schema
from emulator.store.history import BatchRow, Moment, Sent

_RECORD = ("session", "progress", "commands", "batches")
_WIDTHS = {table: len(schema.TABLES[table].columns()) for table in _RECORD}
_MOST_ADDED = 3  # Columns, that someone may have added to a table.
_FORMAT_1 = {
    (str, str): "session", (int, int, int, int): "progress",
    (type(None), int, int, str): "commands", (type(None), int, int, bytes): "batches",
}  # fmt: skip
_WANTED = {2, 4, *(width + added for width in _WIDTHS.values() for added in range(_MOST_ADDED + 1))}


class _Found:
    def __init__(self) -> None:
        self.values: dict[str, str] = {}
        self.ends: list[Moment] = []
        self.commands: dict[int, Sent] = {}
        self.batches: dict[int, tuple[Cell, Moment]] = {}
        """Each batch is kept by its first event, with its place in the file and the moment at which it ends."""

    def add(self, table: str, cell: Cell, row: rows.Row) -> None:
        if table == "session":
            self.values[row[0]] = row[1]
        elif table == "progress":
            self.ends.append(Moment(*row[:3]))
        elif table == "commands":
            self.commands[row[0]] = history.sent_of(row)
        else:
            self.batches[row[1]] = cell, Moment(row[2], row[0], row[5])

    def add_unchecked(self, cell: Cell, rowid: int, values: list[Any]) -> None:
        """Format 1's rows are known by their types, and only its events have a checksum, which is zlib's."""
        table = _FORMAT_1.get(tuple(map(type, values)))
        if table == "batches":
            events = codec.unpack_events(values[3])
            self.add(table, cell, (events[-1].seq, events[0].seq, events[-1].at, None, None, 0))
        elif table is not None:
            self.add(table, cell, (rowid, *values[1:], 0) if table == "commands" else tuple(values))


def _scan(pages: Pages, progress: Callable[[float], None]) -> tuple[_Found, _Found]:
    """Find the rows that have checksums, and those that may be format 1's."""
    checked, unchecked = _Found(), _Found()
    for number in range(1, pages.count + 1):
        for cell, rowid, values in pages.rows(number, _WANTED):
            with suppress(*damage.SIGNS):
                for table, width in _WIDTHS.items():
                    if 0 <= len(values) - width <= _MOST_ADDED:
                        row = (rowid if values[0] is None else values[0], *values[1 : width - 1])
                        if rows.checksum(table, row) == values[width - 1]:
                            checked.add(table, cell, row)
                unchecked.add_unchecked(cell, rowid, values)
        if not number % 1000:
            progress(number / pages.count)
    return checked, unchecked


class Remains:
    """The remains are the longest start of the session of which every event and every command is whole."""

    def __init__(self, pages: Pages, progress: Callable[[float], None]) -> None:
        checked, unchecked = _scan(pages, progress)
        self.has_checksums = bool(checked.values or checked.ends or checked.batches)
        found = checked if self.has_checksums else unchecked
        self._pages, self.values = pages, found.values
        self.scenario: Scenario = codec.decode_scenario(found.values["scenario"])
        self.reached = max(found.ends, default=None)
        """The session ended here, if that is known."""
        sent = [found.commands[number] for number in takewhile(found.commands.__contains__, count(1))]
        sent_after, all_sent = [each.after_seq for each in sent], self.reached and self.reached.commands == len(sent)
        self.end = Moment(self.scenario.start, 0, 0)
        self._batches: list[tuple[Cell, int, Moment]] = []
        while (first := self.end.seq + 1) in found.batches:
            cell, end = found.batches[first]
            if not self.has_checksums:  # The batch does not say whether a lost command came before it.
                before = bisect_left(sent_after, end.seq)
                end = end._replace(commands=before + (before == len(sent) and not all_sent))
            if end.commands > len(sent) or end.seq < first:
                break
            self._batches.append((cell, first, end))
            self.end = end
        if self.reached and all_sent and self.reached.seq == self.end.seq:
            self.end = self.reached
        self.commands = sent[: self.end.commands]

    def batches(self) -> Iterator[BatchRow]:
        for cell, first, end in self._batches:
            _, values = self._pages.row_at(cell)
            row = BatchRow(
                end.seq, first, end.clock, values[3], values[4] if self.has_checksums else None, end.commands
            )
            if self.has_checksums and rows.checksum("batches", row) != values[6]:
                raise ValueError("it changed while it was being read")
            yield row


@contextmanager
def remains_of(path: Path, progress: Callable[[float], None] = lambda _: None) -> Iterator[Remains | None]:
    """Give what is left of a file, or None if its scenario is lost, without which the rest means nothing."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(_with_its_log(path, stack).open("rb"))
            found = _search(file, progress)
        except OSError as error:
            raise InputError(f"{path}: cannot read it: {error.strerror}") from None
        yield found


def _search(file: BinaryIO, progress: Callable[[float], None]) -> Remains | None:
    """Try the header's page size and reserved bytes, and then our own, since the header may be wrong."""
    header = file.read(21)
    stated, reserved = int.from_bytes(header[16:18]), int.from_bytes(header[20:])
    stated = 65536 if stated == 1 else stated
    found = []
    for size in dict.fromkeys((stated, disk.PAGE_SIZE, 4096)):  # Format 1 has the last.
        if size >= 512 and size.bit_count() == 1:
            for unused in dict.fromkeys((reserved, 0)):
                with suppress(KeyError, ValueError):
                    found.append(Remains(Pages(file, size, unused), progress))
        if found:  # A short scenario can be read even if the reserved bytes are wrong, but a long batch cannot.
            return max(found, key=lambda remains: remains.end)
    return None


def _with_its_log(path: Path, stack: ExitStack) -> Path:
    """Return a file with the latest commits too. If a kill left a log, SQLite folds it into a temporary copy."""
    if not disk.logs_of(path):
        return path
    disk.copy_with_its_log(path, copy := Path(stack.enter_context(TemporaryDirectory(prefix="openbell-"))) / "session")
    return copy


def with_its_extent(error: damage.Damaged) -> damage.Damaged:
    """Add to a refusal how much can be recovered. This reads the whole file."""
    with remains_of(error.path) as remains:
        if remains is None:
            return damage.Damaged(error.path, error.what, "Its scenario is lost, so nothing can be recovered.", False)
        extent = "Its events and commands are all whole," if remains.end == remains.reached else "It is whole"
        return damage.Damaged(error.path, error.what, f"{extent} up to {history.when(remains.end.clock)}.")
