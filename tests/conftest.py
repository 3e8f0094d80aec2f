import gc
import os
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":  # The offscreen platform finds no fonts there by itself.
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%SystemRoot%\Fonts"))

gc.set_threshold(20_000)  # A market makes many objects and hardly any cycles, so collecting often finds little.


def pytest_collection_finish():
    """The modules and the tests last for the whole run, so the garbage collector need not go through them again."""
    gc.freeze()


@pytest.fixture(scope="session")
def unused_paths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("homes")
    return (folder / str(number) for number in count())


@pytest.fixture(autouse=True)
def private_data_folder(monkeypatch, request, unused_paths):
    """No test, and no program that a test starts, touches the user's own sessions. Most tests need no `tmp_path`,
    and each one that pytest makes takes longer than the last."""
    folder = request.getfixturevalue("tmp_path") if "tmp_path" in request.fixturenames else next(unused_paths)
    monkeypatch.setenv("OPENBELL_HOME", str(folder / "home"))


@pytest.fixture(autouse=True)
def no_reserved_keys(monkeypatch):
    """The keys on show are the same on every developer's desktop."""
    monkeypatch.setattr("console.system.keys.system", lambda: "")


@pytest.fixture
def real_chains():
    """A folder of vendors' real files, which are not ours to ship. The tests that read it skip without it."""
    folder = Path(os.environ.get("OPENBELL_CHAINS") or Path(__file__).resolve().parents[2] / "shared" / "chains")
    if not (folder / "expected.json").exists():
        pytest.skip("no real chain files here")
    return folder


@pytest.fixture
def frequent_checkpoints(monkeypatch):
    """So that a short session has many."""
    monkeypatch.setattr("emulator.store.checkpoints.LEAST_SPACING", 150)
    monkeypatch.setattr("emulator.store.checkpoints._BYTES_PER_EVENT", 10**9)
    monkeypatch.setattr("emulator.store.checkpoints._EVENTS_PER_SERIES", 30)


@pytest.fixture
def read_only():
    """A folder, and a context in which nothing in it can be written. Root can write anywhere, so it stands down."""

    @contextmanager
    def locked():
        is_root = os.geteuid() == 0
        folder.chmod(0o555)
        if is_root:
            os.setresuid(65534, 65534, 0)
        try:
            yield
        finally:
            if is_root:
                os.setresuid(0, 0, 0)
            folder.chmod(0o755)

    if not hasattr(os, "setresuid"):
        pytest.skip("it needs Linux's permissions")
    with TemporaryDirectory() as name:
        folder = Path(name)
        yield folder, locked
