"""The window shows the terms that a class's symbol gives."""

MARKET = """
edition = 3
classes = [{ symbol = "SPY" }, { symbol = "XYZ" }, { symbol = "NANOS" }]
steps = [{ at = 09:29:45, do = "risk", member = "PMM", symbol = "NANOS", period = 5, volume = 99, percent = 99, vega = 99, delta = 99 },
  { do = "auto_quote", member = "PMM", symbol = "NANOS", on = true }]

[defaults]
pmm = "PMM"
expiries = [2027-01-08]
strikes = [500]
simulate = { price = 500, venues = ["AWAY"] }
"""  # noqa: E501


def test_the_toolbar_has_the_selected_classs_close_and_the_class_panel_moves_it(desk):
    desk.open(MARKET).select_class("SPY")
    assert desk.text("date") == "Dec 21 '26, closes 16:15"
    desk.select_class("XYZ")
    assert desk.text("date") == "Dec 21 '26"
    desk.type("setting_closes_at", "09:30:02", enter=True)
    desk.advance_to("09:30:03")
    assert desk.class_state("XYZ").state == "Closed" != desk.class_state("SPY").state


def test_a_class_with_another_multiplier_says_why_it_has_no_quotes(desk):
    desk.open(MARKET).advance_to("09:30:10")
    desk.select_class("NANOS")
    assert desk.class_state("NANOS").why == "Multiplier 1: not valued, so type any quotes."
    assert not desk.series_state("NANOS270108C00500000")["theo"]
