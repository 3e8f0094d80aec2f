"""The installed program on an X server of its own, driven by xdotool."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.markets import BARE

PROGRAM = shutil.which("openbell", path=Path(sys.executable).parent)
pytestmark = pytest.mark.skipif(
    not (PROGRAM and shutil.which("Xvfb") and shutil.which("xdotool")),
    reason="it needs Xvfb, xdotool and an installation",
)


@pytest.fixture
def on_a_display():
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
        server.terminate()


def test_a_morning_by_real_keys_and_a_real_click(on_a_display, tmp_path):
    def xdotool(*args):
        return subprocess.run(["xdotool", *args], env=on_a_display, check=True, capture_output=True, timeout=60).stdout

    (scenario := tmp_path / "bare.toml").write_text(BARE)
    with subprocess.Popen([PROGRAM, scenario], env=on_a_display, cwd=tmp_path, stderr=subprocess.PIPE) as program:
        try:
            window = xdotool("search", "--sync", "--onlyvisible", "--name", "Bare.*Openbell").split()[0]
            xdotool("windowfocus", "--sync", window, "mousemove", "600", "400", "click", "1", "key", "ctrl+3")
            xdotool("type", "5\t\t100\t50\t100\t100")
            xdotool("key", "Return", "ctrl+2", "ctrl+Next")
            xdotool("type", "1.00/1.10")
            xdotool("key", "Return", "ctrl+m", "o", "ctrl+m", "o", "F7")  # The first brings the form forward.
            xdotool("mousemove", "1300", "34", "click", "1", "key", "ctrl+q")  # PULL ALL QUOTES, at the top right.
            assert program.wait(60) == 0
        finally:
            program.kill()
        assert program.stderr.read() == b""

    (session,) = (tmp_path / "home" / "sessions").iterdir()
    printed = subprocess.run([PROGRAM, "events", session], check=True, capture_output=True).stdout
    events = {event["event"]: event for event in map(json.loads, printed.splitlines())}
    assert (events["risk_set"]["volume"], events["quoted"]["ask"]) == (100, "1.10")
    assert (events["class_opened"]["symbol"], events["quotes_pulled"]["reason"]) == ("XYZ", "requested")
