"""A paged panel has several pages, which are chosen from a list at its side."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLayout, QListWidget, QStackedWidget, QWidget

from console.desk.desk import Desk
from console.panels.base.forms import Action
from console.panels.base.panel import Panel
from console.views.state.classes import ClassView
from console.views.view import View
from console.widgets.controls import Button, Label, named, row
from emulator.model.commands import Command


class Page(QWidget):
    title: ClassVar[str]
    commands: ClassVar[Mapping[str, Action]] = {}

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel, self.desk = panel, panel.desk
        self.note_place = row()
        """Each page places this layout somewhere, and the panel's note moves into it while the page is shown."""
        self.note_place.addStrut(self.fontMetrics().height())

    def refresh(self) -> None:
        raise NotImplementedError

    @property
    def view(self) -> View:
        return self.desk.view

    @property
    def option_class(self) -> ClassView:
        return self.desk.selection.option_class

    @property
    def symbol(self) -> str:
        return self.desk.selection.symbol

    def sender_of(self, name: str, text: str, command: Callable[[], Command]) -> Button:
        """Make the button for a command that only sends something to the exchange, and says that it is done."""
        deed = self.commands[name].text
        done = f"Done: {deed[0].lower()}{deed[1:]}."
        return self.panel.button(name, text, lambda: self.panel.send(command(), done))

    def lay_out(self, *lines: tuple[Label | str, QLayout]) -> None:
        """Lay the page out as captioned lines, with the note below them."""
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 4, 4, 2)
        grid.setVerticalSpacing(4)
        for number, (caption, controls) in enumerate(lines):
            grid.addWidget(Label(caption, "dim") if isinstance(caption, str) else caption, number, 0)
            grid.addLayout(controls, number, 1)
        grid.addLayout(self.note_place, len(lines), 0, 1, 2)
        grid.setRowStretch(len(lines) + 1, 1)
        grid.setColumnStretch(1, 1)


class PagedPanel(Panel):
    page_kinds: ClassVar[tuple[type[Page], ...]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.commands = {name: command for page in cls.page_kinds for name, command in page.commands.items()}

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.contents = named(QListWidget(), f"{self.name}_pages", f"{self.title}: pages")
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.stack = QStackedWidget()
        self.pages: list[Page] = []
        for kind in self.page_kinds:
            self.pages.append(kind(self))
            self.contents.addItem(kind.title)
            self.stack.addWidget(self.pages[-1])
        self.contents.setCurrentRow(0)
        self.pages[0].note_place.addWidget(self.note, 1)
        self.contents.currentRowChanged.connect(self._turned)
        both = QHBoxLayout(self)
        both.setContentsMargins(0, 0, 0, 0)
        both.setSpacing(2)
        both.addWidget(self.contents)
        both.addWidget(self.stack, 1)
        self.setFocusProxy(self.contents)

    @classmethod
    def _page_number(cls, name: str) -> int:
        return next(number for number, page in enumerate(cls.page_kinds) if name in page.commands)

    def page_of(self, name: str) -> Page:
        return self.pages[self._page_number(name)]

    @classmethod
    def place_of(cls, name: str) -> str:
        return f"{cls.title} > {cls.page_kinds[cls._page_number(name)].title}"

    def bring_forward(self, name: str) -> None:
        self.contents.setCurrentRow(self._page_number(name))
        super().bring_forward(name)

    def turn_to(self, kind: type[Page]) -> None:
        self.contents.setCurrentRow(self.page_kinds.index(kind))

    def _turned(self, number: int) -> None:
        self.pages[self.stack.currentIndex()].note_place.removeWidget(self.note)
        self.pages[number].note_place.addWidget(self.note, 1)
        self.notes.clear()
        self.note.show()
        self.stack.setCurrentIndex(number)
        self.refresh()

    def refresh(self) -> None:
        widest = max(self.fontMetrics().horizontalAdvance(page.title) for page in self.pages)
        self.contents.setFixedWidth(widest + 24)
        self.pages[self.stack.currentIndex()].refresh()
