"""A pager gives Newer and Older buttons to a table that holds only its latest rows."""

from collections.abc import Callable
from typing import Generic, TypeVar

from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.widgets.controls import Label, row
from emulator.model.errors import InputError

R = TypeVar("R")


def paging_commands(panel: str, keys: str) -> dict[str, Action]:
    """Declare a pager's two commands. Their shortcuts are `keys`, followed by N or O."""
    return {
        f"{panel}_{way.lower()}": Action(f"{way} {panel}", f"{keys}, {way[0]}", NoForm.VIEW)
        for way in ("Newer", "Older")
    }


class Pager(Generic[R]):
    """An older page is read once and stands still."""

    def __init__(
        self, panel: Panel, latest: Callable[[], list[R]], before: Callable[[int], list[R]],
        oldest: Callable[[list[R]], int],
    ) -> None:  # fmt: skip
        self._panel, self._latest, self._before, self._oldest = panel, latest, before, oldest
        self._starts: list[int] = []
        self._page: list[R] = []
        self._newer = panel.button(f"{panel.name}_newer", "Newer", self._go_newer)
        self._older = panel.button(f"{panel.name}_older", "Older", self._go_older)
        panel.repeating(self._newer, self._older)
        self._where = Label(tone="warn", name=f"{panel.name}_page")
        self.layout = row(self._where, self._newer, self._older)

    @property
    def live(self) -> bool:
        return not self._starts

    def rows(self) -> list[R]:
        self._newer.setEnabled(bool(self._starts))
        self._where.say(f"Page {len(self._starts) + 1}, not live" if self._starts else "")
        rows = self._page if self._starts else self._latest()
        self._older.setEnabled(bool(rows))
        return rows

    def reset(self) -> None:
        self._starts, self._page = [], []

    def _go_older(self) -> None:
        rows = self.rows()
        page = self._before(self._oldest(rows)) if rows else []
        if not page:
            raise InputError("There is nothing older.")
        self._starts.append(self._oldest(rows))
        self._page = page
        self._panel.refresh()

    def _go_newer(self) -> None:
        self._starts = self._starts[:-1]
        self._page = self._before(self._starts[-1]) if self._starts else []
        self._panel.refresh()
