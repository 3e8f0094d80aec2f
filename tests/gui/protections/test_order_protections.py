"""Self-trade prevention and the complex price check, as they show where the user acts."""

import pytest

from tests.support.markets import CALL, HIGH_CALL, away, opened

VERTICAL = "Jan 15 '27 50/55 call vertical"
AGAIN = "Press Enter again to send it."


@pytest.fixture
def trading(desk):
    desk.open(opened())
    desk.select_series(CALL)
    return desk


def switch_on(desk, setting):
    desk.tick(f"setting_{setting}")
    desk.click("settings_apply")


def buy(desk, qty, price, ticket="order"):
    desk.choose(f"{ticket}_side", "Buy")
    desk.type(f"{ticket}_qty", qty)
    desk.type(f"{ticket}_price", price)
    desk.click(f"{ticket}_send")


def quote_the_vertical(desk):
    desk.set_risk("XYZ", book="complex", period=5, volume=999, percent=99, vega=999, delta=999)
    desk.build_strategy({CALL: 1, HIGH_CALL: -1})
    assert desk.quote_strategy(VERTICAL, bid=0.55, ask=0.65, size=20) == ""


def test_without_prevention_an_order_at_the_users_own_offer_waits_for_a_second_click(trading):
    buy(trading, 10, 1.10)
    assert trading.refusal("orders") == f"This would trade with your own offer at 1.10. {AGAIN}"
    assert trading.rows("orders") == []
    trading.click("order_send")
    assert trading.text("orders_note") == "Order o2: 10 filled."


def test_an_order_that_others_fill_first_is_not_questioned(trading):
    trading.send_order(CALL, "sell", 10, 1.08)
    buy(trading, 10, 1.10)
    assert trading.text("orders_note").endswith("10 filled.")


def test_a_new_limit_and_a_typed_quote_are_questioned_too(trading):
    buy(trading, 10, 1.05)
    trading.click_cell("orders", "id", id="o1")
    trading.type("replace_price", 1.10, enter=True)
    assert trading.refusal("orders") == f"This would trade with your own offer at 1.10. {AGAIN}"
    trading.select_series(CALL, "ask")
    trading.write("1.05")
    trading.press("Return")
    assert trading.refusal("chain") == f"This would trade with your own order o1 at 1.05. {AGAIN}"


def test_a_complex_order_is_questioned_on_its_own_book_and_on_the_legs(trading):
    trading.build_strategy({CALL: 1, HIGH_CALL: -1})
    buy(trading, 5, 0.70, "complex_order")
    assert trading.refusal("complex") == f"This could trade with your own Jan 15 '27 50 C offer. {AGAIN}"
    quote_the_vertical(trading)
    buy(trading, 5, 0.65, "complex_order")
    assert trading.refusal("complex") == f"This would trade with your own offer at 0.65. {AGAIN}"


def test_away_quotes_do_not_last_into_the_next_day(desk):
    desk.open(opened(away(CALL, 0.90, 1.20), '{ at = 09:31:00, do = "next_day", date = 2026-12-22 }'))
    assert desk.series_state(CALL)["away"] == "0.90 / 1.20"
    desk.advance(61)
    assert desk.series_state(CALL)["away"] == ""


def test_prevention_removes_the_resting_side_and_says_so(trading):
    switch_on(trading, "self_trade_prevention")
    buy(trading, 10, 1.10)
    assert trading.text("orders_note") == (
        "Self-trade prevention removed your Jan 15 '27 50 C offer. Order o1: 10 resting."
    )
    assert trading.series_state(CALL)["ask"] == ""
    assert trading.quote(CALL, ask=1.10) == ""
    assert trading.text("chain_note") == "Self-trade prevention removed your order o1."
    assert "own order or quote" in trading.broadcasts()[0]
    assert trading.rows("trades") == []


def test_prevention_drops_a_side_of_a_complex_quote(trading):
    switch_on(trading, "self_trade_prevention")
    quote_the_vertical(trading)
    buy(trading, 5, 0.65, "complex_order")
    assert trading.text("complex_note").startswith(f"Self-trade prevention removed your {VERTICAL} offer.")
    row = trading.row("strategies", strategy=VERTICAL)
    assert (row["bid"], row["ask"], row["book"]) == ("0.55", "", "0.65 / –")


def test_the_complex_price_check_refuses_on_the_ticket(trading):
    switch_on(trading, "complex_price_check")
    trading.build_strategy({CALL: 1, HIGH_CALL: -1})
    buy(trading, 5, 1.71, "complex_order")
    trading.click("complex_order_send")
    assert trading.refusal("complex").startswith("1.71 is more than 1.00 through the net price of 0.70")
    assert (trading.text("complex_order_price"), trading.rows("orders")) == ("1.71", [])


def test_a_complex_market_order_says_that_it_stopped_at_the_bound(trading):
    switch_on(trading, "complex_price_check")
    trading.build_strategy({CALL: 1, HIGH_CALL: -1})
    trading.choose("control_complex_side", "Sell")
    trading.type("control_complex_price", 1.80, enter=True)
    buy(trading, 60, "", "complex_order")
    trading.click("complex_order_send")
    assert trading.text("complex_note").startswith("Order o3: 50 filled, 10 cancelled (the rest would have traded")
    assert "complex price check" in trading.broadcasts()[0]
