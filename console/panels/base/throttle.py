"""A throttle spaces out figures that cost too much to work out on every frame."""

from console.desk.desk import Desk
from emulator.model.units import SECOND

_CHEAP = 100  # Options priced.


class Throttle:
    """While the market runs, costly figures are due once a real second, or when what they are about changes."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._stamp: object = None
        self._second: int | None = None
        self.unbroken = False
        """This is true if the market has run, with the figures in sight, since they were last due."""
        desk.moment_changed.connect(self._forget)  # The panel empties its tables then.

    def _forget(self) -> None:
        self._stamp = None

    def due(self, cost: int, *about: object) -> bool:
        desk, view = self._desk, self._desk.view
        when = (
            view.now // round(desk.clock.speed * SECOND)
            if desk.clock.running and cost > _CHEAP
            else (view.seq, view.now)
        )
        stamp, before = (view, when, about, desk.profile.preferences.theme, desk.profile.preferences.zoom), self._stamp
        self._stamp = stamp
        if stamp != before:
            second = when if isinstance(when, int) else None
            self.unbroken = second is not None and self._second is not None and 0 <= second - self._second <= 2
            self._second = second
        return stamp != before
