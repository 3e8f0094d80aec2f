import pytest

from console.widgets.visibility import in_sight
from emulator.files.resources import resource
from tests.support.markets import CALL, away, configure, opened


@pytest.fixture
def exposed(desk):
    desk.open(opened(away(CALL, 1.00, 1.08)))
    desk.send_order(CALL, "buy", 15, 1.08)
    return desk


@pytest.fixture
def handed(desk):
    desk.open(opened(configure(routing='"pmm"'), away(CALL, 1.00, 1.08)))
    desk.pause_on("handed")
    desk.send_order(CALL, "buy", 15, 1.08)
    desk.advance(5)
    return desk


def test_one_key_answers_an_exposure(exposed):
    exposed.advance(0.05)
    item = exposed.rows("inbox")[0]
    assert (item["kind"], item["left"], item["qty"], item["price"], item["edge"]) == (
        "Exposure",
        "0.100 s",
        "15",
        "1.08",
        "+0.04",
    )
    assert exposed.window.docks["inbox"].windowTitle() == "Inbox (1)"
    exposed.press("F8")
    assert exposed.rows("inbox")[0]["story"] == "You responded: 15 at 1.08. [803.02]"
    exposed.advance(0.1)
    assert exposed.rows("inbox")[0]["story"] == "Ran its time; 15 traded with you at 1.08. [803.02]"


def test_the_bottom_row_stays_in_sight_under_a_response_in_a_short_inbox(desk):
    desk.open(resource("drills/10-exposures.toml")).set_paused(False)
    desk.advance(60)
    desk.workspace("Quoting")
    desk.click_cell("inbox", "kind", qty="10")
    desk.press("F8")
    assert desk.row("inbox")["story"].startswith("You responded")
    inbox = desk.window.panels["inbox"]
    assert in_sight(inbox.standing) and in_sight(inbox.answer) and in_sight(inbox.table)
    assert desk.banners()[0].startswith("Paused: Order “buyer” is exposed")


def test_a_typed_response_and_the_rest_routed(exposed):
    exposed.type("inbox_qty", 5)
    exposed.type("inbox_price", 1.09, enter=True)
    assert "exposed price" in exposed.refusal("inbox")
    exposed.type("inbox_price", 1.07, enter=True)
    exposed.advance(1)
    assert exposed.rows("inbox")[0]["story"].startswith(
        "Ran its time; 5 traded with you at 1.07; 10 routed to AWAY at 1.08"
    )


def test_someone_else_outbids_the_user(exposed):
    exposed.click("inbox_answer")
    exposed.type("control_response_qty", 15)
    exposed.type("control_response_price", 1.06)
    exposed.click("control_respond")
    exposed.advance(1)
    assert "15 traded with EAM2 at 1.06; your response got nothing" in exposed.rows("inbox")[0]["story"]


def test_an_ended_selection_is_never_swapped_for_another_order(exposed):
    exposed.click_cell("inbox", "kind", qty="15")
    exposed.advance(1)
    exposed.send_order(CALL, "buy", 4, 1.08)
    exposed.press("F8")
    assert "has ended" in exposed.refusal("inbox")
    assert exposed.row("inbox", qty="4")["story"].startswith("Another exchange has a better price")


def test_the_standing_rule_needs_its_edge(desk):
    desk.open(opened(away(CALL, 1.00, 1.08, size=500)))
    desk.type("inbox_edge", 0.05)
    desk.type("inbox_size", 6)
    desk.tick("inbox_rule")
    desk.send_order(CALL, "buy", 15, 1.08)
    desk.advance(1)
    desk.type("inbox_edge", 0.04, enter=True)
    desk.send_order(CALL, "buy", 15, 1.08)
    desk.advance(1)
    assert ["6 traded with you" in row["story"] for row in desk.rows("inbox")] == [True, False]


def test_the_market_pauses_inside_an_exposure(desk):
    terms = f'member = "E", capacity = "priority", series = "{CALL}", side = "buy", qty = 5'
    order = f'{{ at = 09:30:02, do = "order", id = "a", {terms} }}'
    desk.open(opened(away(CALL, 1.00, 1.08), order))
    desk.pause_on("exposure")
    desk.advance(60)
    assert (desk.clock(), desk.text("pause_on")) == ("09:30:02.000", "Pause on: exposure")
    assert desk.banners()[0].startswith("Paused: Order a is exposed")
    assert desk.window.docks["inbox"].in_sight
    desk.click("banner_paused_run")
    assert desk.text("pause") == "Pause"


def test_pause_on_an_imbalance_once_and_on_a_removal(desk):
    desk.open()
    desk.pause_on("imbalance", "removal")
    desk.advance(300)
    assert (desk.clock(), desk.text("chain_class")[:4]) == ("09:30:05.000", "CRUX")
    desk.advance(50)
    assert desk.clock() == "09:30:55.000", "the rapid opening's retries name the same imbalance"
    desk.pause_on("imbalance")
    desk.advance(300)
    assert "removed" in desk.banners()[-1]


@pytest.mark.parametrize(
    ("button", "story"),
    [
        ("inbox_answer", "You filled it; 15 traded with you at 1.08."),
        ("inbox_route", "You routed it; 15 routed to AWAY at 1.08."),
        ("inbox_release", "You released it; 15 routed to AWAY at 1.08."),
    ],
)
def test_each_way_to_handle_an_order(handed, button, story):
    assert (handed.rows("inbox")[0]["kind"], handed.rows("inbox")[0]["left"]) == ("Handed to you", "10.000 s")
    handed.click(button)
    assert handed.rows("inbox")[0]["story"].startswith(story)
    assert handed.text("inbox_missed") == "Missed: 0"


def test_an_order_left_too_long_counts_as_missed(handed):
    handed.advance(10)
    assert handed.rows("inbox")[0]["story"].startswith("MISSED")
    assert handed.text("inbox_missed") == "Missed: 1"
