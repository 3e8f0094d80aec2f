"""A recording holds a test's lines, each at its instant of the market, and the files that they need."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from console.desk.desk import Desk
from console.system import output
from console.window.authoring.code import Code, call, comment, literal, long_literal
from emulator.files.scenarios import writer
from emulator.files.scenarios.reader import read_scenario
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario
from emulator.model.units import format_time

_LONGEST_INLINE = 200  # Lines of a market.


class Instant(NamedTuple):
    era: int
    """The era goes up whenever the clock jumps, as in a rewind."""
    time: int


@dataclass
class _Line:
    at: Instant
    code: str
    draft_of: object


class Recording(QObject):
    written = Signal(str)
    missed = Signal(str)
    """Something could not be recorded."""

    def __init__(
        self, desk: Desk, market: Scenario, size: tuple[int, int], before: list[str], opening: list[str]
    ) -> None:
        """The lines `before` run before the test opens its window, and the `opening` lines just after."""
        super().__init__()
        self._before = before
        self._desk, self._market, self._size, self._opening = desk, market, size, opening
        self._era = 0
        self._began = self.now
        self._lines: list[_Line] = []
        self._read: dict[str, bytes] = {}
        self._saved: dict[Path, str] = {}
        self._paused = False
        """This is true while the test's market is known to be paused."""
        self.gaps = 0
        self.symbols = {desk.selection.symbol: None}
        """These classes have been chosen during the recording, the latest last."""
        desk.replaced.connect(self._next_era)
        desk.moment_changed.connect(self._next_era)

    def _next_era(self) -> None:
        self._era, self._paused = self._era + 1, False

    @property
    def now(self) -> Instant:
        return Instant(self._era, self._desk.view.now)

    def add(self, code: str, at: Instant | None = None, *, draft_of: object = None) -> None:
        """Add a line to the test. A draft can be taken back while it is the last line."""
        self._lines.append(_Line(at or self.now, code, draft_of))
        self.symbols[self._desk.selection.symbol] = self.symbols.pop(self._desk.selection.symbol, None)
        self.written.emit(code)

    def take_back(self, draft_of: object) -> bool:
        if taken := bool(self._lines) and self._lines[-1].draft_of == draft_of:
            self._lines.pop()
        return taken

    def set_paused(self, paused: bool, at: Instant | None = None) -> None:
        self._paused = paused
        self.add(call("set_paused") if paused else call("set_paused", False), at)

    def check(self, assertion: str) -> None:
        """Add an assertion, after pausing the test's market so that all its figures are up to date."""
        if not self._paused:
            self.set_paused(True)
        self.add(assertion)

    def leave_out(self, what: str) -> None:
        """Leave out an act that changes only the look of the window."""
        self.take_back(what)
        self.add(comment(f"Not recorded: {what}. The test does not need it."), draft_of=what)

    def gap(self, what: str) -> None:
        """Mark an unrecorded act on which the rest may depend. The test fails there until someone mends it."""
        self.gaps += 1
        self.add(f"pytest.fail({literal(f'Not recorded: {what}. Put what it did in place of this line.')})")
        self.missed.emit(what)

    def file_to_write(self, path: Path) -> Code:
        name = self._saved.setdefault(path, _unused(path.name, self._saved.values()))
        return Code(f"tmp_path / {literal(name)}")

    def file_to_read(self, path: Path) -> Code:
        """Keep a copy of a file that the test will read. Raise OSError if it cannot be read."""
        if path in self._saved:
            return self.file_to_write(path)
        self._read[name := _unused(path.name, self._read)] = path.read_bytes()
        return Code(f"FILES / {literal(name)}")

    def _body(self) -> list[str]:
        lines, at = [], self._began
        for line in self._lines:
            if line.at != at:
                lines.append(call("advance_to", clock_text(line.at.time)))
            lines += line.code.split("\n")
            at = line.at
        return lines

    def save(self, path: Path) -> None:
        """Write the test, and put the files that it needs in a folder beside it. Raise an InputError on failure."""
        output.check_target(path)
        market = writer.as_toml(writer.document(self._market))
        read_scenario(market)
        files, inline = dict(self._read), market.count("\n") <= _LONGEST_INLINE
        source = Code("MARKET")
        if not inline:
            files[name := _unused("market.toml", files)] = market.encode()
            source = Code(f"FILES / {literal(name)}")
        folder, words = path.with_name(f"{path.stem}_files"), re.sub(r"\W+", "_", path.stem, flags=re.ASCII).strip("_")
        opened = f"desk = openbell_desk.open({source}, size={self._size})"
        body = "\n".join(f"    {line}".rstrip() for line in (*self._before, opened, *self._opening, "", *self._body()))
        fixtures = "openbell_desk, tmp_path" if self._saved else "openbell_desk"
        parts = [
            '"""Recorded in Openbell. Run it with pytest."""',
            "from pathlib import Path" * bool(files),
            "import pytest" * bool(self.gaps),
            f"FILES = Path(__file__).with_name({literal(folder.name)})" * bool(files),
            f"\ndef test_{words.removeprefix('test_') or 'recorded'}({fixtures}):\n{body}",
            f"\nMARKET = {long_literal(market)}" * inline,
        ]
        try:
            for name, content in files.items():
                folder.mkdir(exist_ok=True)
                (folder / name).write_bytes(content)
        except OSError as error:
            raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
        output.write_text(path, "\n\n".join(filter(None, parts)) + "\n")


def clock_text(time: int) -> str:
    return format_time(time).rstrip("0").rstrip(".")


def _unused(name: str, taken: Iterable[str]) -> str:
    used = {each.casefold() for each in taken}
    names = (f"{number}-{name}" if number > 1 else name for number in count(1))
    return next(each for each in names if each.casefold() not in used)
