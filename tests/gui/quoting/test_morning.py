from tests.support.markets import BARE, CALL, HIGH_CALL, PUT, opened


def test_the_whole_morning(desk):
    desk.open(BARE)
    assert desk.class_state("XYZ")[:4] == ("Pre-open", "The stock has yet to open.", False, "No limits")

    assert "Set risk parameters" in desk.quote(CALL, bid=1.00, ask=1.10)
    desk.press("Escape")
    assert desk.set_risk("XYZ", period=5, volume=500, percent=90, vega=500, delta=100) == ""
    assert desk.quote(CALL, bid=1.00, ask=1.10, bid_size=50, ask_size=50) == ""
    assert desk.quote(PUT, bid=2.00, ask=2.20, bid_size=50, ask_size=50) == ""
    assert "has not opened" in desk.rotate("XYZ")

    desk.send_order(CALL, "buy", 80)
    assert desk.series_state(CALL)["note"] == "BLOCKS"
    desk.open_underlying("XYZ")
    assert desk.class_state("XYZ").why == "Waiting for your Rotate. Rapid opening in 600 s."
    assert "Offer 30 more" in desk.rotate("XYZ")
    assert desk.class_state("XYZ")[:2] == ("IMBALANCE", "30 to buy at market left unfilled in Jan 15 '27 50 C.")
    assert desk.broadcasts()[0].startswith("Imbalance keeps XYZ shut: 30 to buy")

    desk.quote(CALL, ask_size=120)
    assert desk.series_state(CALL)["note"] == "80 @ 1.10"
    assert desk.rotate("XYZ") == ""
    assert desk.class_state("XYZ").state == "Open"
    assert desk.series_state(CALL)["position"] == "-80"
    assert desk.text("meter_delta") == "80  ▲ 80%"
    assert desk.class_state("XYZ").risk == "▲ delta 80%"

    desk.advance(1)
    desk.send_order(PUT, "sell", 21)
    assert desk.banners() == [
        "▲ XYZ quotes removed at 09:29:01.000: delta 101 exceeded 100 within 5 s, in 2 fills [804(g)]"
    ]
    assert desk.class_state("XYZ").quotes == "REMOVED"
    desk.click("banner_simple_XYZ_why")
    assert desk.window.docks["removal"].in_sight
    assert [(row["side"], row["qty"], row["delta"]) for row in desk.rows("removal")] == [
        ("sold", "80", "80"),
        ("bought", "21", "▲ 101"),
    ]
    assert "re-enter" in desk.quote(CALL, bid=1.00, ask=1.10)
    desk.press("Escape")

    desk.click("banner_simple_XYZ_reenter")
    assert desk.banners() == []
    desk.quote(CALL, bid=1.05, ask=1.15)
    desk.set_auto_open("XYZ")
    history = desk.broadcasts()

    desk.reopen()
    assert desk.clock() == "09:29:01.000"
    assert desk.broadcasts() == history
    assert desk.class_state("XYZ")[2:4] == (True, "Live 20%")
    assert desk.text("risk_delta") == "100"
    assert [desk.series_state(CALL)[name] for name in ("position", "bid", "ask")] == ["-80", "1.05", "1.15"]
    desk.send_order(CALL, "buy", 3)
    assert desk.series_state(CALL)["position"] == "-83"


def test_the_demo_shows_each_sight_within_two_minutes(desk):
    desk.open()
    desk.advance_to("09:30:06")
    assert desk.class_state("ACME").why == "Opened by auto-open at 09:30:00."
    assert desk.class_state("DYNE").why.startswith("Waiting for your Rotate.")
    assert any("took 3 iterations" in text or "took 4 iterations" in text for text in desk.broadcasts())
    assert desk.class_state("CRUX").state == "IMBALANCE"
    desk.quote("CRUX 2027-01-15 210 C", ask_size=80)
    assert desk.class_state("CRUX").state == "Open"
    desk.click_cell("board", "rotate", symbol="DYNE")
    assert desk.class_state("DYNE").why == "Opened on request at 09:30:06."

    desk.advance_to("09:31:20")
    assert desk.class_state("EMBR")[:2] == ("BLOCKED", "Rapid opening (C): no other exchange has opened it.")
    assert desk.row("broadcasts", symbol="EMBR")["count"] == "×11"
    assert desk.class_state("BOLT").quotes == "REMOVED"
    assert desk.series_state("BOLT 2027-01-15 48 C")["note"] == "CMM1 as PMM"
    desk.reenter("BOLT")
    desk.advance(1)
    assert desk.class_state("BOLT").quotes == "Live"


