"""This answers a click on a rule's number or a term, and has the commands that open the manual."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from console.panels.base.panel import Panel, make_action
from console.views.manual.citations import citations
from console.views.manual.pages import GLOSSARY, GUIDE
from console.widgets.controls import Label
from console.widgets.rule_links import RuleRequests
from console.widgets.tables.table import Table

if TYPE_CHECKING:
    from console.window.help.reader import Reader


class Help(RuleRequests):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._reader: Reader | None = None
        self.asked.connect(lambda address: self._open(QCursor.pos()).turn_to(address))
        make_action(window, "guide", "Guide", "", lambda: self._open(None).turn_to(GUIDE))
        make_action(window, "glossary", "Glossary", "", lambda: self._open(None).turn_to(GLOSSARY))
        make_action(window, "rule_explain", "Explain the rule", "Shift+F1", self._explain)
        make_action(window, "rule_look_up", "Look up a rule…", "", lambda: self._open(None).look_up_rule())

    def _open(self, clear_of: QPoint | None) -> "Reader":
        if self._reader is None:
            from console.window.help.reader import Reader  # The window starts without it.

            self._reader = Reader(self._window)
        self._reader.call_up(clear_of)
        return self._reader

    def _explain(self) -> None:
        focused = QApplication.focusWidget() or self._window.focusWidget() or self._window
        number, where = next(self._at_hand(focused), ""), focused.rect().center()
        if isinstance(focused, Table):
            where = focused.viewport().mapToParent(focused.visualRect(focused.currentIndex()).center())
        reader = self._open(focused.mapToGlobal(where))
        if number:
            reader.turn_to(number)
        else:
            reader.look_up_rule()

    def _at_hand(self, focused: QWidget) -> Iterator[str]:
        """Yield the rules cited by a tooltip, the selected row, the control's help, its panel and the strips."""
        if QToolTip.isVisible():
            yield from _numbers(QToolTip.text())
        if isinstance(focused, Table):
            yield from focused.selected_rules()
        yield from _numbers(focused.accessibleDescription())
        panel: QWidget | None = focused
        while panel is not None and not isinstance(panel, Panel):
            panel = panel.parentWidget()
        strips = (self._window.findChild(QWidget, name) for name in ("banner_bar", "drill_bar"))
        for place in filter(None, (panel, *strips)):
            for label in place.findChildren(Label):
                if label.isVisible():
                    yield from _numbers(label.text())


def _numbers(text: str) -> list[str]:
    return [each.number for each in citations(text)]
