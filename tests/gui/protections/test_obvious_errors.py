"""Asking for a review, ruling on it, and the warnings of a price that would not stand."""

import pytest

from tests.emulator.market.test_reviews import quiet
from tests.support.markets import CALL, CLASSES, HIGH_CALL, PUT, away, configure, opened, quote, wide_limits

RULE_ON = configure(obvious_errors="true", fee_maker=0.18)


def lift(order_id, series, price, capacity, qty=10):
    terms = f'series = "{series}", side = "buy", qty = {qty}, price = {price}, iso = true'
    return f'{{ do = "order", id = "{order_id}", member = "EAM1", capacity = "{capacity}", {terms} }}'


@pytest.fixture
def slipped(desk):
    """The user has sold the call and the put a dollar under the away bids, and the higher call at a fair price."""
    prices = (away(CALL, 2.10, 2.20), away(PUT, 3.20, 3.40), away(HIGH_CALL, 0.40, 0.50))
    orders = (lift("a", CALL, 1.10, "priority"), lift("b", PUT, 2.20, "firm"), lift("c", HIGH_CALL, 0.50, "firm"))
    desk.open(opened(RULE_ON, *prices, *orders))
    desk.advance(1)
    return desk


def reviews(desk):
    return [row["review"] for row in desk.rows("trades")]


def test_all_that_look_like_errors_are_asked_about_from_the_alert_and_ruled_on_in_market_control(slipped):
    desk = slipped
    assert desk.banners() == [
        "▲ 2 fills of yours look like obvious errors, $2,000 beyond a fair price. Ask for a review by 09:50:00 [720]"
    ]
    assert reviews(desk) == ["by 09:50:00", "ask by 09:50:00", "ask by 09:50:00"]
    desk.click("banner_errors_ask")
    assert reviews(desk) == ["by 09:50:00", "under review", "under review"]
    assert [text.partition(",")[0] for text in desk.banners()] == ["Under review: 2 trades of yours"]
    assert desk.rule_on_trade(2.10, price="1.10") == desk.rule_on_trade(3.20) == ""
    assert reviews(desk) == ["by 09:50:00", "adjusted, was 2.20", "busted"]
    assert [(row["price"], row["fee"]) for row in desk.rows("trades")[1:]] == [("→ 2.90", "1.80"), ("1.10", "")]
    assert desk.positions() == {"XYZ Jan 15 '27 50 P": -10, "XYZ Jan 15 '27 55 C": -10}
    assert desk.banners()[0].startswith("Rulings on your trades: 1 busted, 1 adjusted. A bust leaves its hedge")
    assert "is adjusted to 2.90: it was 1.00 under a fair bid of 3.20" in desk.broadcasts()[0]
    assert desk.rule_on_trade(1) == "No request for a review awaits a ruling."
    desk.reopen()
    assert reviews(desk) == ["by 09:50:00", "adjusted, was 2.20", "busted"]


def test_a_fill_is_asked_about_once_from_its_menu(slipped):
    assert slipped.request_review(price="0.50") == ""
    assert slipped.request_review(price="0.50").startswith("There has already been a request")
    assert slipped.rule_on_trade(0.40) == ""
    assert reviews(slipped)[0] == "stands"


def test_the_alert_shows_its_fill_and_the_chance_to_ask_ends_after_twenty_minutes(slipped):
    slipped.click("banner_errors_show")
    assert slipped.widget("trades").current().series == PUT
    slipped.advance_to("09:50:01")
    assert (slipped.banners(), reviews(slipped)) == ([], ["", "", ""])
    assert slipped.request_review(price="1.10").startswith("A review must be asked for within 20 minutes")
    assert slipped.request_review() == "No fill that you can still have reviewed looks like an obvious error."


def test_a_dismissed_alert_stays_away_and_the_command_still_asks(slipped):
    slipped.click("banner_errors_dismiss")
    slipped.advance(1)
    assert slipped.banners() == []
    assert slipped.request_review() == ""
    assert len(slipped.rows("control_reviews")) == 2


def test_rewind_shows_the_trade_as_it_stood_before_its_bust(slipped):
    slipped.request_review(price="1.10")
    slipped.advance(5)
    slipped.rule_on_trade(2.10)
    slipped.click_cell("trades", "series", price="0.50")
    slipped.click("trades_rewind")
    assert slipped.positions()["XYZ Jan 15 '27 50 C"] == -10
    assert reviews(slipped)[-1] == "ask by 09:50:00"


def before_the_open(*steps):
    order = (
        f'{{ do = "order", id = "m", member = "E", capacity = "priority", series = "{CALL}", side = "buy", qty = 80 }}'
    )
    first = ('{ at = 09:30:00, do = "underlying_open", symbol = "XYZ", price = 49.50 }', wide_limits("PMM", "XYZ"))
    steps = (*first, wide_limits("CMM1", "XYZ"), quote(CALL, 1.00, 1.10, size=5, member="CMM1"), order, *steps)
    return "steps = [\n" + ",\n".join(steps) + f"\n]\n{CLASSES}"


@pytest.mark.parametrize(("steps", "warned"), [((RULE_ON,), True), ((), False)])
def test_a_typed_opening_offer_and_its_cure_warn_of_a_bust(desk, steps, warned):
    warning = "Selling at 5.00 is 3.90 over a fair offer of about 1.10: the buyer can have it busted or adjusted"
    desk.open(before_the_open(*steps, quote(CALL, 1.00, 1.15)))
    desk.advance(1)
    desk.select_series(CALL, "ask")
    desk.write("5")
    desk.press("Return")
    assert (warning in desk.refusal("chain")) == warned
    desk.confirm("chain")
    desk.rotate("XYZ")
    desk.click_cell("board", "cure", symbol="XYZ")
    assert "You sell 75 at 5.00" in desk.text("board_cure")
    assert (warning in desk.text("board_cure")) == warned


def test_a_high_offer_that_the_opening_would_not_reach_is_not_warned_of(desk):
    desk.open(before_the_open(RULE_ON, quote(CALL, 1.00, 1.10, size=80, member="CMM1"), quote(CALL, 1.00, 1.15)))
    desk.advance(1)
    desk.select_series(CALL, "ask")
    desk.write("5")
    desk.press("Return")
    assert "busted" not in desk.refusal("chain")


def test_a_simulated_markets_ruling_comes_after_the_close(desk):
    desk.open(quiet())
    desk.advance_to("09:30:05")
    desk.send_order(CALL, "buy", 5)
    desk.click("control_close_all")
    desk.confirm("control")
    desk.advance(60)
    assert (reviews(desk), desk.positions()) == (["busted"], {})
