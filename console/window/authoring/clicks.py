"""The recorder writes clicks as the driver's calls. The driver cannot drag, so a drag is noted as not recorded."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPoint, QRect, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit, QPushButton, QScrollBar, QWidget
from shiboken6 import isValid

from console.desk.desk import Desk
from console.panels.board.cure_card import CureCard
from console.panels.review.time_slider import Timeline
from console.widgets.plot import Plot
from console.widgets.tables.painting import Heading
from console.widgets.tables.table import Table
from console.window.authoring import controls
from console.window.authoring.code import call
from console.window.authoring.keys import Keys
from console.window.authoring.moves import Moves
from console.window.authoring.recording import Recording
from console.window.workspaces.area import Workspaces
from console.window.workspaces.docks import Dock

_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_HELD = {"Ctrl": Qt.KeyboardModifier.ControlModifier, "Shift": Qt.KeyboardModifier.ShiftModifier}
_OWN_ALERTS = ("banner_tour_", "banner_resume_", "banner_remark_")
"""A test's desk does not raise these alerts."""
_PASSING_NEWS = ("banner_message_dismiss", "banner_undo_dismiss")
"""These alerts may date from before the recording."""


class Clicks:
    def __init__(self, recording: Recording, desk: Desk, keys: Keys, moves: Moves) -> None:
        self._recording, self._desk, self._keys, self._moves = recording, desk, keys, moves
        self._pressed_at = QPoint()
        self._if_dragged: Callable[[QPoint], bool] | None = None
        """This is called with each place that the pointer is dragged to, until it has noted the drag."""
        self._dragged = False

    def button(self, control: QWidget, event: QMouseEvent) -> None:
        place = event.globalPosition().toPoint()
        if event.type() == QEvent.Type.MouseButtonRelease:
            self._if_dragged = None
            if event.button() == _LEFT:
                self._release(control, control.mapFromGlobal(place))
            return
        self._pressed_at, self._if_dragged, self._dragged = place, None, False
        if isinstance(QApplication.widgetAt(place), QScrollBar):
            return
        if isinstance(control, Table):
            self._press_table(control, event)
        elif event.button() == _LEFT:
            self._press(control)

    def move(self, event: QMouseEvent) -> None:
        place = event.globalPosition().toPoint()
        far = (place - self._pressed_at).manhattanLength() >= QApplication.startDragDistance()
        if far and event.buttons() & _LEFT and self._if_dragged is not None and self._if_dragged(place):
            self._if_dragged, self._dragged = None, True

    def _press(self, control: QWidget) -> None:
        name = control.objectName()
        if isinstance(control, QLineEdit) and control.isEnabled():
            if control is not self._keys.at:
                self._recording.add(call("click", name), draft_of=("clicked", control))
                self._keys.at = control
        elif isinstance(control, CureCard):
            self._recording.add(call("click", name))
        elif isinstance(control, Timeline):
            self._recording.gap("a click or a drag on the timeline (type the time instead)")
        elif any(isinstance(each, Plot) for each in controls.ancestors(control)):
            self._if_dragged = partial(self._note_drag, self._recording.gap, f"a drag in {name}")
        elif isinstance(control, Heading | Workspaces | Dock) or name.endswith("_grip"):
            self._if_dragged = partial(self._note_drag, self._recording.leave_out, "a drag that rearranged the window")

    def _note_drag(self, note: Callable[[str], None], what: str, _: QPoint) -> bool:
        note(what)
        return True

    def _release(self, control: QWidget, point: QPoint) -> None:
        name = control.objectName()
        if isinstance(control, Heading) and not self._dragged and control.rect().contains(point):
            table, section = control.parentWidget(), control.logicalIndexAt(point)
            if isinstance(table, Table) and section >= 0 and control.cursor().shape() != Qt.CursorShape.SplitHCursor:
                self._recording.add(call("click_heading", table.objectName(), table.source.columns[section].id))
                self._keys.at = None
        elif isinstance(control, QAbstractButton) and control.isDown():
            if name == "alerts_more" or (isinstance(control, QPushButton) and control.menu()):
                return  # The driver opens these by itself.
            self._keys.at = None
            if name == "pause":
                self._recording.set_paused(not self._desk.clock.paused)
            elif name.endswith("_dock_close"):
                self._recording.leave_out("your own arrangement of the panels")
            elif name.startswith(_OWN_ALERTS):
                if not name.endswith("_dismiss"):
                    self._recording.gap("going to another session from an alert")
            elif name not in _PASSING_NEWS:
                if "paste" in name:
                    self._recording.add(call("set_clipboard", QApplication.clipboard().text()))
                self._recording.add(controls.button_call(control))

    def _press_table(self, table: Table[Any], event: QMouseEvent) -> None:
        point, name = table.viewport().mapFromGlobal(self._pressed_at), table.objectName()
        index, add, left = table.indexAt(point), self._recording.add, event.button() == _LEFT
        self._keys.at = table
        self._moves.look(table)
        if not index.isValid():
            add(call("click_blank", name))
            if event.button() == _RIGHT:
                add(call("press_once", "Menu"))
            return
        if left and any(area.contains(point) for area, _ in table.rule_links(index.row())):
            self._recording.gap("a click on a rule's number (use Explain the nearest rule)")
            return
        column, where = table.source.columns[index.column()].id, controls.row_of(table, index.row())
        cell, shape = (
            (table, table.source.keys[index.row()], column),
            table.source.cells(index.row())[index.column()].shape,
        )
        holding = "+".join(key for key, modifier in _HELD.items() if event.modifiers() & modifier)
        options: dict[str, object] = {"holding": holding} if holding else {}
        if where is None:
            self._recording.gap(f"a click on a row of {name} that looks the same as another")
        elif event.button() == _RIGHT:
            add(call("right_click", name, column, **where))
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            if shape not in ("button", "check"):  # There it is one click.
                self._recording.take_back(cell)
                add(call("click_cell", name, column, **options, double=True, **where))
                self._keys.at = None
        elif shape == "pair" and self._desk.selection.picking_legs and point.x() > table.visualRect(index).center().x():
            add(call("click_ask", name, column, **where))
        else:
            add(call("click_cell", name, column, **options, **where), draft_of=cell)
        if where is not None and left and "Shift" in holding and event.type() == QEvent.Type.MouseButtonPress:
            self._moves.expect(table)  # The range between the two rows may be another in the test.
        self._if_dragged = partial(self._drag_in_table, table, table.visualRect(index))

    def _drag_in_table(self, table: Table[Any], cell: QRect, place: QPoint) -> bool:
        if not isValid(table) or cell.contains(table.viewport().mapFromGlobal(place)):
            return False
        self._recording.gap(f"a drag in {table.objectName()} (click, then Shift-click)")
        return True
