"""These entries of the Rehearse menu act on the session as a whole."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QWidget

from console.desk.desk import Desk
from console.panels.base.panel import make_action
from console.system import output
from console.widgets.tables.table import Table
from console.window.menus.session_menu import SessionMenu
from emulator.store import export, timeline
from emulator.store.journal import Journal, Progress

_HISTORIES = ("broadcasts", "trades")


class RehearseMenu(QObject):
    def __init__(self, window: QWidget, desk: Desk, sessions: SessionMenu, focus_on: Callable[[str], None]) -> None:
        super().__init__(window)
        self._window, self._desk, self._sessions = window, desk, sessions
        self.jump = make_action(window, "rewind_to", "Rewind to the selected broadcast or trade", "Ctrl+G", self._jump)
        self.actions = [
            make_action(window, "debrief", "Debrief…", "Ctrl+J", sessions.save_debrief),
            make_action(window, "tune", "Tune risk parameters", "Ctrl+Shift+J", lambda: focus_on("tune")),
            make_action(window, "keep_as_test", "Keep it as a test…", "Ctrl+Shift+E", self._keep_as_test),
        ]

    def _jump(self) -> None:
        """Rewind to the row selected in the table that has the keyboard, or else in the one in sight."""
        histories = [table for name in _HISTORIES for table in QObject.findChildren(self._window, Table, name)]
        tables = [QApplication.focusWidget(), *(each for each in histories if not each.visibleRegion().isEmpty())]
        rows = (table.current() for table in tables if isinstance(table, Table))
        if entry := next((each for each in rows if hasattr(each, "seq") and hasattr(each, "at")), None):
            self._desk.rewind_wanted.emit(entry)
        else:
            self._sessions.fail("Select a broadcast or a trade first.")

    def _keep_as_test(self) -> None:
        """Export the session as a test, up to the moment on view."""
        past, time = self._desk.playback, self._desk.view.now
        shown = past.moment if past else None

        def write(journal: Journal, path: Path, progress: Progress) -> None:
            output.check_target(path)
            moment, as_json = shown or timeline.at_time(journal, time), path.suffix.lower() == ".json"
            output.write_text(path, export.as_test(journal, moment, json=as_json, progress=progress))

        self._sessions.ask_to_save("Keep it as a test", ".toml", "Scenarios (*.toml *.json)", write)
