"""Each of these small controls has a stable name and an accessible one, and shows users' text as text."""

import html
from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QEvent, QRect, QSize, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from console.system.keys import shown
from console.views.manual.citations import Citation, citations
from console.views.manual.glossary import TERM, definitions, rules_and_terms
from console.widgets.rule_links import LinkedText, ask_about, elided, point_at_link, rule_at

W = TypeVar("W", bound=QWidget)
B = TypeVar("B", bound=QBoxLayout)
STRETCH = None


def plain_tip(text: str) -> str:
    """Make plain text into a tooltip that wraps. It is escaped as HTML, or Qt would guess whether it is markup."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def no_mnemonic(text: str) -> str:
    """Escape `&`, which in a menu, a button or a tab would underline the next letter."""
    return text.replace("&", "&&")


def named(widget: W, name: str, spoken: str, help_text: str = "") -> W:
    widget.setObjectName(name)
    widget.setAccessibleName(spoken)
    if help_text := shown(help_text):
        widget.setToolTip(plain_tip(help_text))
        widget.setAccessibleDescription(help_text)
    return widget


def set_tone(widget: QWidget, tone: str, key: str = "tone") -> None:
    """Colour a widget through the style sheet."""
    if (widget.property(key) or "") != tone:
        widget.setProperty(key, tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


class Label(QLabel):
    """A label shows plain text, in which a rule's number is a link."""

    def __init__(
        self, text: str = "", tone: str = "", *, name: str = "", strong: bool = False, wrap: bool = False
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setObjectName(name)
        self.setProperty("strong", strong)
        self.setProperty("tone", tone)
        self.setWordWrap(wrap)
        self.setMouseTracking(True)
        self.setText(text)

    def say(self, text: str, tone: str | None = None) -> None:
        self.setText(text)
        if tone is not None:
            set_tone(self, tone)

    def _displayed(self) -> str:
        return self.text()

    def _cited(self, text: str) -> Sequence[Citation]:
        return citations(text)

    def _linked(self) -> LinkedText:
        return LinkedText(self, text := self._displayed(), self._cited(text))

    def rule_links(self) -> list[tuple[QRect, str]]:
        return list(self._linked().links()) if self._cited(self.text()) else []

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point_at_link(self, bool(rule_at(self.rule_links(), event)))
        super().mouseMoveEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (number := rule_at(self.rule_links(), event)):
            ask_about(self, number)
        else:
            super().mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._cited(self.text()):
            super().paintEvent(event)
            return
        with QPainter(self) as painter:
            self.drawFrame(painter)
            self._linked().paint(painter)


class Prose(Label):
    """This label is for a newcomer to read. A few of its terms are links too, with their meanings as tooltips."""

    def __init__(self, name: str) -> None:
        super().__init__(name=name, wrap=True)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)

    def _cited(self, text: str) -> Sequence[Citation]:
        return rules_and_terms(text)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            for area, address in self.rule_links():
                if area.contains(event.pos()) and address.startswith(TERM):
                    QToolTip.showText(
                        event.globalPos(), plain_tip(definitions()[address.removeprefix(TERM)]), self, area
                    )
                    return True
        return super().event(event)


class Line(Label):
    """This label takes the room there is, and never asks for more. What does not fit is in its tooltip."""

    def __init__(self, text: str = "", tone: str = "", *, name: str = "", strong: bool = False) -> None:
        super().__init__(text, tone, name=name, strong=strong)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._muted = False

    def mute(self) -> None:
        """Paint nothing until the text changes, because a callout is showing it whole."""
        self._muted = True
        self.update()

    def say(self, text: str, tone: str | None = None) -> None:
        if text != self.text():
            self._muted = False
            self.setToolTip(plain_tip(text))
        super().say(text, tone)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def _displayed(self) -> str:
        if self._muted or self.wordWrap():
            return "" if self._muted else self.text()
        return elided(self.text().replace("\n", " "), self.fontMetrics(), self.contentsRect().width())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._muted:
            return
        if self.wordWrap() or citations(self.text()):
            super().paintEvent(event)
            return
        with QPainter(self) as painter:
            painter.drawText(self.rect(), int(self.alignment()) | Qt.TextFlag.TextSingleLine, self._displayed())


class Button(QPushButton):
    """A double click is one click, unless the button is meant to be clicked again and again."""

    repeats = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.repeats:
            super().mouseDoubleClickEvent(event)


def button(name: str, text: str, clicked: Callable[[], object], help_text: str = "") -> Button:
    made = named(Button(no_mnemonic(text)), name, text, help_text)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: clicked())
    return made


def _filled(box: B, items: tuple[QWidget | QLayout | str | None, ...], spacing: int, margin: int) -> B:
    box.setContentsMargins(2 * margin, margin, 2 * margin, margin)
    box.setSpacing(spacing)
    for item in items:
        if item is STRETCH:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        elif isinstance(item, str):
            box.addWidget(Label(item, "dim"))
        else:
            box.addWidget(item, 1 if isinstance(item, Line) and isinstance(box, QHBoxLayout) else 0)
    return box


def row(*items: QWidget | QLayout | str | None, spacing: int = 5, margin: int = 0) -> QHBoxLayout:
    """Lay the items out side by side. Text becomes a caption, and STRETCH takes up the slack."""
    return _filled(QHBoxLayout(), items, spacing, margin)


def column(*items: QWidget | QLayout | str | None, spacing: int = 0, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, margin)


def split(*shares: tuple[QWidget, int], spacing: int = -1) -> QHBoxLayout:
    """Lay widgets out side by side, each with its share of the width. Qt chooses the spacing if none is given."""
    box = row(spacing=spacing)
    for widget, share in shares:
        box.addWidget(widget, share)
    return box


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget
