"""These are the monkey's moves on each kind of control. Each is made with real mouse and key events."""

from functools import singledispatch

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QApplication,
    QCheckBox,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QMenu,
    QPushButton,
    QTabBar,
    QWidget,
)

from console.testing.control_driver import _send_text
from console.widgets.fields import Field
from console.widgets.tables.sheet import Sheet
from emulator.model.errors import InputError
from tests.support.monkey.enclosure import BOT

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, CTRL, SHIFT = (Qt.KeyboardModifier[f"{name}Modifier"] for name in ("No", "Control", "Shift"))
USUAL = (
    "", "0", "1", "1", "2", "3", "5", "10", "20", "50", "75", "600", "-3", "0.05", "0.5", "1.00", "1.10", "2.5", "49.5",
    "1.00/1.20", "CMM1", "PMM", "EAM1", "XYZ", "2026-12-22", "2027-01-15", "2027-01-19", "2027-03-01", "09:29:50",
    "09:30:01", "10, 50", "mine",
)  # fmt: skip
ODD = (
    "999999", "99999999999999999999", "1e9", "1e-9", "1e999", "nan", "inf", "-0", "-99", "0.001", "x", " ", "/", "5%",
    "<b>&x", "=1+1", "é٣²", "'\"", "[*]", "{0}", "9999-12-31", "0001-01-01", "25:61", "804(g)",
)  # fmt: skip
KEYS = (
    "Return", "Return", "Escape", "Tab", "Shift+Tab", "Space", "Up", "Down", "Down", "Left", "Right", "Home", "End",
    "PgUp", "PgDown", "Shift+Down", "Shift+Right", "Ctrl+A", "Ctrl+C", "Ctrl+V", "Ctrl+D", "Del", "Backspace", "F2",
    "Menu", "+", "-",
)  # fmt: skip


def keyboard():
    """Return the widget that keys go to."""
    return QApplication.activePopupWidget() or QApplication.focusWidget() or QApplication.activeWindow()


def press(keys):
    """Press keys one by one, since the first may close what had the keyboard."""
    sequence = QKeySequence(keys)
    for number in range(sequence.count()):
        if (widget := keyboard()) is not None:
            QTest.keyClick(widget.window().windowHandle(), sequence[number].key(), sequence[number].keyboardModifiers())


def write(text):
    for character in text:
        if (widget := keyboard()) is not None:
            _send_text(widget, character)


def click(widget, place, button=LEFT, held=PLAIN, *, double=False):
    """Click through the widget's window, so that whatever lies on top there gets the click."""
    window, make = widget.window(), QTest.mouseDClick if double else QTest.mouseClick
    make(window.windowHandle(), button, held, widget.mapTo(window, place))


def somewhere(widget, draw):
    seen = widget.visibleRegion().boundingRect()
    return seen.topLeft() + QPoint(int(draw.random() * seen.width()), int(draw.random() * seen.height()))


def any_text(draw):
    return draw.choice(ODD if draw.random() < 0.2 else USUAL)


def _reads(field, text):
    try:
        field._parse(text)
    except InputError:
        return False
    return True


@singledispatch
def work(widget: QWidget, draw, say):
    """Make a move on the widget, after saying what it is. Any widget can be clicked, dragged over or scrolled."""
    place, luck, window = somewhere(widget, draw), draw.random(), widget.window()
    handle, start = window.windowHandle(), widget.mapTo(window, place)
    if luck < 0.15:
        end = widget.mapTo(window, somewhere(widget, draw))
        say(f"drag from {start.toTuple()} to {end.toTuple()}")
        QTest.mousePress(handle, LEFT, PLAIN, start)
        QTest.mouseMove(handle, end)
        QTest.mouseRelease(handle, LEFT, PLAIN, end)
    elif luck < 0.25:
        say(f"turn the wheel by {(turn := draw.choice((-600, -120, 120, 600)))}")
        terms = QPoint(), QPoint(0, turn), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        QApplication.sendEvent(widget, QWheelEvent(QPointF(place), QPointF(widget.mapToGlobal(place)), *terms))
    else:
        _any_click(widget, place, draw, say)


def _any_click(widget, place, draw, say):
    others = (LEFT, PLAIN, True), (RIGHT, PLAIN, False), (LEFT, CTRL, False), (LEFT, SHIFT, False)
    button, held, double = draw.choice(others) if draw.random() < 0.4 else (LEFT, PLAIN, False)
    say(f"{'double-' * double}click {button.name} at {place.toTuple()} with {held.name}")
    click(widget, place, button, held, double=double)


@work.register
def _(area: QAbstractScrollArea, draw, say):
    work(area.viewport(), draw, say)


@work.register
def _(heading: QHeaderView, draw, say):
    work(heading.viewport(), draw, say)


@work.register
def _(view: QAbstractItemView, draw, say):
    places = (somewhere(view.viewport(), draw) for _ in range(6 * (draw.random() < 0.85)))
    if (place := next((each for each in places if view.indexAt(each).isValid()), None)) is None:
        work(view.viewport(), draw, say)
        return
    _any_click(view.viewport(), place, draw, say)
    if isinstance(view, Sheet) and keyboard() is view and draw.random() < 0.6:
        say(f"enter {(text := any_text(draw))!r}")
        write(f"{text}\n")


@work.register
def _(button: QAbstractButton, draw, say):
    say("click")
    if isinstance(button, QPushButton) and button.menu():  # A click would not return until the menu had closed.
        button.menu().popup(button.mapToGlobal(button.rect().bottomLeft()))
    else:
        seen = button.visibleRegion().boundingRect()
        if isinstance(button, QCheckBox):  # Only its box and its text take a click.
            seen.setWidth(min(16, seen.width()))
        click(button, seen.center(), double=draw.random() < 0.05)


@work.register
def _(field: QLineEdit, draw, say):
    """Mostly type what the field can read, so that a form is often whole enough to send."""
    texts = [any_text(draw) for _ in range(12 if isinstance(field, Field) and draw.random() < 0.85 else 1)]
    text = next((each for each in texts[1:] if each and _reads(field, each)), texts[0])
    if field.objectName() == "bot_command" and draw.random() < 0.2:
        text = BOT
    say(f"type {(text := text + draw.choice(('', '', chr(10))))!r}")
    click(field, somewhere(field, draw))
    if keyboard() is field:
        field.selectAll()
        write(f"\b{text}")


@work.register
def _(box: QComboBox, draw, say):
    say(f"choose entry {(number := draw.randrange(box.count() or 1))}")
    box.setFocus()
    for _ in range(abs(away := number - box.currentIndex())):
        QTest.keyClick(box, Qt.Key.Key_Down if away > 0 else Qt.Key.Key_Up)


@work.register
def _(tabs: QTabBar, draw, say):
    say(f"click tab {(number := draw.randrange(tabs.count() or 1))}")
    place = tabs.tabRect(number).center()
    click(tabs, place if tabs.visibleRegion().contains(place) else somewhere(tabs, draw))


@work.register
def _(menu: QMenu, draw, say):
    entries = [each for each in menu.actions() if each.isVisible() and each.isEnabled() and not each.isSeparator()]
    if entries and draw.random() < 0.9:
        entry = draw.choice(entries)
        say(f"pick {entry.objectName() or entry.text()}")
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entry).center())
    else:
        say("close")
        menu.close()
