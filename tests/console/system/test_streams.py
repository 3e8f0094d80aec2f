"""Commands whose standard output or error is closed, full or missing."""

import errno
import io
import os
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from console.cli import main
from console.cli.commands import open_console, run
from console.system import streams
from emulator.store.journal import Journal

CASE = Path(__file__).parents[2] / "cases" / "start-request.toml"
MINIMAL = Path(__file__).parents[3] / "resources" / "bots" / "minimal.py"
PRINTING = [["--help"], ["--version"], ["run", "--help"], ["schema"], ["run", CASE], ["run", CASE, "--json"]]


class Failing(io.RawIOBase):
    """It takes `room` writes."""

    def __init__(self, number, room=0):
        self.number, self.room = number, room

    def writable(self):
        return True

    def write(self, data):
        if (room := self.room) <= 0:
            raise OSError(self.number, os.strerror(self.number))
        self.room = room - 1
        return len(data)


def status(args, **replaced):
    with pytest.MonkeyPatch.context() as patch:
        for name, stream in replaced.items():
            patch.setattr(sys, name, io.TextIOWrapper(stream) if isinstance(stream, Failing) else stream)
        try:
            main([*map(str, args)])
        except SystemExit as ending:
            return ending.code
    return 0


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:  # Closing it fails if anything is left to write, as Python's exit would.
        yield pipe


@pytest.mark.parametrize("args", PRINTING)
def test_a_closed_pipe_is_no_failure(args, closed_pipe, capsys):
    assert (status(args, stdout=closed_pipe), capsys.readouterr().err) == (0, "")


@pytest.mark.parametrize(("platform", "expected"), [("win32", 0), ("linux", 2)])
def test_windows_calls_a_closed_pipe_an_invalid_argument(platform, expected):
    assert status(["--version"], stdout=Failing(errno.EINVAL), platform=platform) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="it names a pipe as a file")
def test_a_closed_pipe_that_is_named_as_the_file_to_write_is_no_failure(tmp_path, closed_pipe, monkeypatch):
    assert status(["run", CASE, "--session", tmp_path / "s"]) == 0
    with os.fdopen(os.dup(closed_pipe.fileno()), "wb", buffering=0) as pipe:
        monkeypatch.setattr(Path, "write_bytes", lambda _, data: pipe.write(data))
        assert status(["export", tmp_path / "s", "-o", "/dev/stdout"]) == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no full disk here")
@pytest.mark.parametrize("args", PRINTING)
def test_a_full_disk_is_said_once(args, capsys):
    with Path("/dev/full").open("w") as full:
        assert status(args, stdout=full) == 2
    assert capsys.readouterr().err == "openbell: cannot write to standard output: No space left on device\n"


@pytest.mark.parametrize(("number", "expected"), [(errno.EPIPE, 0), (errno.ENOSPC, 2)])
def test_a_run_that_cannot_print_closes_its_session_and_ends_its_bot(tmp_path, monkeypatch, number, expected):
    bots, start = [], run.BotProcess
    monkeypatch.setattr(run, "BotProcess", lambda *args: bots.append(start(*args)) or bots[0])
    args = ["run", CASE, "--session", tmp_path / "s", "--bot", MINIMAL]
    assert status(args, stdout=Failing(number, room=1)) == expected
    assert bots[0].has_ended and [each.name for each in tmp_path.glob("s*")] == ["s"]
    with closing(Journal.open(tmp_path / "s")) as journal:
        assert journal.end().seq and not journal.recovered


def test_the_status_does_not_depend_on_standard_error(closed_pipe):
    assert status(["run", "missing.toml"], stderr=closed_pipe) == 2


@pytest.mark.parametrize("args", PRINTING)
def test_commands_run_with_no_streams_at_all(args):
    assert status(args, stdout=None, stderr=None) == 0
    assert not streams.log_path().exists()


@pytest.fixture
def boxes(qapp, monkeypatch):
    """The text of each message box, which is closed as it appears."""
    seen = []

    def dismiss():
        with suppress(AttributeError):
            seen.append(QApplication.activeModalWidget().text())
            QApplication.activeModalWidget().close()

    monkeypatch.setenv("QT_QPA_PLATFORM", "a screen")
    timer = QTimer(interval=0)
    timer.timeout.connect(dismiss)
    timer.start()
    yield seen
    timer.stop()


def test_with_no_standard_error_a_window_that_cannot_open_says_why_in_a_box(boxes):
    assert status(["<b>missing.toml"], stdout=None, stderr=None) == 2
    assert len(boxes) == 1 and boxes[0].startswith("<b>missing.toml: ")
    assert streams.log_path().read_text() == f"openbell: {boxes[0]}\n"


def test_with_no_standard_error_a_traceback_is_kept(boxes, monkeypatch):
    monkeypatch.setattr(open_console, "open_window", lambda *_, **__: 1 / 0)
    assert status([], stdout=None, stderr=None) == 1
    assert boxes == [f"An error in Openbell (ZeroDivisionError: division by zero). See {streams.log_path()}"]
    assert "Traceback" in streams.log_path().read_text()


def test_a_command_without_a_window_never_waits_on_a_box(boxes):
    assert status(["run", "missing.toml"], stdout=None, stderr=None) == 2
    assert boxes == [] and "missing.toml" in streams.log_path().read_text()
