"""The Timeline panel shows the time slider, and lists its marks under it."""

from console.desk.desk import Desk
from console.desk.seeker import Mark
from console.panels.base.panel import Panel
from console.panels.review.rewind import Rewind
from console.widgets.cells import CLASS, TIME, Cell, text_column
from console.widgets.controls import column, row
from console.widgets.tables.table import Table
from emulator.model.units import format_time

COLUMNS = (TIME, CLASS, text_column("text", "Mark", "Double-click one to rewind to it.", "A sentence", 1))
_TONES = {"imbalance": "warn", "guard_tripped": "warn", "quotes_removed": "bad", "market_removed": "bad"}


class TimelinePanel(Panel):
    """While this panel is in sight, it borrows the rewind bar from the window's foot."""

    name, title, keys = "timeline", "Timeline", ""

    def __init__(self, desk: Desk, rewind: Rewind) -> None:
        super().__init__(desk)
        self._rewind = rewind
        empty = "Rotations, imbalances, halts and your removals are listed here. Double-click one to rewind to it."
        self.table = Table("timeline_marks", "Marks", COLUMNS, lambda mark: mark.seq, _cells, empty)
        self.table.opened.connect(lambda mark: rewind.seeker.go_to_mark(mark))
        self.place = row(margin=1)
        self.setLayout(column(self.place, self.table))
        self.setFocusProxy(self.table)
        self.note.setParent(self)
        self.note.hide()

    def start_over(self) -> None:
        """The marks are the whole session's, whichever moment is on view."""

    def refresh(self) -> None:
        self._rewind.refresh()
        self.table.show_rows(reversed(self._rewind.timeline.marks))


def _cells(mark: Mark) -> list[Cell]:
    time = Cell(format_time(mark.at, 3), "dim", mark.seq)
    return [time, Cell(mark.symbol or ""), Cell(mark.text, _TONES.get(mark.kind, ""))]
