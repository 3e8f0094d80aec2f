"""Where the panels sit. Each can be dragged by its grip, floated or stacked."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QScrollArea, QTabWidget, QWidget

from console.panels.base.panel import Panel
from console.widgets.controls import named, no_mnemonic
from console.widgets.theme import COLOURS

_Area = Qt.DockWidgetArea
_MOST_INSISTED_ON = 240  # Pixels.


class _Grip(QWidget):
    """A title bar would cost every panel a line. This costs a few pixels of width."""

    def sizeHint(self) -> QSize:
        return QSize(7, 7)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for top in range(6, 26, 4):
                painter.fillRect(2, top, 2, 2, COLOURS["disabled"])


class PanelScrollArea(QScrollArea):
    """Lets a panel be squeezed, as by a large zoom, without forcing the window off the screen."""

    def __init__(self, parent: QWidget, panel: Panel) -> None:
        super().__init__(parent)  # Each later change of parent would style every control in the panel again.
        self.setObjectName(f"{panel.name}_scroller")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidgetResizable(True)
        self.setWidget(panel)
        self._panel = panel

    def minimumSizeHint(self) -> QSize:
        size, spare = super().minimumSizeHint(), self._panel.spare_lines
        if spare is not None:
            wanted = self._panel.minimumSizeHint().height() + spare * (self.fontMetrics().height() + 2)
            size.setHeight(min(wanted, _MOST_INSISTED_ON))
        return size


class Dock(QDockWidget):
    """Holds one panel, and refreshes it only while it is in sight."""

    def __init__(self, window: QMainWindow, panel: Panel) -> None:
        super().__init__(no_mnemonic(panel.title), window)
        named(self, f"{panel.name}_dock", panel.title)
        self.panel, self.in_sight = panel, False
        self.setFeatures(self.features() | QDockWidget.DockWidgetFeature.DockWidgetVerticalTitleBar)
        hint = "Drag to move the panel; double-click to float it."
        grip = named(_Grip(), f"{panel.name}_grip", f"Move {panel.title}", hint)
        grip.setCursor(Qt.CursorShape.SizeAllCursor)
        self.setTitleBarWidget(grip)
        self.setWidget(PanelScrollArea(self, panel))
        self.visibilityChanged.connect(self._seen)

    def _seen(self, in_sight: bool) -> None:
        """A dock behind another's tab still counts as visible to Qt, so this signal is the only way to know."""
        self.in_sight = in_sight
        if in_sight:
            self.panel.refresh()

    def refresh(self) -> None:
        badge = self.panel.badge()
        title = no_mnemonic(f"{self.panel.title} ({badge})" if badge else self.panel.title)
        if title != self.windowTitle():
            self.setWindowTitle(title)
        if self.in_sight:
            self.panel.refresh()


def prepare(window: QMainWindow) -> None:
    """What every layout has in common. A saved one does not record it."""
    window.setCorner(Qt.Corner.TopRightCorner, _Area.RightDockWidgetArea)
    window.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)


def arrange(window: QMainWindow, top: Dock, right: Sequence[Dock], bottom: Sequence[Dock]) -> None:
    """The standard layout, sized for the window as it is."""
    for area, docks in (
        (_Area.TopDockWidgetArea, [top]),
        (_Area.RightDockWidgetArea, right),
        (_Area.BottomDockWidgetArea, bottom),
    ):
        for dock in docks:
            if dock.isFloating():
                dock.setFloating(False)
            window.addDockWidget(area, dock)
            if area == _Area.BottomDockWidgetArea and dock is not bottom[0]:
                window.tabifyDockWidget(bottom[0], dock)
            dock.show()
    bottom[0].raise_()
    line, height = window.fontMetrics().height(), window.height()
    lower, first = max(min(14 * line, height // 3), round(0.3 * height)), right[0].panel.sizeHint().height() + 2 * line
    window.resizeDocks([top, bottom[0]], [top.panel.sizeHint().height(), lower], Qt.Orientation.Vertical)
    window.resizeDocks(list(right), [first, max(4 * line, height - lower - first - 6 * line)], Qt.Orientation.Vertical)
    window.resizeDocks(
        [right[0]], [max(min(21 * line, window.width() * 2 // 7), window.width() // 5)], Qt.Orientation.Horizontal
    )
