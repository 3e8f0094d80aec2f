"""The pytest plugin, as another project meets it."""

import re

from PySide6.QtGui import QImage

from tests.support.markets import CALL, opened
from tests.support.shell import pytest_in


def test_qt_waits_for_the_desk_and_a_failure_leaves_a_picture_and_a_session(tmp_path, qtbot, openbell_desk):
    (tmp_path / "open.toml").write_text(opened())
    (tmp_path / "test_theirs.py").write_text(f"""
import sys

def test_headless(openbell_exchange):
    assert openbell_exchange.load("open.toml").events("class_opened")
    assert "PySide6" not in sys.modules

def test_fails(openbell_desk):
    openbell_desk.open("open.toml").send_order("{CALL}", "buy", 7)
    assert openbell_desk.class_state("XYZ").state == "Closed"
""")
    report = pytest_in(tmp_path)
    assert "1 failed, 1 passed" in report
    assert QImage(re.search(r"Screenshot: (.*)", report)[1]).width() == 1366
    openbell_desk.open(re.search(r"Open the session with: openbell (.*)", report)[1])
    assert openbell_desk.series_state(CALL)["position"] == "-7"


def test_scenarios_are_collected_only_when_asked_for_and_a_mismatch_shows_the_nearest_event(tmp_path):
    for name, symbol in (("right", "XYZ"), ("wrong", "QRS")):
        (tmp_path / f"{name}.toml").write_text(
            f'expect = [{{ event = "class_opened", symbol = "{symbol}" }}]\n{opened()}'
        )
    assert "no tests ran" in pytest_in(tmp_path)
    (tmp_path / "pytest.ini").write_text("[pytest]\nopenbell_scenarios = *.toml\n")
    report = pytest_in(tmp_path)
    assert "1 failed, 1 passed" in report
    assert re.search(r'did not happen; nearest: .*"symbol":"XYZ"', report)
