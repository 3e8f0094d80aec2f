"""Positions, with theoretical value, delta and P&L."""

from console.desk.desk import Desk
from console.panels.panel import Panel
from console.views import figures
from console.views.account import Position, mark, profit
from console.widgets.cells import BLANK, SERIES, Cell, Column, count, tone_of
from console.widgets.controls import column
from console.widgets.table import Table
from emulator.model.symbols import series_name
from emulator.model.units import SHARES_PER_CONTRACT

COLUMNS = (
    SERIES,
    Column("qty", "Position", "Contracts held.", "+00,000"),
    Column("bought", "Bought", "Contracts bought.", "00,000"),
    Column("sold", "Sold", "Contracts sold.", "00,000"),
    Column("theo", "Theo", "Theoretical value.", "0000.00"),
    Column("delta", "Delta", "The position's delta, in shares.", "+000,000"),
    Column("profit", "P&L", "Cash, plus the position at theoretical value, in dollars.", "+0,000,000"),
)


class Positions(Panel):
    name, title, keys = "positions", "Positions", "Alt+8"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.table = Table(
            "positions", "Positions", COLUMNS, lambda each: each.series, self._cells, "What you trade appears here."
        )
        self.table.chosen.connect(lambda position: desk.selection.choose_series(position.series))
        self.setLayout(column(self.table))
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        self.table.show_rows(sorted(self.view.account.positions.values(), key=lambda each: each.series))

    def _cells(self, position: Position) -> list[Cell]:
        delta, made = None, profit(self.view, position)
        shares = None if delta is None else delta * position.qty * SHARES_PER_CONTRACT
        return [
            Cell(series_name(position.series), value=position.series),
            Cell("expired" if position.expired else figures.signed(position.qty), value=position.qty),
            count(position.bought),
            count(position.sold),
            BLANK if position.expired else Cell(figures.price(mark(self.view, position))),
            BLANK if shares is None else Cell(figures.signed(shares), value=shares),
            Cell(figures.money(made), tone_of(made), made),
        ]
