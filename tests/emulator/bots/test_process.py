import os
import shlex
import socket
import subprocess
import sys
from contextlib import closing, suppress
from types import SimpleNamespace

import pytest

from emulator.bots import pipes, process
from emulator.bots.process import BotProcess, Program, arguments_of
from emulator.files.scenarios.reader import read_scenario
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.store.session import Session
from tests.support.bots import market, program, purchase
from tests.support.shell import COMMAND, PYTHONPATH


def played(path, timeout=30):
    session = Session.start(read_scenario(market(purchase("09:30:05")))[0], None)
    with closing(BotProcess(Program(str(path)))) as bot:
        runner, bot.grace = bot.runner_for(session), 0.05
        runner.advance_to(session.market.now)  # Python's start is not what is being timed.
        bot.program = bot.program._replace(timeout=timeout)
        runner.advance_to(session.market.scenario.until)
    return session.commit()


@pytest.mark.parametrize("kind", [pipes.Pipes, pipes.RelayedPipes] if os.name == "posix" else [pipes.RelayedPipes])
@pytest.mark.parametrize(
    ("then", "why"),
    [
        ("sys.exit(0)", "it exited with status 0"),
        ("1 / 0", "it exited with status 1, after saying “ZeroDivisionError: division by zero”"),
        ("print('{\"steps', end=''); sys.exit(3)", 'it exited with status 3, in the middle of “{"steps”'),
        ("print('debug: 5', flush=True)", "it wrote a line that is not JSON: “debug: 5”"),
        ("os.write(1, b'{\"steps\": []}\\nmore\\n'); input()", "it wrote out of turn: “more”"),
        ("[sys.stdout.write('x' * 4096) for _ in iter(int, 1)]", "it flooded Openbell with over 1 MB, from “xxx"),
        ("time.sleep(600)", "it did not answer within 0.3 s (does it flush its output?)"),
    ],
)
def test_each_way_of_failing(tmp_path, monkeypatch, kind, then, why):
    monkeypatch.setattr(process, "LONGEST_LINE", 1 << 20)
    monkeypatch.setattr(process, "open_pipes", kind)
    events = played(program(tmp_path, f"if at >= '09:30': {then}"), 0.3 if "sleep" in then else 30)
    (lost,) = (each for each in events if isinstance(each, ev.Disconnected))
    (purge,) = (each for each in events if isinstance(each, ev.QuotesPulled))
    assert lost.why.startswith(why)
    assert purge.at == lost.purge == lost.at + 15_000_000


def test_steps_that_were_sent_before_it_exited_still_arrive(tmp_path):
    bot = program(tmp_path)
    bot.write_text(bot.read_text().partition("for line")[0])
    assert [each.seller for each in played(bot) if isinstance(each, ev.Trade)] == ["PMM"]


def test_much_standard_error_neither_blocks_it_nor_is_kept(tmp_path):
    events = played(program(tmp_path, "print('noise\\n' * 50_000, 'y' * 500_000, file=sys.stderr)"))
    assert not [each for each in events if isinstance(each, ev.Disconnected)]


def test_a_python_bot_reads_and_writes_utf_8_whatever_the_system_prefers(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    (tmp_path / "echo.py").write_text("import sys\ntext = input()\nprint(len(text), flush=True)\nsys.exit(text)")
    with closing(BotProcess(Program(str(tmp_path / "echo.py"), timeout=30))) as bot:
        bot.grace = 30
        bot.ask("“Gaël” 東\n".encode())
        assert int(bot.answer(None)) == 8
    assert list(bot.remarks) == ["“Gaël” 東"]


def test_on_windows_a_backslash_is_itself_however_it_is_quoted(monkeypatch):
    monkeypatch.setattr(process, "sys", SimpleNamespace(platform="win32"))
    words = arguments_of(r"""C:\bots\a.exe '\\desk\my share' "D:\Pat O'Neil\" #1""")
    assert words == [r"C:\bots\a.exe", r"\\desk\my share", "D:\\Pat O'Neil\\", "#1"]


def test_a_command_is_split_but_no_shell_reads_it(tmp_path):
    spaced = program(tmp_path, name="my bot.py")
    assert arguments_of(str(spaced)) == [sys.executable, str(spaced)]
    assert arguments_of(f"{shlex.quote(spaced.as_posix())} 'a b'")[1:] == [str(spaced), "a b"]
    assert arguments_of("run $HOME; echo *") == ["run", "$HOME;", "echo", "*"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [(" ", "is empty"), ("'open", "cannot be split"), ("none.py", "no such file"), ("no-such-bot x", "be started")],
)
def test_a_command_that_cannot_be_run_says_why(command, cause):
    with pytest.raises(InputError, match=cause):
        BotProcess(Program(command))


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_neither_a_stubborn_bot_nor_its_child_outlives_openbell(tmp_path, ending):
    """Each holds a connection open, so its end is theirs."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        hold = (
            "import signal, socket, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); "
            f"held = socket.create_connection({server.getsockname()}); time.sleep(600)"
        )
        stubborn = program(tmp_path, f"import subprocess\nsubprocess.Popen([sys.executable, '-c', {hold!r}])\n{hold}")
        (tmp_path / "market.toml").write_text(market())
        command = [*COMMAND, "run", tmp_path / "market.toml", "--bot", stubborn, "--bot-timeout", "99"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": PYTHONPATH}, **quiet) as openbell:
            try:
                connections = [server.accept()[0] for _ in range(2)]
            finally:
                getattr(openbell, ending)()
    for each in connections:
        each.settimeout(30)
        with each, suppress(ConnectionResetError):  # Which is how Windows tells it.
            assert each.recv(1) == b""
