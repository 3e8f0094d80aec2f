"""A folding table makes do in a narrow panel without scrolling sideways."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter

from console.widgets.cells import Cell
from console.widgets.tables.column_widths import INDENT, PADDING, widths_in
from console.widgets.tables.painting import Span, paint_row
from console.widgets.tables.table import Table
from console.widgets.tables.table_model import R

_SENTENCE = 38  # The least width for a sentence on one line, in heights of the font.


class FoldingTable(Table[R]):
    """The table hides spare columns until the rest fit. If its sentences still lack room, each row takes two lines."""

    _spare: Sequence[str] = ()
    _sentences = ""
    _unwanted: frozenset[str] = frozenset()
    _two_lines = False

    def fold(self, spare: Sequence[str], sentences: str = "") -> None:
        """Name the columns that may be hidden, the first to go first, and the column that holds sentences."""
        self._spare, self._sentences = spare, sentences

    def hide_column(self, key: str, hidden: bool) -> None:
        if hidden != (key in self._unwanted):
            self._unwanted ^= {key}
            self.fit()

    def column_wanted(self, index: int) -> bool:
        return self.source.columns[index].id not in self._unwanted

    def fit(self) -> None:
        columns, widths = self.source.columns, widths_in(self.font())
        needs = {each.id: widths.needed_by(each) for each in columns if each.id not in self._unwanted}
        if self.isVisible():
            room = self.width() - self.verticalScrollBar().sizeHint().width()
            if self._sentences:
                needs[self._sentences] = _SENTENCE * self.fontMetrics().height()
                self._two_lines = sum(need for key, need in needs.items() if key not in self._spare) > room
                needs[self._sentences] //= 1 + self._two_lines
            for key in self._spare:
                if sum(needs.values()) > room:
                    needs.pop(key, None)
        for index, each in enumerate(columns):
            self.setColumnHidden(index, each.id not in needs)
        super().fit()

    def row_height(self) -> int:
        return super().row_height() + self.fontMetrics().height() * self._two_lines

    def paint_cells(
        self, painter: QPainter, cells: Sequence[Cell], spans: Sequence[Span], top: int, too_long: dict[int, str]
    ) -> None:
        cells = self._with_rule_in_sentence(cells, spans)
        line, first = super().row_height(), list(cells)
        for span in spans if self._two_lines else ():
            index, _, width, align = span
            if self.source.columns[index].id == self._sentences:
                head, tail = self._split_in_two(cells[index].text, width - 2 * PADDING - INDENT * (align == "indented"))
                first[index] = cells[index]._replace(text=tail)
                paint_row(painter, first, [span], top + self.fontMetrics().height(), line, self.heading.widths, {})
                first[index] = cells[index]._replace(text=head)
        paint_row(painter, first, spans, top, line, self.heading.widths, too_long)

    def _with_rule_in_sentence(self, cells: Sequence[Cell], spans: Sequence[Span]) -> list[Cell]:
        """Put the rule after the sentence when its own column is hidden, if that cuts no word off."""
        shown = list(cells)
        rules = [cell.text for index, cell in enumerate(cells) if cell.shape == "rule" and self.isColumnHidden(index)]
        for index, _, width, align in spans if any(rules) else ():
            if self.source.columns[index].id == self._sentences:
                text, room = f"{cells[index].text} [{rules[0]}]", width - 2 * PADDING - INDENT * (align == "indented")
                if self.heading.widths[self._split_in_two(text, room)[1] if self._two_lines else text] <= room:
                    shown[index] = cells[index]._replace(text=text)
        return shown

    def _split_in_two(self, text: str, room: int) -> tuple[str, str]:
        """Split text into two lines, at the last space that leaves the first within the room."""
        head = text
        while " " in head and self.heading.widths[head] > room:
            head = head.rpartition(" ")[0]
        return head, text[len(head) :].lstrip()
