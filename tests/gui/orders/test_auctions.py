"""Directed orders and auctions, through the Inbox."""

import pytest

from tests.support.markets import CALL, HIGH_CALL, opened


@pytest.fixture
def elected(desk):
    desk.open(opened())
    desk.tick("directed_elect")
    return desk


def direct(desk, qty=20):
    assert desk.send_order(CALL, "buy", qty, 1.10, directed_to="PMM") == ""


def start_auction(desk, kind, qty, price, what="XYZ Jan 15 '27 50 C"):
    desk.choose("auction_kind", kind)
    desk.choose("auction_what", what)
    desk.type("auction_qty", qty)
    desk.type("auction_price", price)
    desk.click("control_auction")
    return desk.refusal("control")


def test_without_the_election_a_directed_order_is_an_ordinary_one(desk):
    desk.open(opened())
    direct(desk)
    assert (desk.rows("inbox"), desk.series_state(CALL)["position"]) == ([], "-20")


def test_a_directed_order_shows_its_sender_guarantee_and_second_and_goes_to_price_improvement(elected):
    direct(elected)
    item = elected.rows("inbox")[0]
    assert (item["kind"], item["left"]) == ("Directed to you", "1.000 s")
    assert item["story"].startswith("From EAM1, 50 guaranteed at 1.10.")
    assert elected.text("inbox_answer") == "Improve price"
    elected.press("F8")
    assert (elected.rows("inbox")[0]["kind"], elected.rows("inbox")[0]["price"]) == ("Auction", "1.09")
    elected.advance(0.5)
    auction, directed = elected.rows("inbox")
    assert "20 traded with you at 1.09 (contra side)" in auction["story"]
    assert directed["story"] == "You entered it into price improvement. [811(c)(3)]"


def test_a_released_order_names_its_paragraph_and_is_broadcast_before_the_maker_trades(elected):
    direct(elected)
    elected.click("inbox_release")
    broadcast, directed = elected.rows("inbox")
    assert (
        directed["story"].startswith("You released it: others at the price go first")
        and "[811(e)(1)]" in directed["story"]
    )
    assert (broadcast["kind"], broadcast["left"]) == ("Broadcast", "1.000 s")
    elected.type("control_response_qty", 5)
    elected.type("control_response_price", "1.10")
    elected.click("control_respond")
    elected.advance(1)
    elected.click_cell("inbox", "story", kind="Broadcast")
    assert "5 traded with EAM2 at 1.10 (pro-rata); 15 traded with you at 1.10" in elected.text("inbox_detail")


def test_a_directed_order_left_alone_is_missed(elected):
    direct(elected)
    elected.advance(1)
    assert elected.row("inbox", kind="Directed to you")["story"].startswith("MISSED")
    assert elected.text("inbox_missed") == "Missed: 1"


@pytest.mark.parametrize(("qty", "kind"), [(20, "Auction"), (21, "Broadcast")])
def test_the_standing_rule_improves_what_is_small_enough_and_releases_the_rest(elected, qty, kind):
    elected.type("directed_size", 20)
    elected.choose("directed_rule", "improve if")
    direct(elected, qty)
    assert elected.rows("inbox")[0]["kind"] == kind


def test_the_election_ends_with_the_day(elected):
    elected.click("control_close_all")
    elected.confirm("control")
    assert not elected.widget("directed_elect").isChecked()


def test_responding_to_an_auction(desk):
    desk.open(opened())
    desk.select_series(CALL)
    assert "inside the NBBO" in start_auction(desk, "Facilitation", 100, "1.20")
    assert start_auction(desk, "Facilitation", 100, "1.08") == ""
    assert desk.rows("inbox")[0]["left"] == "0.500 s"
    desk.type("inbox_qty", 30)
    desk.type("inbox_price", "1.07", enter=True)
    desk.advance(0.5)
    story = desk.rows("inbox")[0]["story"]
    assert "; facilitation: better prices traded first" in story
    assert "30 traded with you at 1.07" in story and "70 traded with EAM1 at 1.08 (contra side)" in story


def test_responding_to_a_complex_auction(desk):
    desk.open(opened())
    desk.build_strategy({CALL: 1, HIGH_CALL: -1})
    assert start_auction(desk, "Facilitation", 50, "0.62", "XYZ Jan 15 '27 50/55") == ""
    desk.press("F8")
    desk.advance(0.5)
    assert "20 traded with EAM1 at 0.62 (contra side); 30 traded with you at 0.62" in desk.rows("inbox")[0]["story"]
    assert desk.series_state(HIGH_CALL)["position"] == "+30"


@pytest.mark.parametrize(("trigger", "kind"), [("directed", "Directed to you"), ("auction", "Auction")])
def test_the_market_pauses_for_what_the_crowd_sends(desk, trigger, kind):
    desk.open()
    desk.tick("directed_elect")
    desk.pause_on(trigger)
    desk.advance(200)
    assert desk.text("pause") == "▶ Run"
    assert desk.widget("inbox").current().kind == kind


def test_an_auction_that_ends_before_its_time_says_how_early_and_why(desk):
    desk.open(opened())
    desk.select_series(CALL)
    assert start_auction(desk, "Price improvement", 20, 1.05) == ""
    desk.advance(0.2)
    assert desk.quote(CALL, bid=1.06) == ""
    item = desk.rows("inbox")[0]
    assert item["left"] == ""
    assert item["story"].startswith("Ended 0.3 s early, as our bid was about to pass its price; 20 traded")
