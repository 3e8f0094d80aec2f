"""The spotlight dims the workspace around one place. Clicks go through it, and the top strips stay bright."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QRegion
from PySide6.QtWidgets import QWidget

from console.widgets.controls import named
from console.widgets.theme import COLOURS

_SHADE = QColor(0, 0, 0, 100)
_RING = 3


class Spotlight(QWidget):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        named(self, "tour_light", "The tour's light")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.place = self._dimmed = QRect()

    def shine(self, place: QRect, dimmed: QRect) -> None:
        if (place, dimmed) != (self.place, self._dimmed):
            self.place, self._dimmed = place, dimmed
            self.setGeometry(self.window().rect())
            self.raise_()
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.place.isEmpty():
            return
        with QPainter(self) as painter:
            painter.setClipRegion(QRegion(self._dimmed) - QRegion(self.place))
            painter.fillRect(self._dimmed, _SHADE)
            painter.setClipping(False)
            painter.setPen(QPen(COLOURS["warn"], _RING))
            painter.drawRect(self.place.adjusted(-2, -2, 1, 1) & self.rect().adjusted(1, 1, -2, -2))
