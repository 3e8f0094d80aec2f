"""A rule's number or a term is a link in a label, a table or a page, and a click on it is passed to the window."""

from collections.abc import Iterable, Iterator, Sequence

from PySide6.QtCore import QObject, QPointF, QRect, QRectF, Qt, QUrl, Signal
from PySide6.QtGui import (
    QFontMetrics,
    QImage,
    QMouseEvent,
    QPainter,
    QTextCharFormat,
    QTextCursor,
    QTextLayout,
    QTextOption,
)
from PySide6.QtWidgets import QLabel, QTextBrowser, QWidget

from console.views.manual.citations import SCHEME, Citation, citations, find_citations, href
from console.views.manual.glossary import TERM
from console.widgets.theme import COLOURS


class RuleRequests(QObject):
    """A window that owns one of these explains the rules and terms that are clicked anywhere within it."""

    asked = Signal(str)


def ask_about(widget: QWidget, number: str) -> None:
    owner: QObject | None = widget
    while owner is not None:
        if requests := owner.findChild(RuleRequests, options=Qt.FindChildOption.FindDirectChildrenOnly):
            requests.asked.emit(number)
            return
        owner = owner.parent()


def rule_at(links: Iterable[tuple[QRect, str]], event: QMouseEvent) -> str:
    """Return the number of the rule whose link is under the pointer, or an empty string."""
    return next((number for area, number in links if area.contains(event.position().toPoint())), "")


def point_at_link(widget: QWidget, on_link: bool) -> None:
    if on_link:
        widget.setCursor(Qt.CursorShape.PointingHandCursor)
    elif widget.cursor().shape() == Qt.CursorShape.PointingHandCursor:
        widget.unsetCursor()


def elided(text: str, metrics: QFontMetrics, room: int) -> str:
    """Cut text to fit. A rule in brackets at the end stays, if it leaves most of the room to the words."""
    cut = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
    if cut != text and text.endswith("]") and (cited := citations(text)) and cited[-1].end == len(text) - 1:
        words, _, number = text.rpartition(" [")
        if (left := room - metrics.horizontalAdvance(f" [{number}")) > 2 * room // 3:
            return f"{metrics.elidedText(words, Qt.TextElideMode.ElideRight, left)} [{number}"
    return cut


def qt_place(text: str, index: int) -> int:
    """Turn an index into a string into Qt's position, which counts UTF-16 units."""
    return len(text[:index].encode("utf-16-le", "surrogatepass")) // 2


def link_format() -> QTextCharFormat:
    look = QTextCharFormat()
    look.setForeground(COLOURS["accent"])
    look.setFontUnderline(True)
    return look


def _term_format() -> QTextCharFormat:
    """A term keeps the colour of its sentence, so that a few of them do not break up the reading."""
    look = QTextCharFormat()
    look.setUnderlineStyle(QTextCharFormat.UnderlineStyle.DashUnderline)
    look.setUnderlineColor(COLOURS["accent"])
    return look


class LinkFinder(QPainter):
    """This painter only notes where links would be, so that a click is judged by the very code that paints."""

    def __init__(self) -> None:
        self._nowhere = QImage(1, 1, QImage.Format.Format_RGB32)
        super().__init__(self._nowhere)
        self.found: list[tuple[QRect, str]] = []


def paint_linked(
    painter: QPainter, metrics: QFontMetrics, left: int, baseline: int, text: str, cited: Sequence[Citation]
) -> None:
    """Paint one line of text in the painter's pen, with the rules that it cites as links."""
    pen, done = painter.pen(), 0
    for number, start, end in cited:
        painter.drawText(left + metrics.horizontalAdvance(text[:done]), baseline, text[done:start])
        x, width, done = left + metrics.horizontalAdvance(text[:start]), metrics.horizontalAdvance(number), end
        painter.setPen(COLOURS["accent"])
        painter.drawText(x, baseline, number)
        painter.fillRect(x, baseline + 2, width, 1, COLOURS["accent"])
        painter.setPen(pen)
        if isinstance(painter, LinkFinder):
            area = QRect(x - 2, baseline - metrics.ascent() - 2, width + 4, metrics.height() + 4)
            painter.found.append((area, number))
    painter.drawText(left + metrics.horizontalAdvance(text[:done]), baseline, text[done:])


class LinkedText:
    """This lays text out as its label would. It stays plain text, so nothing that a user wrote is markup."""

    def __init__(self, label: QLabel, text: str, cited: Sequence[Citation]) -> None:
        margin, align = label.margin(), label.alignment()
        area = label.contentsRect().adjusted(margin, margin, -margin, -margin)
        self._spans = [(each.number, qt_place(text, each.start), qt_place(text, each.end)) for each in cited]
        self._layout = layout = QTextLayout(text.replace("\n", "\u2028"), label.font())
        option = QTextOption(align & Qt.AlignmentFlag.AlignHorizontal_Mask)
        option.setWrapMode(QTextOption.WrapMode.WordWrap if label.wordWrap() else QTextOption.WrapMode.ManualWrap)
        layout.setTextOption(option)
        layout.setFormats([self._range(*span) for span in self._spans])
        layout.beginLayout()
        height = 0.0
        while (line := layout.createLine()).isValid():
            line.setLineWidth(area.width())
            line.setPosition(QPointF(0, height))
            height += line.height()
        layout.endLayout()
        share = 0 if align & Qt.AlignmentFlag.AlignTop else 1 if align & Qt.AlignmentFlag.AlignBottom else 0.5
        self._origin = QPointF(area.left(), area.top() + int((area.height() - height) * share))

    @staticmethod
    def _range(address: str, start: int, end: int) -> QTextLayout.FormatRange:
        span = QTextLayout.FormatRange()
        span.start, span.length = start, end - start
        span.format = _term_format() if address.startswith(TERM) else link_format()
        return span

    def paint(self, painter: QPainter) -> None:
        self._layout.draw(painter, self._origin)

    def links(self) -> Iterator[tuple[QRect, str]]:
        """Yield each link's place and address. A link that wraps has a place on each line."""
        for address, start, end in self._spans:
            for line in map(self._layout.lineAt, range(self._layout.lineCount())):
                first, last = max(start, line.textStart()), min(end, line.textStart() + line.textLength())
                if first < last:
                    area = QRectF()
                    for run in line.glyphRuns(first, last - first):
                        area = area.united(run.boundingRect())
                    yield area.translated(self._origin).toAlignedRect().adjusted(-2, -1, 2, 1), address


class LinkedPage(QTextBrowser):
    """This page shows rich text, in which Tab goes from link to link and Enter opens one."""

    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._follow)

    def link_rules(self, but: str = "") -> None:
        """Make a link of each rule that the page cites, except `but`. Call this after setting the text."""
        text, cursor = self.toPlainText(), QTextCursor(self.document())
        cursor.beginEditBlock()
        done = place = 0
        for number, start, _ in find_citations(text):
            place, done = place + qt_place(text[done:start], start - done), start
            cursor.setPosition(place + 1)
            if number != but and not cursor.charFormat().anchorHref():
                look = link_format()
                look.setAnchor(True)
                look.setAnchorHref(href(number))
                cursor.setPosition(place)
                cursor.setPosition(place + len(number), QTextCursor.MoveMode.KeepAnchor)
                cursor.mergeCharFormat(look)
        cursor.endEditBlock()

    def _follow(self, address: QUrl) -> None:
        if address.toString().startswith(SCHEME):
            ask_about(self, address.path())
