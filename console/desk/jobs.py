"""Long work, on a thread, with progress and Cancel. The work touches nothing of Qt's and nothing on the desk."""

import gc
import logging
from collections.abc import Callable
from threading import Thread
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from console.desk.opening import Progress
from emulator.model.errors import InputError
from emulator.store.journal import SaveError

T = TypeVar("T")


class Cancelled(Exception):
    pass


class _Job(Thread):
    def __init__(
        self, work: Callable[[Progress], Any], done: Callable[[Any], object], failed: Callable[[str], object]
    ) -> None:
        super().__init__(daemon=True)
        self.work, self.done, self.failed = work, done, failed
        self.fraction, self.cancelled = 0.0, False
        self.result: Any = None
        self.error: str | None = None

    def run(self) -> None:
        try:
            self.result = self.work(self._report)
        except Cancelled:
            pass
        except (InputError, SaveError) as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger("openbell").exception("a job failed")
            self.error = f"an error in Openbell: {type(error).__name__}: {error}"

    def _report(self, fraction: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.fraction = fraction

    def discard(self) -> None:
        if hasattr(self.result, "close"):
            self.result.close()


class Jobs(QObject):
    """One job at a time: starting another cancels the one before."""

    progressed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.label = ""
        self._jobs: list[_Job] = []
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return bool(self._jobs) and not self._jobs[-1].cancelled

    @property
    def fraction(self) -> float:
        return self._jobs[-1].fraction if self._jobs else 0.0

    def start(
        self, label: str, work: Callable[[Progress], T], done: Callable[[T], object], failed: Callable[[str], object]
    ) -> None:
        self.cancel()
        # A collection on the worker could destroy a Qt object there, which is fatal. `_poll` collects instead.
        gc.disable()
        self.label = label
        self._jobs.append(_Job(work, done, failed))
        self._jobs[-1].start()
        self._timer.start()
        self.progressed.emit()

    def cancel(self) -> None:
        for job in self._jobs:
            job.cancelled = True
        self.progressed.emit()

    def shut_down(self) -> None:
        self.cancel()
        for job in self._jobs:
            job.join(1.0)
        self._poll()
        self._timer.stop()

    def _poll(self) -> None:
        finished = [job for job in self._jobs if not job.is_alive()]
        self._jobs = [job for job in self._jobs if job not in finished]
        if self._jobs:
            gc.collect(0)
        else:
            self._timer.stop()
            gc.enable()
        for job in finished:
            if job.cancelled:
                job.discard()
            elif job.error is not None:
                job.failed(job.error)
            else:
                job.done(job.result)
        self.progressed.emit()
