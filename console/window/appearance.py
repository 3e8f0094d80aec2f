"""The theme, the text size, the sound and the window's place are kept from one session to the next."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow

from console.desk.desk import Desk
from console.desk.user.profile import Preferences
from console.panels.base.panel import make_action
from console.widgets import theme
from emulator.model import events as ev

ZOOMS = (80, 90, 100, 110, 125, 150, 175, 200)


def apply_theme(preferences: Preferences) -> None:
    preferences.theme = preferences.theme if preferences.theme in theme.themes() else "dark"
    preferences.zoom = min(ZOOMS, key=lambda zoom: abs(zoom - preferences.zoom))
    theme.apply(preferences.theme, preferences.zoom)


class Appearance(QObject):
    def __init__(self, window: QMainWindow, desk: Desk, refit: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._desk, self._preferences = window, desk, desk.profile.preferences
        self._refit = refit
        self._restyling = QTimer(self, singleShot=True, interval=0)  # It is slow, so quick key presses share one.
        self._restyling.timeout.connect(self._restyle)
        self._sound = make_action(window, "sound", "Sound on a removal", "Ctrl+Shift+B", self._switch_sound)
        self._sound.setCheckable(True)
        self._sound.setChecked(self._preferences.sound)
        self.actions = [
            make_action(window, "theme", "Switch between dark and light", "Ctrl+Shift+T", self._switch_theme),
            make_action(window, "zoom_in", "Larger text", "Ctrl+=", lambda: self._zoom(1)),
            make_action(window, "zoom_out", "Smaller text", "Ctrl+-", lambda: self._zoom(-1)),
            make_action(window, "zoom_reset", "Usual text size", "Ctrl+0", lambda: self._zoom(0)),
            self._sound,
        ]
        desk.happened.connect(self._listen)

    def keep_geometry(self) -> None:
        self._preferences.geometry = bytes(self._window.saveGeometry().data())
        self._desk.profile.save()

    def _changed(self) -> None:
        self._desk.profile.save()
        self._restyling.start()

    def _restyle(self) -> None:
        apply_theme(self._preferences)
        self._desk.changed.emit()
        self._refit()

    def _switch_theme(self) -> None:
        self._preferences.theme = "light" if self._preferences.theme == "dark" else "dark"
        self._changed()

    def _zoom(self, steps: int) -> None:
        place = max(0, min(len(ZOOMS) - 1, ZOOMS.index(self._preferences.zoom) + steps))
        self._preferences.zoom = ZOOMS[place] if steps else 100
        self._changed()

    def _switch_sound(self) -> None:
        self._preferences.sound = self._sound.isChecked()
        self._desk.profile.save()

    def _listen(self, events: list[ev.Event]) -> None:
        user = self._desk.view.user
        if self._preferences.sound and any(type(each) is ev.QuotesRemoved and each.member == user for each in events):
            QApplication.beep()
