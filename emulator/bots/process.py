"""This module runs a bot that is another program, and names each way in which that can fail."""

import os
import re
import shlex
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import IO, NamedTuple

from emulator.bots import lifetime
from emulator.bots.environment import outside_the_bundle
from emulator.bots.feed import Feed
from emulator.bots.pipes import open_pipes
from emulator.bots.protocol import BotFault, quoted
from emulator.bots.runner import USUAL_LATENCY, BotRunner
from emulator.files.cells.values import parse_number, plain, show
from emulator.model.errors import InputError
from emulator.model.units import MILLISECOND
from emulator.store.session import Session

USUAL_TIMEOUT = 10.0
LONGEST_LINE = 32 << 20
_LINES_KEPT, _LONGEST_REMARK = 200, 2_000
_LOOKS_AWAY = 0.5  # Seconds.
_LAST_WORDS, _NAMES_AN_ERROR = 20, re.compile(r"[\w.]*(Error|Exception|panic)\b")
_GRACE = 1.0  # Seconds for a bot to end by itself once its input has.


class Program(NamedTuple):
    """A program is a bot's command as a person gave it. It is never read from a file, nor stored in one."""

    command: str
    latency: int = USUAL_LATENCY
    timeout: float = USUAL_TIMEOUT
    """The bot has this many seconds of the wall clock for each answer."""


def parse_latency(value: object) -> int:
    """Read a latency in milliseconds, and return it in microseconds."""
    number = parse_number(plain(value).lower().removesuffix("ms") if isinstance(value, str) else value)
    if not 0 <= number <= 60_000:
        raise InputError(f"a latency is from 0 to 60,000 ms, not {show(value)}")
    return round(number * MILLISECOND)


def _is_file(name: str) -> bool:
    with suppress(OSError, ValueError):  # A long command is no possible name.
        return Path(name).is_file()
    return False


def _split(command: str) -> list[str]:
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if sys.platform == "win32":  # A backslash is part of a path there.
        words.escape = ""
    return list(words)


def arguments_of(command: str) -> list[str]:
    """Split as a shell would, unless the whole is a file's name. A Python file is run by this Python."""
    try:
        words = [command] if _is_file(command) else _split(command)
    except ValueError as error:
        raise InputError(f"the bot's command {show(command)} cannot be split: {str(error).lower()}") from None
    if not words:
        raise InputError("the bot's command is empty")
    program = str(Path.home() / words[0][2:]) if words[0].startswith(("~/", f"~{os.sep}")) else words[0]
    if not program.lower().endswith(".py"):
        return [program, *words[1:]]
    if not _is_file(program):
        raise InputError(f"the bot {show(program)} cannot be started: there is no such file")
    runner = ["bot", "run"] if getattr(sys, "frozen", False) else []
    return [sys.executable, *runner, str(Path(program).absolute()), *words[1:]]


