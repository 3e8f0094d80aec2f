"""Tune, in a window of its own."""

from PySide6.QtWidgets import QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.widgets.controls import column
from console.window.dialogs import Dialog
from console.window.menus.session_menu import SessionMenu
from console.window.rehearsal.tune.tuner import Tuner


class TuneDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk, jobs: Jobs, sessions: SessionMenu) -> None:
        super().__init__(parent, "tune_dialog", "Tune risk parameters")
        tuner = Tuner(desk, jobs, sessions)
        self.setLayout(column(tuner))
        line = self.fontMetrics().height()
        self.resize(64 * line, 40 * line)
        desk.replaced.connect(self.close)
        self.finished.connect(tuner.stop)
