"""The inspector outlines and names the control under the pointer, and a click picks the control without working it."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWindow
from PySide6.QtWidgets import QApplication, QComboBox, QMenu, QMenuBar, QPushButton, QScrollBar, QTabBar, QWidget
from shiboken6 import isValid

from console.widgets.controls import named
from console.widgets.theme import COLOURS
from console.window.authoring.controls import Target, ancestors, is_own_command, target_at

_CLICKS = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)


class _Outline(QWidget):
    """The outline lies over the whole of the target's window, which may be a dialog, a menu or a floating panel."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        named(self, "inspector_outline", "The inspector's outline")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.area, self._name = QRect(), ""

    def surround(self, target: Target) -> None:
        window, seen = self.window(), target.area & target.widget.visibleRegion().boundingRect()
        area = QRect(target.widget.mapTo(window, seen.topLeft()), seen.size())
        if (area, target.name) != (self.area, self._name):
            self.area, self._name = area, target.name
            self.setGeometry(window.rect())
            self.show()
            self.raise_()
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        tag = QRect(self.area.left(), 0, metrics.horizontalAdvance(self._name) + 8, metrics.height() + 2)
        tag.moveTop(self.area.top() - tag.height() if self.area.top() >= tag.height() else self.area.bottom() + 1)
        tag.moveLeft(max(0, min(tag.left(), self.width() - tag.width())))
        with QPainter(self) as painter:
            painter.setPen(QPen(COLOURS["warn"], 2))
            painter.drawRect(self.area.adjusted(1, 1, -1, -1))
            painter.fillRect(tag, COLOURS["warn"])
            painter.setPen(COLOURS["base"])
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, self._name)


class Pointer(QObject):
    """While pointing, the keys, the right button, scroll bars and whatever only opens a list work as usual."""

    moved = Signal(object)
    """The pointer has moved to this Target."""
    picked = Signal(object)
    escaped = Signal()

    def __init__(self, window: QWidget, bar: QWidget) -> None:
        super().__init__(window)
        self._window, self._bar = window, bar
        self._outline: _Outline | None = None
        self._letting_through = True

    def start(self) -> None:
        self._letting_through = True  # The click that started it may not be over.
        application().installEventFilter(self)

    def stop(self) -> None:
        application().removeEventFilter(self)
        self._clear()

    def _clear(self) -> None:
        outline, self._outline = self._outline, None
        if outline is not None and isValid(outline):
            outline.hide()
            outline.deleteLater()

    def _show(self, target: Target) -> None:
        window = target.widget.window()
        if self._outline is None or not isValid(self._outline) or self._outline.window() is not window:
            self._clear()
            self._outline = _Outline(window)
        self._outline.surround(target)
        self.moved.emit(target)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonRelease and isinstance(event, QMouseEvent):
            # A press that opened a list must not choose from it when it is let go.
            if isinstance(watched, QWidget) and watched.window().windowType() == Qt.WindowType.Popup:
                return not _opens(watched, event)
            return not self._letting_through
        if isinstance(event, QMouseEvent):
            # A click is caught at its window, since the keyboard has moved by the time that it reaches its control.
            if isinstance(watched, QWindow) and (widget := QApplication.widgetAt(event.globalPosition().toPoint())):
                return self._mouse(widget, event)
            if isinstance(watched, QWidget) and _is_innermost(watched, event.position().toPoint()):
                return self._mouse(watched, event)
        elif event.type() == QEvent.Type.Wheel:
            return isinstance(watched, QComboBox | QTabBar)
        elif _is_escape(event) and QApplication.activePopupWidget() is None:
            self.escaped.emit()
            return True
        return False

    def _mouse(self, widget: QWidget, event: QMouseEvent) -> bool:
        """Handle a mouse event, and return True if it is to go no further."""
        family, clicked = ancestors(widget), event.type() in _CLICKS
        if self._bar in family or self._window not in family:
            self._letting_through |= clicked
            self._clear()
            return False
        target = target_at(widget, event.globalPosition().toPoint())
        self._show(target)
        if not clicked:
            return not self._letting_through and event.buttons() != Qt.MouseButton.NoButton
        popup = QApplication.activePopupWidget()
        in_list = widget.window() is popup
        self._letting_through = _opens(widget, event) or (event.button() == Qt.MouseButton.RightButton and not in_list)
        if self._letting_through:
            return False
        while popup := QApplication.activePopupWidget():
            if isinstance(owner := popup.parentWidget(), QComboBox):
                owner.hidePopup()
            popup.close()
        self.picked.emit(target)
        return True


def application() -> QApplication:
    instance = QApplication.instance()
    assert isinstance(instance, QApplication)
    return instance


def _is_escape(event: QEvent) -> bool:
    return event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape


def _is_innermost(widget: QWidget, point: QPoint) -> bool:
    """Tell whether this widget is the first to get the event, which Qt then passes up to its parents."""
    return widget.rect().contains(point) and widget.childAt(point) is None


def _opens(widget: QWidget, event: QMouseEvent) -> bool:
    if isinstance(widget, QMenu):
        entry = widget.actionAt(widget.mapFromGlobal(event.globalPosition().toPoint()))
        return entry is not None and (entry.menu() is not None or is_own_command(entry))
    return isinstance(widget, QMenuBar | QScrollBar | QComboBox) or (
        isinstance(widget, QPushButton) and bool(widget.menu())
    )
