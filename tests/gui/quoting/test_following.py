"""The user's curves follow the market, or are held, in the window."""

import pytest

from tests.support.markets import CALL, SIMULATED


@pytest.fixture
def auto(desk):
    desk.open(f"edition = 3\n{SIMULATED}")
    desk.advance_to("09:30:01")
    desk.select_series(CALL)
    return desk


def level(desk):
    return float(desk.text("curve_level"))


def shock(desk, points):
    desk.tick("control_informed", False)
    desk.type("control_shock_points", points)
    desk.click("control_shock")
    desk.advance(2)


def test_the_curve_and_the_chain_follow_a_shock(auto):
    before, theo = level(auto), float(auto.series_state(CALL)["theo"])
    assert auto.text("curve_every") == "Follow every 1 s"
    assert auto.text("curve_following") == "Every expiry follows."
    shock(auto, "5")
    assert level(auto) == pytest.approx(before + 5, abs=1)
    assert float(auto.series_state(CALL)["theo"]) > 1.1 * theo


def test_a_held_curve_stays_and_says_that_the_market_has_left_it(auto):
    assert not auto.follow_curves("XYZ", 0)
    before = level(auto)
    assert auto.text("curve_following") == "Every expiry is held."
    assert auto.class_state("XYZ").quotes == "Live, held"
    shock(auto, "2")
    assert level(auto) == pytest.approx(before, abs=0.02)
    assert auto.text("curve_following") == "Off the market: Jan 15 '27."
    auto.trigger("curve_follow")
    auto.advance(1)
    assert level(auto) == pytest.approx(before + 2, abs=1)
    assert auto.text("curve_following") == "Every expiry follows."


def test_steering_holds_an_expiry_and_undo_lets_it_follow_again(auto):
    before = level(auto)
    auto.click("level_up")
    assert auto.text("curve_following") == "Jan 15 '27 is held."
    assert auto.undo().startswith("Undone: curve change")
    assert auto.text("curve_following") == "Every expiry follows."
    assert level(auto) == pytest.approx(before, abs=0.1)
    auto.redo()
    assert "is held" in auto.text("curve_following")
    steered = level(auto)
    auto.follow_curves("XYZ", 5)
    assert auto.text("curve_following") == "Every expiry follows."
    auto.undo()
    assert (auto.text("curve_every"), level(auto)) == ("Follow every 1 s", steered)
    auto.click("curve_fit")
    assert auto.text("curve_following") == "Every expiry follows."
    auto.undo()
    assert "is held" in auto.text("curve_following") and level(auto) == steered


def test_choosing_the_same_interval_again_releases_a_held_expiry(auto):
    auto.click("level_up")
    auto.follow_curves("XYZ", 1)
    assert auto.text("curve_following") == "Every expiry follows."


def test_a_reopened_session_has_the_same_curves(auto):
    shock(auto, "5")
    auto.follow_curves("XYZ", 15)
    before = level(auto)
    auto.reopen()
    auto.select_series(CALL)
    assert (level(auto), auto.text("curve_every")) == (before, "Follow every 15 s")
