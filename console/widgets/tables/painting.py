"""A table paints its own rows and headings, which is several times faster than letting Qt ask for each cell."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QRegion
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from console.views.manual.citations import Citation, citations
from console.widgets.cells import Cell, Column
from console.widgets.rule_links import elided, paint_linked
from console.widgets.tables.column_widths import INDENT, PADDING, TextWidths, widths_in
from console.widgets.tables.table_model import TableModel
from console.widgets.theme import COLOURS

_FULL_AT = 0.8
_CENTRED = int(Qt.AlignmentFlag.AlignCenter)
_ALIGNMENTS = {
    "left": int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter),
    "right": int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter),
    "centre": _CENTRED,
}
Span = tuple[int, int, int, str]
"""A span is a column's place on the screen: its index, left edge, width and alignment."""


def spans_in(view: QTableView, columns: Sequence[Column], area: QRect) -> list[Span]:
    """Return the spans of the columns that lie in an area of the viewport."""
    edges = ((index, view.columnViewportPosition(index), view.columnWidth(index)) for index in range(len(columns)))
    return [
        (index, left, width, columns[index].align)
        for index, left, width in edges
        if width and left <= area.right() and left + width > area.left()
    ]


def paint_table(
    painter: QPainter, view: QTableView, source: TableModel[Any], region: QRegion,
    paint_cells: Callable[[QPainter, Sequence[Cell], Sequence[Span], int, dict[int, str]], None],
) -> dict[int, str]:  # fmt: skip
    """Paint the rows in a region of the viewport, and return the figures that did not fit, by column."""
    area, selection = region.boundingRect(), view.selectionModel().selection()
    spans, parts = spans_in(view, source.columns, area), map(selection.at, range(selection.count()))
    picked = [(part.top(), part.bottom(), part.left(), part.right()) for part in parts]
    height, first = view.verticalHeader().defaultSectionSize(), max(0, view.rowAt(area.top()))
    too_long: dict[int, str] = {}
    top, fill = view.rowViewportPosition(first), painter.fillRect
    for row in range(first, min(len(source.rows), first + area.height() // height + 2)):
        if not region.intersects(QRect(area.left(), top, area.width(), height)):
            top += height
            continue
        cells = source.cells(row)
        if row % 2:
            fill(area.left(), top, area.width(), height, COLOURS["stripe"])
        selected = [(low, high) for above, below, low, high in picked if above <= row <= below]
        for index, left, width, _ in spans:
            if selected and any(low <= index <= high for low, high in selected):
                fill(left, top, width, height, COLOURS["selected"])
            elif cells[index].fill:
                fill(left, top, width, height, COLOURS[cells[index].fill])
        paint_cells(painter, cells, spans, top, too_long)
        top += height
    for index, left, _, _ in spans:
        if source.columns[index].ruled:
            fill(left, area.top(), 1, top - area.top(), COLOURS["line"])
    if view.hasFocus() and view.currentIndex().isValid():
        painter.setPen(COLOURS["accent"])
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(view.visualRect(view.currentIndex()).adjusted(0, 0, -1, -1))
    return too_long


def paint_row(
    painter: QPainter, cells: Sequence[Cell], spans: Sequence[Span], top: int, height: int, widths: TextWidths,
    too_long: dict[int, str],
) -> None:  # fmt: skip
    """Paint one line of cells, and note in `too_long` each figure that does not fit its column."""
    metrics, draw, pen = widths.metrics, painter.drawText, None
    baseline = top + (height - metrics.height()) // 2 + metrics.ascent()
    for index, left, width, align in spans:
        text, tone, value, _, _, shape = cells[index]
        if not text:
            continue
        if tone != pen:
            painter.setPen(COLOURS[tone])
            pen = tone
        if align == "indented":
            left, width, align = left + INDENT, width - INDENT, "left"
        if shape == "text":
            room = width - 2 * PADDING
            if widths[text] > room:
                if align == "right" and widths[text] > widths[too_long.get(index, "")]:
                    too_long[index] = text
                text = elided(text, metrics, room)
            spare = 0 if align == "left" else room - widths[text] if align == "right" else (room - widths[text]) // 2
            if align == "left" and (cited := citations(text)):
                paint_linked(painter, metrics, left + PADDING, baseline, text, cited)
            else:
                draw(left + PADDING + spare, baseline, text)
        elif shape == "rule":
            if widths[text] > width - 2 * PADDING:
                too_long[index] = text
            paint_linked(painter, metrics, left + PADDING, baseline, text, [Citation(text, 0, len(text))])
        elif shape == "pair":
            first, _, second = text.partition(" / ")
            if 2 * max(widths[first], widths[second]) + 2 * PADDING > width:
                too_long[index] = " ".join([max(first, second, key=len)] * 2)
            draw(left + width // 2 - PADDING // 2 - widths[first], baseline, first)
            draw(left + width - PADDING - widths[second], baseline, second)
        else:
            _paint_shape(painter, QRect(left, top, width, height), shape, text, tone, value)
            pen = None


def _paint_shape(painter: QPainter, rect: QRect, shape: str, text: str, tone: str, value: float) -> None:
    if shape in ("meter", "bar"):
        paint_meter(painter, rect.adjusted(PADDING, 2, -PADDING, -2), abs(value), text, tone, notch=shape == "meter")
        return
    size = painter.fontMetrics().ascent() + 1
    check_box = QRect(rect.center().x() - size // 2, rect.center().y() - size // 2, size, size)
    box = rect.adjusted(2, 1, -3, -2) if shape == "button" else check_box
    painter.setPen(COLOURS["line" if shape == "button" and not tone else tone or "dim"])
    painter.setBrush(COLOURS["button" if shape == "button" else "base"])
    painter.drawRoundedRect(box, 2, 2)
    painter.setPen(COLOURS[tone])
    painter.drawText(box.adjusted(0, -2, 1, 3), _CENTRED, text if shape == "button" else "✓" if value else "")


def paint_meter(painter: QPainter, rect: QRect, level: float, text: str, tone: str, *, notch: bool = True) -> None:
    """Paint a bar with its words on it, and a notch where the warning begins."""
    painter.fillRect(rect, COLOURS["button"])
    filled = QRectF(rect.x(), rect.y(), rect.width() * min(1.0, level), rect.height())
    painter.fillRect(filled, COLOURS[{"bad": "alert", "warn": "caution"}.get(tone, "selected")])
    painter.fillRect(filled.adjusted(0, rect.height() - 2, 0, 0), COLOURS[tone or "accent"])
    if notch:
        painter.fillRect(rect.x() + round(rect.width() * _FULL_AT), rect.bottom() - 2, 1, 3, COLOURS["dim"])
    painter.setPen(COLOURS[tone])
    painter.drawText(rect.adjusted(PADDING, -2, -PADDING, 1), _ALIGNMENTS["left"], text)


class Meter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown = (0.0, "", "")

    def show_level(self, level: float, text: str, tone: str) -> None:
        if (level, text, tone) != self._shown:
            self._shown = (level, text, tone)
            self.setAccessibleDescription(text)
            self.update()

    def text(self) -> str:
        return self._shown[1]

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0000 ▲ 100% near"), self.fontMetrics().height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_meter(painter, self.rect().adjusted(0, 1, 0, -1), *self._shown)


class Heading(QHeaderView):
    """The heading aligns each title like its column's figures, under the name of its group."""

    def __init__(self, columns: Sequence[Column], parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.columns, self.widths = columns, widths_in(self.font())
        self.sorted_by: tuple[int, bool] | None = None
        self.setSectionsClickable(True)
        self.setMinimumSectionSize(8)

    def sizeHint(self) -> QSize:
        lines = 2 if any(column.group for column in self.columns) else 1
        return QSize(self.length(), lines * (self.fontMetrics().height() + 1) + 3)

    def paintEvent(self, event: QPaintEvent) -> None:
        line, height = self.fontMetrics().height() + 1, self.height()
        shown = [index for index in range(len(self.columns)) if not self.isSectionHidden(index)]
        with QPainter(self.viewport()) as painter:
            painter.setFont(self.widths.font)
            painter.fillRect(event.rect(), COLOURS["window"])
            painter.fillRect(0, height - 1, self.width(), 1, COLOURS["line"])
            for index in shown:
                column, left = self.columns[index], self.sectionViewportPosition(index)
                rect = QRect(left + PADDING, height - line - 2, self.sectionSize(index) - 2 * PADDING, line)
                if column.align == "indented":
                    rect.translate(INDENT, 0)
                is_sorted = self.sorted_by is not None and self.sorted_by[0] == index
                arrow = "" if self.sorted_by is None or not is_sorted else "▾" if self.sorted_by[1] else "▴"
                painter.setPen(COLOURS["accent" if is_sorted else "dim"])
                align = _ALIGNMENTS.get(column.align, _ALIGNMENTS["left"])
                painter.drawText(rect, align | Qt.TextFlag.TextDontClip, column.title + arrow)
            painter.setPen(COLOURS["text"])
            for group, members in groupby(shown, key=lambda index: self.columns[index].group):
                if group:
                    indexes = list(members)
                    width = sum(map(self.sectionSize, indexes))
                    rect = QRect(self.sectionViewportPosition(indexes[0]) + PADDING, 0, width - 2 * PADDING, line)
                    painter.drawText(rect, _CENTRED, group)
                    painter.fillRect(rect.x(), line, rect.width(), 1, COLOURS["line"])
