"""Chores are the screen's costly figures, which the pacer works out a stage at a time between frames."""

from collections.abc import Iterator


class Chores:
    """Each owner has one chore at most. All are dropped when the market stops, as figures then come at once."""

    def __init__(self) -> None:
        self._waiting: dict[object, Iterator[None]] = {}

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def __contains__(self, owner: object) -> bool:
        return owner in self._waiting

    def start(self, owner: object, stages: Iterator[None]) -> None:
        self._waiting[owner] = stages

    def drop(self, owner: object) -> None:
        self._waiting.pop(owner, None)

    def clear(self) -> None:
        self._waiting.clear()

    def do_a_stage(self) -> None:
        """Do one stage of one chore. The owners take turns."""
        if self._waiting:
            stages = self._waiting.pop(owner := next(iter(self._waiting)))
            for _ in stages:
                self._waiting[owner] = stages
                break
