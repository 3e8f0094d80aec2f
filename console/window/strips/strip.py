"""A strip runs across the window. Its height depends on the size of the text, and not on what it holds."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from console.widgets.controls import named


class Strip(QToolBar):
    def __init__(self, name: str, widget: QWidget, lines: float) -> None:
        super().__init__()
        named(self, name, name.replace("_", " ").capitalize())
        self._widget, self._lines = widget, lines
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.toggleViewAction().setVisible(False)
        widget.setMinimumWidth(1)  # Large text must not push the window off the screen.
        widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.addWidget(widget)
        self._fit()

    def set_lines(self, lines: float) -> None:
        if lines != self._lines:
            self._lines = lines
            self._fit()

    def _fit(self) -> None:
        self._widget.setFixedHeight(round(self._lines * self.fontMetrics().height()) + 8)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()