def test_classes_rotate_in_the_order_chosen(desk):
    desk.open(BARE)
    for symbol, series in (("XYZ", CALL), ("QRS", "QRS270115C00010000")):
        desk.set_risk(symbol, period=1, volume=9, percent=9, vega=9, delta=9)
        desk.quote(series, ask=0.10)
    desk.click("control_open_all")
    assert "Only ABC's PMM" in desk.rotate("QRS", "ABC", "XYZ")
    assert [text for text in desk.broadcasts() if text.endswith("is open.")] == ["XYZ is open.", "QRS is open."]


def test_the_rotation_panel_explains_before_and_after(desk):
    desk.open()
    desk.advance_to("09:29:59")
    desk.select_series("ACME 2027-01-15 100 C")
    before = desk.rows("rotation")
    assert desk.text("rotation_heading") == "If it rotated now"
    assert before[0]["text"].startswith("Boundaries 3.55 (the PMM's bid) to 3.70")
    assert before[1]["text"].startswith("95 at 3.70: no other price trades as many")
    desk.advance(1)
    assert desk.text("rotation_heading") == "Rotated at 09:30:00"
    assert desk.rows("rotation") == before
    desk.click_cell("rotation", "step", step="Iteration 3")
    assert [marker.name for marker in desk.widget("rotation_plot").chart.markers] == ["low 3.45", "high 3.80"]


def test_meters_fall_as_fills_age_out(desk):
    desk.open(opened())
    desk.send_order(CALL, "buy", 10)
    desk.advance(3)
    desk.send_order(HIGH_CALL, "sell", 4)
    assert [desk.text(f"meter_{name}") for name in ("volume", "vega", "delta")] == ["14", "6", "6"]
    desk.advance(2)
    assert [desk.text(f"meter_{name}") for name in ("volume", "vega", "delta")] == ["4", "4", "4"]
    desk.advance(3)
    assert desk.text("meter_percent") == "0"


def test_a_percent_limit_that_cannot_fire_is_pointed_out(desk):
    desk.open(opened())
    desk.set_risk("XYZ", period=5, volume=9, percent=100, vega=9, delta=9)
    assert "would never remove your quotes" in desk.text("risk_remark")
    desk.set_risk("XYZ", period=5, volume=9, percent=100, vega=9, delta=9, percent_basis="series")
    assert desk.text("risk_remark") == ""


def test_pulling_quotes_in_one_class_and_in_all(desk):
    desk.open()
    desk.advance(1)
    desk.click_cell("board", "pull", symbol="BOLT")
    desk.advance(2)
    assert [row["quotes"] for row in desk.rows("board")] == ["None", "Live", "Live", "Live", "Live", "Live"]
    assert desk.rows("board")[0]["symbol"] == "BOLT"
    desk.press("F12")
    desk.advance(2)
    assert {row["quotes"] for row in desk.rows("board")} == {"None"}


def test_book_trades_and_positions_show_a_fill(desk):
    desk.open(opened())
    desk.send_order(CALL, "buy", 7, 1.00)
    desk.send_order(CALL, "buy", 10)
    assert list(desk.rows("book")[0].values()) == ["Here", "50", "57", "1.00", "1.10", "40", "40"]
    trade = desk.rows("trades")[0]
    assert (trade["you"], trade["qty"], trade["series"], trade["price"]) == (
        "sold",
        "10",
        "XYZ Jan 15 '27 50 C",
        "1.10",
    )
    position = desk.row("positions", series="XYZ Jan 15 '27 50 C")
    assert (position["theo"], position["profit"]) == ("1.05", "+50.00")
    assert -500 < int(position["delta"]) < -400
    assert desk.text("profit") == "P&L +50"


def test_step_goes_to_the_next_event_and_pauses(desk):
    desk.open()
    desk.advance_to("09:29:58")
    desk.click("step")
    assert (desk.clock(), desk.text("pause")) == ("09:30:00.000", "▶ Run")
    desk.press("Shift+F6")
    desk.choose("speed", "0.1×")
    desk.press("F5")
    assert (desk.clock(), desk.text("pause"), desk.window.desk.clock.speed) == ("09:30:01.000", "Pause", 0.1)


def test_a_partial_fill_does_not_shrink_the_size_of_the_next_typed_quote(desk):
    desk.open(opened())
    for series in (CALL, PUT, HIGH_CALL):
        desk.send_order(series, "buy", 45)
    desk.quote(CALL, bid="", ask="")
    desk.quote(CALL, bid="1.00")
    assert desk.series_state(CALL)["bid_size"] == "50"
