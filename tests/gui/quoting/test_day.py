from tests.support.markets import ABC_CALL, BARE, CALL, PUT, opened


def test_a_halt_and_its_reopening(desk):
    desk.open(opened())
    desk.pause_on("halt")
    desk.click("control_halt")
    assert desk.class_state("XYZ")[::3] == ("HALTED", "None")
    assert desk.banners()[0].startswith("Paused: XYZ is halted")
    desk.send_order(CALL, "buy", 5)
    desk.quote(CALL, bid=1.20, ask=1.30)
    assert "is halted" in desk.rotate("XYZ")
    desk.open_underlying("XYZ")
    assert desk.rotate("XYZ") == ""
    assert (desk.rows("trades")[0]["price"], desk.rows("trades")[0]["rule"]) == ("1.30", "701.01(b)")
    desk.trigger("control_halt_all")
    assert {row["state"] for row in desk.rows("board")} == {"HALTED"}


def test_the_close_and_the_next_morning(desk):
    expiring = "XYZ261221C00045000"
    desk.open(opened())
    desk.quote(expiring, bid=4.40, ask=4.60)
    desk.send_order(expiring, "buy", 2)
    desk.send_order(CALL, "buy", 5)
    desk.send_order(PUT, "buy", 3, 1.50)
    desk.choose("control_order_tif", "GTC")
    desk.send_order(PUT, "buy", 4, 1.60)
    desk.set_auto_open("XYZ")
    desk.click("control_close_all")
    desk.confirm("control")
    desk.tick("orders_everyone")
    assert desk.class_state("XYZ")[::3] == ("Closed", "None")
    assert [desk.row("orders", qty=qty)["state"] for qty in "34"] == ["Cancelled: it expired", "Resting"]

    desk.click("control_next_day")
    assert (desk.text("date"), desk.clock()) == ("Dec 22 '26", "09:29:45.000")
    assert desk.widget("expiries").count() == 1
    assert (
        desk.row("positions", series="XYZ Dec 21 '26 45 C (expired)")["profit"] == "+20.00"
    )  # Sold at 4.60, settled at 49.50 less 45.
    assert desk.series_state(CALL)["position"] == "-5"
    desk.open_underlying("XYZ")
    desk.quote(PUT, bid=1.40, ask=1.60)
    assert desk.class_state("XYZ").why == "Opened by auto-open at 09:29:45."
    assert desk.row("orders", qty="4")["state"] == "Filled"


def test_a_simulated_market_closes_by_itself(desk):
    desk.open("""
        [[classes]]
        symbol = "XYZ"
        pmm = "PMM"
        cmms = ["CMM1"]
        series = ["XYZ270115C00050000"]
        simulate = { price = 50, opens_at = 15:59:50 }
    """)
    desk.advance_to("15:59:59")
    assert desk.class_state("XYZ").state == "Open"
    desk.advance(1)
    assert desk.class_state("XYZ").state == "Closed"


def test_limit_state_corporate_action_and_a_directed_rotation(desk):
    desk.open(opened())
    desk.click("control_limit_state")
    assert desk.class_state("XYZ").state == "LIMIT"
    assert "limit state" in desk.send_order(CALL, "buy", 5)
    desk.click("control_limit_state")
    desk.choose("control_order_tif", "GTC")
    desk.send_order(CALL, "buy", 5, 0.50)
    desk.click("control_corporate_action")
    desk.confirm("control")
    desk.tick("orders_everyone")
    assert desk.rows("orders")[0]["state"] == "Cancelled: a corporate action"
    desk.click("control_direct")
    assert desk.class_state("XYZ").why == "The exchange runs its own rotation in 5 s."
    desk.advance(5)
    assert desk.class_state("XYZ").why == "Opened at the exchange's direction at 09:30:05."


def test_a_delay_and_an_opening_without_the_stock(desk):
    desk.open(BARE)
    desk.set_risk("XYZ", period=1, volume=9, percent=9, vega=9, delta=9)
    desk.quote(CALL, bid=1, ask=1.10)
    desk.set_auto_open("XYZ")
    desk.click("control_delay")
    desk.click("control_waive")
    assert desk.class_state("XYZ").state == "DELAYED"
    desk.click("control_delay")
    assert desk.class_state("XYZ").state == "Open"


def test_other_quotes_block_the_rapid_opening(desk):
    desk.open(BARE)
    desk.type("setting_rapid_delay", 1, enter=True)
    desk.select_series(CALL)
    for name, text in (("quote_bid", 1.50), ("quote_ask", 1.60), ("away_ask", 1.20)):
        desk.type(f"control_{name}", text)
    desk.click("control_quote")
    desk.click("control_away")
    desk.open_underlying("XYZ")
    desk.advance(1)
    assert "Rapid opening (D)" in desk.class_state("XYZ").why
    desk.click("control_pull")
    desk.advance(1)
    assert "Rapid opening (A)" in desk.class_state("XYZ").why


def test_standing_in_as_back_up_and_leaving_the_class(desk):
    desk.open(BARE)
    desk.set_risk("ABC", period=1, volume=9, percent=9, vega=9, delta=9)
    desk.quote(ABC_CALL, bid=1, ask=1.10)
    desk.tick("backup")
    desk.open_underlying("ABC")
    desk.advance(600)
    assert desk.series_state(ABC_CALL)["note"] == "You as PMM"
    desk.tick("appointed", False)
    assert (desk.row("board", symbol="ABC")["role"], desk.series_state(ABC_CALL)["bid"]) == ("–", "")


def test_obligations_and_the_click_that_goes_to_a_series(desk):
    desk.open(opened())
    desk.advance(10)
    desk.quote(PUT, bid=2.00, ask=7.05)
    row = desk.row("obligations", symbol="XYZ")
    assert (row["share"], row["verdict"], row["unquoted"], row["wide"]) == ("60.0%", "SHORT", "2", "1")
    assert desk.row("shortfalls", series="XYZ Jan 15 '27 50 P")["fault"] == "5.05 wide; 5.00 allowed [803(b)(4)]"
    desk.click_cell("shortfalls", "fault", series="XYZ Dec 21 '26 45 C")
    assert desk.text("book_heading") == "Book: XYZ Dec 21 '26 45 C"
    assert [row["strike"] for row in desk.rows("chain")] == ["▸ 45"]


def test_every_setting_can_be_changed(desk):
    from emulator import Settings

    desk.open(BARE)
    choices = {"ticks": "0.05", "underlying_market": "listing", "routing": "the PMM", "complex_priority": "pro-rata",
               "legging_max_legs": "3", "position_limit": "75,000", "settlement": "shares"}  # fmt: skip
    names = [name for name in Settings.__struct_fields__ if name not in ("exercise", "multiplier")]  # Terms.
    for name in names:
        if name in choices:
            desk.choose(f"setting_{name}", choices[name])
        elif isinstance(getattr(Settings(), name), bool):
            desk.click(f"setting_{name}")
        else:
            desk.type(f"setting_{name}", {"stock_impact": "7", "closes_at": "16:15"}.get(name, "0.7"))
    desk.click("settings_apply")
    assert all(name.replace("_", " ") in desk.broadcasts()[0] for name in names)
    desk.type("setting_exposure", 2, enter=True)
    assert "at most 1 s" in desk.refusal("settings")
    desk.select_class("ABC")
    assert desk.text("setting_exposure") == "0.15"
    desk.select_class("XYZ")
    assert desk.text("setting_exposure") == "0.7"
