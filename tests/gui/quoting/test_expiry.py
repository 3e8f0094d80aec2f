from console.desk.storage.session_loading import unfinished_session
from console.review.debrief.page import render
from emulator.model.units import DAY
from emulator.store.timeline import nights

EXPIRY_DAY = """
edition = 2
date = 2026-12-24
steps = [
  { at = 09:30:00, do = "underlying_open", symbol = "XYZ", price = 51.00 },
  { do = "hold", member = "PMM", symbol = "XYZ", series = "XYZ261224C00050000", qty = 100, price = 0.90 },
  { do = "hold", member = "PMM", symbol = "XYZ", series = "XYZ261224P00055000", qty = 20, price = 4.00 },
  { do = "hold", member = "PMM", symbol = "XYZ", series = "XYZ261224P00050000", qty = -5, price = 0.10 },
  { do = "hold", member = "PMM", symbol = "XYZ", series = "XYZ270115C00050000", qty = 1, price = 2.00 },
  { do = "hold", member = "PMM", symbol = "XYZ", qty = -8000, price = 51.00 },
  { do = "hold", member = "CMM1", symbol = "XYZ", series = "XYZ261224C00050000", qty = -100, price = 0.90 },
]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
cmms = ["CMM1"]
expiries = [2026-12-24, 2027-01-15]
strikes = [50, 55]
"""

ADJUSTED = """
edition = 2
steps = [
  { at = 09:29:45, do = "risk", member = "PMM", symbol = "XYZ", period = 5, volume = 999, percent = 99, vega = 999, delta = 999 },
  { do = "auto_open", member = "PMM", symbol = "XYZ", on = true },
  { do = "auto_quote", member = "PMM", symbol = "XYZ", on = true },
  { do = "hold", member = "PMM", symbol = "XYZ", series = "XYZ1270115C00002000", qty = 4, price = 0.11 },
]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
series = ["XYZ270115C00020000", "XYZ1270115C00002000"]
simulate = { price = 20.00, opening_orders = 0, orders_per_minute = 0 }
"""  # noqa: E501

INDEX = """
edition = 2
date = 2027-01-14
steps = [{ at = 09:30:00, do = "underlying_open", symbol = "SPX", price = 6000.00 }]
[[classes]]
symbol = "SPX"
pmm = "PMM"
series = ["SPX270115C06000000", "SPXW270115C06000000"]
"""


def test_the_desk_shows_what_will_become_shares_and_then_that_it_has(desk):
    desk.open(EXPIRY_DAY)
    assert desk.banners() == ["Expiry tonight: with XYZ at 51.00 your options buy 8,000 shares, leaving you with none."]
    desk.click("banner_expiry_show")
    assert [row["delivers"] for row in desk.rows("positions")] == ["+8,000", "", "+10,000", "0", "-2,000", ""]
    desk.click("control_next_day")
    desk.confirm("control")
    assert desk.banners() == []
    assert [row["qty"] for row in desk.rows("positions")] == ["+1", "0", "0", "0", "0", "+1"]
    assert [row["profit"] for row in desk.rows("positions")] == [
        "+1,050.00",
        "0.00",
        "+1,000.00",
        "+50.00",
        "0.00",
        "0.00",
    ]
    said = "PMM exercises 100 XYZ Dec 24 '26 50 C, with the stock at 51.00: it buys 10,000 shares at 50.00."
    assert said in desk.broadcasts()
    assert not any("CMM1" in text for text in desk.broadcasts())
    assert said.replace("'", "&#39;") in render(desk.window.desk.journal)


def test_a_dismissed_warning_comes_back_before_a_half_days_close(desk):
    desk.open(EXPIRY_DAY)
    assert desk.text("date") == "Dec 24 '26, closes 13:00"
    desk.click("banner_expiry_dismiss")
    desk.advance_to("12:29:59")
    assert desk.banners() == []
    desk.advance(1)
    assert len(desk.banners()) == 1
    desk.advance_to("13:00:00")
    profile = desk.window.desk.profile
    desk.quit()
    assert profile.recent() and unfinished_session(profile) is None


def test_market_control_offers_the_next_trading_day_and_refuses_a_holiday(desk):
    desk.open(EXPIRY_DAY)
    assert desk.text("control_date") == "2026-12-28"
    desk.type("control_date", "2026-12-25")
    desk.click("control_next_day")
    desk.confirm("control")
    assert "(Christmas Day); the next trading day is 2026-12-28" in desk.refusal("control")
    desk.type("control_date", "2026-12-28")
    desk.click("control_next_day")
    desk.confirm("control")
    assert desk.text("date") == "Dec 28 '26"
    assert [midnight for _, midnight in nights(desk.window.desk.journal)] == [4 * DAY]


def test_the_class_panel_changes_settlement_and_the_calendar(desk):
    desk.open(EXPIRY_DAY)
    assert desk.text("settings_exercise") == "American exercise."
    desk.choose("setting_settlement", "cash")
    desk.tick("setting_trading_calendar", False)
    desk.click("settings_apply")
    assert (desk.banners(), desk.text("control_date")) == ([], "2026-12-25")
    desk.click("control_next_day")
    desk.confirm("control")
    assert desk.row("positions", series="XYZ stock")["qty"] == "-8,000"
    assert desk.rows("positions")[0]["profit"] == "+1,050.00"


def test_an_adjusted_series_is_listed_but_not_valued_or_quoted(desk):
    desk.open(ADJUSTED)
    desk.advance_to("09:30:08")
    adjusted, usual = desk.series_state("XYZ1270115C00002000"), desk.series_state("XYZ270115C00020000")
    assert (adjusted["note"], adjusted["theo"], adjusted["bid"]) == ("adjusted", "", "")
    assert usual["bid"] and desk.window.desk.view.classes["XYZ"].phase == "open"
    assert [desk.rows("positions")[1][key] for key in ("theo", "delta", "profit")] == ["adjusted", "", "0.00"]


def test_the_selection_leaves_a_morning_settled_series_whose_date_is_still_listed(desk):
    desk.open(INDEX)
    desk.select_series("SPX270115C06000000")
    desk.click("control_next_day")
    desk.confirm("control")
    assert desk.window.desk.selection.series == "SPXW270115C06000000"
