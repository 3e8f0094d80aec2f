"""These pages show the P&L so far, and what a move in the stock and in volatility would do to it."""

from collections.abc import Iterator
from time import perf_counter
from typing import ClassVar

from PySide6.QtCore import QTimer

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
from emulator.model.units import SECOND, format_time, start_of_day

_MOVES = (-10, -5, -2, -1, 0, 1, 2, 5, 10)
_SHIFTS = (10, 5, 2, 0, -2, -5, -10)
_SLICE = 0.008
"""What if is worked on for this many seconds at a time. While the market runs, it then gives way for as long."""
_NOTHING_HELD = "Once you hold something, this shows what a move in the stock and in volatility would gain or lose."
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
    """The grid is worked out a slice at a time, whether the market runs or not. An older grid shows its time."""

    title = "What if"
    commands: ClassVar = {"what_if_all": Action("What if: this class or all", "Ctrl+H, W", NoForm.VIEW)}

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._throttle = Throttle(self.desk)
        self._what_if = WhatIf([move / 100 for move in _MOVES], [shift / 100 for shift in _SHIFTS])
        self.table = Table("what_if", "What if", COLUMNS, lambda line: line[0], _cells, _NOTHING_HELD)
        self.heading = Label(strong=True, name="what_if_heading")
        self.everything = panel.flag("what_if_all", "All classes", "Every stock moves by the same share.", self.refresh)
        self.setLayout(column(self.table, row(self.everything, self.heading, self.note_place, margin=1)))
        self._next_slice = QTimer(self, singleShot=True)
        self._next_slice.timeout.connect(self._work)
        self._symbol: str | None = None
        self._stages: Iterator[None] | None = None
        self._as_of: int | None = None
        """The grid that is shown was begun at this time. It is None if there is no grid."""
        self._lags = False
        """The market moved on while that grid was being worked out."""
        for signal in (self.desk.replaced, self.desk.moment_changed):
            signal.connect(self._forget)

    def _forget(self) -> None:
        self._stages, self._as_of, self._lags = None, None, False
        self.table.show_rows([])

    def refresh(self) -> None:
        account, symbol = self.view.account, None if self.everything.value() else self.symbol
        if symbol != self._symbol:
            self._symbol = symbol
            self._forget()
        if self._throttle.due(200 * len(account.positions), symbol, [shares.qty for shares in account.shares.values()]):
            unbroken = self._throttle.unbroken
            if self._stages is None or not unbroken:  # A running market lets a round finish, or none ever would.
                self._stages = self._round(symbol, whole=not unbroken)
                self._next_slice.stop()
        if not self._next_slice.isActive():
            self._work(in_sight=True)

    def _round(self, symbol: str | None, *, whole: bool) -> Iterator[None]:
        view, began = self.view, self.view.now
        grid = yield from self._what_if.gains(view, symbol, whole=whole)
        self._stages, self._as_of, self._lags = None, began, view.now != began
        self.table.show_rows(list(zip(_SHIFTS, grid, strict=True)) if any(map(any, grid)) else [])

    def _work(self, *, in_sight: bool = False) -> None:
        """Do a slice of the round. With no pacer there is no event loop to come back from, so it is done whole."""
        if not (in_sight or self.isVisible()):
            return
        clock, deadline = self.desk.clock, perf_counter() + _SLICE
        for _ in self._stages or ():
            if clock.paced and perf_counter() > deadline:
                self._next_slice.start(round(1000 * _SLICE) if clock.running else 0)
                break
        working = self._stages is not None
        state = f", as of {format_time(self._as_of, 0)}" if self._as_of is not None and (working or self._lags) else ""
        heading = f"Dollars gained in {self._symbol or 'all classes'}, by your pricing model{state}"
        self.heading.say(heading + " (working…)" * working)
        if self.table.empty != (empty := "Working it out…" if working else _NOTHING_HELD):
            self.table.empty = empty
            self.table.viewport().update()


def _cells(line: tuple[int, list[float]]) -> list[Cell]:
    shift, gains = line
    dollars = [round(cents / 100) for cents in gains]
    heading = Cell(f"{shift:+d} points" if shift else "unchanged", "dim", shift)
    return [heading, *(Cell(figures.signed(gain), tone_of(gain), gain) for gain in dollars)]
