"""The reader's page shows the manual's Markdown in the desk's colours, with its pictures scaled to fit."""

import re
from collections.abc import Iterator, Sequence

from PySide6.QtCore import QEvent, QPoint, Qt, QUrl
from PySide6.QtGui import (
    QFont,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QTextEdit

from console.views.manual import addresses, pages
from console.views.manual.citations import SCHEME
from console.views.manual.rule_page import IN_WORDS
from console.widgets.rule_links import LinkedPage, link_format, qt_place
from console.widgets.theme import COLOURS
from emulator.model.errors import InputError

_TONES = {"filing": "good", "published": "accent", "our reading": "warn"}
_DIALECT = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML
_MARGIN = 10


class ManualPage(LinkedPage):
    def __init__(self) -> None:
        super().__init__()
        self.address = ""
        self._pictures: list[tuple[QTextCursor, QImage]] = []
        self.document().setDocumentMargin(_MARGIN)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # Or it and the pictures would see-saw.

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Load nothing by its address. The answer is a blank dot, since Qt would otherwise look for the file itself."""
        dot = QImage(1, 1, QImage.Format.Format_ARGB32)
        dot.fill(Qt.GlobalColor.transparent)
        return dot

    def turn_to(self, address: str, place: int | None = None) -> None:
        """Show an address from its heading, or from a place in the text at which it was left."""
        self.address, self._pictures = address, []
        self.setExtraSelections([])
        self.clear()
        try:
            self.document().setMarkdown(addresses.markdown(address) if address else "", _DIALECT)
        except InputError as error:
            self.setPlainText(f"✕ {error}")
        whole = QTextCursor(self.document())
        whole.beginEditBlock()
        self._style_words()
        self._style_blocks()
        self._style_tables()
        self.link_rules(but=address)
        self._fit_pictures()
        whole.endEditBlock()
        self._scroll_to(self._heading(address.partition("#")[2]) if place is None else place)

    def place(self) -> int:
        """Return the position of the text at the top, which outlasts a change of width or of text size."""
        below_gap = QPoint(0, self.fontMetrics().height())
        return self.cursorForPosition(below_gap).position() if self.verticalScrollBar().value() else 0

    def mark(self, words: Sequence[re.Pattern[str]]) -> None:
        """Highlight these words, and bring into sight the first of them after the heading."""
        text, marks = self.toPlainText(), []
        for start, end in sorted(found.span() for word in words for found in word.finditer(text) if len(found[0]) > 1):
            marks.append(mark := QTextEdit.ExtraSelection())
            look = QTextCharFormat()
            look.setBackground(COLOURS["caution"])
            mark.cursor, mark.format = self._span(qt_place(text, start), qt_place(text, end)), look
        self.setExtraSelections(marks)
        first = next((each.cursor for each in marks if each.cursor.position() >= self.textCursor().position()), None)
        if "#" in self.address and first and self.cursorRect(first).bottom() > self.viewport().height():
            self._scroll_to(first.block().position())

    def resizeEvent(self, event: QResizeEvent) -> None:
        place = self.place()
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()
            self._scroll_to(place)

    def changeEvent(self, event: QEvent) -> None:
        place = self.place()
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._scroll_to(place)

    def _scroll_to(self, place: int) -> None:
        """The cursor goes there too, so that Tab goes on to the next link in sight."""
        self.document().documentLayout().documentSize()  # This finishes the layout, which Qt does a part at a time.
        self.setTextCursor(self._span(place, place))
        bar = self.verticalScrollBar()
        bar.setValue(bar.value() + self.cursorRect().top() - _MARGIN // 2 if place else 0)

    def _span(self, start: int, end: int) -> QTextCursor:
        cursor = QTextCursor(self.document())
        cursor.setPosition(start)
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        return cursor

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _heading(self, anchor: str) -> int:
        headings = [block for block in self._blocks() if block.blockFormat().headingLevel()]
        places = zip(pages.anchors(each.text() for each in headings), headings, strict=True)
        return next((block.position() for name, block in places if name == anchor), 0)

    def _style_words(self) -> None:
        """Colour links and each rule's standing, size code like the text around it, and note the pictures."""
        runs = [
            (block.position() + run.start, run.length, QTextCharFormat(run.format))
            for block in self._blocks()
            for run in block.textFormats()
        ]
        for start, length, look in runs:
            cursor = self._span(start, start + length)
            if look.isImageFormat() and (path := pages.shipped_file(look.toImageFormat().name())):
                self._pictures.append((cursor, QImage(str(path))))
            elif look.anchorHref().startswith(SCHEME):
                cursor.mergeCharFormat(link_format())
            elif look.isAnchor():  # Qt makes a link of anything that looks like a web address.
                cursor.setCharFormat(QTextCharFormat())
            elif look.fontFixedPitch() or look.hasProperty(QTextFormat.Property.FontFamilies):
                code = QFont(look.font())
                code.setPixelSize(self.font().pixelSize())
                look.clearProperty(QTextFormat.Property.FontPointSize)
                look.setFont(code, QTextCharFormat.FontPropertiesInheritanceBehavior.FontPropertiesSpecifiedOnly)
                cursor.setCharFormat(look)
        for standing in IN_WORDS.finditer(self.toPlainText()):
            look = QTextCharFormat()
            look.setForeground(COLOURS[_TONES[standing[1]]])
            self._span(*standing.span()).mergeCharFormat(look)

    def _style_blocks(self) -> None:
        """Space the paragraphs, and let the lines of an example wrap on a ground of their own."""
        gap, after_code = self.fontMetrics().height() // 2, False
        self.document().setIndentWidth(4 * gap)
        for block in self._blocks():
            cursor, form = QTextCursor(block), block.blockFormat()
            is_code = form.hasProperty(QTextFormat.Property.BlockCodeFence)
            if block.position() and cursor.currentTable() is None:
                form.setTopMargin(2 * gap if form.headingLevel() else 0 if is_code and after_code else gap)
                if is_code:
                    form.setBottomMargin(0)
                    form.setNonBreakableLines(False)
                    form.setBackground(COLOURS["window"])
                cursor.setBlockFormat(form)
            after_code = is_code

    def _style_tables(self) -> None:
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                lines = table.format()
                lines.setBorderCollapse(True)
                lines.setBorder(1)
                lines.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                lines.setBorderBrush(COLOURS["line"])
                lines.setCellPadding(4)
                lines.setTopMargin(self.fontMetrics().height() // 2)
                table.setFormat(lines)

    def _fit_pictures(self) -> None:
        """Scale each picture here, since Qt's own scaling would make its small print ragged."""
        ratio = self.devicePixelRatioF()
        for cursor, picture in self._pictures:
            form = cursor.charFormat().toImageFormat()
            width = max(1, min(picture.width(), self.viewport().width() - 2 * _MARGIN - 2))
            scaled = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            scaled.setDevicePixelRatio(ratio)
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(form.name()), scaled)
            form.setWidth(width)
            form.setHeight(scaled.height() / ratio)
            cursor.setCharFormat(form)
