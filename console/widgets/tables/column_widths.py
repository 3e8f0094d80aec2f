"""A column is as wide as its longest text needs, and takes a share of any room that is left."""

from collections.abc import Sequence

from PySide6.QtGui import QFont, QFontMetrics

from console.widgets.cells import Column

PADDING = 4
INDENT = 8


class TextWidths(dict[str, int]):
    """This remembers the width of each text in one font, since measuring text costs as much as drawing it."""

    def __init__(self, font: QFont) -> None:
        super().__init__()
        self.font, self.metrics = QFont(font), QFontMetrics(font)
        if font.pixelSize() > 0:  # A painter would replace a size that is only inherited with its own widget's.
            self.font.setPixelSize(font.pixelSize())

    def __missing__(self, text: str) -> int:
        if len(self) > 20_000:
            self.clear()
        width = self[text] = self.metrics.horizontalAdvance(text)
        return width

    def needed_by(self, column: Column) -> int:
        """Return the least width that holds the column's title and its longest text."""
        return max(self[column.sample], self[column.title]) + 2 * PADDING + INDENT * (column.align == "indented")


_WIDTHS: dict[str, TextWidths] = {}


def widths_in(font: QFont) -> TextWidths:
    if (key := font.key()) not in _WIDTHS:
        _WIDTHS[key] = TextWidths(font)
    return _WIDTHS[key]


def shrunk(font: QFont, pixels: int) -> TextWidths:
    """Return the widths of text in type that is so many pixels smaller than the font."""
    smaller = QFont(font)
    smaller.setPixelSize(max(1, font.pixelSize() - pixels))
    return widths_in(smaller)


def share_out(columns: Sequence[Column], font: QFont, room: int) -> tuple[TextWidths, list[int]]:
    """Return the type to use and each column's width: what it needs, and a share of the rest of the room."""
    for pixels in range(3):  # Slightly smaller type beats scrolling sideways.
        widths = shrunk(font, pixels)
        needs = [widths.needed_by(column) for column in columns]
        if sum(needs) <= room:
            break
    weights, spare, air = [column.stretch for column in columns], max(0, room - sum(needs)), 0
    if any(weights):
        air = min(16, spare // (6 * len(needs)))  # On a wide screen the other columns get some air too.
    else:
        weights = needs
    spare, total = spare - air * len(needs), sum(weights)
    return widths, [need + air + spare * weight // total for need, weight in zip(needs, weights, strict=True)]
