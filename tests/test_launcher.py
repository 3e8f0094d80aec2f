"""The launcher runs nothing from the user's folder, and lets Openbell stop by itself."""

import runpy
import subprocess
import sys

import pytest

from tests.support.shell import ROOT

LAUNCHER = ROOT / "packaging" / "launch.py"


def test_a_traders_own_modules_are_not_run(tmp_path, monkeypatch):
    for name in ("signal", "console", "click"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('it was run')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    main, printed = runpy.run_path(LAUNCHER)["main"], []

    def run(command):
        printed.append(subprocess.run(command, capture_output=True, text=True, check=True).stdout)

    monkeypatch.setattr("os.execv", lambda _, command: None)
    main.__globals__.update(PYTHON=sys.executable, install=lambda _: None, wait_for=run)
    main(["events", "--help"])
    assert printed[0].startswith("Usage: openbell events")


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot send Ctrl-C to one process there")
def test_ctrl_c_does_not_cut_the_program_short():
    child = "import os, signal, sys; os.kill(os.getppid(), signal.SIGINT); sys.exit(7)"
    waiting = (
        "import runpy, sys; sys.exit(runpy.run_path(sys.argv[1])['wait_for']([sys.executable, '-c', sys.argv[2]]))"
    )
    assert subprocess.run([sys.executable, "-c", waiting, LAUNCHER, child], check=False).returncode == 7
