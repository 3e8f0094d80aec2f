"""The tour's bar stands under the workspace, so it covers nothing. Its text grows with the window."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QToolBar

from console.widgets.controls import Line, Prose, button, column, holder, named, row

_WIDTH_IN_EMS = 54


class TourBar(QToolBar):
    went_on = Signal()
    went_back = Signal()
    jumped = Signal(int)
    left = Signal()

    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__()
        named(self, "tour_bar", "The tour")
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.toggleViewAction().setVisible(False)
        self._pixels = 0
        self.stops = named(QPushButton(), "tour_stops", "Stops", "Jump to any stop.")
        self.stops.setMenu(menu := named(QMenu(self), "tour_stops_menu", "Stops"))
        for number, title in enumerate(titles):
            menu.addAction(f"{number + 1}. {title}", partial(self.jumped.emit, number))
        self.ask, self.caption = Line(tone="warn", name="tour_ask"), Prose("tour_caption")
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.auto = named(QPushButton("Auto"), "tour_auto", "Auto", "Go on unattended, in a loop.")
        self.auto.setCheckable(True)
        back = button("tour_back", "◀ Back", self.went_back.emit, "The stop before, as it was (Left or Page Up)")
        self.next = button("tour_next", "Next ▶", self.went_on.emit, "Watch it done, or go on (Right or Page Down)")
        leave = button("tour_leave", "Leave", self.left.emit, "End the tour, and go on with this market.")
        for each in (self.stops, self.auto, back, self.next, leave):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        controls = row(self.stops, self.ask, back, self.next, self.auto, leave)
        controls.setSpacing(8)
        self._body = holder(column(controls, self.caption, spacing=2, margin=3))
        self._body.setMinimumWidth(1)
        self._body.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.addWidget(self._body)
        for keys, signal in (("Right; PgDown", self.went_on), ("Left; PgUp", self.went_back)):
            shortcut = QShortcut(self)  # It works only while the bar is shown.
            shortcut.setKeys(QKeySequence.listFromString(keys))
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(signal)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if (pixels := max(12, self.width() // _WIDTH_IN_EMS)) != self._pixels:
            self._pixels = pixels
            self._body.setStyleSheet(
                f"QWidget {{ font-size: {round(0.72 * pixels)}px; }} QLabel#tour_caption {{ font-size: {pixels}px; }}"
                f"QPushButton#tour_stops {{ font-weight: bold; padding-right: {pixels}px; }}"
            )
            self.next.setFixedWidth(5 * pixels)
            self._body.setFixedHeight(round(4.2 * pixels))
