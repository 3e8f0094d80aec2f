"""Tune's recommendation, from the window."""

import pytest

from console.panels.review.tune.tuner import time_left
from console.review.tune import trial_days
from console.system import worker_pool
from emulator.model.units import SECOND
from tests.support.sessions import small_market_text


@pytest.fixture
def desk(desk, monkeypatch):
    monkeypatch.setattr(worker_pool, "share", lambda tasks, progress, *_: [task(progress) for task in tasks])
    monkeypatch.setattr(trial_days, "ORDINARY_LASTS", 20 * SECOND)
    desk.open(small_market_text())
    desk.advance(35)
    desk.trigger("tune")
    return desk


def test_a_recommendation_is_explained_plotted_and_applied(desk):
    desk.type("tune_delta", "2 300", enter=True)
    assert [row["name"] for row in desk.rows("tune_days")] == ["As played", "delta 2", "delta 300", "delta none"]
    assert desk.row("tune_days", name="delta 300")["verdict"] == "better"
    assert desk.text("tune_reason").startswith("Against no limit, 300 saves $")
    assert desk.rows("tune_advice") == [{"limit": "Delta", "played": "5,000", "range": "about 300", "apply": "Set 300"}]
    assert {"2", "300"} <= set(desk.widget("tune_sides").labels)
    desk.set_risk("XYZ", period=5, volume=777, percent=99, vega=5000, delta=5000)
    desk.click("tune_apply")
    assert (desk.text("risk_delta"), desk.text("risk_volume"), desk.text("tune_delta_now")) == ("300", "777", "now 300")


def test_one_seed_is_not_shown_as_fact(desk):
    desk.type("tune_seeds", 1)
    desk.type("tune_delta", "2")
    desk.type("tune_vega", "2", enter=True)
    assert desk.text("tune_note").endswith("one run may be luck.")
    assert desk.rows("tune")[1]["verdict"] == desk.rows("tune_days")[1]["verdict"] == "cannot tell"
    assert "one limit at a time" in desk.text("tune_notes") and not desk.widget("tune_apply").isEnabled()


def test_the_market_wide_limit_is_put_in_force_and_taken_off_again(desk):
    desk.choose("tune_book", "Market-wide")
    assert (desk.text("tune_removals_now"), desk.widget("tune_delta").isVisible()) == ("now none", False)
    desk.type("tune_seeds", 1, enter=True)
    desk.click_cell("tune_days", "apply", name="removals 1")
    assert desk.text("tune_removals_now") == "now 1"
    desk.click_cell("tune", "apply", name="As played")
    assert desk.text("meter_market") == "off"


def test_the_time_left_is_told_once_there_is_enough_to_go_by():
    assert (time_left(3, 0.5), time_left(20, 0.01)) == ("", "")
    assert (time_left(10, 0.4), time_left(60, 0.25)) == (": about 20 s left", ": about 3 min left")
