"""One page of Market control."""

from collections.abc import Callable
from typing import ClassVar

from PySide6.QtWidgets import QGridLayout, QLayout, QPushButton, QWidget

from console.panels.panel import Panel
from console.widgets.controls import Label
from emulator.model.commands import Command


class Page(QWidget):
    title: ClassVar[str]

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel, self.desk = panel, panel.desk

    def refresh(self) -> None:
        raise NotImplementedError

    @property
    def symbol(self) -> str:
        return self.desk.selection.symbol

    def sender_of(self, name: str, text: str, menu_text: str, keys: str, command: Callable[[], Command]) -> QPushButton:
        return self.panel.button(
            f"control_{name}", text, menu_text, keys, lambda: self.panel.send(command(), f"Done: {menu_text.lower()}.")
        )

    def lay_out(self, *lines: tuple[Label | str, QLayout]) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 4, 4, 0)
        grid.setVerticalSpacing(4)
        for number, (caption, controls) in enumerate(lines):
            grid.addWidget(Label(caption, "dim") if isinstance(caption, str) else caption, number, 0)
            grid.addLayout(controls, number, 1)
        grid.setRowStretch(len(lines), 1)
        grid.setColumnStretch(1, 1)
