"""Both import dialogs read off the window's thread, with progress and Cancel, and list the rows that were skipped."""

import re
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QProgressBar, QWidget

from console.desk.jobs import Jobs
from console.widgets.cells import Cell, Column, text_column
from console.widgets.controls import Label, button, holder, named, row
from console.widgets.dialogs import Dialog
from console.widgets.tables.table import Table
from emulator.files.grid import Progress
from emulator.model.units import format_price

T = TypeVar("T")

LINE = Column("line", "Line", "The line of the file, or the row of the sheet.", "000,000")
_OPTION = re.compile(r" \(--\w+\)")


def price_cell(cents: int | None, tone: str = "") -> Cell:
    return Cell("" if cents is None else format_price(cents), tone, cents)


def for_the_window(message: str) -> str:
    """Reword a reader's message for the window, without its advice on command-line options."""
    return _OPTION.sub("", message)


class ImportPreview(Dialog):
    def __init__(self, parent: QWidget, jobs: Jobs, name: str, title: str) -> None:
        super().__init__(parent, f"{name}_dialog", title.replace("[*]", "[*][*]"))
        self._jobs = jobs
        self._work: tuple[Callable[[Progress], object], Callable[..., None]] | None = None
        self._reading = False
        self.summary = Label(name=f"{name}_summary", strong=True, wrap=True)
        self.notes = Label(tone="warn", name=f"{name}_notes", wrap=True)
        self._bar = named(QProgressBar(maximum=1000, textVisible=False), f"{name}_progress", "Progress")
        self._progress = holder(row(self._bar, button(f"{name}_stop", "Cancel", jobs.cancel, "Stop reading.")))
        self._again = button(f"{name}_again", "Read again", self._start)
        self._again.hide()
        self.heading = row(self.summary, self._progress, self._again)
        self.heading.setStretch(0, 1)
        self.dismiss = button(f"{name}_close", "Close", self.close, "Close without changing anything (Esc).")
        self.skipped: Table[tuple[int, str]] = Table(
            f"{name}_skipped", "Skipped rows", [LINE, text_column("why", "Skipped because", "The reason.", "", 1)],
            lambda each: each, lambda each: [Cell(f"{each[0]:,}", "", each[0]), Cell(each[1], "bad", tip=each[1])],
            "No row was skipped.",
        )  # fmt: skip
        jobs.progressed.connect(self._show_progress)
        self.finished.connect(self.stop)

    def read(self, work: Callable[[Progress], T], done: Callable[[T], None]) -> None:
        self._work = (work, done)
        self._start()

    def _start(self) -> None:
        assert self._work is not None
        work, done = self._work

        def finish(show: Callable[..., None], outcome: object) -> None:
            self._reading = False
            show(outcome)

        self._reading = False
        self.forget()
        self._jobs.start(
            "Reading", work, lambda result: finish(done, result), lambda why: finish(self.fail, why), lasting=True
        )
        self._reading = True
        self._again.hide()
        self.summary.say("Reading…", "dim")
        self._show_progress()

    def _show_progress(self) -> None:
        if self._reading and not self._jobs.busy:
            self._reading = False
            self.summary.say("Reading was cancelled.", "dim")
            self._again.show()
        self._progress.setVisible(self._reading)
        self._bar.setValue(round(1000 * self._jobs.fraction))

    def stop(self) -> None:
        if self._reading:
            self._jobs.cancel()

    def forget(self) -> None:
        """Drop what was read before, which no longer holds."""
        self.show_remarks([], [])

    def fail(self, why: str) -> None:
        why = for_the_window(why).rstrip(".")
        self.summary.say(f"✕ {why[:1].upper()}{why[1:]}.", "bad")

    def show_remarks(self, notes: list[str], skipped: list[tuple[int, str]]) -> None:
        self.notes.say(for_the_window(" ".join(notes)))
        self.notes.setVisible(bool(notes))
        self.skipped.show_rows(dict.fromkeys((line, for_the_window(why)) for line, why in skipped))
