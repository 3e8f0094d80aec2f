"""A dock gives a panel a title to drag it by, and a border and a close button while it floats."""

from itertools import pairwise

from PySide6.QtCore import QEvent, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QCloseEvent, QContextMenuEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QScrollArea, QSpacerItem, QWidget

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.widgets.controls import button, named, no_mnemonic, row
from console.widgets.theme import COLOURS
from console.window.panel_set import HoldsPanels, PanelSet

_AT_THE_SIDE = QDockWidget.DockWidgetFeature.DockWidgetVerticalTitleBar


class _Title(QWidget):
    """The title runs down a docked panel's left edge, since height is scarcer than width, and across a floating one."""

    def __init__(self, dock: "Dock", panel: type[Panel]) -> None:
        super().__init__(dock)
        hint = f"{panel.title}. Drag to move the panel, double-click to float it, or right-click to close it."
        named(self, f"{panel.name}_grip", f"Move {panel.title}", hint)
        self.setCursor(Qt.CursorShape.SizeAllCursor)
        self._dock = dock
        self.closer = button(f"{panel.name}_dock_close", "✕", dock.close, f"Close {panel.title}")
        self.closer.setAccessibleName(f"Close {panel.title}")
        self.closer.setCursor(Qt.CursorShape.ArrowCursor)
        self.closer.setParent(self)
        self.closer.hide()
        self._room = QSpacerItem(0, 0)  # Qt asks for the size thousands of times, and a layout answers without Python.
        self.setLayout(box := row())
        box.addSpacerItem(self._room)
        self.fit()

    def fit(self) -> None:
        thickness = self.fontMetrics().height() + (10 if self._dock.isFloating() else 0)
        if thickness != self._room.sizeHint().height():
            self._room.changeSize(thickness, thickness)
            if box := self.layout():
                box.invalidate()
            self.updateGeometry()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange and self.layout() is not None:
            self.fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        side = self.fontMetrics().height() + 6
        self.closer.setGeometry(self.width() - side - 10, 2, side + 8, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        floating, text = self._dock.isFloating(), self._dock.windowTitle().replace("&&", "&")
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), COLOURS["selected" if floating else "button"])
            painter.setPen(COLOURS["text" if floating else "dim"])
            if floating:
                painter.drawText(self.rect().adjusted(6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
            else:
                painter.rotate(-90)
                along = QRect(-self.height(), 0, self.height() - 5, self.width())
                text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, along.width())
                painter.drawText(along, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._dock.offer_moves(event.globalPos())


class Dock(HoldsPanels, QDockWidget):
    """A dock holds one panel. It builds the panel on first coming into sight, and refreshes it only while in sight."""

    closed = Signal()

    def __init__(self, area: QMainWindow, panels: PanelSet, kind: type[Panel]) -> None:
        super().__init__(no_mnemonic(kind.title), area)
        named(self, f"{kind.name}_dock", kind.title)
        self.panels, self.kind = panels, kind
        self._title: _Title | None = None
        self.hide()
        self.topLevelChanged.connect(self.fit_frame)

    @property
    def panel(self) -> Panel:
        return self.panels[self.kind.name]

    def hold(self, panel: Panel) -> None:
        """Take in the panel, which has just been built. Qt would leave its controls last in the window's tab order."""
        controls, each = [], panel.nextInFocusChain()
        while each is not None and each is not panel:
            if each.focusPolicy() & Qt.FocusPolicy.TabFocus and each.focusProxy() is None and each.window() is panel:
                controls.append(each)
            each = each.nextInFocusChain()
        if self._title is None:
            self._title = _Title(self, self.kind)
            self.setTitleBarWidget(self._title)
            self._title.show()
            self.fit_frame()
        scroller = self.widget()
        if not isinstance(scroller, QScrollArea):
            scroller = QScrollArea(self)  # A large zoom then squeezes the panel, and the window stays on the screen.
            scroller.setObjectName(f"{panel.name}_scroller")
            scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            scroller.setWidgetResizable(True)
            self.setWidget(scroller)
        scroller.setWidget(panel)
        scroller.show()
        # Qt moves a control only to follow a widget that takes the focus, and only past another that does.
        policies = {each: each.focusPolicy() for each in (self, self.nextInFocusChain()) if each is not None}
        for each in policies:
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for one, following in pairwise((self, self._title.closer, *controls)):
            QWidget.setTabOrder(one, following)
        for each, policy in policies.items():
            each.setFocusPolicy(policy)
        if self.window().focusWidget() is self:
            panel.setFocus()

    def let_go(self) -> None:
        """Hide the panel, which is about to be destroyed. If it has the keyboard, keep that for the next one."""
        if (panel := self.panels.built.get(self.kind.name)) is not None:
            if (focused := self.window().focusWidget()) is not None and self.isAncestorOf(focused):
                self.setFocus()
            panel.hide()

    @property
    def in_sight(self) -> bool:
        """Tell whether the user can see the dock. Qt calls one behind a tab visible, and parks it out of sight."""
        return self.isVisible() and (self.isFloating() or self.geometry().right() >= 0)

    def fit_frame(self) -> None:
        """Give a floating dock a border, a close button and its title on top, and take them from a docked one."""
        if self._title is None:
            return
        floating = self.isFloating()
        self.setFeatures(self.features() & ~_AT_THE_SIDE if floating else self.features() | _AT_THE_SIDE)
        self._title.closer.setVisible(floating)
        self.setContentsMargins(*[3 * floating] * 4)
        self._title.fit()

    def offer_moves(self, where: QPoint) -> None:
        menu = named(QMenu(self), "dock_menu", self.kind.title)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Dock" if self.isFloating() else "Float", lambda: self.setFloating(not self.isFloating()))
        menu.addAction("Close", self.close)
        menu.popup(where)

    def refresh(self, desk: Desk) -> None:
        badge = self.kind.badge(desk)
        title = no_mnemonic(f"{self.kind.title} ({badge})" if badge else self.kind.title)
        if title != self.windowTitle():
            self.setWindowTitle(title)
            self.update()
        if self.in_sight:
            self.panel.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.isFloating():
            with QPainter(self) as painter:
                painter.setPen(COLOURS["accent"])
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        self.closed.emit()
