"""The reader floats over the desk and shows the manual, while the market runs on."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QWidget

from console.views.manual import pages
from console.views.manual.search import Entry, about, patterns, search
from console.widgets.cells import RULE, Cell, text_column
from console.widgets.controls import button, column, named, row
from console.widgets.tables.table import Table
from console.window.help.page import ManualPage
from emulator.model.errors import InputError

_COLUMNS = (
    text_column("part", "In", "The part of the manual.", "Reference "),
    text_column("about", "About", "Its page and heading, or what it says in short.", "A sentence", 1),
    RULE,
)
_MOVES = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}
_SHARED = ("theme", "zoom_in", "zoom_out", "zoom_reset", "pause", "palette", "shortcuts")
"""The keys of these commands of the desk work in the reader too."""


class Reader(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        named(self, "rule_reader", "The manual")
        self.setWindowTitle("The manual")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self._window = window
        self._trail: list[tuple[str, int]] = []
        """These are the addresses that Back returns to, each with the place at which it was left."""
        self._previewing = False
        self.search = named(QLineEdit(), "rule_search", "Search the manual")
        self.search.setPlaceholderText("Search for a word or a rule's number")
        self.rules_only = named(QCheckBox("Rules only"), "rule_only", "Rules only", "Search only the numbered rules.")
        self.found = Table("rule_list", "Found", _COLUMNS, lambda each: each.address, _cells, "Nothing matches.")
        self.found.hide()
        self.page = named(ManualPage(), "rule_page", "The page")
        self.back = button("rule_back", "◀ Back", self._go_back, "The page before (Alt+Left)")
        contents = button("rule_contents", "Contents", lambda: self.turn_to(pages.CONTENTS), "All pages (Alt+Home)")
        close = button("rule_close", "Close", self.close, "Esc closes it too.")
        top = row(self.back, contents, self.search, self.rules_only, close)
        self.setLayout(column(top, self.found, self.page, spacing=4, margin=3))
        for keys, act in (("Alt+Left", self.back.click), ("Alt+Home", contents.click), ("Ctrl+F", self._focus_search)):
            QShortcut(QKeySequence(keys), self).activated.connect(act)
        self.addActions([each for name in _SHARED if (each := window.findChild(QAction, f"action_{name}"))])
        self._restyling = QTimer(self, singleShot=True, interval=0)  # The page gets its new font after the reader.
        self._restyling.timeout.connect(self._restyle)
        self.search.textEdited.connect(self._narrow)
        self.search.returnPressed.connect(self._focus_page)
        self.search.installEventFilter(self)
        self.rules_only.clicked.connect(self._narrow)
        self.found.chosen.connect(self._preview)
        self.found.opened.connect(self._focus_page)

    def call_up(self, clear_of: QPoint | None) -> None:
        """Show the reader below the strips and clear of this point, so that it covers neither that nor PULL ALL.

        Without a point it is to be read at length, so it takes all the height at the right of the desk."""
        if not self.isVisible():
            desk, line = self._window.geometry(), self._window.fontMetrics().height()
            top, bottom = desk.top() + 8 * line, desk.bottom() - 4 * line
            if clear_of is None:
                width, height = min(56 * line, desk.width() - 2 * line), bottom - top
                left = desk.right() - line - width
            else:
                width, height = min(44 * line, desk.width() // 2 - 2 * line), min(32 * line, bottom - top)
                x, y = clear_of.x(), clear_of.y()
                left = x + 5 * line if x < desk.center().x() else x - 5 * line - width
                is_low = y - 6 * line - height >= top  # A caption or a briefing there runs across the desk.
                top = y - 6 * line - height if is_low else max(top, min(y - height // 2, bottom - height))
            self.resize(width, height)
            self.move(max(desk.left(), min(left, desk.right() - self.width())), top)
            self.show()
        self.raise_()
        self.activateWindow()

    def turn_to(self, address: str) -> None:
        self.search.clear()
        self.rules_only.setChecked(False)
        self._focus_page()
        self._show(address)

    def look_up_rule(self) -> None:
        self.search.clear()
        self.rules_only.setChecked(True)
        self._narrow()

    def _show(self, address: str) -> None:
        """Turn the page. Back skips what was only passed over in a search."""
        if self.page.address not in ("", address) and not self._previewing:
            self._trail.append((self.page.address, self.page.place()))
        self.page.turn_to(address)
        self.back.setEnabled(bool(self._trail))

    def _go_back(self) -> None:
        self.search.clear()
        self._focus_page()
        self.page.turn_to(*self._trail.pop())
        self.back.setEnabled(bool(self._trail))

    def _focus_page(self) -> None:
        self._previewing = False
        self.page.setFocus()
        self.found.hide()

    def _focus_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _narrow(self) -> None:
        self.search.setFocus()
        try:
            self.found.show_rows(search(self.search.text(), rules_only=self.rules_only.isChecked()))
        except InputError as error:
            self.page.setPlainText(f"✕ {error}")
            return
        self.found.setFixedHeight(self.found.height_for(6))
        self.found.show()
        self._go_to_row(0)

    def _go_to_row(self, place: int) -> None:
        rows = self.found.source.rows
        self._preview(rows[place % len(rows)] if rows else None)
        self.found.select(self.page.address)

    def _preview(self, entry: Entry | None) -> None:
        self._show(entry.address if entry else "")
        self._previewing = True
        self.page.mark(patterns(self.search.text()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _MOVES:
            if self.found.isVisible():
                self._go_to_row(self.found.currentIndex().row() + _MOVES[Qt.Key(event.key())])
            else:
                self._narrow()
            return True
        return False

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self.isVisible():
            self._restyling.start()

    def _restyle(self) -> None:
        self.found.setFixedHeight(self.found.height_for(6))
        self.page.turn_to(self.page.address, self.page.place())


def _cells(entry: Entry) -> list[Cell]:
    return [Cell(entry.part, "dim"), Cell(about(entry)), Cell(entry.rule)]
