import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support.markets import CALL, CLASSES, HIGH_CALL, PUT, SIMULATED, quote, wide_limits


def order(series, side, qty, price=None):
    terms = f'series = "{series}", side = "{side}", qty = {qty}' + (f", price = {price}" if price else "")
    return f'{{ do = "order", id = "{side}{series}", member = "EAM1", capacity = "priority", {terms} }}'


def blocked(*steps):
    """XYZ has tried to open, with the user's 1.00-1.10 in the call and 2.00-2.20 in the put, 50 up."""
    first = ('{ at = 09:30:00, do = "underlying_open", symbol = "XYZ", price = 49.50 }', wide_limits("PMM", "XYZ"))
    steps = (*first, quote(CALL, 1.00, 1.10), quote(PUT, 2.00, 2.20), *steps)
    return "steps = [\n" + ",\n".join(steps) + f',\n{{ do = "rotate", member = "PMM", symbol = "XYZ" }}\n]\n{CLASSES}'


@pytest.fixture
def short(desk):
    return desk.open(blocked(order(CALL, "buy", 80)))


def click(desk, **how):
    desk.click_cell("board", "cure", symbol="XYZ", **how)


def test_why_gives_what_is_unfilled_now(short):
    assert short.class_state("XYZ").why.startswith("30 to buy")
    assert short.rotate("XYZ").endswith("Offer 30 more to cure it.")
    short.send_order(CALL, "buy", 50)
    assert short.refusal("board") == ""
    assert short.class_state("XYZ").why.startswith("80 to buy")
    short.quote(CALL, ask_size=130)
    assert short.class_state("XYZ").why.startswith("The imbalance has cleared. Waiting for your Rotate.")
    assert (short.counts()["Imbalance"], short.row("board", symbol="XYZ")["cure"]) == (0, "")


def test_it_shows_the_quote_and_its_cost_and_a_double_click_sends_nothing(short):
    click(short, double=True)
    assert short.text("board_cure").splitlines() == [
        "XYZ Jan 15 '27 50 C: offer 80 at 1.10 (30 more). You sell 80 at 1.10, worth 1.05: it earns $400 before fees.",
        "The opening will use up your bid or offer in Jan 15 '27 50 C: quote it again.",
        "Click Send to send it.",
    ]
    assert short.class_state("XYZ").state == "IMBALANCE"
    click(short)
    assert "quote it again" in short.text("board_note")
    assert (short.text("board_cure"), short.rotate("XYZ"), short.series_state(CALL)["position"]) == ("", "", "-80")


def test_a_cure_that_has_changed_is_shown_and_not_sent(desk):
    later = order(PUT, "sell", 60).replace("{ ", "{ at = 09:30:01, ")
    desk.open(blocked(order(CALL, "buy", 80)).replace("\n]\n", f",\n{later}\n]\n", 1))
    click(desk)
    desk.advance(1)
    assert desk.text("board_cure").startswith("The cure has changed.")
    click(desk)
    assert "bid for 60 at 2.00 (10 more)" in desk.text("board_cure")
    assert desk.class_state("XYZ").state == "IMBALANCE"
    desk.press("Escape")
    assert (desk.text("board_cure"), desk.row("board", symbol="XYZ")["cure"]) == ("", "Cure")


def test_it_cures_every_kind_in_several_series_at_once(desk):
    crossed = (order(HIGH_CALL, "buy", 9, 0.50), order(HIGH_CALL, "sell", 5, 0.40))
    desk.open(blocked(order(CALL, "buy", 80), order(PUT, "sell", 70), *crossed))
    assert "(and 2 more)" in desk.class_state("XYZ").why
    assert (desk.cure("XYZ"), desk.rotate("XYZ")) == ("", "")
    assert [desk.series_state(series)["position"] for series in (CALL, PUT, HIGH_CALL)] == ["-80", "+70", ""]


def test_it_says_when_no_quote_can(desk):
    desk.open(blocked(order(HIGH_CALL, "buy", 9)))
    assert "No quote can cure XYZ Jan 15 '27 55 C: there is no price to go by" in desk.cure("XYZ")


def test_it_warns_of_a_removal(short):
    short.set_risk("XYZ", period=5, volume=500, percent=90, vega=500, delta=79)
    click(short)
    assert "That exceeds your delta limit" in short.text("board_cure")
    click(short)
    short.rotate("XYZ")
    assert short.class_state("XYZ").quotes == "REMOVED"


def test_the_rotation_panel_cures_too(short):
    short.select_class("XYZ")
    short.click("rotation_cure")
    assert "offer 80 at 1.10" in short.text("rotation_cure_text")
    short.click("rotation_cure")
    assert (short.widget("rotation_cure").isEnabled(), short.rotate("XYZ")) == (False, "")


@pytest.mark.parametrize("auto_open", [True, False])
def test_the_auto_quoter_takes_the_series_back_at_the_open(desk, auto_open):
    desk.open(SIMULATED.replace('venues = ["AWAY"]', "venues = []"))
    desk.set_auto_open("XYZ", auto_open)
    desk.send_order(CALL, "buy", 900)
    desk.advance_to("09:30:01")
    desk.rotate("XYZ")
    assert desk.cure("XYZ") == ""
    if not auto_open:
        desk.advance(0.5)
        assert desk.rotate("XYZ") == ""
    desk.advance(1)
    assert desk.class_state("XYZ")[::3] == ("Open", "Live")


def test_a_double_click_in_the_rotation_panel_sends_nothing(short):
    short.select_class("XYZ")
    place = (cure := short.widget("rotation_cure")).mapTo(short.window, cure.rect().center())
    QTest.mouseDClick(short.window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)
    short.settle()
    assert (short.text("rotation_cure"), short.class_state("XYZ").state) == ("Send", "IMBALANCE")
