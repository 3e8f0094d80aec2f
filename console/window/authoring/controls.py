"""This finds the control at a point of the window, with the driver's calls that act on it and read it."""

from keyword import iskeyword
from typing import Any, NamedTuple

from PySide6.QtCore import QModelIndex, QPoint, QRect
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QListWidget,
    QMenu,
    QPushButton,
    QTabBar,
    QWidget,
)

from console.widgets.tables.painting import Heading, Meter
from console.widgets.tables.table import Table
from console.window.authoring.code import Code, call, equals, literal
from console.window.workspaces.docks import Dock
from console.window.workspaces.plans import STANDARD

Chooser = QComboBox | QTabBar | QListWidget
COMMAND = "action_"
_NAMING = ("id", "command", "symbol", "book", "strike", "series", "strategy", "expiry", "member", "name", "time")
"""These columns identify a row, and do not move with the market."""
_DRIVERS_OWN = ("self", "table", "column", "holding", "double", "selecting", "columns")


class Target(NamedTuple):
    name: str
    widget: QWidget
    area: QRect
    """The area is in the widget's own coordinates."""
    act: str
    check: str = ""
    """This asserts what the control displays now. It is empty if the control displays nothing."""


def ancestors(widget: QWidget) -> list[QWidget]:
    """List the widget and then its parents, through dialogs and menus to the main window."""
    parent = widget.parentWidget()
    return [widget, *(ancestors(parent) if parent is not None else ())]


def control_of(widget: QWidget) -> QWidget:
    """Return the control of which this widget is a part, as a viewport is of its table."""
    name, parent = widget.objectName(), widget.parentWidget()
    if isinstance(widget, QMenu) or parent is None:
        return widget
    return widget if name and not name.startswith("qt_") and not isinstance(parent, QTabBar) else control_of(parent)


def choices(widget: Chooser) -> list[str]:
    if isinstance(widget, QListWidget):
        return [widget.item(number).text() for number in range(widget.count())]
    return list(map(widget.tabText if isinstance(widget, QTabBar) else widget.itemText, range(widget.count())))


def chosen(widget: Chooser) -> int:
    return widget.currentRow() if isinstance(widget, QListWidget) else widget.currentIndex()


def choice_call(widget: Chooser, number: int) -> str:
    """Write the call that picks an entry. For Qt's own tabs, which have no lasting names, it names the panel."""
    text, parent = choices(widget)[number], widget.parentWidget()
    if widget.objectName().startswith("panel_tabs") and parent is not None:
        return call(
            "show_panel", next(each for each in parent.findChildren(Dock) if each.windowTitle() == text).kind.name
        )
    return call("choose", widget.objectName(), text)


def button_call(button: QAbstractButton) -> str:
    name = button.objectName()
    if isinstance(button, QCheckBox):
        return call("tick", name, False) if button.isChecked() else call("tick", name)
    return command_call(name) if name in (f"workspace_{key}" for key in STANDARD) else call("click", name)


def command_call(name: str) -> str:
    if name.startswith("workspace_") and (standard := STANDARD.get(name.removeprefix("workspace_"))):
        return call("workspace", standard.title)
    return call(name) if name in ("undo", "redo") else call("trigger", name)


def is_own_command(action: QAction) -> bool:
    """Tell whether a command belongs to the inspector or the recorder."""
    return action.objectName().removeprefix(COMMAND) in ("inspect", "record", "record_check")


def entry_text(entry: QAction) -> str:
    return entry.text().split("\t")[0].replace("&&", "&")


def button_of(menu: QMenu) -> QPushButton | None:
    """Return the button that drops this menu down, if one does."""
    return next((each for each in ancestors(menu)[-1].findChildren(QPushButton) if each.menu() is menu), None)


def entry_call(menu: QMenu, entry: QAction) -> str:
    name, text = entry.objectName(), entry_text(entry)
    if name.startswith(COMMAND) and menu.objectName() != "menu_recent":
        return command_call(name.removeprefix(COMMAND))
    if menu.objectName() == "workspace_panels":
        docks = ancestors(menu)[-1].findChildren(Dock)
        return call("show_panel", next(each.kind.name for each in docks if each.kind.title == text))
    owner = button_of(menu)
    return call("pick_entry", owner.objectName(), text) if owner else call("pick_command", text)


def row_of(table: Table[Any], row: int, *, without: str = "") -> dict[str, str] | None:
    found = rows_of(table, [row], without=without)
    return found[0] if found else None


