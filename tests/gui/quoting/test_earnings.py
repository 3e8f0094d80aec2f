"""The instructor sets an earnings date, and the trader sees it."""

from contextlib import closing

import pytest

from console.desk.storage.carry_over import carried_over
from console.views.volatility.earnings import earnings_move
from emulator.store.journal import Journal
from tests.bench.truths.markets import Played
from tests.support.markets import CALL, PUT, SIMULATED


def test_an_earnings_date_is_shown_until_it_is_cleared(desk):
    desk.open(f"edition = 3\n{SIMULATED}")
    desk.advance_to("09:30:01")
    desk.select_series(CALL)
    before = float(desk.text("curve_level"))
    assert "no earnings date to clear" in desk.set_earnings("XYZ", None)
    assert "the next is 2027-01-11" in desk.set_earnings("XYZ", "2027-01-09")
    assert not desk.set_earnings("XYZ", "2027-01-11", 9)
    assert desk.text("control_earnings_state").startswith("Earnings before the open on Jan 11 '27: ±")
    assert any("will report its earnings" in str(row) for row in desk.rows("broadcasts"))
    desk.select_series(CALL)
    assert desk.widget("expiries").tabText(0) == "Jan 15 '27 E"
    assert float(desk.text("curve_level")) > before + 5
    assert not desk.set_earnings("XYZ", None)
    desk.select_series(CALL)
    assert desk.widget("expiries").tabText(0) == "Jan 15 '27"


def test_the_report_is_broadcast_as_having_come_overnight(desk):
    desk.open(f"edition = 3\n{SIMULATED}").advance_to("09:30:01")
    desk.set_earnings("XYZ", "2026-12-22")
    for button in ("control_close_all", "control_next_day"):
        desk.click(button)
        desk.confirm("control")
    assert [row["time"] for row in desk.rows("broadcasts") if "has reported" in row["text"]] == ["Overnight"]


def test_earnings_and_pins_are_carried_over_to_a_new_session(desk):
    desk.open(f"edition = 3\n{SIMULATED}")
    desk.advance_to("09:30:01")
    desk.auto_quote_strategies("XYZ", most=3)
    desk.pin_strategy(desk.build_strategy({CALL: 1, PUT: 1}))
    desk.set_earnings("XYZ", "2027-01-11", 9)
    desk.advance(1)
    desk.reopen()
    old, path = desk.window.desk.view, desk.session_file
    desk.quit()
    with closing(Journal.open(path)) as journal:
        played = Played(carried_over(journal, old))
    played.to(3)
    was, now = old.classes["XYZ"], played.view.classes["XYZ"]
    assert (now.most_strategies, now.pinned) == (3, was.pinned) != (3, ())
    assert earnings_move(played.view, now) == pytest.approx(earnings_move(old, was), rel=0.1)
    assert played.theos()[CALL] == pytest.approx(old.series[CALL].valued.theo, rel=0.05)
