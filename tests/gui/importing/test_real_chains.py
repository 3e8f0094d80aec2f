def test_a_real_chain_opens_and_trades(desk, real_chains):
    desk.open(real_chains / "cboe_2025_spy_quotedata.csv")
    desk.advance_to("09:29:59")
    assert desk.series_state("SPY251001C00500000")["away"] == "157.10 / 159.91"
    assert desk.row("obligations", symbol="SPY")["wide"] == ""
    desk.advance(6)
    assert desk.class_state("SPY")[::3] == ("Open", "Live")
    assert desk.rows("trades")
