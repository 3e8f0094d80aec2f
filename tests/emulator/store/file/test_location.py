"""Sessions on network drives, and under names that a URI must spell out."""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from emulator.store.file import location
from emulator.store.journal import Journal
from tests.support.sessions import BUSY_SCENARIO


@pytest.mark.parametrize(
    ("path", "uri", "remote"),
    [
        (r"\\server\share\a b#1.openbell", "file:////server/share/a%20b%231.openbell", True),
        (r"\\?\UNC\server\share\s", "file:////server/share/s", True),
        (r"C:\Users\Gaël\100%", "file:///C:/Users/Ga%C3%ABl/100%25", False),
        (r"\\?\C:\s", "file:///C:/s", False),
    ],
)
def test_a_windows_path_has_no_host_in_its_uri(path, uri, remote):
    assert location.uri(PureWindowsPath(path), "mode=ro") == f"{uri}?mode=ro"
    assert location.is_on_a_network(PureWindowsPath(path)) == remote


@pytest.mark.skipif(sys.platform == "win32", reason="there the first name would be a server's")
def test_sqlite_takes_the_uri_of_a_share(tmp_path):
    share = PureWindowsPath(f"/{tmp_path}/a?b")  # Two slashes at the start mean one here.
    with pytest.raises(sqlite3.OperationalError, match="invalid uri authority"):
        sqlite3.connect(f"file:{share.as_posix()}", uri=True)
    sqlite3.connect(location.uri(share, "mode=rwc"), uri=True).close()
    assert (tmp_path / "a?b").exists()


@pytest.mark.parametrize(
    "mounts",
    [
        location.linux_mounts(
            "/dev/a / ext4 rw 0 0\nx:/y /my\\040net fuse.sshfs rw 0 0\nt /my\\040net/t tmpfs rw 0 0\n"
        ),
        location.bsd_mounts(
            "/dev/a on / (apfs, local)\n//x/y on /my net (smbfs, nodev)\nt on /my net/t (hfs, local)\n"
        ),
        location.bsd_mounts(
            "/dev/a on / (apfs)\nme@x:/y on /my net (macfuse, nodev, mounted by me)\nt on /my net/t (hfs, local)\n"
        ),
    ],
)
def test_the_nearest_mount_decides(mounts, monkeypatch):
    monkeypatch.setattr(location, "_mounts", lambda: mounts)
    paths = ("/home/s", "/my net/s", "/my network/s", "/my net/t/s")
    assert [location.is_on_a_network(PurePosixPath(path)) for path in paths] == [False, True, False, False]


def test_on_a_network_there_is_a_rollback_journal_and_a_broken_commit_is_undone(tmp_path, monkeypatch):
    monkeypatch.setattr(location, "is_on_a_network", lambda _: True)
    with closing(Journal.create(tmp_path / "s", BUSY_SCENARIO)) as journal:
        journal.append([], [], clock := BUSY_SCENARIO.start + 1)
        assert {each.name for each in tmp_path.iterdir()} == {"s", "s-lock"}
        journal.db.execute("PRAGMA cache_size = 1")  # So that the file is written before the commit.
        with journal.writing() as db:
            db.execute("UPDATE session SET value = zeroblob(50000)")
            for ending in ("", "-journal"):
                shutil.copy(tmp_path / f"s{ending}", tmp_path / f"killed{ending}")
    with closing(Journal.open(tmp_path / "killed")) as journal:
        assert (journal.recovered, journal.end().clock, journal.scenario) == (True, clock, BUSY_SCENARIO)
