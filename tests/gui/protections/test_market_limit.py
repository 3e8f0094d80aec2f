"""The market-wide limit, from its editor to reinstatement, and in what is made of the session afterwards."""

from contextlib import closing

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from console.desk.storage.carry_over import carried_over
from console.review.debrief.page import debrief_of, render
from console.review.tune.rerun import rerun
from console.review.tune.study import Grid, plan
from emulator.files.cells.values import parse_time
from emulator.model import commands as do
from emulator.model.units import SECOND
from emulator.store.export import as_test
from emulator.store.journal import Journal
from tests.support.markets import ABC_CALL, CALL, opened, quote, wide_limits

CAUSE = "2 removals exceeded the market-wide limit of 1 within 60 s"
TWO_CLASSES = opened(
    wide_limits("PMM", "ABC"),
    wide_limits("CMM1", "ABC"),
    quote(ABC_CALL, 2.00, 2.10),
    quote(ABC_CALL, 1.90, 2.20, member="CMM1"),
    '{ do = "underlying_open", symbol = "ABC" }',
    '{ do = "rotate", member = "CMM1", symbol = "ABC" }',
)


@pytest.fixture
def limited(desk):
    desk.open(TWO_CLASSES)
    assert desk.text("meter_market") == "off"
    assert desk.set_risk("XYZ", period=5, volume=5, percent=99, vega=99, delta=99) == ""
    assert desk.set_market_risk(period=60, removals=1) == ""
    return desk


def be_removed(desk, after):
    desk.advance(after)
    assert desk.send_order(CALL, "buy", 6, 1.10) == ""


@pytest.fixture
def out(limited):
    """Removed in XYZ at 09:30:01, back at 09:30:02, and out of every class at 09:30:10."""
    be_removed(limited, 1)
    limited.advance(1)
    limited.reenter("XYZ")
    assert limited.quote(CALL, bid=1.00, ask=1.10) == ""
    be_removed(limited, 8)
    return limited


def quotes(desk):
    return [(row["quotes"], row["reenter"]) for row in (desk.row("board", symbol=each) for each in ("XYZ", "ABC"))]


def test_the_meter_counts_ages_and_follows_changes(limited):
    desk = limited
    assert desk.text("meter_market") == "0 of 1"
    be_removed(desk, 1)
    assert desk.text("meter_market") == "1 of 1  ▲"
    assert "86,400" in desk.set_market_risk(period=0, removals=3)
    assert desk.set_market_risk(period=20, removals=3) == ""
    desk.advance(19.9)
    assert desk.text("meter_market") == "1 of 3"
    desk.advance(0.1)
    assert desk.text("meter_market") == "0 of 3"
    desk.switch_off_market_risk()
    assert (desk.text("meter_market"), desk.text("market_risk_period")) == ("off", "")


def test_out_of_every_class_until_the_exchange_answers(out):
    desk = out
    assert desk.banners() == [
        f"▲ Out of every class: ask the exchange's market operations to reinstate you. {CAUSE} [804(g)]: XYZ"
    ]
    assert desk.broadcasts()[0].startswith(f"PMM's quotes are removed in every class: {CAUSE}")
    assert quotes(desk) == [("OUT", ""), ("OUT", "")]
    assert (desk.text("meter_market"), desk.widget("reenter").isEnabled()) == ("2  ▲ exceeded", False)
    desk.press("F9")
    assert desk.refusal("risk") == "The exchange must reinstate you first."

    desk.request_reinstatement()
    assert "will reinstate you in 30 s, at 09:30:40" in desk.banners()[0]
    desk.advance(29.5)
    assert "in 1 s" in desk.reopen().banners()[0]
    desk.advance(0.5)
    assert [text[:20] for text in desk.banners()] == ["▲ XYZ quotes removed"]
    assert quotes(desk) == [("REMOVED", "Re-enter"), ("None", "")]
    assert desk.text("meter_market") == "0 of 1"
    assert desk.quote(ABC_CALL, bid=2.00, ask=2.10) == ""
    assert desk.class_state("ABC").quotes == "Live"


def test_market_control_reinstates_at_once(out):
    assert out.reinstate("CMM1").startswith("CMM1 is not out")
    assert out.reinstate("PMM") == ""
    assert out.class_state("XYZ").quotes == "REMOVED"


def test_with_none_allowed_the_first_removal_pauses_and_says_how_far_it_went(limited):
    limited.set_market_risk(period=60, removals=0)
    limited.pause_on("removal")
    be_removed(limited, 1)
    assert limited.banners()[-1] == "Paused: your quotes were removed in every class."


def test_its_mark_rewinds_to_it(out):
    out.advance(5)
    out.reinstate("PMM")
    out.trigger("rewind")
    timeline = out.widget("timeline")
    assert timeline.marks[-1].kind == "market_removed"
    QTest.mouseClick(timeline, Qt.MouseButton.LeftButton, pos=QPoint(round(timeline.x_of(parse_time("09:30:10"))), 5))
    out.settle()
    assert (out.clock(), out.class_state("ABC").quotes) == ("09:30:10.000", "OUT")


def test_the_debrief_the_export_and_a_new_session_have_it(out):
    out.advance(2)
    out.request_reinstatement()
    out.advance(40)
    view = out.window.desk.view
    out.quit()
    with closing(Journal.open(out.session_file)) as journal:
        page, debrief, kept = render(journal), debrief_of(journal), as_test(journal, journal.end())
        steps = carried_over(journal, view).steps
    (removal,) = debrief.market_removals
    assert [each.at for each in removal.counted] == [parse_time("09:30:01"), parse_time("09:30:10")]
    assert (removal.out, debrief.time_out) == (32 * SECOND, (1 + 42 + 32) * SECOND)
    assert CAUSE in page and "you asked at 09:30:12.000; reinstated at 09:30:42.000" in page
    assert 'event = "market_removed"' in kept and 'event = "reinstated"' in kept
    assert do.MarketRisk("PMM", 60 * SECOND, 1) in [step.command for step in steps]


def test_tune_asks_for_reinstatement_after_a_removal_that_the_session_lacks(limited):
    limited.set_market_risk(period=60, removals=0)
    limited.set_risk("XYZ", period=5, volume=99, percent=99, vega=99, delta=99)
    be_removed(limited, 1)
    limited.advance(59)
    limited.send_order(ABC_CALL, "buy", 3, 2.10)
    limited.quit()
    with closing(Journal.open(limited.session_file)) as journal:
        study = plan(journal, Grid({}, symbol=None, reentry=2 * SECOND))
    removals, time_out, _, contracts = rerun(study, (("volume", 5),), study.scenario.seed)
    assert (removals, time_out, contracts) == (1, 2 * (2 + 30) * SECOND, 6 + 3)
