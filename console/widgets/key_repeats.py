"""Only a deliberate Enter counts, and not a key that is held down or that bounces."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

_BOUNCE_MS = 80


class _EnterKey:
    """One of these serves the whole application, since the first press may move the keyboard to another control."""

    _pressed_at = 0

    def pressed(self, event: QKeyEvent) -> bool:
        return event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)

    def repeated(self, event: QKeyEvent) -> bool:
        if not self.pressed(event):
            return False
        if 0 < event.timestamp() - self._pressed_at < _BOUNCE_MS or event.isAutoRepeat():
            return True
        self._pressed_at = event.timestamp()
        return False


ENTER = _EnterKey()
