"""A scenario and a seed print the same bytes in any process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
RANDOM_PRIORITY = str(ROOT / "tests" / "cases" / "open-random-priority.toml")


def run(arguments, seed, hash_seed):
    command = [sys.executable, "-m", "console", "run", "--json", "--seed", str(seed), *arguments]
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=True).stdout


@pytest.mark.parametrize("arguments", [("--until", "09:30:40"), (RANDOM_PRIORITY,)], ids=["demo", "random priority"])
def test_only_the_seed_decides_the_output(arguments):
    first = run(arguments, seed=7, hash_seed=1)
    assert b'"event":"trade"' in first
    assert run(arguments, seed=7, hash_seed=2) == first
    assert run(arguments, seed=8, hash_seed=1) != first
