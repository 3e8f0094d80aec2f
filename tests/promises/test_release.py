"""What each release gave, wrote and offered still holds. Its files are as it left them: never change one."""

import hashlib
import shutil
from contextlib import closing, suppress

import pytest
from msgspec.structs import replace
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from console.desk.storage import session_loading
from console.drills import catalogue
from emulator import load_scenario
from emulator.files.resources import resource
from emulator.model.units import SECOND
from tests.promises import digests
from tests.promises.digests import RELEASES
from tests.support.shell import call, pytest_in

SESSION_EVENTS = {
    "0.1.0": "4d6bd57f3d5fa4327b983e770a43a693d543dd6742f73a9a79c7890ceff55ca2",
    "0.2.0": "ca6f5bfe6acfe0f027b0760dd2be08486ef59b86522782cab2289ac611fd1dc4",
}
"""The SHA-256 of what each release's `openbell events` printed for its session."""
TESTS_IN_PROJECT = {"0.1.0": 7, "0.2.0": 8}
each_release = pytest.mark.parametrize("release", RELEASES)


@pytest.mark.parametrize(("release", "name"), [(each, name) for each in RELEASES for name in digests.runs(each)])
def test_a_kept_scenario_gives_the_same_events(release, name):
    assert digests.digest(digests.play(release, name)) == digests.kept(release)[name]


@pytest.mark.parametrize("name", ["demo", "bin-20", "bin-50", "bin"])
def test_a_shipped_market_is_loaded_by_its_name_as_in_the_second_release(name):
    assert load_scenario(name) == load_scenario(digests.scenarios("0.2.0")[name])


@pytest.mark.parametrize("path", sorted(resource("drills").glob("*.toml"))[:20], ids=lambda path: path.stem)
def test_a_shipped_drill_plays_in_the_second_edition_as_in_the_second_release(path):
    """Its goals and its wording may have been mended since."""
    ours, kept = catalogue.load(path, 2), load_scenario(digests.scenarios("0.2.0")[path.stem])
    assert replace(ours, drill=None) == replace(kept, drill=None)


def test_the_fixtures_start_on_the_demo_of_the_first_release(openbell_exchange):
    assert openbell_exchange.market.scenario == load_scenario(digests.scenarios("0.1.0")["demo"])


@each_release
def test_its_session_prints_the_same_events_and_goes_on(release, tmp_path, capfd):
    path = shutil.copy(RELEASES[release] / "session.openbell", tmp_path / "kept.openbell")
    assert hashlib.sha256(call(capfd, "events", path).out.encode()).hexdigest() == SESSION_EVENTS[release]
    with closing(session_loading.resume(path)) as opened:
        assert opened.view.classes["CRUX"].phase == "open"
        assert not opened.diverged, opened.remark
        assert any(opened.session.play(opened.view.now + SECOND))


@each_release
def test_a_users_tests_and_an_exported_one_pass(release, tmp_path):
    project = shutil.copytree(RELEASES[release] / "project", tmp_path / "project")
    options = ["--openbell-scenarios", "exported.toml"]
    report = pytest_in(project, "user_tests.py", "exported.toml", *options)
    assert f"{TESTS_IN_PROJECT[release]} passed" in report, report


@each_release
def test_every_object_name_and_shortcut_is_still_there(release, qtbot, openbell_desk):
    window = openbell_desk.window
    released = [line.split("\t") for line in (RELEASES[release] / "window.txt").read_text("utf-8").splitlines()]
    actions = window.findChildren(QAction)
    keys = {(each.objectName(), key.toString()) for each in actions for key in each.shortcuts()}
    assert {(name, key) for name, *shortcuts in released for key in shortcuts} - keys == set()
    assert {name for name, *_ in released if name.startswith("action_")} <= {each.objectName() for each in actions}

    def present():
        return {each.objectName() for kind in (QWidget, QAction) for each in window.findChildren(kind)}

    # A panel may be built only when a test asks for one of its controls. The driver never returns a closed menu.
    found = present()
    for name, *_ in released:
        if name not in found:
            with suppress(AssertionError):
                openbell_desk.widget(name)
            found |= present()
    assert {name for name, *_ in released} - found == set()
