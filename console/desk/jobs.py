"""Long work runs on a thread, with progress and Cancel. It touches nothing of Qt's and nothing on the desk."""

import gc
import logging
from collections.abc import Callable
from threading import Thread
from time import monotonic
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from emulator.model.errors import InputError
from emulator.store.journal import Progress, SaveError

T = TypeVar("T")
_NOTICED_AFTER = 0.5  # Seconds.
_LAST_WAIT = 2.0


class Cancelled(Exception):
    pass


class _Job(Thread):
    def __init__(
        self, label: str, lane: str, work: Callable[[Progress], Any], done: Callable[[Any], object],
        failed: Callable[[str], object], shown_from: float, lasting: bool,
    ) -> None:  # fmt: skip
        super().__init__(daemon=True)
        self.label, self.lane, self.shown_from, self.lasting = label, lane, shown_from, lasting
        self.work, self.done, self.failed = work, done, failed
        self.fraction, self.cancelled = 0.0, False
        self.result: Any = None
        self.error: str | None = None
        self.unexpected: BaseException | None = None

    def run(self) -> None:
        try:
            self.result = self.work(self._report)
        except Cancelled:
            pass
        except (InputError, SaveError) as error:
            self.error = str(error)
        except BaseException as error:
            logging.getLogger("openbell").exception("a job failed")
            self.unexpected = error
            self.error = f"an error in Openbell: {type(error).__name__}: {error}"

    def _report(self, fraction: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.fraction = fraction

    def discard(self) -> None:
        if hasattr(self.result, "close"):
            self.result.close()


class Jobs(QObject):
    """Each lane runs one job at a time: starting another cancels the one before."""

    progressed = Signal()
    broke = Signal(object)
    """A job has raised this, which is an error in Openbell and not in what it was given."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs: list[_Job] = []
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return any(not job.cancelled for job in self._jobs)

    def in_lane(self, lane: str) -> float | None:
        """Return how far the lane's job has got, or None if it has no job."""
        return next((job.fraction for job in self._jobs if job.lane == lane and not job.cancelled), None)

    @property
    def _shown(self) -> _Job | None:
        return next((job for job in reversed(self._jobs) if not job.cancelled and job.shown_from <= monotonic()), None)

    @property
    def label(self) -> str:
        """Name the job whose progress is shown, or return an empty string if there is none."""
        return job.label if (job := self._shown) else ""

    @property
    def fraction(self) -> float:
        return job.fraction if (job := self._shown) else 0.0

    def start(
        self, label: str, work: Callable[[Progress], T], done: Callable[[T], object], failed: Callable[[str], object],
        *, lane: str = "", quick: bool = False, lasting: bool = False,
    ) -> None:  # fmt: skip
        """Work that is usually `quick` shows no progress unless it turns out not to be. Work that is not `lasting`
        is about the session on the desk, and ends with it."""
        self._cancel(lane)
        # A collection on the worker could destroy a Qt object there, which is fatal. `_poll` collects instead.
        gc.disable()
        self._timer.start()
        job = _Job(label, lane, work, done, failed, monotonic() + _NOTICED_AFTER * quick, lasting)
        job.start()
        self._jobs.append(job)
        self.progressed.emit()

    def _cancel(self, lane: str) -> None:
        for job in self._jobs:
            job.cancelled |= job.lane == lane

    def cancel_lane(self, lane: str) -> None:
        self._cancel(lane)
        self.progressed.emit()

    def leave_session(self) -> None:
        for job in self._jobs:
            job.cancelled |= not job.lasting

    def cancel(self) -> None:
        """Cancel the job whose progress is shown."""
        if job := self._shown:
            self.cancel_lane(job.lane)

    def shut_down(self) -> None:
        deadline = monotonic() + _LAST_WAIT
        for job in self._jobs:
            job.cancelled = True
        for job in self._jobs:
            job.join(max(0.0, deadline - monotonic()))
        self._poll()
        self._timer.stop()

    def _poll(self) -> None:
        while finished := next((job for job in self._jobs if not job.is_alive()), None):
            self._jobs.remove(finished)
            if finished.cancelled:
                finished.discard()
            elif finished.error is not None:
                if finished.unexpected is not None:
                    self.broke.emit(finished.unexpected)
                finished.failed(finished.error)
            else:
                finished.done(finished.result)
        if self._jobs:
            gc.collect(0)
        else:
            self._timer.stop()
            gc.enable()
        self.progressed.emit()
