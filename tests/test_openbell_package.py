"""`import openbell` gives the public API, and hides nothing else."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import console.testing
import emulator
import openbell
import openbell.testing
import packaging
from tests.support.shell import PYTHONPATH, ROOT


@pytest.mark.parametrize(("public", "source"), [(openbell, emulator), (openbell.testing, console.testing)])
def test_it_exports_the_same_objects(public, source):
    assert public.__all__ == source.__all__
    assert [name for name in source.__all__ if getattr(public, name) is not getattr(source, name)] == []


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match=r"'openbell\.testing' has no attribute 'Desk'"):
        _ = openbell.testing.Desk


def test_qt_is_imported_only_for_the_desk_driver(tmp_path):
    program = """
import sys
from openbell.testing import ExchangeDriver
print("PySide6" in sys.modules)
from openbell.testing import DeskDriver
print("PySide6" in sys.modules)
"""
    environment = os.environ | {"PYTHONPATH": PYTHONPATH}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == ["False", "True"], done.stderr


def test_the_packaging_folder_does_not_hide_the_library_of_that_name():
    assert ROOT / "packaging" not in map(Path, packaging.__path__)
