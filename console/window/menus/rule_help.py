"""This answers a click on a rule's number, and has the commands that explain a rule and look one up."""

from collections.abc import Iterator

from PySide6.QtCore import QPoint
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from console.panels.base.panel import Panel, make_action
from console.views.manual.citations import citations
from console.widgets.controls import Label
from console.widgets.rule_links import RuleRequests
from console.widgets.tables.table import Table
from console.window.menus.rule_reader import RuleReader


class RuleHelp(RuleRequests):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._reader: RuleReader | None = None
        self.asked.connect(lambda number: self._open(QCursor.pos()).turn_to(number))
        make_action(window, "rule_explain", "Explain the rule", "Shift+F1", self._explain)
        make_action(window, "rule_look_up", "Look up a rule…", "", lambda: self._open(None).look_up())

    def _open(self, clear_of: QPoint | None) -> RuleReader:
        if self._reader is None:
            self._reader = RuleReader(self._window)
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
            reader.look_up()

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
