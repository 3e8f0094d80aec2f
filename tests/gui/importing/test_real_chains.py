from tests.support.chain_markets import assert_starts_from


def test_a_real_chain_opens_and_trades(desk, real_chains):
    desk.open(real_chains / "cboe_2025_spy_quotedata.csv")
    desk.advance_to("09:29:59")
    assert_starts_from(desk, "SPY251001C00500000", 15710, 15991, increment=1)
    assert desk.row("obligations", symbol="SPY")["wide"] == ""
    desk.advance(6)
    assert desk.class_state("SPY")[::3] == ("Open", "Live")
    assert desk.rows("trades")
