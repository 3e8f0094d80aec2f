"""A session that is being written is copied, and is read by someone who cannot write to its folder."""

import shutil
import sqlite3
import sys
from contextlib import closing

import pytest
from msgspec.structs import replace

from emulator.model.errors import InputError
from emulator.model.units import SECOND
from emulator.store.file import location, log_folding
from emulator.store.journal import Damaged, Journal, SaveError
from emulator.store.session import Session
from tests.support.sessions import BUSY_SCENARIO, folder_contents
from tests.support.shell import call


def play(session, seconds):
    return [event for events in session.play(session.market.now + seconds * SECOND) for event in events]


@pytest.fixture
def wall_clock(monkeypatch):
    now = [1.0]
    monkeypatch.setattr(log_folding, "monotonic", lambda: now[0])
    return now


@pytest.fixture
def running(tmp_path, wall_clock):
    session = Session.start(BUSY_SCENARIO, tmp_path / "s")
    with closing(session.journal):
        yield session


def test_a_copy_without_the_log_is_nearly_current_and_says_that_it_was_in_use(running, wall_clock, tmp_path, capfd):
    events = play(running, 20)
    with closing(Journal.open(shutil.copy(tmp_path / "s", tmp_path / "early"))) as early:
        assert early.copied_in_use
        assert 0 < early.end().seq < len(events)
    wall_clock[0] += log_folding.INTERVAL
    running.journal.keep_current()
    (folder := tmp_path / "sent").mkdir()
    before = shutil.copy(tmp_path / "s", folder / "late"), folder_contents(folder)
    for _ in range(2):
        printed = call(capfd, "events", before[0])
        assert printed.out.count("\n") == len(events)
        assert "copied or moved while it was in use. It is whole up to 09:30:05.000" in printed.err
    assert folder_contents(folder) == before[1]


def test_a_copy_from_before_the_first_commit_says_that_it_was_in_use(running, tmp_path):
    with closing(Journal.open(shutil.copy(tmp_path / "s", tmp_path / "copy"))) as copy:
        assert (copy.end().seq, copy.copied_in_use) == (0, True)
    running.journal.close()
    with closing(Journal.open(tmp_path / "s")) as closed:
        assert not closed.recovered


def test_a_copy_with_its_log_is_whole(running, tmp_path):
    events = play(running, 20)
    for ending in ("", "-wal"):
        shutil.copy(tmp_path / f"s{ending}", tmp_path / f"copy{ending}")
    with closing(Journal.open(tmp_path / "copy")) as copy:
        assert (list(copy.events()), copy.copied_in_use) == (events, False)


def test_an_empty_copy_of_an_earlier_releases_running_session_says_so(tmp_path):
    Journal.create(path := tmp_path / "s", BUSY_SCENARIO).close()
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA journal_mode = WAL")
    with closing(Journal.open(path)) as journal:
        assert journal.copied_in_use


def test_a_torn_copy_names_the_likely_cause(running, tmp_path):
    play(running, 20)
    (tmp_path / "torn").write_bytes((tmp_path / "s").read_bytes()[:-3000])
    with pytest.raises(Damaged, match="perhaps because it was copied while it was being written"):
        Journal.open(tmp_path / "torn")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file go")
def test_nothing_is_committed_to_a_file_that_has_gone(running, tmp_path):
    events = play(running, 1)
    (tmp_path / "s").rename(tmp_path / "renamed")
    with pytest.raises(SaveError, match="moved, renamed or deleted"):
        play(running, 1)
    running.journal.close()
    with closing(Journal.open(tmp_path / "renamed")) as journal:
        assert (list(journal.events()), journal.recovered) == (events, False)


@pytest.mark.parametrize("on_a_network", [False, True])
def test_a_reader_who_cannot_write_follows_a_running_session(read_only, monkeypatch, on_a_network):
    folder, locked = read_only
    monkeypatch.setattr(location, "is_on_a_network", lambda _: on_a_network)
    session = Session.start(BUSY_SCENARIO, folder / "s")
    with closing(session.journal):
        events = play(session, 1)
        with locked():
            reader = Journal.open(folder / "s", write=True)
        with closing(reader):
            for _ in range(3):
                events += play(session, 7)
                assert (list(reader.events()), reader.damage) == (events, [])


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere SQLite may fold its log into the new file")
@pytest.mark.parametrize("folded", [False, True])
@pytest.mark.parametrize("other", ["nothing", "another market", "the same market"])
def test_a_file_that_is_written_over_is_left_as_it_now_is(running, wall_clock, tmp_path, other, folded):
    Journal.create(tmp_path / "other", replace(BUSY_SCENARIO, seed=99) if "another" in other else BUSY_SCENARIO).close()
    content = b"" if other == "nothing" else (tmp_path / "other").read_bytes()
    play(running, 20)
    wall_clock[0] += folded * log_folding.INTERVAL
    running.journal.keep_current()
    (tmp_path / "s").write_bytes(content)
    with pytest.raises(SaveError, match="written over"):
        play(running, 1)
    running.journal.close()
    assert [path.read_bytes() for path in tmp_path.glob("s*")] == [content]


def test_a_later_copy_that_is_put_over_a_resumed_session_is_noticed(running, tmp_path):
    play(running, 1)
    with closing(running.journal.go_on_in(tmp_path / "resumed")) as resumed:
        play(running, 20)
        running.journal.copy_to(tmp_path / "later")
        assert not resumed.is_overwritten
        shutil.copyfile(tmp_path / "later", tmp_path / "resumed")
        assert resumed.is_overwritten


def test_someone_elses_sql_is_not_taken_for_writing_over(running, tmp_path):
    events = play(running, 20)
    with closing(sqlite3.connect(tmp_path / "s")) as db:
        db.executescript("CREATE TABLE mine AS SELECT * FROM trades; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)")
    events += play(running, 1)
    assert list(running.journal.events()) == events


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file go")
def test_the_log_of_a_killed_session_is_watched_before_anything_is_written(running, tmp_path):
    play(running, 20)
    for ending in ("", "-wal"):
        shutil.copy(tmp_path / f"s{ending}", tmp_path / f"killed{ending}")
    with closing(Journal.open(tmp_path / "killed", write=True)) as journal:
        assert not journal.is_gone
        (tmp_path / "killed-wal").unlink()
        assert journal.only_its_log_is_gone


@pytest.mark.parametrize("endings", [("", "-wal"), ("", "-wal", "-shm")])
def test_a_killed_session_opens_whole_in_a_read_only_folder(running, read_only, tmp_path, endings):
    events, (folder, locked) = play(running, 20), read_only
    for ending in endings:
        shutil.copy(tmp_path / f"s{ending}", folder / f"s{ending}")
    with locked(), closing(Journal.open(folder / "s", write=True)) as journal:
        assert (list(journal.events()), journal.recovered, journal.copied_in_use) == (events, True, False)


def test_a_log_is_not_read_across_a_network(running, tmp_path, monkeypatch):
    play(running, 1)
    monkeypatch.setattr("emulator.store.journal.is_on_a_network", lambda _: True)
    with pytest.raises(InputError, match="running on another machine"):
        Journal.open(tmp_path / "s")


@pytest.mark.parametrize(("on_a_network", "pragma"), [(False, "checkpoint_fullfsync"), (True, "fullfsync")])
def test_macos_is_asked_to_empty_the_drives_cache(tmp_path, monkeypatch, on_a_network, pragma):
    monkeypatch.setattr(location, "is_on_a_network", lambda _: on_a_network)
    with closing(Session.start(BUSY_SCENARIO, tmp_path / "s").journal) as journal:
        assert journal.db.execute(f"PRAGMA {pragma}").fetchall() == [(1,)]
