"""These pages show the P&L so far, and what a move in the stock and in volatility would do to it."""

from typing import ClassVar

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.base.throttle import Throttle
from console.views import figures
from console.views.chart import Chart, Curve
from console.views.positions.pnl import total_carry, total_profit
from console.views.positions.what_if import WhatIf
from console.widgets.cells import Cell, Column, text_column, tone_of
from console.widgets.controls import Label, column, row
from console.widgets.plot import Plot
from console.widgets.tables.table import Table
from emulator.model.units import SECOND, start_of_day

_MOVES = (-10, -5, -2, -1, 0, 1, 2, 5, 10)
_SHIFTS = (10, 5, 2, 0, -2, -5, -10)
COLUMNS = (
    text_column("shift", "Volatility", "The shift of every curve, in points.", "unchanged"),
    *(
        Column(str(move), f"Stock {move:+d}%" if move else "Stock as now", "Dollars gained at once.", "+0,000,000")
        for move in _MOVES
    ),
)


class PnlPage(Page):
    title = "P&L"

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._throttle = Throttle(self.desk)
        self.plot = Plot(
            "profit_plot", "P&L", "Your P&L, split into edge and market move, is drawn here once you trade."
        )
        self.split = Label(name="profit_split")
        self.setLayout(column(self.plot, row(self.split, self.note_place, margin=1)))

    def refresh(self) -> None:
        view, account = self.view, self.view.account
        if not self._throttle.due(len(account.samples) + len(account.positions), account.edge, account.fees):
            return
        made, edge, fees = total_profit(view), account.edge, account.fees
        self.split.say(
            f"P&L {figures.money(made)} = edge captured {figures.money(edge)}, "
            + (f"fees {figures.money(-fees)}, " if fees else "")
            + f"market move {figures.money(made - edge + fees)}"
            + (f" (of which dividends and interest {figures.money(total_carry(view))})" if account.carry else "")
        )
        today = [sample for sample in account.samples if sample[0] >= start_of_day(view.now)]
        samples = [
            (at / SECOND, total / 100, earned / 100, paid / 100)
            for at, total, earned, paid in (*today, (view.now, made, edge, fees))
        ]
        curves = [
            Curve("Edge captured", "good", [(at, earned) for at, _, earned, _ in samples]),
            *([Curve("Fees", "warn", [(at, -paid) for at, _, _, paid in samples])] if fees else []),
            Curve("Market move", "sell", [(at, total - earned + paid) for at, total, earned, paid in samples]),
            Curve("P&L", "accent", [(at, total) for at, total, _, _ in samples]),
        ]
        self.plot.draw(Chart("Today", "", "Dollars", curves, x_is_time=True) if today else None)


class WhatIfPage(Page):
    title = "What if"
    commands: ClassVar = {"what_if_all": Action("What if: this class or all", "Ctrl+H, W", NoForm.VIEW)}

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._throttle = Throttle(self.desk)
        self._what_if = WhatIf([move / 100 for move in _MOVES], [shift / 100 for shift in _SHIFTS])
        empty = "Once you hold something, this shows what a move in the stock and in volatility would gain or lose."
        self.table = Table("what_if", "What if", COLUMNS, lambda line: line[0], _cells, empty)
        self.heading = Label(strong=True, name="what_if_heading")
        self.everything = panel.flag("what_if_all", "All classes", "Every stock moves by the same share.", self.refresh)
        self.setLayout(column(self.table, row(self.heading, self.everything, self.note_place, margin=1)))

    def refresh(self) -> None:
        account, symbol = self.view.account, None if self.everything.value() else self.symbol
        held = [shares.qty for shares in account.shares.values()]
        self.heading.say(f"Dollars gained in {symbol or 'all classes'}, by your pricing model")
        if self._throttle.due(200 * len(account.positions), symbol, held):
            grid = self._what_if.gains(self.view, symbol, whole=not self._throttle.unbroken)
            self.table.show_rows(list(zip(_SHIFTS, grid, strict=True)) if any(map(any, grid)) else [])


def _cells(line: tuple[int, list[float]]) -> list[Cell]:
    shift, gains = line
    dollars = [round(cents / 100) for cents in gains]
    heading = Cell(f"{shift:+d} points" if shift else "unchanged", "dim", shift)
    return [heading, *(Cell(figures.signed(gain), tone_of(gain), gain) for gain in dollars)]
