"""A refusal keeps what was typed, and a live market never disturbs it."""

from PySide6.QtCore import Qt

from tests.support.markets import CALL, away, opened


def test_a_refused_price_stays_in_its_editor(desk):
    desk.open(opened())
    assert "fraction of a cent" in desk.quote(CALL, bid="1.005")
    assert desk.text("chain_editor") == "1.005"
    desk.press("Escape")
    assert "must be below the offer" in desk.quote(CALL, bid=1.10)
    desk.press("Backspace")
    desk.write("09")
    desk.press("Return")
    assert desk.series_state(CALL)["bid"] == "1.09"


def test_delete_withdraws_a_side_and_tab_moves_on(desk):
    desk.open(opened())
    desk.select_series(CALL, "bid")
    desk.write("0.95")
    desk.press("Tab")
    desk.press("Delete")
    state = desk.series_state(CALL)
    assert (state["bid"], state["ask"], state["ask_size"]) == ("0.95", "", "")
    assert "price first" in desk.quote(CALL, ask_size=5)


def test_a_live_market_leaves_editors_alone(desk):
    desk.open()
    desk.advance_to("09:30:01")
    desk.type("risk_volume", "77")
    desk.select_series("ACME 2027-01-15 100 C", "ask_size")
    desk.write("12")
    desk.advance(20)
    assert (desk.text("chain_editor"), desk.text("risk_volume")) == ("12", "77")
    desk.write("3")
    desk.press("Return")
    desk.advance(0.6)
    state = desk.series_state("ACME 2027-01-15 100 C")
    assert (state["ask_size"], state["note"]) == ("123", "typed")
    desk.trigger("release_quotes")
    desk.advance(0.1)
    assert desk.series_state("ACME 2027-01-15 100 C")["ask_size"] == "50"


def test_new_rows_leave_the_scroll_position_alone(desk):
    desk.open()
    desk.advance_to("09:30:30")
    desk.tick("trades_everyone")
    table = desk.widget("trades")
    table.verticalScrollBar().setValue(10)
    top = desk.rows("trades")[10]
    desk.advance(10)
    assert table.verticalScrollBar().value() > 10
    assert desk.rows("trades")[table.verticalScrollBar().value()] == top


def test_bad_parameters_are_refused_by_name_and_kept(desk):
    desk.open(opened())
    assert (
        desk.set_risk("XYZ", period=5, volume="lots", percent=9, vega=9, delta=9) == "Volume: 'lots' is not a number."
    )
    assert "from 0.001 to 600 s" in desk.set_risk("XYZ", period=601, volume=9, percent=9, vega=9, delta=9)
    assert desk.text("risk_period") == "601"


def test_quotes_are_marked_against_the_away_market(desk):
    desk.open(opened(away(CALL, 0.95, 1.12)))
    for bid, shown in ((0.95, "0.95"), (1.00, "▲ 1.00"), (1.12, "= 1.12"), (1.13, "✕ 1.13")):
        desk.quote(CALL, bid=bid, ask=1.20)
        assert desk.series_state(CALL)["bid"] == shown


def test_markup_in_names_stays_text(desk):
    desk.open(opened().replace('"Open"', '"<b>Bold</b> [*] & co"'))
    desk.send_order(CALL, "buy", 5, 1.00, member="<i>x</i>&y")
    desk.send_order(CALL, "buy", 5, member="<i>x</i>&y")
    table = desk.widget("trades")
    index = table.source.index(0, table.column_index("buyer"))
    assert index.data() == "<i>x</i>&y (o2)"
    assert "&lt;i&gt;x&lt;/i&gt;&amp;y" in index.data(Qt.ItemDataRole.ToolTipRole)
    assert desk.window.windowHandle().title().startswith("<b>Bold</b> [*] & co")
    assert desk.widget("control_note").textFormat() == Qt.TextFormat.PlainText
