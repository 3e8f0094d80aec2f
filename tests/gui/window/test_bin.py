"""A bin on the desk: pulling all in turns, rewinding, and the debrief."""

import re
from contextlib import closing
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from console.desk.storage import session_loading
from console.desk.user.profile import Profile
from console.review.debrief import page

BIN = """
edition = 2
bin = { classes = 12, series = 20, trouble = false }
steps = [{ at = 09:30:03, do = "gap_stock", symbol = "GUSQ", percent = -8 }]
[defaults]
simulate = { opens_at = 09:30:00 }
"""


@pytest.fixture
def pulling(desk, monkeypatch):
    """Pull all will take one class a turn."""
    monkeypatch.setattr("console.window.strips.panic._PULLED_AT_ONCE", 100)
    monkeypatch.setattr("console.desk.sending.gateway._TURN", 0)
    desk.open(BIN)
    desk.advance_to("09:30:02")
    desk.select_class("DINQ")
    desk.window.desk.clock.paced = True
    return desk


def quoted(view):
    return [symbol for symbol, each in view.classes.items() if each.risk_meters["simple"].quoted]


def test_the_class_on_screen_is_pulled_first_and_the_clock_waits_for_the_rest(pulling, qtbot):
    inner = pulling.window.desk
    then = inner.view.now
    qtbot.mouseClick(pulling.widget("pull_all"), Qt.MouseButton.LeftButton)
    assert len(quoted(inner.view)) == 11
    assert "DINQ" not in quoted(inner.view)
    assert any("Classes to go: 11." in text for text in pulling.window.banners.texts())
    inner.runner.advance(1_000_000)
    assert inner.view.now == then

    qtbot.waitUntil(lambda: not inner.queued)
    assert quoted(inner.view) == []
    assert any("All your quotes are pulled" in text for text in pulling.window.banners.texts())
    pulling.click("resume_all")
    pulling.advance(0.5)
    assert len(quoted(inner.view)) == 12


def test_quitting_in_the_middle_finishes_it(pulling, qtbot):
    qtbot.mouseClick(pulling.widget("pull_all"), Qt.MouseButton.LeftButton)
    assert pulling.window.desk.queued
    path = pulling.window.desk.journal.path
    pulling.quit()
    with closing(session_loading.resume(path)) as again:
        assert again.view.pulled_all is not None
        assert quoted(again.view) == []
        assert not again.diverged


def test_the_debrief_leads_with_the_class_that_went_worst(desk):
    desk.open(BIN)
    desk.advance_to("09:30:05")
    html = page.render(desk.window.desk.journal)
    assert re.search(r"<h2>(.*?)</h2>.*?<tr><td>(\w+)</td>", html, re.S).groups() == (
        "The classes that went worst",
        "GUSQ",
    )


def test_the_debrief_marks_a_class_that_is_still_shut_and_only_names_those_that_opened_at_once(desk):
    by_hand = '{ at = 09:29:50, do = "auto_open", member = "PMM", symbol = "DINQ", on = false }'
    desk.open(BIN.replace("steps = [", f"steps = [{by_hand}, "))
    desk.advance_to("09:30:07")
    html = page.render(desk.window.desk.journal)
    worst, openings = (re.search(f'id="{name}".*?</section>', html, re.S)[0] for name in ("worst", "openings"))
    assert re.search("<td>DINQ</td>.*still shut after 7.0 s", worst)
    assert re.findall(r"<tr><td>(\w+)</td>", openings) == ["DINQ"]
    assert "Opened with no wait (11): " in openings


def test_the_past_exchange_is_rebuilt_only_for_a_class_that_is_shut_and_not_after_leaving(desk, monkeypatch):
    monkeypatch.setattr("console.desk.seeker._FEW_CLASSES", 1)
    by_hand = '{ at = 09:29:50, do = "auto_open", member = "PMM", symbol = "DINQ", on = false }'
    desk.open(BIN.replace("steps = [", f"steps = [{by_hand}, "))
    desk.advance_to("09:30:03")
    desk.select_class("GUSQ")
    inner = desk.window.desk
    desk.window.rewind.seeker.go_to_time(inner.view.now - 1_000_000)
    desk.settle()
    assert inner.market is None
    desk.select_class("DINQ")
    assert inner.market is not None

    inner.runner.advance(1000)
    assert desk.window.jobs.busy
    desk.window.rewind.seeker.back_to_now()
    assert not desk.window.jobs.busy


