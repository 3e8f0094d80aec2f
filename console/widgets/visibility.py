"""These functions say whether the user can see a control, and scroll to one that they cannot."""

from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QApplication, QDialog, QDockWidget, QScrollArea, QWidget


def _on_screen(widget: QWidget) -> QRect:
    return QRect(widget.mapToGlobal(QPoint()), widget.size())


def _unclipped(widget: QWidget) -> QRect:
    """Return the part of a widget that is on screen. Qt keeps a dock behind another's tab outside the window."""
    part = _on_screen(widget) if widget.isVisible() else QRect()
    while not widget.isWindow() and (parent := widget.parentWidget()) is not None:
        widget = parent
        part &= _on_screen(widget)
    return part


def partly_in_sight(widget: QWidget) -> bool:
    return not _unclipped(widget).isEmpty()


def in_sight(widget: QWidget) -> bool:
    """Say whether all of a widget but its frame can be seen, with no dialog or floating panel over it."""
    inside, own = _on_screen(widget).adjusted(3, 3, -3, -3), widget.window()
    on_top = own.parentWidget() is not None and own.isActiveWindow()
    others = (each for each in QApplication.topLevelWidgets() if each is not own and each.isVisible() and not on_top)
    covers = (each.frameGeometry() for each in others if isinstance(each, QDialog | QDockWidget))
    return _unclipped(widget).contains(inside) and not any(cover.intersects(inside) for cover in covers)


def scroll_to(widget: QWidget) -> None:
    parent = widget.parentWidget()
    while parent is not None:
        if isinstance(parent, QScrollArea) and (content := parent.widget()) is not None:
            middle = widget.mapTo(content, widget.rect().center())  # For a field, Qt would show only the cursor.
            parent.ensureVisible(middle.x(), middle.y(), widget.width() // 2 + 2, widget.height() // 2 + 2)
        parent = parent.parentWidget()
