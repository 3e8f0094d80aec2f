"""The Fills page lists complex fills with their legs, the latest first."""

from typing import ClassVar

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.views.market.strategies import debit_or_credit
from console.widgets.cells import RULE, TIME, Cell, Column, count, text_column
from console.widgets.controls import column, row
from console.widgets.tables.table import Table
from emulator.model import events as ev
from emulator.model.instruments.strategies import instrument_name
from emulator.model.sentences import BASES, leg_prices, party
from emulator.model.units import format_time

COLUMNS = (
    TIME,
    text_column("member", "Member", "Whose fill it is, and its order. No order means a quote.", "WWWW (WWWW#00)"),
    text_column("side", "Side", "What it did in the strategy.", "bought"),
    Column("qty", "Units", "Whole units of the strategy.", "0,000"),
    text_column("strategy", "Strategy", "As a trader would name it.", "WWWW Mar 19 '27 100/105 call vertical", 1),
    Column("price", "Net", "What it paid or received for one unit, per share.", "00.00 credit"),
    text_column("legs", "Legs", "Each leg's contracts and price. They add up to the net price.", "Two legs", 4),
    text_column("basis", "Allocated by", "Why it got these units.", "the leg books"),
    RULE._replace(sample="722(b)(3)(ii)"),
)


class FillsPage(Page):
    title = "Fills"
    commands: ClassVar = {"complex_everyone": Action("Fills: mine or everyone's", "Ctrl+Y, E", NoForm.VIEW)}

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        empty = "Your complex fills appear here, with their legs. Tick “Everyone's” for the whole market."
        self.table = Table("complex_fills", "Complex fills", COLUMNS, lambda fill: fill.seq, self._row, empty)
        self.table.chosen.connect(lambda fill: self.desk.selection.choose_series(fill.series))
        hint = "Show the complex fills of all members."
        self.everyone = panel.flag("complex_everyone", "Everyone's", hint, self.refresh)
        self.setLayout(column(self.table, row(self.everyone, self.note_place, margin=1)))

    def refresh(self) -> None:
        strategies = self.view.strategies
        self.table.show_rows(reversed(strategies.fills if self.everyone.value() else strategies.own_fills))

    def _row(self, fill: ev.ComplexFill) -> list[Cell]:
        cells = _cells(fill)
        if fill.seq in self.view.reviews.busted_fills:
            cells = [cell._replace(tone="dim") for cell in cells]
            cells[2] = Cell(
                "busted", "warn", tip=f"It {cells[2].text} the strategy, but a leg was an obvious error (720)."
            )
        return cells


def _cells(fill: ev.ComplexFill) -> list[Cell]:
    return [
        Cell(format_time(fill.at, 3), "dim", fill.seq),
        Cell(party(fill.member, fill.id)),
        Cell("bought" if fill.side == "buy" else "sold", fill.side),
        count(fill.qty),
        Cell(instrument_name(fill.series)),
        Cell(debit_or_credit(fill.side, fill.price), value=fill.price),
        Cell(leg_prices(fill)),
        Cell(BASES[fill.basis], "dim"),
        Cell(fill.rule or "", "dim"),
    ]
