"""What release 0.1.0 gave, wrote and offered still holds. Its files are as it left them: never change one."""

import hashlib
import shutil
from contextlib import closing

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from console.desk.storage import session_loading
from emulator.model.units import SECOND
from tests.promises import digests
from tests.promises.digests import RELEASE, SCENARIOS
from tests.support.shell import call, pytest_in

SESSION_EVENTS = "4d6bd57f3d5fa4327b983e770a43a693d543dd6742f73a9a79c7890ceff55ca2"
"""The SHA-256 of what that release's `openbell events` printed."""


@pytest.mark.parametrize("name", digests.kept())
def test_a_kept_scenario_gives_the_same_events(name):
    assert digests.digest(digests.play(SCENARIOS[name])) == digests.kept()[name]


def test_its_session_prints_the_same_events_and_goes_on(tmp_path, capfd):
    path = shutil.copy(RELEASE / "session.openbell", tmp_path / "kept.openbell")
    assert hashlib.sha256(call(capfd, "events", path).out.encode()).hexdigest() == SESSION_EVENTS
    with closing(session_loading.resume(path)) as opened:
        assert opened.view.classes["CRUX"].phase == "open"
        assert not opened.diverged, opened.remark
        assert any(opened.session.play(opened.view.now + SECOND))


def test_a_users_tests_and_an_exported_one_pass(tmp_path):
    project = shutil.copytree(RELEASE / "project", tmp_path / "project")
    report = pytest_in(project, "user_tests.py", "exported.toml", "--openbell-scenarios", "exported.toml")
    assert "7 passed" in report, report


def test_every_object_name_and_shortcut_is_still_there(qtbot, openbell_desk):
    window = openbell_desk.window
    names = {each.objectName() for kind in (QWidget, QAction) for each in window.findChildren(kind)}
    keys = {(each.objectName(), key.toString()) for each in window.findChildren(QAction) for key in each.shortcuts()}
    released = [line.split("\t") for line in (RELEASE / "window.txt").read_text("utf-8").splitlines()]
    assert {name for name, *_ in released} - names == set()
    assert {(name, key) for name, *shortcuts in released for key in shortcuts} - keys == set()
