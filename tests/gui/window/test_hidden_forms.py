"""Nothing is sent from a form that is out of sight."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QDialog, QScrollArea

from console.panels.base.forms import NoForm
from console.panels.base.panel import Panel
from console.widgets.visibility import in_sight, partly_in_sight
from tests.support.markets import CALL, SIMULATED, opened

SENT_FROM_ANYWHERE = {"pull_all", "resume_all", "undo", "redo", "request_reinstatement"}
"""They take nothing from any form."""
LEAVE_THE_SESSION = ("quit", "new", "restart", "try_again", "rewind", "drill_", "theme", "zoom_")


@pytest.fixture
def sent(desk, monkeypatch):
    """The commands that reach the gateway from now on."""

    def watch():
        gateway, commands = desk.window.desk.gateway, []
        send = gateway.send
        monkeypatch.setattr(gateway, "send", lambda *some, **how: (commands.extend(some), send(*some, **how))[1])
        return commands

    return watch


def give_once(desk, action):
    if action.shortcut().isEmpty():
        action.trigger()  # As a menu or the palette does.
        desk.settle()
    else:
        desk.press_once(action.shortcut().toString())


def panel_of(window, command):
    kind = window.panels.owners.get(command)
    return kind and window.panel(kind)


def test_every_command_with_its_form_hidden_sends_nothing_and_brings_the_form_forward(desk, sent):
    window = desk.open(SIMULATED).window
    desk.advance_to("09:30:02")
    commands, held = sent(), set()
    for name, action in window.menus.commands.items():
        if name.startswith(LEAVE_THE_SESSION) or name in SENT_FROM_ANYWHERE:
            continue
        for dock in window.docks.values():
            dock.close()
        desk.settle()
        assert desk.panels_in_sight() == set()
        give_once(desk, action)
        assert commands == [], name
        panel = panel_of(window, name)
        if isinstance(panel, Panel) and panel.form_of(name) not in (NoForm.VIEW, NoForm.ANYWHERE):
            assert desk.panels_in_sight() == {panel.name} and partly_in_sight(panel.page_of(name)), name
            assert panel.isAncestorOf(QApplication.focusWidget()), name
            assert panel.note.text().startswith("Not sent. ") and partly_in_sight(panel.note), name
            held.add(name)
        for dialog in window.findChildren(QDialog):
            dialog.close()
        if popup := QApplication.activePopupWidget():
            popup.close()
        desk.settle()
    assert {"order_send", "stock_buy", "control_gap", "level_up", "bulk_widen", "inbox_answer", "rotate"} <= held


def test_the_second_press_reaches_every_command_wherever_the_first_left_the_keyboard(desk, monkeypatch):
    window = desk.open(SIMULATED).window
    for name, action in window.menus.commands.items():
        panel = panel_of(window, name)
        if isinstance(panel, Panel) and panel.name in window.docks and isinstance(panel.form_of(name), str):
            desk.workspace("Review")
            window.docks[panel.name].close()
            give_once(desk, action)
            acts = []
            with monkeypatch.context() as patch:
                patch.setattr(panel, "attempt", acts.append)
                patch.setattr(panel, "_hold_back", lambda name, *_: pytest.fail(f"{name} was held twice"))
                give_once(desk, action)
            assert len(acts) == 1, name


@pytest.mark.parametrize(
    ("keys", "panel", "deed", "kind"),
    [
        ("Ctrl+K", "orders", "buy 10 XYZ Jan 15 '27 50 C at MKT", "Order"),
        ("Ctrl+H, B", "positions", "buy 100 shares of XYZ", "TradeStock"),
        ("Ctrl+M, G", "control", "gap XYZ by -3%", "GapStock"),
        ("Alt+Up", "volatility", "raise XYZ's level from ", "SetCurve"),
    ],
)
def test_the_note_says_what_a_second_press_sends(desk, sent, keys, panel, deed, kind):
    desk.open(SIMULATED).advance_to("09:30:02")
    desk.press("Shift+F12")  # Or the order would meet the user's own offer, and be asked about.
    desk.press("Alt+1")
    commands = sent()
    desk.press_once(keys)
    assert commands == [] and panel in desk.panels_in_sight()
    assert desk.text(f"{panel}_note").startswith(f"Not sent. {keys} again to {deed}")
    desk.press_once(keys)
    assert [type(command).__name__ for command in commands] == [kind]
    assert not desk.text(f"{panel}_note").startswith("Not sent")


def test_a_form_on_another_page_or_hidden_again_is_hidden(desk, sent):
    desk.open(SIMULATED).workspace("Instructor")
    commands = sent()
    desk.press_once("Ctrl+M, G")
    assert QApplication.focusWidget().objectName() == "control_gap_percent"
    desk.workspace("Opening")
    desk.press_once("Ctrl+M, G")
    assert commands == []


def test_a_form_that_is_scrolled_away_or_covered_is_hidden(desk, sent):
    window = desk.open(opened()).window
    desk.press("Ctrl+3")
    desk.type("market_risk_removals", 3)
    desk.type("market_risk_period", 60)
    scroller = window.findChild(QScrollArea, "risk_scroller")
    scroller.setMaximumHeight(110)
    desk.settle()
    scroller.verticalScrollBar().setValue(0)
    commands = sent()
    desk.press_once("Ctrl+F9")
    assert commands == [] and window.findChild(Panel, "risk_panel").note.text().endswith("3 removals within 60 s.")
    desk.press_once("Ctrl+F9")
    assert len(commands) == 1

    send = desk.widget("order_send")
    assert in_sight(send)
    window.docks["book"].setFloating(True)
    window.docks["book"].show()
    window.docks["book"].move(send.mapToGlobal(send.rect().topLeft()))
    desk.click("order_qty")
    desk.press_once("Ctrl+K")
    assert len(commands) == 1


def test_a_selected_row_that_is_scrolled_away_is_shown_first(desk, sent):
    orders = [
        f'{{ do = "order", id = "b{n}", member = "PMM", capacity = "firm", series = "{CALL}", side = "buy", qty = 1, '
        "price = 0.05 }"
        for n in range(30)
    ]
    desk.open(opened(*orders)).click_cell("orders", "id", id="b29")
    desk.widget("orders").scrollToBottom()
    commands = sent()
    desk.press_once("Ctrl+Del")
    assert commands == [] and desk.widget("orders").selection_in_sight()
    desk.press_once("Ctrl+Del")
    assert [command.id for command in commands] == ["b29"]


def test_a_key_that_is_held_down_is_one_press(desk, sent):
    desk.open(opened())
    commands = sent()
    desk.press_once("Ctrl+K")
    repeat = QKeyEvent(QKeyEvent.Type.KeyPress, Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier, "", True)
    QApplication.sendEvent(QApplication.focusWidget(), repeat)
    assert commands == [] and not desk.window.menus.commands["order_send"].autoRepeat()


def test_re_entering_goes_at_once_while_the_class_is_shown_unless_it_would_apply_a_draft(desk, sent):
    desk.open(opened()).set_risk("XYZ", period=5, volume=1, percent=99, vega=99, delta=99)
    for draft, presses in ((None, 1), (500, 2)):
        desk.quote(CALL, bid=1.00, ask=1.10)
        desk.send_order(CALL, "buy", 2)
        if draft:
            desk.type("risk_volume", draft)
        desk.workspace("Quoting" if draft else "Instructor")
        for _ in range(presses):
            assert desk.window.desk.view.classes["XYZ"].risk_meters["simple"].removed
            desk.press_once("F9")
        assert not desk.window.desk.view.classes["XYZ"].risk_meters["simple"].removed


def test_the_drivers_press_and_trigger_still_send(desk, sent):
    desk.open(opened())
    commands = sent()
    desk.press("Ctrl+H, B")
    desk.trigger("control_halt")
    assert [type(command).__name__ for command in commands] == ["TradeStock", "Halt"]


def test_one_class_is_pulled_at_once_beside_its_chain_but_several_need_their_rows(desk, sent):
    window = desk.open(opened()).window
    commands = sent()
    desk.select_classes("QRS", "XYZ")
    window.docks["board"].close()
    desk.press_once("Shift+F12")
    assert commands == [] and desk.text("board_note") == "Not sent. Shift+F12 again to pull your quotes in 2 classes."
    desk.select_class("XYZ")
    window.docks["board"].close()
    desk.press_once("Shift+F12")
    assert {command.symbol for command in commands} == {"XYZ"}
