import pytest

from tests.support.markets import CALL, away, opened


def send(desk, side, qty, price="", **more):
    desk.choose("order_side", side)
    for name, value in {"qty": qty, "price": price, **more}.items():
        if value is True:
            desk.tick(f"order_{name}")
        else:
            (desk.choose if name in ("tif", "capacity") else desk.type)(f"order_{name}", value)
    desk.click("order_send")


@pytest.fixture
def trading(desk):
    desk.open(opened(away(CALL, 0.90, 1.08)))
    desk.select_series(CALL)
    return desk


@pytest.mark.parametrize(
    ("price", "more", "terms", "state"),
    [
        (1.02, {}, "Day", "Resting"),
        (1.02, {"tif": "GTC", "display": 2}, "GTC, show 2", "Resting"),
        (1.02, {"tif": "IOC"}, "IOC", "Cancelled: immediate-or-cancel"),
        (1.02, {"tif": "FOK"}, "FOK", "Cancelled: fill-or-kill, and it could not fill whole"),
        (1.02, {"aon": True}, "AON", "Resting"),
        ("", {"stop": 1.20}, "stop 1.20", "Waiting for its stop"),
        (1.10, {"iso": True}, "ISO", "Filled"),
        (1.10, {"no_route": True}, "do not route", "Exposed"),
        (1.10, {"no_expose": True}, "do not expose", "Cancelled: another exchange had a better price"),
    ],
)
def test_each_order_type_from_the_ticket(trading, price, more, terms, state):
    send(trading, "Buy", 10, price, **more)
    if "iso" in more:  # It alone gets past the better away price, to the user's own offer.
        assert "your own offer" in trading.refusal("orders")
        trading.click("order_send")
    assert [(row["terms"], row["state"]) for row in trading.rows("orders")] == [(terms, state)]


def test_refusals_appear_on_the_ticket(trading):
    send(trading, "Buy", 10, 1.02, tif="Opening")
    assert "too late" in trading.refusal("orders")
    send(trading, "Buy", 10, 1.02, tif="Day", capacity="Priority")
    assert trading.refusal("orders") == "PMM is a market maker and may not enter customer orders. [811(b)]"
    assert trading.text("order_price") == "1.02"


def test_replace(trading):
    send(trading, "Buy", 10, 1.02)
    trading.click_cell("orders", "id", id="o1")
    trading.type("replace_qty", 4)
    trading.type("replace_price", 1.04, enter=True)
    assert [(row["price"], row["open"]) for row in trading.rows("orders")] == [("1.04", "4")]
    assert trading.series_state(CALL)["exchange"] == "1.04 / 1.10"


def test_cancel_follows_the_selected_order_through_sorting_and_new_rows(trading):
    for price in (0.80, 0.95, 0.85):
        send(trading, "Buy", 10, price)
    trading.click_cell("orders", "id", price="0.95")
    trading.click_heading("orders", "price")
    send(trading, "Buy", 10, 0.70)
    send(trading, "Buy", 10, 0.99)
    trading.click("order_cancel")
    assert [(row["price"], row["open"]) for row in trading.rows("orders")] == [
        ("0.70", "10"), ("0.80", "10"), ("0.85", "10"), ("0.95", ""), ("0.99", "10"),
    ]  # fmt: skip


def test_cancel_does_nothing_once_the_selected_row_has_gone(trading):
    send(trading, "Buy", 10, 0.80)
    send(trading, "Buy", 10, 0.85)
    trading.click_cell("orders", "id", price="0.80")
    trading.widget("orders").set_filter("0.85")
    trading.click("order_cancel")
    assert trading.refusal("orders") == "Select an order first."
    assert [row["open"] for row in trading.rows("orders")] == ["10"]
