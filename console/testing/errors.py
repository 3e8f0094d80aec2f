"""This catches the exceptions that never reach a test by themselves: Qt prints a slot's, and the desk logs a job's."""

import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType


class ErrorLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.errors: list[BaseException] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and record.exc_info[1] is not None:
            self._note(record.exc_info[1])

    def _note(self, error: BaseException) -> None:
        if not any(error is each for each in self.errors):
            self.errors.append(error)

    @contextmanager
    def watching(self) -> Iterator[None]:
        def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
            self._note(error.with_traceback(trace))

        logger, before, sys.excepthook = logging.getLogger("openbell"), sys.excepthook, hook
        logger.addHandler(self)
        try:
            yield
        finally:
            logger.removeHandler(self)
            if sys.excepthook is hook:
                sys.excepthook = before

    def take_report(self) -> str:
        """Return a report of the errors since the last one, or an empty string if there were none."""
        errors, self.errors = self.errors, []
        traces = dict.fromkeys("".join(traceback.format_exception(error)) for error in errors)
        if not traces:
            return ""
        heading = f"{type(errors[0]).__name__} in a slot, a timer or a job of the window: {errors[0]}"
        return "\n\n".join((heading, *traces))
