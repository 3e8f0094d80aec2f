"""Fees on the desk: their settings, each fill's, the positions' and the stock ticket's."""

import pytest

from tests.support.markets import CALL, PUT, configure, opened


@pytest.fixture
def charged(desk):
    desk.open(opened(configure(fee_maker=0.20, stock_fee=0.30, stock_spread=0.04, stock_impact=10)))
    desk.send_order(CALL, "buy", 10)
    return desk


def test_a_fee_is_shown_with_its_fill_and_is_out_of_every_total(charged):
    assert charged.rows("trades")[0]["fee"] == "2.00"
    total = charged.rows("positions")[0]
    assert [total[key] for key in ("edge", "fees", "move", "profit")] == ["+50.00", "-2.00", "0.00", "+48.00"]
    assert charged.text("profit") == "P&L +48"
    assert charged.text("profit_split") == "P&L +48 = edge captured +50, fees -2, market move 0"


def test_a_changed_fee_applies_to_later_fills_only(charged):
    charged.type("setting_fee_maker", "-200", enter=True)
    assert "a fee must be from -100.00" in charged.refusal("settings")
    charged.type("setting_fee_maker", "-0.15", enter=True)
    charged.send_order(PUT, "buy", 4)
    assert [row["fee"] for row in charged.rows("trades")] == ["-0.60", "2.00"]
    assert charged.rows("positions")[0]["fees"] == "-1.40"


def test_the_stock_ticket_says_what_a_trade_will_cost_and_what_it_did(charged):
    charged.type("stock_qty", 2000)
    assert charged.text("stock_costs").endswith("buy 2,000 $46.00, sell 2,000 $46.00")
    charged.click("stock_buy")
    assert (
        charged.text("positions_note")
        == "Bought 2,000 XYZ at 49.52. It cost $46.00: $40.00 in slippage, $6.00 in fees."
    )
    # The next $99,000 pushes the price by 10 x 2/3 x the root of 0.098, or 2.1 basis points, on average: 1.02 cents.
    assert charged.text("stock_costs").endswith("buy 2,000 $86.00, sell 2,000 $46.00")
    charged.click("stock_buy")
    assert "at 49.54. It cost $86.00" in charged.text("positions_note")
    charged.type("stock_qty", "lots")
    cost = charged.text("stock_costs").removeprefix("Slippage and fee: hedge now ")
    charged.click("hedge")
    assert f"It cost {cost}:" in charged.text("positions_note")
