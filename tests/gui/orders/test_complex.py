import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.support.markets import CALL, HIGH_CALL, PUT, configure, opened, wide_limits

VERTICAL = "Jan 15 '27 50/55 call vertical"


@pytest.fixture
def quoting(desk):
    """The legs imply 0.50 to 0.70; the user quotes 20 a side at 0.55 to 0.65."""
    desk.open(opened())
    assert desk.set_risk("XYZ", book="complex", period=5, volume=25, percent=99, vega=99, delta=99) == ""
    desk.build_strategy({CALL: 1, HIGH_CALL: -1})
    assert desk.quote_strategy(VERTICAL, bid=0.55, ask=0.65, size=20) == ""
    return desk


def someone_trades(desk, side, qty, price=""):
    desk.choose("control_complex_side", side)
    desk.type("control_complex_qty", qty)
    desk.type("control_complex_price", price, enter=True)
    assert desk.refusal("control") == ""


def test_build_quote_be_removed_and_reenter_while_the_single_series_quotes_stay(quoting):
    desk = quoting
    row = desk.row("strategies", strategy=VERTICAL)
    assert (row["theo"], row["implied"], row["book"]) == ("0.60", "0.50 / 0.70", "0.55 / 0.65")
    assert desk.class_state("XYZ").complex_quotes == "Live"

    someone_trades(desk, "Buy", 10)
    assert [desk.text(f"meter_{name}") for name in ("volume", "vega", "percent")] == ["20  ▲ 80%", "0", "25"]
    assert desk.class_state("XYZ").complex_quotes == "▲ limit 80%"
    someone_trades(desk, "Buy", 3)
    assert desk.banners() == [
        "▲ XYZ complex quotes removed at 09:30:00.000: volume 26 exceeded 25 within 5 s, in 2 fills [722.04]"
    ]
    assert desk.class_state("XYZ")[3:] == ("Live 60%", "0%", "REMOVED")
    assert desk.series_state(CALL)["ask"] == "1.10"

    desk.choose("risk_book", "Single")
    assert desk.text("meter_volume") == "0"
    desk.click("banner_complex_XYZ_why")
    assert desk.text("meter_volume") == "26  ▲ exceeded"
    assert [(row["qty"], row["volume"]) for row in desk.rows("removal")] == [("10", "20"), ("3", "▲ 26")]
    assert "re-enter" in desk.quote_strategy(VERTICAL, bid=0.55, ask=0.65).lower()
    desk.press("Escape")
    desk.reenter("XYZ", "complex")
    assert desk.quote_strategy(VERTICAL, bid=0.55, ask=0.65) == ""
    assert (desk.banners(), desk.class_state("XYZ").complex_quotes) == ([], "Live")


def test_a_fill_shows_its_legs_and_each_leg_moves_the_position(quoting):
    someone_trades(quoting, "Buy", 4)
    (fill,) = quoting.rows("complex_fills")
    assert (fill["side"], fill["qty"], fill["price"]) == ("sold", "4", "0.65 credit")
    assert fill["legs"].startswith("-4 × 50 C at 1.") and ", +4 × 55 C at 0." in fill["legs"]
    assert (quoting.series_state(CALL)["position"], quoting.series_state(HIGH_CALL)["position"]) == ("-4", "+4")
    assert quoting.text("profit") == "P&L +20"  # Four units, a nickel over the legs' middles.


def test_a_strategy_built_backwards_is_sold_for_a_credit(desk):
    desk.open(opened())
    assert desk.build_strategy({CALL: -1, HIGH_CALL: 1}).startswith(f"Sell the {VERTICAL}, 0.60 credit")
    assert desk.series_state(CALL)["note"] == "SELL 1"
    desk.type("complex_order_price", "0.68")
    assert (desk.text("complex_order_side"), desk.text("complex_order_words")) == ("Sell", "(0.68 credit)")
    payoff = dict(desk.widget("payoff").chart.curves[1].points)
    assert (payoff[50], payoff[55]) == (68, -432)
    desk.click("complex_order_send")
    assert list(desk.rows("complex_book")[0].values())[4:] == ["0.68", "10", "10"]
    desk.click_cell("orders", "id", series=f"XYZ {VERTICAL}")
    desk.type("replace_price", "0.66", enter=True)
    assert desk.row("strategies", strategy=VERTICAL)["book"] == "– / 0.66"
    desk.click("order_cancel")
    assert desk.rows("complex_book") == []


def test_the_halves_of_a_market_cell_sell_and_buy(desk):
    desk.open(opened())
    desk.select_series(CALL, "exchange")
    desk.tick("complex_pick")
    chain = desk.widget("chain")
    cell = chain.visualRect(chain.currentIndex())
    QTest.mouseClick(chain.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(cell.right() - 3, cell.center().y()))
    assert desk.text("complex_draft") == "+1 Jan 15 '27 50 C. Add a leg."
    for _ in range(2):
        QTest.mouseClick(chain.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(cell.left() + 3, cell.center().y()))
    assert desk.text("complex_draft") == "-1 Jan 15 '27 50 C. Add a leg."


def test_legs_that_make_no_strategy_say_why(desk):
    desk.open(opened())
    assert desk.build_strategy({CALL: 4, PUT: 1}).endswith("at most three times the smallest.")
    desk.click("complex_order_send")
    assert desk.refusal("complex").startswith("Select or build a strategy")


def test_every_template_gets_its_name(desk):
    desk.open()
    desk.select_series("ACME 2027-01-15 100 C")
    for template, name in {
        "Vertical": "100/102.5 call vertical", "Calendar": "Feb 19 '27 100 call calendar", "Straddle": "100 straddle",
        "Strangle": "97.5/102.5 strangle", "Risk reversal": "97.5/102.5 risk reversal",
        "Butterfly": "97.5/100/102.5 call butterfly", "Condor": "97.5/100/102.5/105 call condor",
        "Iron condor": "95/97.5/102.5/105 iron condor", "Ratio": "100/102.5 1×2 call ratio", "Box": "100/102.5 box",
    }.items():  # fmt: skip
        desk.choose("complex_template", template)
        assert desk.text("complex_order_strategy").endswith(name)
    desk.select_series("ACME 2027-01-15 115 C")
    desk.click("complex_build")
    assert "not listed" in desk.refusal("complex")


def test_a_net_quote_may_be_zero_or_negative_and_is_pulled_by_itself(quoting):
    assert quoting.quote_strategy(VERTICAL, bid=-0.05, ask=0) == ""
    assert quoting.row("strategies", strategy=VERTICAL)["book"] == "-0.05 / 0.00"
    quoting.click("complex_pull")
    assert quoting.class_state("XYZ")[3:] == ("Live 60%", "0%", "None")


def test_a_legging_order_is_marked_in_the_book(desk):
    desk.open(opened(configure(legging_orders="true"), wide_limits("PMM", "XYZ", "complex")))
    desk.build_strategy({CALL: 1, HIGH_CALL: -1})
    someone_trades(desk, "Buy", 7, "0.63")
    desk.select_series(CALL)
    assert (desk.rows("book")[0]["bid"], desk.rows("book")[0]["bid_size"]) == ("1.03", "L 7")


def test_another_maker_can_be_made_to_quote_a_strategy(quoting):
    quoting.type("control_net_bid", "0.57")
    quoting.click("control_complex_quote")
    assert quoting.row("strategies", strategy=VERTICAL)["book"] == "0.57 / 0.65"


def test_the_demo_has_complex_flow_and_a_complex_removal(desk):
    desk.open()
    desk.advance_to("09:31:50")
    assert desk.class_state("ACME")[3::2] == ("Live", "REMOVED")
    desk.tick("complex_everyone")
    assert any("#" in fill["member"] for fill in desk.rows("complex_fills"))
    desk.click_cell("board", "complex_reenter", symbol="ACME")
    desk.advance(3)
    assert desk.class_state("ACME").complex_quotes.startswith("Live")
    desk.click("complex_auto")
    assert not desk.widget("complex_auto").isChecked() and desk.widget("auto_quote").isChecked()


def test_a_removed_strategy_stays_listed_and_the_next_session_starts_on_the_single_set(quoting):
    someone_trades(quoting, "Buy", 13)
    quoting.click("complex_clear")
    assert quoting.row("strategies", strategy=VERTICAL)["book"] == ""
    quoting.type("inbox_price", "9")
    quoting.trigger("restart")
    assert (quoting.widget("risk_book").currentIndex(), quoting.text("inbox_price")) == (0, "")


def test_a_selected_strategy_may_expire(quoting):
    quoting.click("control_close_all")
    quoting.confirm("control")
    quoting.type("control_date", "2027-01-19")
    quoting.click("control_next_day")
    assert (quoting.text("date"), quoting.rows("strategies")) == ("Jan 19 '27", [])


def test_a_limit_far_through_the_strategys_value_is_asked_about(quoting):
    quoting.type("complex_order_price", "6.10", enter=True)
    assert quoting.refusal("complex").startswith("A bid of 6.10 is 5.50 above") and quoting.rows("orders") == []
    quoting.click("complex_order_send")
    assert len(quoting.rows("orders")) == 1
