"""The debrief, Tune and Keep it as a test, from the window."""

import multiprocessing

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support.markets import CALL
from tests.support.sessions import Page, swept
from tests.support.shell import call

TITLE = "<h1>Mine & [*] yours</h1>"


@pytest.fixture
def desk(desk):
    """Removed at 09:30:03, and back at 09:30:10."""
    desk.open(swept().replace('"Open"', f'"{TITLE}"'))
    desk.advance(10)
    desk.reenter("XYZ")
    desk.quote(CALL, bid="1.00", ask="1.10", bid_size=50, ask_size=50)
    desk.advance(20)
    return desk


def test_the_debrief_is_of_the_session_on_the_desk(desk, tmp_path):
    desk.press("Ctrl+J")
    desk.pick_file(path := tmp_path / "debrief.html")
    assert (desk.banners(), desk.text("banner_message_view")) == ([f"Saved {path}."], "Open it")
    page = Page(path)
    assert f"Debrief: {TITLE}" in page.text[""]
    assert TITLE in desk.window.windowHandle().title()
    assert "Out for 7.0 s" in page.text["removals"]
    assert f"P&L {page.rows['share'][-1][-1]}" == desk.text("profit")


def test_keeping_it_as_a_test_stops_at_the_moment_on_view(desk, tmp_path, capfd):
    desk.press("Ctrl+Shift+E")
    desk.pick_file(whole := tmp_path / "whole.toml")
    desk.press("Ctrl+[")
    desk.press("Ctrl+Shift+E")
    desk.pick_file(part := tmp_path / "part.toml")
    assert [path.read_text("utf-8").count('event = "trade"') for path in (whole, part)] == [4, 3]
    assert call(capfd, "run", whole, "--json") == call(capfd, "events", desk.session_file)
    assert call(capfd, "run", part).out.endswith("Every expectation was met.\n")


def test_tuning_shows_each_choice_and_applies_one_with_a_click(desk):
    desk.press("Ctrl+Shift+J")
    assert (desk.text("tune_volume_now"), desk.text("tune_volume")) == ("now 25", "")
    desk.type("tune_volume", "5 0", enter=True)
    assert desk.text("tune_note") == "✕ Volume: a limit is above zero, not '0'."
    desk.type("tune_volume", "5 25 99", enter=True)
    assert [(row["name"], row["removals"], row["time_out"], row["contracts"]) for row in desk.rows("tune")] == [
        ("As played", "1", "7.0 s", "40"),
        ("volume 5", "2", "14.0 s", "20"),
        ("volume 25", "1", "7.0 s", "40"),
        ("volume 99", "0", "0.0 s", "50"),
    ]
    assert f"P&L {desk.rows('tune')[0]['profit']}" == desk.text("profit")
    assert "re-entry after 7 s" in desk.text("tune_model")
    assert [x for x, _ in desk.widget("tune_plot").chart.curves[0].points] == [14, 7, 0]
    desk.click_cell("tune", "apply", name="volume 99")
    assert (desk.text("tune_note"), desk.text("risk_volume")) == ("In force in XYZ: volume 99.", "99")
    desk.click_cell("tune", "apply", name="As played")
    assert desk.text("risk_volume") == "25"


def test_a_tuning_can_be_cancelled_and_the_market_runs_meanwhile(desk):
    desk.trigger("tune")
    desk.type("tune_volume", "1..900/1")
    QTest.mouseClick(desk.widget("tune_run"), Qt.MouseButton.LeftButton)
    assert desk.text("tune_note").startswith("901 runs") and desk.widget("tune_progress").isVisible()
    assert desk.window.desk.live
    desk.click("tune_cancel")
    assert (desk.text("tune_note"), desk.rows("tune")) == ("Cancelled.", [])
    desk.quit()
    assert multiprocessing.active_children() == []
