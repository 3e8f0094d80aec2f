"""Workers import nothing of the user's, and say truly why they failed."""

import json
import operator
import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from console.system import worker_pool
from emulator.model.errors import InputError
from tests.support.shell import PYTHONPATH, ROOT


def share(source):
    """Have a worker evaluate some source, since it cannot import a test's functions."""
    return worker_pool.share([partial(next, map(eval, [source]))], lambda _: None)


def test_an_error_in_a_task_is_given_with_its_traceback():
    with pytest.raises(worker_pool.WorkerError, match="TypeError: unsupported operand") as raised:
        worker_pool.share([partial(operator.add, 1)], lambda _: None)
    assert "Traceback" in raised.value.__notes__[0]


@pytest.mark.skipif(sys.platform == "win32", reason="there every end is a status")
@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("__import__('os')._exit(3)", "it stopped with status 3"),
        (f"__import__('signal').raise_signal({int(signal.SIGTERM)})", "it got the signal “Terminated"),
        ("bytearray(1 << 60)", "ran out of memory"),
    ],
)
def test_a_worker_that_ends_is_not_blamed_on_memory_without_cause(source, cause):
    with pytest.raises(InputError, match=cause):
        share(source)


def test_a_traders_own_modules_are_not_run_but_a_bot_still_finds_those_beside_it(tmp_path):
    for name in ("signal", "pickle", "random", "multiprocessing"):
        (tmp_path / f"{name}.py").write_text("open('was-run', 'w')")
    (bots := tmp_path / "bots").mkdir()
    (bots / "bot.py").write_text("import mine")
    (bots / "mine.py").write_bytes((ROOT / "resources" / "bots" / "minimal.py").read_bytes())
    arguments = ["run", "--seeds", "1", "--until", "09:29:46", "--json", "--bot", "bots/bot.py"]
    (script := bots / "openbell").write_text("from console.__main__ import main\nif __name__ == '__main__': main()")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    done = subprocess.run(
        [sys.executable, script, *arguments],
        cwd=tmp_path,
        env=environment | {"PYTHONPATH": PYTHONPATH},
        capture_output=True,
    )
    assert (done.returncode, done.stderr, (tmp_path / "was-run").exists()) == (0, b"", False)
    assert json.loads(done.stdout) and b"mine" not in done.stdout
