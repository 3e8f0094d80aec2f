"""This dialog lists the drills as a course, with the user's results."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from console.desk.user.profile import Profile
from console.drills import catalogue
from console.drills.catalogue import DrillEntry, DrillScore
from console.widgets.cells import Cell, Column, count, text_column
from console.widgets.controls import Line, button, column, row
from console.widgets.dialogs import Dialog
from console.widgets.tables.table import Table
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario

Prepare = Callable[[Scenario], Scenario]

COLUMNS = (
    Column("number", "No.", "Its place in the course.", "00"),
    text_column("level", "Level", "How hard it is, and how many of that level you have passed.", "First steps 00/00 "),
    text_column("title", "Drill", "Its name.", "Limits that stop a sweep and still do business  "),
    text_column("summary", "What you practise", "In a line.", "A sentence", 1),
    text_column("result", "Result", "Whether you have ever passed it.", "✕ not yet"),
    Column("attempts", "Tries", "Attempts that reached a result.", "000"),
)


class DrillList(Dialog):
    def __init__(self, parent: QWidget, profile: Profile, begin: Callable[[Scenario, Prepare], None]) -> None:
        super().__init__(parent, "drill_list", "Drills")
        self._begin, self._records, listed = (
            begin,
            catalogue.scores(profile.folder).load(),
            catalogue.course(profile.folder),
        )
        self._listed, self._edition = listed, profile.edition
        self.table = Table("drills", "Drills", COLUMNS, lambda each: each.name, self._cells, "No drills.")
        self.table.show_rows(listed)
        self.table.opened.connect(lambda: self._start(lambda scenario: scenario))
        unpassed = [each for each in listed if not self._passed(each)]
        self.table.select((unpassed or listed)[0].name)
        after = f" Next: {unpassed[0].title}." if unpassed else " That is the whole course."
        self.note = Line(f"Passed {len(listed) - len(unpassed)} of {len(listed)}.{after}", "dim", name="drills_note")
        start = button(
            "drills_start", "Start", lambda: self._start(lambda scenario: scenario), "Try the selected drill."
        )
        show = button("drills_show", "Show me", lambda: self._start(catalogue.solved), "Watch its model solution.")
        self.setLayout(
            column(
                self.table,
                row(self.note, start, show, button("drills_close", "Close", self.close)),
                spacing=5,
                margin=3,
            )
        )
        line = self.fontMetrics().height()
        self.resize(min(parent.width(), 76 * line), min(parent.height(), self.table.height_for(len(listed)) + 4 * line))

    def _passed(self, listed: DrillEntry) -> bool:
        return self._records.get(listed.title, DrillScore()).passes > 0

    def _level(self, listed: DrillEntry) -> Cell:
        """Name a level beside its first drill only."""
        peers = [each for each in self._listed if each.level == listed.level]
        passed = sum(map(self._passed, peers))
        text = f"{(listed.level or 'other').capitalize()} {passed}/{len(peers)}" if listed == peers[0] else ""
        return Cell(text, "good" if passed == len(peers) else "accent")

    def _cells(self, listed: DrillEntry) -> list[Cell]:
        record = self._records.get(listed.title, DrillScore())
        result = Cell("✓ passed", "good") if record.passes else Cell("✕ not yet" if record.attempts else "", "warn")
        place = [count(self._listed.index(listed) + 1), self._level(listed)]
        return [*place, Cell(listed.title), Cell(listed.summary, "dim"), result, count(record.attempts)]

    def _start(self, prepare: Prepare) -> None:
        try:
            if (listed := self.table.current()) is None:
                raise InputError("Select a drill first.")
            self._begin(catalogue.load(listed.path, usual=self._edition), prepare)
        except InputError as error:
            self.note.say(f"✕ {error}", "bad")
        else:
            self.close()
