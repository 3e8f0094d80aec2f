"""The time slider shows the session from its start to now, with its marks, and is dragged to rewind."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from console.desk.seeker import Days, Mark
from console.review.debrief.svg import clock_ticks
from console.widgets.controls import named, plain_tip
from console.widgets.theme import COLOURS
from emulator.model.units import MILLISECOND, MINUTE, SECOND, format_time

_HELP = (
    "Drag to see an earlier moment, or click a mark: ◆ a rotation, ▲ an imbalance, ▼ a removal of your quotes, "
    "✖ a market-wide removal, ■ a halt, ▶ a guard. "
    "Left and Right move a second, or a tenth with Shift; Page Up and Page Down a minute."
)
_SHAPES = {
    # Tone and corners. Where marks overlap, the later kind here is on top.
    "rotation_started": ("accent", ((0, -1), (1, 0), (0, 1), (-1, 0))),
    "guard_tripped": ("warn", ((1, 0), (-0.8, 1), (-0.8, -1))),
    "halted": ("text", ((-0.8, -0.8), (0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))),
    "imbalance": ("warn", ((0, -1), (1, 1), (-1, 1))),
    "quotes_removed": ("bad", ((0, 1), (1, -1), (-1, -1))),
    "market_removed": ("bad", (
        (0, -0.5), (0.7, -1.2), (1.2, -0.7), (0.5, 0), (1.2, 0.7), (0.7, 1.2),
        (0, 0.5), (-0.7, 1.2), (-1.2, 0.7), (-0.5, 0), (-1.2, -0.7), (-0.7, -1.2),
    )),
}  # fmt: skip
_RANK = {kind: rank for rank, kind in enumerate(_SHAPES)}
_STEPS: dict[int, int] = {
    Qt.Key.Key_Left: -SECOND, Qt.Key.Key_Right: SECOND, Qt.Key.Key_PageUp: -MINUTE, Qt.Key.Key_PageDown: MINUTE,
}  # fmt: skip
_EDGE = 9
_MOST_IN_A_TIP = 8


class Timeline(QWidget):
    moved = Signal(object)
    """The user has moved the slider to this time."""
    picked = Signal(object)
    """The user has clicked this Mark."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "timeline", "Timeline", _HELP)
        self.days, self.time = Days([(0, 0)]), 0
        self.marks: Sequence[Mark] = ()
        self._pressed_at: float | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def sizeHint(self) -> QSize:
        return QSize(200, 2 * self.fontMetrics().height() + 2)

    def show_session(self, days: Days, marks: Sequence[Mark], time: int) -> None:
        self.days, self.marks, self.time = days, marks, time
        self.update()

    def x_of(self, time: int) -> float:
        length = self.days.length
        return _EDGE + (self.width() - 2 * _EDGE) * (self.days.place(time) / length if length else 1)

    def _time_at(self, x: float) -> int:
        place = round(self.days.length * (x - _EDGE) / max(1, self.width() - 2 * _EDGE))
        return self.days.time(place if place >= self.days.length else place - place % MILLISECOND)

    @property
    def _radius(self) -> float:
        return self.height() / 7

    def _marks_under(self, point: QPointF) -> list[Mark]:
        """Return the marks under the pointer, the nearest first."""
        if point.y() > self.height() / 2 - 2:
            return []
        near = [mark for mark in self.marks if abs(self.x_of(mark.at) - point.x()) <= self._radius + 1]
        return sorted(near, key=lambda mark: (round(abs(self.x_of(mark.at) - point.x())), -_RANK[mark.kind]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = event.position().x()
            if marks := self._marks_under(event.position()):
                self.picked.emit(marks[0])
            else:
                self.moved.emit(self._time_at(event.position().x()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        # A hand that trembles on a mark has not left it.
        if event.buttons() & Qt.MouseButton.LeftButton and (self._pressed_at is None or abs(x - self._pressed_at) > 2):
            self._pressed_at = None
            self.moved.emit(self._time_at(x))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, days = event.key(), self.days
        if key in _STEPS:
            step = _STEPS[key] // (10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
            self.moved.emit(days.time(days.place(self.time) + step))
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            self.moved.emit(days.time(0 if key == Qt.Key.Key_Home else days.length))
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (marks := self._marks_under(QPointF(event.pos()))):
            lines = [f"{format_time(mark.at, 3)}  {mark.text}" for mark in sorted(marks[:_MOST_IN_A_TIP])]
            more = [f"and {len(marks) - len(lines):,} more"] * (len(marks) > len(lines))
            QToolTip.showText(event.globalPos(), plain_tip("\n".join(lines + more)), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        middle, here, radius, right = self.height() / 2 - 1, self.x_of(self.time), self._radius, self.width() - _EDGE
        tone = COLOURS["accent" if self.time >= self.days.spans[-1][1] else "warn"]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(QRectF(_EDGE, middle - 1.5, right - _EDGE, 3), COLOURS["disabled"])
            painter.fillRect(QRectF(_EDGE, middle - 1.5, here - _EDGE, 3), tone)
            self._paint_times(painter, middle)
            painter.setPen(COLOURS["window"])
            ranked = sorted(self.marks, key=lambda mark: _RANK[mark.kind])
            on_top = {round(self.x_of(mark.at)): mark.kind for mark in ranked}
            for x, kind in sorted(on_top.items(), key=lambda entry: _RANK[entry[1]]):
                colour, corners = _SHAPES[kind]
                painter.setBrush(COLOURS[colour])
                painter.drawPolygon(QPolygonF([QPointF(x + a * radius, (1 + b) * radius + 1) for a, b in corners]))
            painter.setBrush(tone)
            painter.setPen(COLOURS["text" if self.hasFocus() else "window"])
            painter.drawEllipse(QPointF(here, middle), radius + 1, radius + 1)

    def _paint_times(self, painter: QPainter, middle: float) -> None:
        font = self.font()
        font.setPixelSize(max(8, font.pixelSize() - 2))
        painter.setFont(font)
        painter.setPen(COLOURS["dim"])
        room, free_from = painter.fontMetrics().horizontalAdvance("00:00:00"), 0.0
        for first, last in self.days.spans:
            most = max(1, int((self.x_of(last) - self.x_of(first)) / (1.6 * room)))
            for time in (round(tick * SECOND) for tick in clock_ticks(first / SECOND, last / SECOND, most)):
                x = self.x_of(time)
                painter.fillRect(QRectF(x - 0.5, middle, 1, 5), COLOURS["disabled"])
                left = min(max(0, x - room / 2), self.width() - room)
                if left >= free_from:
                    painter.drawText(QPointF(left, self.height() - 2), format_time(time, 0))
                    free_from = left + room + 6