def rows_of(table: Table[Any], rows: list[int], *, without: str = "") -> list[dict[str, str]] | None:
    """Return the cells by which the driver finds each row, or None if it would find an earlier one like it."""
    source = table.source
    ids = {column.id: number for number, column in enumerate(source.columns)}
    usable = [name for name in ids if name.isidentifier() and not iskeyword(name) and name not in _DRIVERS_OWN]

    def text(number: int, name: str) -> str:
        return source.cells(number)[ids[name]].text.removeprefix("▸ ")

    def rank(name: str) -> tuple[bool, int, bool]:
        return not text(rows[0], name), _NAMING.index(name) if name in _NAMING else len(_NAMING), name == without

    def alike(names: list[str]) -> list[list[int]]:
        """List, for each of the rows, all that look like it in these columns."""
        groups: dict[tuple[str, ...], list[int]] = {}
        for number in range(len(source.rows)):
            groups.setdefault(tuple(text(number, name) for name in names), []).append(number)
        return [groups[tuple(text(row, name) for name in names)] for row in rows]

    names: list[str] = []
    groups = alike(names)
    for name in sorted(usable, key=rank):
        still = alike([*names, name])
        if sum(map(len, still)) < sum(map(len, groups)) or (not names and text(rows[0], name)):
            names, groups = [*names, name], still
        if names and all(len(group) == 1 for group in groups):
            break
    if any(group[0] < row for row, group in zip(rows, groups, strict=True)):
        return None
    return [{name: text(row, name) for name in names} for row in rows]


def _cell(table: Table[Any], index: QModelIndex) -> Target:
    name, column = table.objectName(), table.source.columns[index.column()].id
    area = table.visualRect(index).translated(table.viewport().pos())
    text, where = table.source.cells(index.row())[index.column()].text, row_of(table, index.row(), without=column)
    row = f"{call('rows', name)}[{index.row()}]" if where is None else call("row", name, **where)
    act = row if where is None else call("click_cell", name, column, **where)
    return Target(f"{name}, {column}", table, area, act, equals(f"{row}[{literal(column)}]", text))


def _in_table(table: Table[Any], point: QPoint) -> Target:
    index, name = table.indexAt(point - table.viewport().pos()), table.objectName()
    if index.isValid():
        return _cell(table, index)
    rows = call("rows", name)
    return Target(name, table, table.rect(), rows, equals(f"len({rows})", len(table.source.rows)))


def _heading(heading: Heading, point: QPoint) -> Target | None:
    table, section = heading.parentWidget(), heading.logicalIndexAt(point)
    if not isinstance(table, Table) or section < 0:
        return None
    name, column = table.objectName(), table.source.columns[section].id
    area = QRect(heading.sectionViewportPosition(section), 0, heading.sectionSize(section), heading.height())
    cells = [table.source.cells(row)[section].text for row in range(len(table.source.rows))]
    check = equals(f"[row[{literal(column)}] for row in {call('rows', name)}]", cells)
    return Target(f"{name}, heading of {column}", heading, area, call("click_heading", name, column), check)


def _part(widget: QWidget, point: QPoint) -> Target | None:
    """Describe the part that is pointed at, in a control that has parts."""
    name = widget.objectName()
    if isinstance(widget, Table):
        return _in_table(widget, point)
    if isinstance(widget, Heading):
        return _heading(widget, point)
    if isinstance(widget, QMenu) and (entry := widget.actionAt(point)) and entry.text() and not entry.menu():
        return Target(entry.objectName() or name, widget, widget.actionGeometry(entry), entry_call(widget, entry))
    if isinstance(widget, QTabBar) and (tab := widget.tabAt(point)) >= 0:
        return Target(name, widget, widget.tabRect(tab), choice_call(widget, tab))
    if isinstance(widget, QListWidget) and (item := widget.itemAt(point - widget.viewport().pos())):
        return Target(name, widget, widget.visualItemRect(item), choice_call(widget, widget.row(item)))
    return None


def target_at(widget: QWidget, place: QPoint) -> Target:
    """Describe the control at `place`, which is in the screen's coordinates."""
    if dialog := next((each for each in ancestors(widget) if isinstance(each, QFileDialog)), None):
        return Target(dialog.objectName(), dialog, dialog.rect(), call("pick_file", Code("path")))
    control = control_of(widget)
    if isinstance(control, QComboBox) and widget is (viewport := control.view().viewport()):
        entry = control.view().indexAt(viewport.mapFromGlobal(place))
        if entry.isValid():
            check = equals(call("text", control.objectName()), control.currentText())
            area = control.view().visualRect(entry)
            return Target(control.objectName(), viewport, area, choice_call(control, entry.row()), check)
    if part := _part(control, control.mapFromGlobal(place)):
        return part
    name, text = control.objectName(), call("text", control.objectName())
    act, check = call("widget", name), ""
    if isinstance(control, QCheckBox):
        act, check = button_call(control), f"assert {'' if control.isChecked() else 'not '}{act}.isChecked()"
    elif isinstance(control, QAbstractButton):
        menu = control.menu() if isinstance(control, QPushButton) else None
        act, check = call("pick_entry", name, "…") if menu else button_call(control), equals(text, control.text())
    elif isinstance(control, QLineEdit):
        act, check = call("type", name, control.text()), equals(text, control.text())
    elif isinstance(control, QComboBox):
        act, check = call("choose", name, control.currentText()), equals(text, control.currentText())
    elif isinstance(control, QLabel | Meter):
        act, check = text, equals(text, control.text())
    return Target(name, control, control.rect(), act, check)
