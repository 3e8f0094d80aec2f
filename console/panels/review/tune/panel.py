"""This panel holds Tune."""

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.base.panel import Panel
from console.panels.review.tune.tuner import Tuner
from console.widgets.controls import column, holder, named


class TunePanel(Panel):
    """Tune's controls are made when the panel first comes into sight, so that they cost the start-up nothing."""

    name, title, keys = "tune", "Tune", ""

    def __init__(self, desk: Desk, jobs: Jobs) -> None:
        super().__init__(desk)
        self._jobs = jobs
        self._box = column()
        self.setLayout(self._box)

    def start_over(self) -> None:
        """Keep the findings, as they are about the whole session, whichever moment is on view."""

    def refresh(self) -> None:
        if not self._box.count():
            tuner = Tuner(self.desk, self._jobs)
            self._box.addWidget(named(holder(column(tuner)), "tune_dialog", self.title))
            self.setFocusProxy(tuner.run)
