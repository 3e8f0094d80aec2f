"""An error that nothing has caught, wherever it is raised, stops the market and is shown."""

import asyncio
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PySide6.QtCore import QObject, Signal

from console.desk.desk import Desk


class _Reporter(QObject):
    raised = Signal(object)
    """Any thread may emit an error here, and Qt takes it to the desk's thread."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.raised.connect(self._stop)

    def report(self, error: BaseException) -> None:
        traceback.print_exception(error)
        self.raised.emit(error)

    def _stop(self, error: BaseException) -> None:
        """The first error is the one to show. Showing it may raise another, which ends here."""
        if self._desk.failure is None or self._desk.failure.unsaved or self._desk.clock.running:
            self._desk.saver.stop_on(error)

    def from_thread(self, raised: threading.ExceptHookArgs) -> None:
        if raised.exc_value is not None and raised.exc_type is not SystemExit:
            self.report(raised.exc_value)

    def from_loop(self, _: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        self.report(context.get("exception") or RuntimeError(context["message"]))

    def make_task(self, loop: asyncio.AbstractEventLoop, work: Any, **options: Any) -> asyncio.Task[Any]:
        """asyncio itself tells of a task's error only when the task is collected, which may be never."""
        task = asyncio.Task(work, loop=loop, **options)
        task.add_done_callback(self._task_done)
        return task

    def _task_done(self, task: asyncio.Task[Any]) -> None:
        if not task.cancelled() and (error := task.exception()):
            self.report(error)


@contextmanager
def stopping_on_errors(desk: Desk, loop: asyncio.AbstractEventLoop) -> Iterator[None]:
    """Stop the market on an error in a Qt slot or timer, a thread, or one of the loop's tasks or callbacks."""
    reporter, before = _Reporter(desk), (sys.excepthook, threading.excepthook)
    sys.excepthook, threading.excepthook = lambda _, error, __: reporter.report(error), reporter.from_thread
    loop.set_exception_handler(reporter.from_loop)
    loop.set_task_factory(reporter.make_task)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = before
        loop.set_exception_handler(None)
        loop.set_task_factory(None)
