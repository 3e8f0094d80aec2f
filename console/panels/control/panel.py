"""The Market control panel: a list of pages."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QStackedWidget

from console.desk.desk import Desk
from console.panels.control.day import DayPage
from console.panels.control.others import MakersPage, OrderPage
from console.panels.control.page import Page
from console.panels.panel import Panel
from console.widgets.controls import column, named, row

_PAGES: tuple[Callable[[Panel], Page], ...] = (DayPage, MakersPage, OrderPage)


class MarketControl(Panel):
    name, title, keys, menu = "control", "Market control", "Alt+0", "Control"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.contents = named(QListWidget(), "control_pages", "Market control pages")
        self.contents.setSizeAdjustPolicy(QListWidget.SizeAdjustPolicy.AdjustToContents)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.stack, self.pages = QStackedWidget(), []
        for number, make in enumerate(_PAGES):
            first = len(self.menu_actions)
            self.pages.append(page := make(self))
            self.contents.addItem(page.title)
            self.stack.addWidget(page)
            for action in self.menu_actions[first:]:  # So that a refusal is seen beside the fields that it is about.
                action.triggered.connect(lambda _=False, number=number: self.contents.setCurrentRow(number))
        self.contents.currentRowChanged.connect(self._turn_to)
        self.contents.setCurrentRow(0)
        both = QHBoxLayout(self)
        both.setContentsMargins(0, 0, 0, 0)
        both.addWidget(self.contents)
        both.addLayout(column(self.stack, row(self.note, margin=2)), 1)
        self.setFocusProxy(self.contents)

    def _turn_to(self, number: int) -> None:
        self.stack.setCurrentIndex(number)

    def refresh(self) -> None:
        for page in self.pages:
            page.refresh()
