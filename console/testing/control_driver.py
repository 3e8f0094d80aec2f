"""This part of the desk driver clicks, types and reads in the window, finding controls by their object names."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QDeadlineTimer, QEvent, QEventLoop, QKeyCombination, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QInputMethodEvent, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QLabel,
    QLineEdit,
    QListWidget,
    QMenu,
    QScrollArea,
    QStackedWidget,
    QTabBar,
    QTabWidget,
    QWidget,
)

from console.testing.arguments import explaining_arguments
from console.testing.nearest import hint
from console.widgets.tables.painting import Meter
from console.window.authoring.controls import choices
from console.window.main_window import MainWindow
from console.window.workspaces.docks import Dock
from console.window.workspaces.plans import STANDARD

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_TYPED_KEYS = {
    "\n": Qt.Key.Key_Return, "\r": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab, "\b": Qt.Key.Key_Backspace,
    "\x1b": Qt.Key.Key_Escape,
}  # fmt: skip
_LONGEST_JOB_MS, _LONGEST_ACTIVATION_MS = 300_000, 5000
_HOMES = {
    "board": "opening", "chain": "opening", "risk_sheet": "risk", "timeline": "review", "debrief": "review",
    "tune": "review",
}  # fmt: skip
"""These panels are too large to call up beside others, so the driver goes to the workspace named here."""

Kind = type[QObject]
Row = dict[str, str]
"""A row holds a table's cells as they are displayed, by column id."""


def _send_text(widget: QWidget, character: str) -> None:
    """Type one character. QTest knows only printable ASCII, and aborts the process on anything else."""
    if " " <= character <= "~":
        QTest.keyClicks(widget, character)
    elif character in _TYPED_KEYS:
        QTest.keyClick(widget, _TYPED_KEYS[character])
    elif character > "\x7f" and widget.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled):
        composed = QInputMethodEvent()
        composed.setCommitString(character)
        QApplication.sendEvent(widget, composed)
    else:
        for kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
            QApplication.sendEvent(widget, QKeyEvent(kind, Qt.Key.Key_unknown, PLAIN, character))


def _takes_for_itself(widget: QWidget, keys: QKeySequence) -> bool:
    """Tell whether a text field has a use of its own for these keys, as it has for Ctrl+Z."""
    first = QKeyCombination.fromCombined(keys[0].toCombined())  # type: ignore[index]
    question = QKeyEvent(QEvent.Type.ShortcutOverride, first.key(), first.keyboardModifiers())
    question.ignore()
    return isinstance(widget, QLineEdit) and widget.event(question) and question.isAccepted()


