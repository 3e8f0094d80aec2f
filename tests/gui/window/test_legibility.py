"""Figures read as what they are, and nothing is cut off on the smallest screen."""

import pytest

from console.views import figures
from console.views.chart import Chart, Curve
from console.widgets.plot import Plot
from tests.support.markets import CALL, opened

SMALL = (1366, 768)


@pytest.mark.parametrize(("cents", "text"), [(99_999, "+999.99"), (100_049, "+1,000"), (-1_121_164, "-11,212")])
def test_a_headline_drops_its_cents_from_a_thousand_dollars(cents, text):
    assert figures.headline_money(cents) == text


def test_no_panel_scrolls_sideways_and_a_short_board_ends_in_a_whole_row(desk):
    desk.open("demo", SMALL)
    board = desk.widget("board")
    for workspace in ("Quoting", "Complex"):
        desk.workspace(workspace)
        assert board.viewport().height() // board.row_height() == 3
        assert board.viewport().height() % board.row_height() <= 3
        assert not desk.widget("board_scroller").verticalScrollBar().isVisible()
    for workspace in ("Opening", "Quoting", "Risk", "Complex", "Instructor"):
        desk.workspace(workspace)
        for panel in desk.panels_in_sight():
            assert not desk.widget(f"{panel}_scroller").horizontalScrollBar().isVisible(), (workspace, panel)
    desk.workspace("Quoting")
    line = desk.widget("curve_remark")
    assert 0 < line.fontMetrics().horizontalAdvance(line.text()) <= line.width()


def test_a_short_note_takes_no_row_from_the_board_and_moves_no_button(desk):
    desk.open("demo", SMALL)
    before = desk.widget("board").viewport().size(), desk.widget("pull_class").x()
    desk.press("F7")
    assert "stock has not opened" in desk.text("board_note")
    assert (desk.widget("board").viewport().size(), desk.widget("pull_class").x()) == before


def test_an_axis_keeps_its_units_and_the_key_fits(desk, qtbot):
    desk.open(opened())
    qtbot.addWidget(plot := Plot("plot", "Plot", ""))
    plot.setFont(desk.widget("board").font())
    plot.resize(300, 200)
    plot.show()
    for last in ("50 at 0.45", "1,500 at 0.45"):
        curves = [Curve(name, "buy", [(0.4, 0.1), (0.5, 0.2)]) for name in ("To buy", "To sell", last)]
        plot.draw(Chart("Iteration 1", "Price", "Contracts", curves))
        plot.grab()
    assert [plot.canvas.getAxis(side).autoSIPrefixScale for side in ("bottom", "left")] == [1, 1]
    title = plot.canvas.getPlotItem().titleLabel
    assert "To buy" in title.text and title.item.sceneBoundingRect().right() <= plot.width()


def test_a_rivals_rejected_quote_is_not_broadcast(desk):
    quote = f'do = "quote", series = "{CALL}", bid = 1.10, bid_size = 5, ask = 1.00, ask_size = 5'
    desk.open(opened(*(f'{{ {quote}, member = "{member}" }}' for member in ("CMM1", "PMM"))))
    assert [row["text"][:14] for row in desk.rows("broadcasts") if "Rejected" in row["text"]] == ["Rejected (PMM)"]


def test_complex_quotes_are_coming_after_resume_until_the_clock_runs(desk):
    desk.open("demo").advance_to("09:30:01")
    desk.press("F12")
    assert desk.class_state("ACME").complex_quotes == "None"
    desk.press("Ctrl+Shift+F12")
    assert desk.class_state("ACME").complex_quotes == "Coming"
    desk.advance(1)
    assert desk.class_state("ACME").complex_quotes == "Live"
