"""The debrief's figures, and the page."""

from contextlib import closing

import pytest

from console.review.debrief.page import debrief_of, render
from console.review.debrief.results import Debrief
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.units import OPENING_BELL, SECOND
from emulator.store.journal import Journal
from emulator.store.state import snapshot
from tests.support.markets import BARE, CALL, away, configure, opened
from tests.support.sessions import Page, Recording, random_session, swept_session
from tests.support.shell import call


@pytest.fixture
def report(capfd, tmp_path):
    def write(made):
        assert call(capfd, "report", made.close().journal.path, "-o", tmp_path / "out.html") == (0, "", "")
        return Page(tmp_path / "out.html")

    return write


@pytest.fixture
def play(tmp_path):
    def start(text, *moves, until):
        """Each move is seconds after 09:30, and a command."""
        made = Recording(read_scenario(text)[0], tmp_path / "s")
        for seconds, command in moves:
            made.advance_to(OPENING_BELL + seconds * SECOND)
            made.send(command)
        made.advance_to(OPENING_BELL + until * SECOND)
        return made

    return start


def test_a_removal_with_its_fills_and_the_time_out(report, tmp_path):
    page = report(swept_session(tmp_path / "s"))
    assert (
        "volume 30 exceeded 25 within 5 s [804(g)].\nOut for 7.0 s; re-entered at 09:30:10.000" in page.text["removals"]
    )
    assert [(row[0], row[2], row[6]) for row in page.rows["removals"][1:]] == [
        ("09:30:01.000", "10", "10"),
        ("09:30:02.000", "10", "20"),
        ("09:30:03.000", "10", "▲ 30"),
    ]
    # 40 sold at 1.10, marked at 1.05. Three series of five were quoted for 3 s, and one for 20 more, out of 30.
    assert page.rows["share"][-1][:4] + page.rows["share"][-1][-1:] == ["All", "40", "40", "100.0%", "+200"]
    assert page.rows["obligations"][1][1:] == ["XYZ", "PMM", "30.0 s", "19.3%", "", "SHORT"]
    assert {"svg", "polyline"} <= page.tags
    assert all(link.startswith("#") for link in page.links)


def test_what_held_a_class_up_and_for_how_long(report, play):
    made = play(
        BARE,
        (0, do.UnderlyingOpen("XYZ")),
        (0, do.UnderlyingOpen("ABC")),
        (0, do.Risk("PMM", "XYZ", SECOND, 999, 99.0, 999, 999)),
        (4, do.Quote("PMM", CALL, 100, 10, 110, 10)),
        (4, do.Order("a", "EAM1", "priority", CALL, "buy", 30)),
        (6, do.Rotate("PMM", "XYZ")),
        (13, do.Quote("PMM", CALL, 100, 10, 110, 30)),
        (13, do.Rotate("PMM", "XYZ")),
        until=20,
    )
    xyz, abc, qrs = report(made).rows["openings"][1:]
    assert xyz[:4] == ["XYZ", "09:30:00", "Rotate", "13.0 s"]
    assert [part.strip() for part in xyz[5].split("■")[1:]] == [
        "Waiting for your quote (4.0 s)",
        "Waiting for your Rotate (2.0 s)",
        "Imbalance: 20 to buy at market left unfilled in Jan 15 '27 50 C (7.0 s)",
    ]
    assert (abc[2], abc[5]) == ("did not open", "■ Waiting for its PMM, CMM1 (20.0 s)")
    assert qrs[5] == "Its stock did not open"


def test_a_fill_is_measured_1_10_and_60_seconds_later(report, play):
    moves = [
        (at, do.Quote("PMM", CALL, bid, 50, bid + 10, 50)) for at, bid in ((2, 102), (11, 110), (12, 130), (62, 5))
    ]
    page = report(play(opened(), (1, do.Order("a", "EAM1", "firm", CALL, "buy", 2)), *moves, until=70))
    assert page.rows["markouts"][-1] == ["All", "+5.00", "+3.00", "-5.00", "-25.00"]


def test_an_order_left_to_run_out_is_listed_as_missed(report, play):
    text = opened(configure(routing='"pmm"'), away(CALL, 1.00, 1.05))
    orders = [(at, do.Order(name, "EAM1", "priority", CALL, "buy", 3, 110)) for at, name in ((1, "a"), (2, "b"))]
    page = report(play(text, *orders, (3, do.Handle("PMM", "a", "route")), until=20))
    assert ["Handed to you", "2", "1", "1"] in page.rows["inbox"]
    assert page.rows["inbox"][-1][1:4] == ["Handed to you", "b", "buy 3 XYZ Jan 15 '27 50 C at 1.10"]


def test_markup_stays_text(report, play):
    title, member = "</title><script>alert(1)</script> {{ 7*7 }}", "<img src=x onerror=y>"
    made = play(
        opened().replace('"Open"', f'"{title}"').replace('"PMM"', '"<i>me</i>"'),
        (0, do.Risk("<i>me</i>", "XYZ", SECOND, 1, 99.0, 999, 999)),
        (1, do.Order("<u>", member, "firm", CALL, "buy", 2)),
        until=2,
    )
    page = report(made)
    assert not page.tags & {"script", "img", "i", "u"}
    assert f"Debrief: {title}" in page.text[""]
    assert "<i>me</i>'s desk" in page.text[""]
    assert page.rows["removals"][1][5] == f"{member} (<u>)"


def test_a_session_in_which_nothing_happened(report, tmp_path):
    page = report(Recording(read_scenario(BARE)[0], tmp_path / "s"))
    assert "You did not trade." in page.text["profit"]
    assert "No risk limit removed" in page.text["removals"]


@pytest.mark.parametrize("seed", range(6))
def test_on_random_sessions_it_agrees_with_the_desk_and_the_events(seed, tmp_path):
    made = random_session(tmp_path / "s", seed)
    with closing(Journal.open(tmp_path / "s")) as journal:
        debrief = debrief_of(journal)
        assert render(journal).endswith("</html>")
    assert snapshot.digest(debrief.view) == made.state()
    assert debrief.volume.total() == sum(event.qty for event in made.events if isinstance(event, ev.Trade))
    assert [each.event for each in debrief.removals] == [
        event for event in made.events if isinstance(event, ev.QuotesRemoved) and event.member == "PMM"
    ]
    assert len(debrief.inbox.missed) == made.view.inbox.missed
    assert sum(profit for profit, _ in debrief.profits().values()) == debrief.profit
    assert all(each.waited == each.opened_at - each.since for each in debrief.openings if each.opened_at)
    at_once = Debrief(made.journal.scenario)
    at_once.apply(made.events)
    assert (at_once.finish(made.now).markouts, at_once.time_out) == (debrief.markouts, debrief.time_out)


def test_a_class_that_opened_at_the_last_instant_is_not_said_to_have_stayed_shut(report, play):
    verdicts = {row[1]: row[-1] for row in report(play(opened(), until=0)).rows["obligations"][1:]}
    assert verdicts["XYZ"] == "Only just opened"


def test_a_class_that_fell_short_on_wide_quotes_names_the_first(play):
    made = play(opened(), (5, do.Quote("PMM", CALL, 5, 10, 99900, 10)), until=10)
    with closing(Journal.open(made.close().journal.path)) as journal:
        assert "too wide to count in 1 series. The first was XYZ Jan 15 &#39;27 50 C, 998.95 wide;" in render(journal)
