import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def private_data_folder(monkeypatch, tmp_path):
    """No test, and no program that a test starts, touches the user's own sessions."""
    monkeypatch.setenv("OPENBELL_HOME", str(tmp_path / "home"))


@pytest.fixture
def real_chains():
    """A folder of vendors' real files, which are not ours to ship. The tests that read it skip without it."""
    folder = Path(os.environ.get("OPENBELL_CHAINS") or Path(__file__).resolve().parents[2] / "shared" / "chains")
    if not (folder / "expected.json").exists():
        pytest.skip("no real chain files here")
    return folder