def test_loading_reports_progress_and_a_cancel_leaves_no_file(tmp_path):
    seen = []

    def progress(done):
        seen.append(done)
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        session_loading.open_file(Path("bin-20"), Profile(tmp_path), progress)
    assert len(seen) > 5
    assert seen == sorted(seen)
    assert not list(tmp_path.rglob("*.openbell"))


def test_greeks_that_take_turns_come_to_the_same_once_the_market_is_paused(desk, qtbot, monkeypatch):
    desk.open(BIN)
    desk.advance_to("09:30:05")
    desk.click("pause")
    exact = [(row["symbol"], row["delta"], row["vega"]) for row in desk.rows("board")]
    total = desk.text("total_vega")
    assert sum(bool(delta) for _, delta, _ in exact) > 5

    monkeypatch.setattr("console.panels.board.overview._POSITIONS_AT_ONCE", 1)
    overview = desk.window.panels["board"].overview
    desk.window.desk.clock.paced = True
    overview.reset()
    monkeypatch.setattr("console.panels.board.class_greeks._TURN", 0)
    desk.window.desk.changed.emit()
    assert desk.window.counts.vega.text() == "Vega …", "a sum over some of the classes would mislead"
    monkeypatch.setattr("console.panels.board.class_greeks._TURN", 0.003)
    qtbot.waitUntil(lambda: not overview.settling)
    assert desk.text("total_vega") == total
    assert [(row["symbol"], row["delta"], row["vega"]) for row in desk.rows("board")] == exact


def run_paced(desk):
    """As under the pacer, but the test moves the clock and does the chores."""
    inner = desk.window.desk
    inner.clock.paced = True
    inner.clock.set_paused(False)
    return inner


def do_chores(inner):
    stages = 0
    while inner.chores:
        inner.chores.do_a_stage()
        stages += 1
    inner.changed.emit()
    return stages


def test_greeks_worked_out_between_frames_are_those_worked_out_at_once(desk, monkeypatch):
    desk.open(BIN)
    desk.advance_to("09:30:05")
    overview = desk.window.panels["board"].overview
    exact = dict(overview.exposures)
    monkeypatch.setattr("console.panels.board.overview._CLASSES_PRICED_AT_ONCE", 1)
    monkeypatch.setattr("console.panels.board.class_greeks.Exposures.rested", True)
    monkeypatch.setattr("console.panels.board.class_greeks._TURN", 60)
    inner = run_paced(desk)
    overview.reset()
    overview.update()
    assert overview.exposures != exact

    exposures = overview._exposures
    while inner.chores:
        assert do_chores(inner) > 1
        if exposures.waiting:
            overview._price_in_turn()
    assert overview.exposures == exact


def test_the_chains_volatilities_stand_until_the_next_are_ready_and_a_pause_renews_them(desk):
    def figures():
        return [(row["call_iv"], row["call_delta"]) for row in desk.rows("chain")]

    desk.open(BIN, (1920, 1080))
    desk.select_class("GUSQ")
    desk.advance_to("09:30:01")
    inner = run_paced(desk)
    inner.runner.advance(1_000_000)
    do_chores(inner)
    before = figures()
    inner.runner.advance(1_500_000)
    assert figures() == before
    assert do_chores(inner) > 1
    renewed = figures()
    assert renewed != before
    inner.clock.set_paused(True)
    assert figures() == renewed

    inner.clock.set_paused(False)
    inner.runner.advance(1_000_000)
    assert inner.chores
    inner.clock.set_paused(True)
    assert not inner.chores


def test_quitting_says_what_it_waits_for(desk, monkeypatch):
    desk.open(BIN)
    saver, status, seen = desk.window.desk.saver, desk.widget("status"), []
    close = saver.close
    monkeypatch.setattr(saver, "close", lambda: (seen.append(status.text()), close()))
    desk.quit()
    assert seen == ["Saving and closing…"]
