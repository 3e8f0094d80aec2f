"""The Obligations panel measures each class against the quoting obligations, and lists the series that fall short."""

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.views import figures
from console.views.market.wide_quotes import width_fault
from console.views.state.classes import ClassView
from console.views.state.obligations import REQUIRED_SHARE
from console.widgets.cells import BLANK, CLASS, SERIES, Cell, Column, count, text_column
from console.widgets.controls import split
from console.widgets.tables.table import Table
from emulator.model.instruments.symbols import series_name
from emulator.model.top import NO_TOP

_SHARE_HELP = "The share of today's open time with a two-sided quote that is narrow enough. A PMM must reach 90%."
CLASS_COLUMNS = (
    CLASS,
    Column("share", "Time quoted", f"{_SHARE_HELP} It is the average of the class's series.", "100.0%"),
    text_column("verdict", "Obligation", "It is measured, never enforced.", "CMM: none set"),
    Column("unquoted", "Unquoted", "Series without a two-sided quote from you now.", "00,000"),
    Column("wide", "Too wide", "Series whose quote is wider than allowed now, and does not count.", "00,000"),
)
SERIES_COLUMNS = (
    SERIES,
    text_column(
        "fault", "What is wrong", "Click a row to go to the series.", "00.00 wide; 0.00 allowed [803(b)(4)]", 1
    ),
    Column("share", "Time quoted", _SHARE_HELP, "100.0%"),
)


class Obligations(Panel):
    name, title, keys = "obligations", "Obligations", "Alt+9"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        empty = "The classes that you are appointed to appear here."
        self.classes = Table(
            "obligations", "Obligations by class", CLASS_COLUMNS, lambda each: each.symbol, self._class_cells, empty
        )
        self.classes.chosen.connect(lambda each: desk.selection.choose_class(each.symbol))
        empty = "Series of the selected class that are unquoted or too wide appear here."
        self.series = Table("shortfalls", "Series that fall short", SERIES_COLUMNS, str, self._series_cells, empty)
        self.series.chosen.connect(lambda series: desk.selection.choose_series(series))
        self.setLayout(split((self.classes, 2), (self.series, 3)))
        self.setFocusProxy(self.classes)

    def refresh(self) -> None:
        user, each = self.view.user, self.option_class
        self.classes.show_rows(one for one in self.view.classes.values() if one.role(user))
        if self.classes.current() is not each:
            self.classes.select(each.symbol)
        quoted = each.obligations.quoted_since
        owed = each.series if each.role(user) else []
        self.series.show_rows(one for one in owed if one not in quoted)

    def _class_cells(self, each: ClassView) -> list[Cell]:
        share = each.obligations.share(len(each.series), self.view.now)
        if each.pmm != self.view.user:
            verdict = Cell("CMM: none set", "dim")
        elif share is None:
            verdict = Cell("Just opened" if each.obligations.opened else "Not open yet", "dim")
        else:
            verdict = Cell("Met", "good") if share >= REQUIRED_SHARE else Cell("SHORT", "bad")
        wide = len(each.obligations.too_wide)
        unquoted = count(len(each.series) - len(each.obligations.quoted_since) - wide, "warn")
        return [Cell(each.symbol), Cell(figures.share(share), value=share), verdict, unquoted, count(wide, "warn")]

    def _series_cells(self, series: str) -> list[Cell]:
        each = self.view.class_of(series)
        bid, _, ask, _ = self.view.series[series].quotes.get(self.view.user, NO_TOP)
        fault = width_fault(self.view, series) or ("No offer" if bid else "No bid" if ask else "No quote")
        share = each.obligations.series_share(series, self.view.now)
        return [
            Cell(series_name(series), value=series),
            Cell(fault, "warn"),
            BLANK if share is None else Cell(figures.share(share), value=share),
        ]