class BotProcess:
    def __init__(self, program: Program, echo: Callable[[str], object] | None = None) -> None:
        """Start the bot, or raise InputError. `echo` is given each line of its standard error, in another thread."""
        arguments = arguments_of(program.command)
        try:
            with outside_the_bundle():
                self._process, self._kill = lifetime.start(arguments)
        except (OSError, ValueError) as error:
            why = (getattr(error, "strerror", None) or str(error)).lower()
            why = why.replace("%1", "it").rstrip(".")  # Windows leaves a gap for the name.
            here = f": write ./{arguments[0]}" * (isinstance(error, FileNotFoundError) and _is_file(arguments[0]))
            raise InputError(f"the bot {show(arguments[0])} cannot be started: {why}{here}") from None
        process = self._process
        assert process.stdin and process.stdout and process.stderr
        self.program, self.grace = program, _GRACE
        self.remarks: deque[str] = deque(maxlen=_LINES_KEPT)
        """These are the last lines of the bot's standard error."""
        self.answer_times: deque[float] = deque(maxlen=_LINES_KEPT)
        self.asked_at = self._looked_at = monotonic()
        self._pipes = open_pipes(process.stdin, process.stdout)
        self._unsent, self._heard = memoryview(b""), bytearray()
        self._ended = self._closed = False
        self._listener = threading.Thread(target=self._listen, args=(process.stderr, echo), name="bot", daemon=True)
        self._listener.start()

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def runner_for(self, session: Session, feed: Feed | None = None) -> BotRunner:
        return BotRunner(session, self, self.program.latency, feed)

    def _listen(self, errors: IO[bytes], echo: Callable[[str], object] | None) -> None:
        with errors, open(errors.fileno(), "rb", closefd=False) as lines:
            while line := lines.readline(_LONGEST_REMARK):
                self.remarks.append(text := line.decode(errors="replace").rstrip("\r\n"))
                if echo is not None:
                    with suppress(OSError, ValueError):
                        echo(text)

    def ask(self, line: bytes) -> None:
        if self.answer_times:  # Its first answer may be the same whatever it is asked, and so come early.
            self._read()
        if self._heard:
            raise self._out_of_turn()
        self._unsent = memoryview(line)
        self.asked_at = self._looked_at = monotonic()
        self._write()

    def answer(self, patience: float | None) -> bytes | None:
        if (away := monotonic() - self._looked_at) > _LOOKS_AWAY:  # The market was paused, say: that is not its time.
            self.asked_at += away
        limit = self.asked_at + self.program.timeout
        deadline = limit if patience is None else min(limit, monotonic() + patience)
        while True:
            self._pipes.wait(max(0.0, deadline - monotonic()), to_write=bool(self._unsent))
            self._write()
            self._read()
            if (end := self._heard.find(b"\n")) >= 0 and not self._unsent:
                line = bytes(self._heard[:end])
                del self._heard[: end + 1]
                self.answer_times.append(monotonic() - self.asked_at)
                return line
            if len(self._heard) > LONGEST_LINE:
                raise BotFault(f"it flooded Openbell with over {LONGEST_LINE >> 20} MB, from {self._start_heard()}")
            if self._ended:
                raise self._gone()
            now = self._looked_at = monotonic()
            if now >= limit:
                raise self._hung()
            if now >= deadline and patience is not None:
                return None

    def _write(self) -> None:
        if not self._unsent:
            return
        try:
            taken = self._pipes.write(self._unsent)
        except OSError:  # It has stopped reading. What it wrote before that says more.
            taken = len(self._unsent)
        self._unsent = self._unsent[taken:]

    def _read(self) -> None:
        try:
            data = self._pipes.read()
        except OSError:
            data = b""
        if data is not None:
            self._heard += data
            self._ended = not data

    def _start_heard(self) -> str:
        return quoted(bytes(self._heard[:1000]).partition(b"\n")[0])

    def _out_of_turn(self) -> BotFault:
        return BotFault(f"it wrote out of turn: {self._start_heard()}")

    def _hung(self) -> BotFault:
        hint = f"; it has not ended its line, {self._start_heard()}" if self._heard else " (does it flush its output?)"
        return BotFault(f"it did not answer within {self.program.timeout:g} s{hint}")

    def _gone(self) -> BotFault:
        try:
            status = self._process.wait(_GRACE)
        except subprocess.TimeoutExpired:
            return BotFault("it closed its standard output")
        self._listener.join(_GRACE)
        how = f"it was ended by signal {-status}" if status < 0 else f"it exited with status {status}"
        if self._heard:
            return BotFault(f"{how}, in the middle of {self._start_heard()}")
        if not status and not self.answer_times:
            return BotFault(f"{how} before its first answer (a Python bot must call its `run`)")
        said = [line for line in self.remarks.copy() if line.strip()][-_LAST_WORDS:]
        said = [line for line in said if _NAMES_AN_ERROR.match(line)] or said
        return BotFault(f"{how}, after saying {quoted(said[-1].encode())}" if said and status else how)

    def close(self) -> None:
        """End the bot's input, which tells it to stop, and kill it if it has not stopped within its `grace`."""
        if self._closed:
            return
        self._closed = True
        try:
            self._pipes.end_input()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(self.grace)
        finally:
            self._kill()
            self._process.wait()
            self._pipes.close()
        self._listener.join(self.grace)


@contextmanager
def running_bot(session: Session, program: Program) -> Iterator[BotRunner]:
    """Run a bot in the session for the length of the block. Raise InputError if it cannot be started."""
    with closing(BotProcess(program)) as process:
        yield process.runner_for(session)
