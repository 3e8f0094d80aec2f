"""A callout floats a query, or a note too long for its line, over a panel. It moves nothing and blocks nothing."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QFrame, QLineEdit, QWidget
from shiboken6 import isValid

from console.widgets.controls import Label, button, named, row, set_tone
from console.widgets.key_repeats import ENTER

_WIDEST = 110  # Characters.


class Callout(QFrame):
    confirmed = Signal()
    dismissed = Signal()

    def __init__(self, panel: QWidget, name: str, anchor: QWidget) -> None:
        super().__init__(panel)
        named(self, f"{name}_callout", "Message")
        self._panel, self._anchor = panel, anchor
        self._took_keyboard_from: QWidget | None = None
        self._words = Label(name=f"{name}_callout_text", wrap=True)
        self._confirm = button(f"{name}_confirm", "Send it", self.confirmed.emit, "Send it as it is (Enter)")
        self._dismiss = button(f"{name}_dismiss", "Cancel", self.dismissed.emit, "Put this message away (Escape)")
        for each in (self._confirm, self._dismiss):
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # A cell's editor would close on losing the keyboard.
        line = row(self._words, self._confirm, self._dismiss, margin=3)
        line.setStretch(0, 1)
        self.setLayout(line)
        self.hide()
        panel.installEventFilter(self)

    def say(self, text: str, tone: str, *, asks: bool) -> None:
        self._words.say(text)
        self._confirm.setVisible(asks)
        self._dismiss.setText("Cancel" if asks else "Close")
        set_tone(self, tone, "callout")
        self._place()
        self.show()
        self.raise_()

    def reword(self, text: str) -> None:
        """Change the words, and move the callout only if they need another line."""
        self._words.say(text)
        if self.heightForWidth(self.width()) > self.height():
            self._place()

    def take_keyboard(self) -> None:
        self._took_keyboard_from = QApplication.focusWidget()
        self.setFocus()

    def put_away(self) -> None:
        previous, self._took_keyboard_from = self._took_keyboard_from, None
        if self.hasFocus() and previous is not None and isValid(previous) and previous.window() is self.window():
            previous.setFocus()
        self.hide()

    def _place(self) -> None:
        """Put the callout as near its note as it can be without covering a control, least of all the focused one."""
        panel, metrics = self._panel, self.fontMetrics()
        room = panel.visibleRegion().boundingRect() or panel.rect()
        buttons = sum(each.sizeHint().width() + 5 for each in (self._confirm, self._dismiss) if not each.isHidden())
        words = min(metrics.horizontalAdvance(self._words.text()), _WIDEST * metrics.averageCharWidth())
        width = min(words + buttons + 24, room.width())
        height, note = self.heightForWidth(width), self._area_of(self._anchor)
        left = max(room.left(), min(note.left(), room.right() + 1 - width))
        controls = [
            (self._area_of(each), 100 if each.hasFocus() else 1)
            for each in panel.findChildren(QWidget)
            if isinstance(each, QAbstractButton | QLineEdit | QComboBox) and each.isVisible() and each.parent() != self
        ]

        def cost(place: QRect) -> tuple[int, int]:
            covered = sum(weight for area, weight in controls if area.intersects(place))
            return covered, abs(place.center().y() - note.center().y())

        tops = range(room.top(), max(room.top(), room.bottom() + 1 - height) + 1, 2)
        self.setGeometry(min((QRect(left, top, width, height) for top in tops), key=cost))

    def _area_of(self, widget: QWidget) -> QRect:
        return QRect(widget.mapTo(self._panel, QPoint()), widget.size())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and self.isVisible():
            self._place()
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.dismissed.emit()
        elif not ENTER.pressed(event):
            super().keyPressEvent(event)
        elif not ENTER.repeated(event):
            self.confirmed.emit()
