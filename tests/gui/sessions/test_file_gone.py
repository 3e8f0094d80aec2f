"""A session whose file is deleted, moved or replaced while it is open loses nothing."""

import shutil
import sys

import pytest

from console.desk.user.profile import Profile
from emulator.store.file.lock import is_locked
from tests.support.markets import CALL, opened

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file go")


def replace(path):
    shutil.copy(path, other := path.with_name("other"))
    other.replace(path)


LOSSES = {
    "deleted": lambda path: path.unlink(),
    "renamed": lambda path: path.rename(path.with_name("renamed.openbell")),
    "replaced": replace,
    "its folder deleted": lambda path: shutil.rmtree(path.parent),
    "its log deleted": lambda path: path.with_name(f"{path.name}-wal").unlink(),
}


@pytest.fixture
def traded(desk):
    desk.open(opened())
    desk.send_order(CALL, "buy", 5)
    desk.advance(3)
    return desk


@pytest.mark.parametrize("loss", LOSSES)
def test_the_market_pauses_and_everything_is_saved_elsewhere(traded, loss, tmp_path):
    desk = traded
    LOSSES[loss](first := desk.session_file)
    assert "see the banner" in desk.send_order(CALL, "buy", 2)
    spare, (banner,) = desk.session_file, desk.banners()
    assert spare != first
    file = "-wal or -shm file" if loss == "its log deleted" else "file"
    assert banner.startswith(f"✕ The market is paused, as its {file} was moved or deleted. All that was shown is safe")
    assert banner.endswith(f"in a spare copy, {spare}.")
    assert (desk.text("saved"), desk.series_state(CALL)["position"]) == ("FILE GONE", "-5")
    desk.click("banner_trouble_elsewhere")
    desk.pick_file(elsewhere := tmp_path / "elsewhere.openbell")
    assert (desk.banners(), desk.text("saved"), desk.session_file, spare.exists()) == ([], "saved", elsewhere, False)
    position = desk.series_state(CALL)["position"]
    assert (desk.reopen().series_state(CALL)["position"], desk.banners()) == (position, [])


def test_a_desk_that_nobody_touches_notices_and_goes_on_in_the_spare(traded, qtbot):
    desk = traded
    desk.session_file.unlink()
    qtbot.waitUntil(lambda: desk.text("saved") == "FILE GONE")
    assert desk.text("pause") == "▶ Run"
    desk.click("banner_trouble_again")
    assert desk.send_order(CALL, "buy", 1) == ""
    assert desk.reopen().series_state(CALL)["position"] == "-6"


def test_rewind_and_save_a_copy_work_straight_after_a_rename(traded, tmp_path):
    desk = traded
    desk.send_order(CALL, "buy", 2)
    desk.trigger("rewind")
    LOSSES["renamed"](desk.session_file)
    desk.type("rewind_time", "09:30:01", enter=True)
    assert (desk.clock(), desk.series_state(CALL)["position"]) == ("09:30:01.000", "-5")
    desk.session_file.unlink()
    desk.trigger("save_copy")
    desk.pick_file(copy := tmp_path / "copy.openbell")
    assert desk.open(copy).series_state(CALL)["position"] == "-7"


def test_quitting_at_once_leaves_it_first_among_the_recent_sessions(traded):
    desk = traded
    desk.session_file.unlink()
    desk.window.close()
    desk.open(Profile(desk.folder).recent()[0])
    assert (desk.clock(), desk.series_state(CALL)["position"], desk.banners()) == ("09:30:03.000", "-5", [])


def test_with_no_room_for_a_spare_it_says_so_and_can_still_be_saved(traded, tmp_path, monkeypatch):
    desk = traded
    monkeypatch.setattr("console.desk.playing.saver.gettempdir", lambda: tmp_path / "nowhere")
    shutil.rmtree(folder := desk.session_file.parent)
    folder.write_text("not a folder")
    desk.advance(1)
    assert (desk.text("saved"), desk.banners()[0][-41:]) == ("NOT SAVED", "No spare copy could be made: do not quit.")
    desk.click("banner_trouble_elsewhere")
    desk.pick_file(tmp_path / "elsewhere.openbell")
    assert desk.reopen().series_state(CALL)["position"] == "-5"


def test_a_copy_taken_while_it_ran_says_so_once(traded, tmp_path):
    desk = traded
    desk.open(shutil.copy(desk.session_file, tmp_path / "copy.openbell"))
    assert desk.banners()[0].startswith("This file was copied or moved while it was in use. It is whole up to 09:")
    assert desk.reopen().banners() == []


def test_a_spare_that_goes_at_once_has_its_own_spare_beside_it(traded, qtbot):
    desk, folder = traded, traded.session_file.parent
    for _ in range(3):
        desk.session_file.unlink()
        qtbot.waitUntil(lambda: desk.session_file.exists())
        assert desk.session_file.parent == folder
    assert desk.reopen().series_state(CALL)["position"] == "-5"


def test_a_deleted_lock_is_taken_again(traded, qtbot):
    desk, path = traded, traded.session_file
    path.with_name(f"{path.name}-lock").unlink()
    qtbot.waitUntil(lambda: is_locked(path))
    assert (desk.send_order(CALL, "buy", 1), desk.banners()) == ("", [])


def test_reopen_works_when_the_link_that_it_was_opened_by_has_gone(traded, tmp_path):
    desk = traded
    desk.quit()
    (link := tmp_path / "link.openbell").symlink_to(desk.session_file)
    desk.open(link)
    link.unlink()
    desk.window.desk.saver.stop_on(ValueError("a slip"))
    desk.settle()
    desk.click("banner_trouble_reopen")
    assert (desk.banners(), desk.series_state(CALL)["position"]) == ([], "-5")


def test_a_file_that_is_written_over_is_not_called_saved(traded, qtbot):
    desk = traded
    desk.trigger("rewind")
    desk.type("rewind_time", "09:30:01", enter=True)
    (path := desk.session_file).write_bytes(b"other")
    qtbot.waitUntil(lambda: desk.text("saved") == "read-only")
    assert desk.banners()[0].startswith(f"Another program has written over {path}, so this session is lost")
    desk.trigger("restart")
    assert (desk.text("saved"), desk.banners()) == ("saved", [])
