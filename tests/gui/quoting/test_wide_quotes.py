from tests.support.markets import CALL, SIMULATED, opened

FAULT = "998.95 wide; 5.00 allowed [803(b)(4)]"


def test_a_stub_is_queried_and_then_does_not_count(desk):
    desk.open(opened())
    desk.select_series(CALL, "bid")
    desk.write("0.05/999")
    desk.press("Enter")
    assert desk.query("chain") == f"It would not count as a quote: {FAULT}."
    assert (desk.text("chain_editor"), desk.row("board", symbol="XYZ")["quotes"]) == ("0.05/999", "Live 60%")
    desk.press("Enter")
    row = desk.row("board", symbol="XYZ")
    assert (row["quotes"], row["why"]) == ("Wide 1", f"Jan 15 '27 50 C does not count: {FAULT}.")
    desk.advance(10)
    assert desk.row("shortfalls", series="XYZ Jan 15 '27 50 C") == {
        "series": "XYZ Jan 15 '27 50 C", "fault": FAULT, "share": "0.0%"
    }  # fmt: skip
    assert desk.series_state(CALL)["note"] == "too wide"
    assert desk.quote(CALL, bid=1.00, ask=1.10) == ""
    assert desk.class_state("XYZ").quotes == "Live 60%"


def test_the_preview_says_which_terms_are_too_wide_for_the_opening(desk):
    desk.open(SIMULATED).advance(20)
    desk.type("terms_width", "4", enter=True)
    assert desk.text("quoter_note") == "Shown, not sent."
    desk.choose("terms_profile", "Opening")
    desk.type("terms_width", "1", enter=True)
    assert desk.text("quoter_note") == "Shown, not sent."
    desk.type("terms_width", "40", enter=True)
    assert desk.text("quoter_note") == "Shown, not sent. 10 of 10 too wide to count [803(b)(4)]."
