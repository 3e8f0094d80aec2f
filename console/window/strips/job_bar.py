"""The window's foot is always there, so that the timeline and a job's progress come and go without moving anything."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QWidget

from console.desk.jobs import Jobs
from console.widgets.controls import Line, button, holder, named, row


class JobBar(QStatusBar):
    def __init__(self, jobs: Jobs, left: QWidget, right: QWidget) -> None:
        super().__init__()
        named(self, "job_bar", "Status")
        self._jobs, self._label = jobs, Line(tone="dim", name="status")
        self._progress = named(QProgressBar(maximum=1000, textVisible=False), "job_progress", "Progress")
        self._progress.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._cancel = button("job_cancel", "Cancel", jobs.cancel)
        self.setSizeGripEnabled(False)
        work = row(self._label)
        work.addWidget(self._progress, 1)
        work.addWidget(self._cancel)
        for widget, stretch in ((left, 54), (holder(work), 20), (right, 26)):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            self.addWidget(widget, stretch)
        jobs.progressed.connect(self._follow)
        self._fit()
        self._follow()

    def _fit(self) -> None:
        self.setFixedHeight(2 * self.fontMetrics().height() + 6)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()

    def announce(self, work: str) -> None:
        """Paint this text at once, because work is about to hold up the window."""
        self._label.say(f"{work}…")
        self.repaint()

    def _follow(self) -> None:
        label = self._jobs.label
        self._label.say(f"{label}…" if label else "")
        self._progress.setValue(round(1000 * self._jobs.fraction))
        for widget in (self._progress, self._cancel):
            widget.setVisible(bool(label))
