"""A plot draws a Chart, and lets the user drag some of its lines."""

import html
from math import ceil
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QObject, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent, QPainterPath, QPainterPathStroker, QResizeEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from console.views.chart import Chart, Curve
from console.widgets.binding import our_binding
from console.widgets.controls import Label, named
from console.widgets.theme import COLOURS
from emulator.model.units import SECOND, format_time

_GRIP = 8  # Pixels on either side of a line.


def _round_time(seconds: float) -> int:
    steps = (1, 5, 15, 30, 60, 300, 900, 1800, 3600)
    return next((step for step in steps if step >= seconds), 3600 * ceil(seconds / 3600))


class _Drag(NamedTuple):
    start: QPointF
    """The drag began at this point, in the chart's units."""
    pixel_y: float
    units_per_pixel: float
    """This is the scale when the drag began, since the axes may change while the market runs."""
    outline: Any
    """This dashed line follows the pointer."""


class Plot(QWidget):
    dragged = Signal(float, float, bool)
    """A line was dragged: the signal gives the x where it was held, the change in y, and whether Shift was down."""

    def __init__(self, name: str, title: str, empty: str, help_text: str = "", handles: tuple[str, ...] = ()) -> None:
        """`handles` names the lines that can be dragged."""
        super().__init__()
        named(self, name, title, help_text)
        self._handles = handles
        self._drag: _Drag | None = None
        self._markers: list[tuple[Any, Any]] = []
        """Each marker has a line, and a label that covers any other marker's line that would cross it."""
        self.chart: Chart | None = None
        self.canvas: Any = None
        self._style: object = None
        self._curves: list[Any] = []
        self._empty = Label(empty, "dim", name=f"{name}_canvas", wrap=True)
        """This label takes the canvas's object name until there is a canvas, which is slow to make."""
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setMargin(12)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self._empty)

    def sizeHint(self) -> QSize:
        return QSize(320, 100)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 80)

    def hasHeightForWidth(self) -> bool:
        return False

    def draw(self, chart: Chart | None) -> None:
        if chart is None:
            self.chart = None
            self._stack.setCurrentWidget(self._empty)
            return
        lines = [curve._replace(points=()) for curve in chart.curves]
        bare = chart._replace(title="", curves=lines, markers=[one._replace(x=0) for one in chart.markers])
        style = (bare, COLOURS["base"].name(), self.font().pixelSize())
        if style != self._style:
            self._style, self.chart = style, None
            self._empty.setObjectName("")
            self._set_up(chart)
        if chart != self.chart:
            if self.chart is None or chart.title != self.chart.title:
                self._show_title(chart)
            self.chart = chart
            lowest = min((y for curve in chart.curves for _, y in curve.points), default=0)
            self.canvas.setLimits(yMin=-0.01 if lowest >= 0 else None, minYRange=chart.least_y_span or None)
            for line, marker in zip(self._markers, chart.markers, strict=True):
                for part in line:
                    part.setValue(marker.x)
            for item, curve in zip(self._curves, chart.curves, strict=True):
                item.setData([x for x, _ in curve.points], [y for _, y in curve.points])
        self._stack.setCurrentWidget(self.canvas)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.chart is not None:
            self._show_title(self.chart)

    def _show_title(self, chart: Chart) -> None:
        """Set the title with as much of the key as fits, since a long one would push the chart out of sight."""
        label, room = self.canvas.getPlotItem().titleLabel, self.width() - 5 * self.fontMetrics().height()
        key = [
            f" &nbsp; <span style='color:{COLOURS[curve.tone].name()}'>{'●' if curve.dots else '━'} "
            f"{html.escape(curve.name)}</span>"
            for curve in chart.curves
            if curve.name
        ]
        for shown in range(len(key), -1, -1):
            title = html.escape(chart.title) + "".join(key[:shown])
            self.canvas.setTitle(title, color=COLOURS["text"], size=f"{self.font().pixelSize()}px")
            if label.itemRect().width() <= room:
                break
        label.setMinimumWidth(0)

    def _line_at(self, where: QPointF) -> Curve | None:
        box, stroker = self.canvas.getViewBox(), QPainterPathStroker()
        stroker.setWidth(2 * _GRIP)
        for curve in self.chart.curves if self.chart else ():
            if curve.name in self._handles and curve.points:
                first, *rest = (self.canvas.mapFromScene(box.mapViewToScene(QPointF(*at))) for at in curve.points)
                path = QPainterPath(QPointF(first))
                for point in rest:
                    path.lineTo(QPointF(point))
                if stroker.createStroke(path).contains(where):
                    return curve
        return None

    def _take_hold(self, where: QPointF) -> None:
        if (curve := self._line_at(where)) is not None:
            box, outline = self.canvas.getViewBox(), type(self._curves[0])(*map(list, zip(*curve.points, strict=True)))
            outline.setPen(COLOURS["accent"], style=Qt.PenStyle.DashLine)
            box.addItem(outline, ignoreBounds=True)
            start = box.mapSceneToView(self.canvas.mapToScene(where.toPoint()))
            self._drag = _Drag(start, where.y(), box.viewPixelSize()[1], outline)
            self.setFocus()  # For Escape.

    def _let_go(self) -> None:
        if self._drag is not None:
            self.canvas.getViewBox().removeItem(self._drag.outline)
            self._drag = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._let_go()
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._let_go()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (self._handles and isinstance(event, QMouseEvent)):
            return False
        here, drag, left = event.position(), self._drag, event.button() == Qt.MouseButton.LeftButton
        if drag is None:
            if left and event.type() == QEvent.Type.MouseButtonPress:
                self._take_hold(here)
            elif event.type() == QEvent.Type.MouseMove:
                shape = Qt.CursorShape.SizeVerCursor if self._line_at(here) else Qt.CursorShape.ArrowCursor
                self.canvas.viewport().setCursor(shape)
            return False
        pixels = drag.pixel_y - here.y()
        drag.outline.setPos(0, pixels * drag.units_per_pixel)
        if left and event.type() == QEvent.Type.MouseButtonRelease:
            self._let_go()
            if abs(pixels) > 2:
                shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
                self.dragged.emit(drag.start.x(), pixels * drag.units_per_pixel, shift)
        return False

    def _set_up(self, chart: Chart) -> None:
        with our_binding():
            import pyqtgraph as pg  # It is slow to import, and no chart is in sight at the start.

        if self.canvas is None:
            self.canvas = named(pg.PlotWidget(enableMenu=False), f"{self.objectName()}_canvas", self.accessibleName())
            self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.canvas.setMouseEnabled(False, False)
            self.canvas.hideButtons()
            for side in ("bottom", "left"):
                # Only before an axis has its label: afterwards this very call scales it, so that 0.45 reads 450.
                self.canvas.getAxis(side).enableAutoSIPrefix(False)
            self.canvas.setAntialiasing(True)
            self.canvas.showGrid(x=False, y=True, alpha=0.25)
            self.canvas.viewport().installEventFilter(self)
            self._stack.addWidget(self.canvas)
        canvas = self.canvas
        self._let_go()
        canvas.clear()
        canvas.setBackground(COLOURS["base"])
        size = f"{self.font().pixelSize()}px"
        for side, name in (("bottom", chart.x_name), ("left", chart.y_name)):
            axis = canvas.getAxis(side)
            axis.setPen(COLOURS["line"])
            axis.setTextPen(COLOURS["dim"])
            axis.setTickFont(self.font())
            axis.setLabel(html.escape(name), color=COLOURS["dim"].name(), **{"font-size": size})
        if chart.x_is_time:
            canvas.getAxis("bottom").tickStrings = lambda ticks, *_: [format_time(round(x * SECOND), 0) for x in ticks]
            canvas.getAxis("bottom").tickSpacing = lambda low, high, _: [(_round_time((high - low) / 8), 0)]
        self._curves = [
            canvas.plot(pen=None, symbol="o", symbolSize=6, symbolPen=None, symbolBrush=COLOURS[curve.tone])
            if curve.dots
            else canvas.plot(pen=pg.mkPen(COLOURS[curve.tone], width=2), antialias=True)
            for curve in chart.curves
        ]
        self._markers = []
        for number, marker in enumerate(chart.markers):
            pen = pg.mkPen(COLOURS[marker.tone], style=Qt.PenStyle.DashLine)
            anchors = [(-0.06, -(number % 4)), (1.06, -(number % 4))]  # From the top, a line of text each.
            where = {"position": 1.0, "anchors": anchors, "color": COLOURS[marker.tone], "fill": COLOURS["base"]}
            label = marker.name.replace("{", "{{").replace("}", "}}")
            line = pg.InfiniteLine(marker.x, pen=pen)
            words = pg.InfiniteLine(marker.x, pen=pg.mkPen(None), label=label, labelOpts=where)
            words.label.textItem.document().setDocumentMargin(0)
            self._markers.append((line, words))
            for depth, part in ((-2, line), (-1, words)):  # Both are under the curves.
                part.setZValue(depth)
                canvas.addItem(part)
