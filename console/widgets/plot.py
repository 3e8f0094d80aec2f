"""Draws a Chart."""

import html
from math import ceil
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from console.views.chart import Chart
from console.widgets.controls import Label, named
from console.widgets.theme import COLOURS
from emulator.model.units import SECOND, format_time


def _round_time(seconds: float) -> int:
    return next(
        (step for step in (1, 5, 15, 30, 60, 300, 900, 1800, 3600) if step >= seconds), 3600 * ceil(seconds / 3600)
    )


class Plot(QWidget):
    dragged = Signal(float, float, bool)
    """Where on the x axis the pointer took hold, how far up the y axis it went, and whether Shift was held."""

    def __init__(self, name: str, title: str, empty: str, help_text: str = "") -> None:
        super().__init__()
        named(self, name, title, help_text)
        self._drag_start: QPointF | None = None
        self._markers: list[Any] = []
        self.chart: Chart | None = None
        self.canvas: Any = None
        self._style: object = None
        self._curves: list[Any] = []
        self._empty = Label(empty, "dim", name=f"{name}_canvas", wrap=True)
        """It goes by the canvas's name until there is a canvas, which is slow to make."""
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
        style = (
            chart._replace(title="", curves=lines, markers=[one._replace(x=0) for one in chart.markers]),
            COLOURS["base"].name(),
            self.font().pixelSize(),
        )
        if style != self._style:
            self._style, self.chart = style, None
            self._empty.setObjectName("")
            self._set_up(chart)
        if chart != self.chart:
            if self.chart is None or chart.title != self.chart.title:
                self._name(chart)
            self.chart = chart
            lowest = min((y for curve in chart.curves for _, y in curve.points), default=0)
            self.canvas.setLimits(yMin=-0.01 if lowest >= 0 else None, minYRange=chart.least_y_span or None)
            for line, marker in zip(self._markers, chart.markers, strict=True):
                line.setValue(marker.x)
            for item, curve in zip(self._curves, chart.curves, strict=True):
                item.setData([x for x, _ in curve.points], [y for _, y in curve.points])
        self._stack.setCurrentWidget(self.canvas)

    def _name(self, chart: Chart) -> None:
        key = "".join(
            f" &nbsp; <span style='color:{COLOURS[curve.tone].name()}'>{'●' if curve.dots else '━'} "
            f"{html.escape(curve.name)}</span>"
            for curve in chart.curves
            if curve.name
        )
        self.canvas.setTitle(html.escape(chart.title) + key, color=COLOURS["text"], size=f"{self.font().pixelSize()}px")
        self.canvas.getPlotItem().titleLabel.setMinimumWidth(0)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton:
            here, drag_start = event.position(), self._drag_start
            self._drag_start = None if event.type() == QEvent.Type.MouseButtonRelease else here
            if self._drag_start is None and drag_start is not None and abs(here.y() - drag_start.y()) > 2:
                start, end = (
                    self.canvas.getViewBox().mapSceneToView(self.canvas.mapToScene(at.toPoint()))
                    for at in (drag_start, here)
                )
                self.dragged.emit(
                    start.x(), end.y() - start.y(), bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
                )
        return False

    def _set_up(self, chart: Chart) -> None:
        import pyqtgraph as pg  # It is slow to import, and no chart is in sight at the start.

        if self.canvas is None:
            self.canvas = named(pg.PlotWidget(enableMenu=False), f"{self.objectName()}_canvas", self.accessibleName())
            self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.canvas.setMouseEnabled(False, False)
            self.canvas.hideButtons()
            self.canvas.setAntialiasing(True)
            self.canvas.showGrid(x=False, y=True, alpha=0.25)
            self.canvas.viewport().installEventFilter(self)
            self._stack.addWidget(self.canvas)
        canvas = self.canvas
        canvas.clear()
        canvas.setBackground(COLOURS["base"])
        size = f"{self.font().pixelSize()}px"
        for side, name in (("bottom", chart.x_name), ("left", chart.y_name)):
            axis = canvas.getAxis(side)
            axis.enableAutoSIPrefix(False)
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
            where = {"position": 0.9 - 0.14 * (number % 4), "color": COLOURS[marker.tone]}
            label = marker.name.replace("{", "{{").replace("}", "}}")
            self._markers.append(pg.InfiniteLine(marker.x, pen=pen, label=label, labelOpts=where))
            canvas.addItem(self._markers[-1])
