"""A panel that stops the market even when it has been built anew is put away, so that Reopen gets out."""

from collections.abc import Callable
from traceback import walk_tb

from PySide6.QtCore import QObject
from shiboken6 import isValid

from console.desk.desk import Desk
from console.window.workspaces.area import Workspaces
from console.window.workspaces.docks import Dock


def _dock_at_work(error: BaseException) -> Dock | None:
    """Return the dock that holds the widget in whose method the error was raised."""
    for frame, _ in reversed(list(walk_tb(error.__traceback__))):
        part = frame.f_locals.get("self")
        while isinstance(part, QObject) and isValid(part):
            if isinstance(part, Dock):
                return part
            part = part.parent()
    return None


class Culprit(QObject):
    def __init__(self, desk: Desk, workspaces: Workspaces, tell: Callable[[str], None]) -> None:
        super().__init__(workspaces)
        self._workspaces, self._tell = workspaces, tell
        self._before: Dock | None = None
        self._now: Dock | None = None
        """These docks' panels stopped the market in the last session and in this one."""
        self._closed: Dock | None = None
        desk.stopped.connect(self._blame)
        desk.vacated.connect(self._put_away)
        desk.replaced.connect(self._say_so)

    def _blame(self, error: BaseException) -> None:
        self._now = self._now or _dock_at_work(error)

    def _put_away(self) -> None:
        self._closed = self._now if self._now is self._before else None
        self._before, self._now = self._now, None
        if self._closed is not None:
            self._workspaces.put_away(self._closed.kind.name)

    def _say_so(self) -> None:
        if self._closed is not None:
            self._tell(f"The {self._closed.kind.title} panel is closed, as it has stopped the market twice.")
