"""Finding a window's controls, and those that a test or a screen reader could not name."""

from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QProgressBar,
    QSlider,
    QTabBar,
    QWidget,
)

from console.widgets.tables.table import Table

CONTROLS = (QAbstractButton, QAbstractItemView, QComboBox, QLineEdit, QProgressBar, QSlider, QTabBar)


def is_part_of_qts_own(widget):
    """The insides of a drop-down, a table, a tab bar, a dock or the file dialog."""
    parent = widget.parentWidget()
    if widget.objectName().startswith("qt_") or isinstance(widget.window(), QFileDialog):
        return True
    while parent is not None:
        if isinstance(parent, QComboBox | QTabBar) or (isinstance(parent, Table) and not isinstance(widget, QLineEdit)):
            return True
        parent = parent.parentWidget()
    return False


def controls(root):
    """Hidden ones too."""
    found = [each for each in root.findChildren(QWidget) if isinstance(each, CONTROLS) and not is_part_of_qts_own(each)]
    assert found
    return found


def unnamed(root):
    return [
        f"{type(each).__name__} {each.objectName()!r}"
        for each in controls(root)
        if not (each.objectName() and each.accessibleName())
    ]
