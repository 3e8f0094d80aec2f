"""The progress of long work, with Cancel. It is there only while there is some."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from console.desk.jobs import Jobs
from console.widgets.controls import Line, button, named


class JobBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs, self._label = jobs, Line(tone="dim", name="status")
        self._progress = named(QProgressBar(maximum=1000, textVisible=False), "job_progress", "Progress")
        self.setSizeGripEnabled(False)
        for widget, stretch in (
            (self._label, 2),
            (self._progress, 1),
            (button("job_cancel", "Cancel", jobs.cancel), 0),
        ):
            self.addWidget(widget, stretch)
        jobs.progressed.connect(self._follow)

    def _follow(self) -> None:
        self.setVisible(bool(self._jobs.label))
        self._label.say(f"{self._jobs.label}…")
        self._progress.setValue(round(1000 * self._jobs.fraction))
