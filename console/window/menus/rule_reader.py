"""The rule reader floats over the desk and shows a rule, while the market runs on."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QTextCharFormat, QTextCursor, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from console.views.manual.rule_page import IN_WORDS, markdown
from console.views.manual.rule_passages import manual
from console.widgets.cells import Cell, text_column
from console.widgets.controls import button, column, named, row
from console.widgets.rule_links import LinkedPage
from console.widgets.tables.table import Table
from console.widgets.theme import COLOURS
from emulator.model.errors import InputError

_COLUMNS = (
    text_column("rule", "Rule", "The rule and its paragraph.", "701.01(b)(iii)(C)"),
    text_column("about", "About", "What it says, in short.", "A sentence", 1),
)
_TONES = {"filing": "good", "published": "accent", "our reading": "warn"}
_MOVES = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}


class RuleReader(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        named(self, "rule_reader", "The rules")
        self.setWindowTitle("The rules")
        self._window, self._number = window, ""
        self.search = named(QLineEdit(), "rule_search", "Search the rules")
        self.search.setPlaceholderText("Look up a number or a word, such as 804(g) or legging")
        self.found = Table("rule_list", "Rules", _COLUMNS, str, _cells, "No rule matches.")
        self.page = named(LinkedPage(), "rule_page", "The rule")
        self.page.document().setDocumentMargin(10)
        top = row(self.search, button("rule_close", "Close", self.close, "Esc closes it too."))
        self.setLayout(column(top, self.found, self.page, spacing=4, margin=3))
        self.search.textEdited.connect(self._narrow)
        self.search.returnPressed.connect(self._focus_page)
        self.search.installEventFilter(self)
        self.found.chosen.connect(self._show)
        self.found.opened.connect(self._focus_page)

    def call_up(self, clear_of: QPoint | None) -> None:
        """Show the reader below the strips and beside this point, so that it covers neither that nor PULL ALL."""
        if not self.isVisible():
            desk, line = self._window.geometry(), self._window.fontMetrics().height()
            width, height = min(44 * line, desk.width() // 2 - 2 * line), min(32 * line, desk.height() - 11 * line)
            self.resize(width, height)
            point = clear_of or desk.center()
            beside = point.x() + 5 * line if point.x() < desk.center().x() else point.x() - 5 * line - width
            left = max(desk.left(), min(beside if clear_of else point.x() - width // 2, desk.right() - width))
            self.move(left, max(desk.top() + 8 * line, min(point.y() - height // 2, desk.bottom() - height - 3 * line)))
            self.show()
        self.raise_()
        self.activateWindow()

    def turn_to(self, number: str) -> None:
        self.search.clear()
        self._show(number)
        self._focus_page()

    def look_up(self) -> None:
        self.search.clear()
        self._narrow("")
        self.search.setFocus()

    def _focus_page(self) -> None:
        self.page.setFocus()
        self.found.hide()

    def _narrow(self, text: str) -> None:
        """List the rules whose number or summary matches before those that match only in their passages."""
        words = [word for word in text.casefold().split() if word != "rule"]
        try:
            numbers = manual().numbers()
        except InputError as error:
            self.page.setPlainText(f"✕ {error}")
            return
        texts = {number: _searched(number) for number in numbers}
        matching = (
            number for depth in range(3) for number in numbers if all(word in texts[number][depth] for word in words)
        )
        self.found.setFixedHeight(self.found.height_for(6))
        self.found.show_rows(dict.fromkeys(matching))
        self.found.show()
        self._go_to_row(0)

    def _go_to_row(self, place: int) -> None:
        rows = self.found.source.rows
        self._show(rows[place % len(rows)] if rows else "")
        self.found.select(self._number)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _MOVES:
            if self.found.isVisible():
                self._go_to_row(self.found.currentIndex().row() + _MOVES[Qt.Key(event.key())])
            return True
        return False

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self.isVisible():
            self._show(self._number)

    def _show(self, number: str) -> None:
        self._number = number
        try:
            self.page.setMarkdown(markdown(manual().explain(number)) if number else "")
        except InputError as error:
            self.page.setPlainText(f"✕ {error}")
        self.page.link_rules(but=number)
        self._style_page()

    def _style_page(self) -> None:
        """Colour each rule's standing, space the paragraphs, and give the tables thin lines."""
        document = self.page.document()
        cursor, look = QTextCursor(document), QTextCharFormat()
        for mark in IN_WORDS.finditer(document.toPlainText()):
            cursor.setPosition(mark.start())
            cursor.setPosition(mark.end(), QTextCursor.MoveMode.KeepAnchor)
            look.setForeground(COLOURS[_TONES[mark[1]]])
            cursor.mergeCharFormat(look)
        block, gap = document.begin(), self.fontMetrics().height() // 2
        while (block := block.next()).isValid():
            if QTextCursor(block).currentTable() is None:
                spacing = block.blockFormat()
                spacing.setTopMargin(2 * gap if spacing.headingLevel() else gap)
                QTextCursor(block).setBlockFormat(spacing)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                lines = table.format()
                lines.setBorderCollapse(True)
                lines.setBorder(1)
                lines.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                lines.setBorderBrush(COLOURS["line"])
                lines.setCellPadding(4)
                lines.setTopMargin(gap)
                table.setFormat(lines)


def _about(number: str) -> str:
    rule = manual().explain(number)
    own = [each.summary for each in rule.paragraphs if each.number == number]
    return " ".join(own or [each.heading.partition(":")[0] for each in rule.passages[:1]]).replace("`", "")


def _searched(number: str) -> tuple[str, ...]:
    """Return three ever wider texts to search: the rule's number, then with its summary, then with its passages."""
    short = f"{number} {_about(number)}"
    full = " ".join([short, *(f"{each.heading} {each.text}" for each in manual().explain(number).passages)])
    return tuple(text.casefold() for text in (number, short, full))


def _cells(number: str) -> list[Cell]:
    return [Cell(number), Cell(_about(number), "dim")]