@explaining_arguments
class ControlDriver:
    """Every act is a real mouse or key event, and fails if a person could not have made it. Only `focus`
    and `move_to` skip the keys that would lead there."""

    _dialogs: Sequence[QDialog] = ()

    @property
    def window(self) -> MainWindow:
        raise NotImplementedError

    def click_cell(self, table: str, column: str, *, holding: str = "", double: bool = False, **where: str) -> None:
        raise NotImplementedError

    def settle(self) -> None:
        """Let the window finish what it has started."""
        deadline = QDeadlineTimer(_LONGEST_JOB_MS)
        QApplication.processEvents()
        while self.window.jobs.busy:
            assert not deadline.hasExpired(), f"still busy: {self.window.jobs.label}"
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        QApplication.processEvents()
        if QApplication.platformName() != "offscreen":
            self._await_dialogs()

    def _await_dialogs(self) -> None:
        """Wait for a new dialog to get the keyboard, which a window manager hands over in its own time."""
        shown = [each for each in QApplication.topLevelWidgets() if isinstance(each, QDialog) and each.isVisible()]
        before, self._dialogs = self._dialogs, shown
        for dialog in shown:
            if dialog not in before:
                self._activate(dialog)

    def widget(self, name: str) -> Any:
        """Return the control with this `objectName`, after bringing it into sight."""
        alerts = self.window.banners
        if alerts.holds(name) and alerts.list.isHidden() and QObject.findChild(self.window, QWidget, name) is None:
            self.click("alerts_more")
        found = [each for each in self.window.findChildren(QWidget, name) if not each.window().isHidden()]
        assert found, f"there is no control named {name!r}. {hint(name, self._names(QWidget))}"
        widget, ancestors = found[-1], []
        parent: QWidget | None = widget
        while parent is not None and (isinstance(parent, Dock) or not parent.isWindow()):
            ancestors.append(parent)
            parent = parent.parentWidget()
        for ancestor in reversed(ancestors):
            self._reveal(ancestor, widget)
        return widget if widget.objectName() == name else self.widget(name)  # Once in sight, a plot makes its canvas.

    def _names(self, kind: Kind) -> list[str]:
        names = (each.objectName() for each in self.window.findChildren(kind))
        return [name for name in names if not name.startswith("qt_")]

    def _reveal(self, container: QWidget, widget: QWidget) -> None:
        if isinstance(container, Dock) and not container.in_sight:
            self._bring_forward(container)
        elif isinstance(container, QScrollArea) and container is not widget:
            container.ensureWidgetVisible(widget, 0, 0)
        elif isinstance(container, QStackedWidget) and (owner := container.parentWidget()):
            index = next(
                n
                for n in range(container.count())
                if (page := container.widget(n)) and (page is widget or page.isAncestorOf(widget))
            )
            if index != container.currentIndex() and isinstance(owner, QTabWidget):
                self._click_tab(owner.tabBar(), index)
            elif index != container.currentIndex() and (pages := owner.findChild(QListWidget)):
                self._click_page(pages, index)

    def _click_page(self, pages: QListWidget, index: int) -> None:
        pages.scrollToItem(pages.item(index))
        QTest.mouseClick(pages.viewport(), LEFT, PLAIN, pages.visualItemRect(pages.item(index)).center())

    def _bring_forward(self, dock: Dock) -> None:
        name = dock.kind.name
        if dock.isHidden() and name in _HOMES:
            self.workspace(_HOMES[name])
        for tabs in self.window.workspaces.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            for index in range(tabs.count() if tabs.isVisible() else 0):
                if tabs.tabText(index) == dock.windowTitle() and not dock.in_sight:
                    self._click_tab(tabs, index)
        if not dock.in_sight:
            self.window.bring_up(name)  # As its shortcut does, but the keyboard stays where it is.
            self.settle()

    def workspace(self, name: str) -> None:
        """Go to a workspace, such as `"Risk"`."""
        key = name.lower()
        names = [*(each.title for each in STANDARD.values()), *self.window.workspaces.own]
        assert key in STANDARD or name in names, f"there is no workspace named {name!r}. {hint(name, names)}"
        if key not in STANDARD:
            self.pick_entry("workspace_more", name)
        elif self.widget(f"workspace_{key}").isVisible():
            self.click(f"workspace_{key}")
        else:
            self.trigger(f"workspace_{key}")

    def save_workspace(self, name: str) -> None:
        """Keep the panels as they stand, under this name."""
        self.pick_entry("workspace_more", "Save the workspace as…")
        self.type("workspace_name", name, enter=True)

    def pick_entry(self, button: str, text: str) -> None:
        """Pick from a button's menu, where `click` would wait for the menu to close."""
        owner = self._usable(button)
        menu = owner.menu() if hasattr(owner, "menu") else None
        assert menu is not None, f"{button} has no menu"
        menu.popup(owner.mapToGlobal(owner.rect().bottomLeft()))
        entries = {entry.text().replace("&&", "&"): entry for entry in menu.actions()}
        if text not in entries:
            menu.close()
        assert text in entries, f"{button} does not offer {text!r}. {hint(text, entries)}"
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entries[text]).center())
        self.settle()

    def show_panel(self, name: str) -> None:
        """Bring a panel forward, such as `"orders"`."""
        assert name in self.window.docks, f"there is no panel named {name!r}. {hint(name, self.window.docks)}"
        self.widget(f"{name}_panel")

    def panels_in_sight(self) -> set[str]:
        """Return the names of the visible panels."""
        return {name for name, dock in self.window.docks.items() if dock.in_sight}

    def _click_tab(self, tabs: QTabBar, index: int) -> None:
        if tabs.rect().adjusted(0, 0, -40, 0).contains(tabs.tabRect(index).center()):
            QTest.mouseClick(tabs, LEFT, PLAIN, tabs.tabRect(index).center())
        for _ in range(tabs.count()):  # It is scrolled out of sight: walk there by key.
            if tabs.currentIndex() != index:
                QTest.keyClick(tabs, Qt.Key.Key_Right if index > tabs.currentIndex() else Qt.Key.Key_Left)
        self.settle()

    def _usable(self, name: str) -> Any:
        widget = self.widget(name)
        assert widget.isVisible(), f"{name} is hidden"
        assert widget.isEnabled(), f"{name} is disabled"
        self._activate(widget)
        return widget

    def _activate(self, widget: QWidget) -> None:
        window = widget.window()
        if QApplication.focusWindow() is not window.windowHandle():
            QTest.qWaitForWindowExposed(window)
            window.activateWindow()
            # Qt calls a dialog active while its parent is, before the window manager has given it the keyboard.
            deadline = QDeadlineTimer(_LONGEST_ACTIVATION_MS)
            QApplication.processEvents()
            while QApplication.focusWindow() is not window.windowHandle() and not deadline.hasExpired():
                if QApplication.activePopupWidget() is not None:
                    break
                QTest.qWait(5)

    def click(self, name: str) -> None:
        widget = self._usable(name)
        QTest.mouseClick(
            widget, LEFT, PLAIN, QPoint(8, widget.height() // 2) if isinstance(widget, QCheckBox) else QPoint()
        )
        self.settle()

    def double_click(self, name: str) -> None:
        """Double-click, which differs from clicking twice."""
        widget = self._usable(name)
        middle = QPoint(8, widget.height() // 2) if isinstance(widget, QCheckBox) else widget.rect().center()
        QTest.mouseDClick(widget.window().windowHandle(), LEFT, PLAIN, widget.mapTo(widget.window(), middle))
        self.settle()

    def tick(self, name: str, on: bool = True) -> None:
        box = self.widget(name)
        assert isinstance(box, QAbstractButton) and box.isCheckable(), f"{name} cannot be ticked"
        if box.isChecked() != on:
            self.click(name)

    def type(self, name: str, text: object, *, enter: bool = False) -> None:
        """Replace a field's text."""
        field = self._usable(name)
        assert not isinstance(field, QAbstractButton | QComboBox | QLabel), f"{name} takes no text"
        QTest.mouseClick(field, LEFT)
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(field, Qt.Key.Key_Backspace)
        for character in str(text).replace("\r\n", "\n"):
            _send_text(field, character)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def _fill_in(self, form: str, values: Mapping[str, object]) -> None:
        for name, value in values.items():
            if value is not None:
                self.type(f"{form}_{name}", value)

    def choose(self, name: str, text: str) -> None:
        """Pick an entry of a drop-down, a tab, or a panel's page, by the start of its text."""
        widget = self._usable(name)
        assert isinstance(widget, QComboBox | QTabBar | QListWidget), f"{name} offers nothing to choose from"
        texts = choices(widget)
        matches = [n for n, each in enumerate(texts) if each == text] or [
            n for n, each in enumerate(texts) if each.startswith(text)
        ]
        assert matches, f"{name} does not offer {text!r}. {hint(text, texts)}"
        if isinstance(widget, QTabBar):
            self._click_tab(widget, matches[0])
            return
        if isinstance(widget, QListWidget):
            self._click_page(widget, matches[0])
            self.settle()
            return
        QTest.mouseClick(widget, LEFT)
        for key in (Qt.Key.Key_Home, *[Qt.Key.Key_Down] * matches[0], Qt.Key.Key_Return):
            QTest.keyClick(widget.view(), key)
        self.settle()
        self._activate(widget)

    def _focused(self) -> QWidget:
        active = QApplication.activeWindow()
        if active is None or not active.isVisible():  # With no window manager, nobody else hands the keyboard back.
            self._activate(self.window)
        return QApplication.activePopupWidget() or QApplication.focusWidget() or self.window

    def focus(self, name: str) -> None:
        """Give a control the keyboard, without clicking it."""
        self._usable(name).setFocus()
        self.settle()

    def set_clipboard(self, text: str) -> None:
        QApplication.clipboard().setText(text)

    def close_dialog(self, name: str) -> None:
        """Close a dialog as its frame's button would."""
        self.widget(name).window().close()
        self.settle()

    def press(self, keys: str) -> None:
        """Press keys such as `"Ctrl+M, H"`, twice if the first time only brings a form forward."""
        self._twice_if_held(lambda: self.press_once(keys))

    def press_once(self, keys: str) -> None:
        """Press keys exactly once."""
        sequence = QKeySequence(keys)
        assert all(sequence.toString().split(", ")), f"{keys!r} names no key. Write keys such as 'Ctrl+M, H'"
        QTest.keySequence(self._focused(), sequence)
        self.settle()

    def _twice_if_held(self, act: Callable[[], None]) -> None:
        held: list[QAction] = []
        link = self.window.held_back.connect(lambda action: held.append(action))
        try:
            act()
        finally:
            QObject.disconnect(link)
        if held:
            self._give(held[0])

    def _give(self, command: QAction) -> None:
        """Give a command by its shortcut, or else from the palette."""
        if not (command.shortcut().isEmpty() or _takes_for_itself(self._focused(), command.shortcut())):
            self.press_once(command.shortcut().toString())
            return
        self.press_once("Ctrl+P")
        self.click_cell("palette_list", "command", command=command.text().replace("&&", "&"))
        self.press_once("Return")

    def write(self, text: str) -> None:
        """Type into whatever has the keyboard."""
        for character in text.replace("\r\n", "\n"):
            _send_text(self._focused(), character)
        self.settle()

    def trigger(self, action: str) -> None:
        """Give the command named `action_<action>`, twice if need be."""
        entry = self.window.findChild(QAction, f"action_{action}")
        assert entry is not None, f"there is no action named {action!r}. {hint(action, self.window.menus.commands)}"
        self._activate(self.window)
        self._twice_if_held(lambda: self._give(entry))

    def pick_file(self, path: str | Path) -> None:
        """Answer the file dialog that is open."""
        dialog = self.widget("file_dialog")
        assert isinstance(dialog, QFileDialog)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)  # The question would wait for ever.
        self.widget("fileNameEdit").setCompleter(None)  # Its pop-up would take the Return.
        self.type("fileNameEdit", path)
        chosen = Path(next(iter(dialog.selectedFiles()), path))
        needed = chosen.parent if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave else chosen
        assert needed.exists(), f"there is no {needed}"
        QTest.keyClick(self.widget("fileNameEdit"), Qt.Key.Key_Return)
        self.settle()

    def text(self, name: str) -> str:
        """Return what a control displays, or nothing if it is hidden."""
        widget = self.widget(name)
        if not widget.isVisible():
            return ""
        if isinstance(widget, QComboBox):
            return widget.currentText()
        assert isinstance(widget, QLabel | QLineEdit | QAbstractButton | Meter), f"{name} shows no text"
        return widget.text()

    def _open_menu(self) -> tuple[QMenu, dict[str, QAction]]:
        menu = QApplication.activePopupWidget()
        assert isinstance(menu, QMenu), "no menu is open"
        return menu, {each.text().split("\t")[0].replace("&&", "&"): each for each in menu.actions() if each.text()}

    def pick_command(self, text: str) -> None:
        """Click an entry of the menu that is open, by the start of its text."""
        menu, entries = self._open_menu()
        matches = [entry for title, entry in entries.items() if title.startswith(text) and entry.isEnabled()]
        offered = [title for title in entries if entries[title].isEnabled()]
        if not matches:
            menu.close()
        assert matches, f"the menu does not offer {text!r}. {hint(text, offered)}"
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(matches[0]).center())
        self.settle()
