"""Running the command line, in this process or in a new one."""

import subprocess
import sys
from typing import NamedTuple

from console.cli import main

COMMAND = [sys.executable, "-m", "console"]


class Result(NamedTuple):
    status: int
    out: str
    err: str


def call(capture, *args):
    """`capture` is pytest's `capfd`."""
    try:
        main([str(arg) for arg in args])
        status = 0
    except SystemExit as ending:
        status = ending.code
    return Result(status, *capture.readouterr())


def spawn(*args, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, args)], capture_output=True, text=True, check=False, timeout=300, **options
    )
    return Result(done.returncode, done.stdout, done.stderr)
