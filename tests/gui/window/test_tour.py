"""The guided tour, by keys and clicks."""

import shutil

import pytest
from PySide6.QtCore import QPoint, QRect, Qt

from console.desk.user.profile import Profile
from console.window.tour.scratch import Scratch
from console.window.tour.stops import load_script
from tests.support.markets import BARE

STOPS = load_script().stops


@pytest.fixture
def tour(desk):
    desk.open(BARE).trigger("tour")
    return desk


def jump(desk, title):
    number = [stop.title for stop in STOPS].index(title)
    desk.pick_entry("tour_stops", f"{number + 1}. {title}")


def market(desk):
    return desk.clock(), list(desk.window.desk.journal.events())


def check_the_screen(desk):
    window, caption = desk.window, desk.widget("tour_caption")
    light, bar = window.tour.guide.light.place, desk.widget("tour_bar")
    assert window.size().toTuple() == (1366, 768)
    assert light.height() >= window.fontMetrics().height() and window.rect().contains(light)
    assert not light.intersects(QRect(bar.mapTo(window, QPoint()), bar.size()))
    assert caption.font().pixelSize() >= 24 and caption.heightForWidth(caption.width()) <= caption.height()
    assert "another way" not in caption.text()
    ask = desk.widget("tour_ask")
    assert ask.fontMetrics().horizontalAdvance(ask.text()) <= ask.width()


def test_every_stop_forwards_and_back(tour):
    arrivals, told, watched = [], {}, []
    for number, stop in enumerate(STOPS):
        assert tour.text("tour_stops") == f"{number + 1}/{len(STOPS)}  {stop.title}"
        arrivals.append((market(tour), tour.text("tour_caption")))
        assert arrivals[-1][0][1][: len(watched)] == watched, "it goes on from what was watched"
        check_the_screen(tour)
        for _ in range(2):
            if tour.text("tour_next") in ("Show me ▶", "Skip ▶"):
                tour.press("PgDown")
                check_the_screen(tour)
        told[stop.title] = tour.text("tour_caption")
        assert (told[stop.title] != arrivals[-1][1]) == bool(stop.watch)
        watched = market(tour)[1] if stop.title != "Quoting" else []  # The wider quote is not carried on.
        if stop is not STOPS[-1]:
            tour.press("Right")
    assert "30 to buy" in told["An imbalance"] and "You sold 80" in told["Its cure"]
    assert "exceeded 150" in told["A removal"] and "exceeded 290" in told["A complex removal"]
    assert tour.text("tour_next") == "Finish"
    for number, arrival in enumerate(reversed(arrivals[:-1])):
        tour.press("Left" if number % 2 else "PgUp")
        assert (market(tour), tour.text("tour_caption")) == arrival
    assert len(list(tour.window.desk.profile.scratch.rglob("tour-*.openbell"))) == 1


def test_the_person_can_do_it_or_go_another_way(tour):
    jump(tour, "An imbalance")
    before = market(tour)
    tour.press("F12")
    assert any("All your quotes are pulled" in text for text in tour.banners())
    jump(tour, "An imbalance")
    assert market(tour) == before
    tour.press("F5")
    tour.advance(60)
    assert tour.clock() == "09:30:05.500" and tour.text("tour_caption").startswith("An imbalance: 30 to buy")
    tour.press("Right")
    tour.cure("CRUX")
    assert "CRUX is open" in tour.text("tour_caption") and tour.text("tour_next") == "Next ▶"

    jump(tour, "Auto-open")
    tour.set_auto_open("ACME", False)
    tour.advance(60)
    assert "another way" in tour.text("tour_caption")


def test_it_leaves_nothing_behind_and_gives_the_desk_back(desk):
    own = desk.open(BARE).session_file
    desk.pause_on("halt")
    desk.trigger("tour")
    jump(desk, "Auto-open")
    desk.click("tour_leave")
    desk.advance(6)
    assert desk.clock() == "09:30:02.000" and desk.window.desk.clock.running and desk.text("saved") == "not kept"
    assert desk.window.desk.clock.pause_on == {"halt"}
    desk.trigger("rewind_previous")
    desk.trigger("try_again")
    desk.trigger("tour")
    desk.click("tour_leave")
    desk.click("banner_message_return")
    assert desk.session_file == own and list(desk.folder.rglob("*.openbell")) == [own]
    desk.trigger("tour")
    desk.quit()
    profile = Profile(desk.folder)
    assert profile.preferences.recent == list(profile.preferences.summaries) == [str(own.resolve())]
    assert not profile.scratch.exists()


def test_its_market_can_be_kept(tour):
    tour.click("tour_leave")
    tour.click("banner_message_keep")
    assert tour.session_file.parent.name == "sessions" and tour.text("saved") == "saved"
    assert not tour.window.desk.profile.scratch.exists()


def test_another_session_ends_it(tour):
    tour.trigger("restart")
    assert tour.window.tour.guide is None and tour.session_file.parent.name == "sessions"


def test_a_killed_tour_is_swept_up_and_a_running_one_is_not(tour):
    profile = tour.window.desk.profile
    killed = shutil.copytree(tour.session_file.parent, profile.scratch / "killed", copy_function=lambda _, to: to)
    Scratch.sweep(profile)
    assert not killed.exists() and tour.session_file.exists()


def test_unattended_it_goes_round(tour):
    jump(tour, STOPS[-1].title)
    dwell = tour.window.tour.guide.dwell
    assert not dwell.isActive()
    tour.click("tour_auto")
    for _ in range(2):
        assert dwell.isActive()
        dwell.timeout.emit()
        tour.settle()
    assert tour.text("tour_stops").startswith("1/") and dwell.isActive()


def test_the_offer_moves_nothing(desk):
    window = desk.open(BARE).window
    place = window.workspaces.geometry()
    assert desk.banners() == []
    window.tour.offered = True
    desk.advance(1)
    assert window.workspaces.geometry() == place
    window.banners.setAttribute(Qt.WidgetAttribute.WA_UnderMouse)
    desk.click("banner_tour_start")
    assert desk.widget("alerts_calm").isVisible()
    assert desk.text("tour_stops").startswith("1/") and desk.banners() == []


def test_the_removal_is_lit_with_all_its_fills(tour):
    jump(tour, "Re-entry")
    table = tour.widget("removal")
    assert tour.window.tour.guide.light.place.contains(table.mapTo(tour.window, table.rect().center()))
    assert f"the {len(tour.rows('removal'))} fills" in tour.text("tour_caption")
    assert table.verticalScrollBar().maximum() == 0
