"""Controls for the simulated market: order rate, a price gap, a volatility shock, a sweep, and a CMM that drops out."""

from typing import Literal

from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.orders.ticket import SIDES
from console.widgets.controls import STRETCH, row
from console.widgets.fields import Choice, Flag, number_field, whole_field
from emulator.model import commands as do

_PACES: dict[do.Pace, str] = {"calm": "Calm", "normal": "Normal", "fast": "Fast"}
_RIGHTS: dict[Literal["call", "put"], str] = {"call": "calls", "put": "puts"}


class SimulationPage(Page):
    title = "Simulation"

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        make = self.sender_of
        self.pace = Choice(
            "control_pace", "Pace", "How far the stock moves, how many orders come, how often it jumps.", _PACES
        )
        self.percent = number_field("control_gap_percent", "Gap", "In percent. A minus sign gaps it down.").starting(-3)
        self.points = number_field("control_shock_points", "Shock", "In points of volatility.").starting(5)
        self.informed = Flag(
            "control_informed", "Informed traders go for stale quotes", "After a gap or a shock.", True
        )
        self.side = Choice("control_sweep_side", "Side", "What the sweeper does.", SIDES)
        self.right = Choice("control_sweep_right", "Calls or puts", "What it sweeps.", _RIGHTS)
        self.qty = whole_field("control_sweep_qty", "Size", "Contracts in each series.").starting(75)
        self.count = whole_field("control_sweep_count", "Series", "How many series, the busiest first.", 3).starting(8)
        self.rival: Choice[str] = Choice("control_rival", "Competitor", "A simulated market maker in this class.", {})
        self.rival.setPlaceholderText("none")
        here = make("set_pace", "This class", "Set this class's pace", "Ctrl+M, T", lambda: self._pace(self.symbol))
        everywhere = make("set_pace_all", "All classes", "Set every class's pace", "Ctrl+M, Shift+T", self._pace)
        gap = make("gap", "Gap the stock", "Gap the stock", "Ctrl+M, G", self._gap)
        shock = make("shock", "Shock volatility", "Shock volatility", "Ctrl+M, V", self._shock)
        sweep = make("sweep", "Send a sweep", "Send a sweep", "Ctrl+M, K", self._sweep)
        self.drop = make("drop", "Drop out", "Switch the competitor out or back in", "Ctrl+M, Y", self._competitor)
        self.lay_out(
            ("Pace", row(self.pace, here, everywhere, STRETCH)),
            ("Jump", row(gap, "by", self.percent, "%", shock, "by", self.points, "points", self.informed, STRETCH)),
            ("Sweep", row(sweep, self.side, self.qty, "in each of", self.count, self.right, STRETCH)),
            ("Competitor", row(self.rival, self.drop, STRETCH)),
        )

    def refresh(self) -> None:
        each = self.option_class
        self.pace.follow(each.pace)
        rivals = [member for member in (*each.cmms, each.pmm) if member != self.view.user]
        self.rival.offer({member: member for member in rivals})
        if rivals and self.rival.optional() is None:
            self.rival.choose(rivals[0])
        self.drop.setText("Bring back" if self.rival.optional() in each.dropped_out else "Drop out")

    def _pace(self, symbol: str | None = None) -> do.SetPace:
        self.pace.settle()
        return do.SetPace(self.pace.value(), symbol)

    def _gap(self) -> do.GapStock:
        return do.GapStock(self.symbol, self.percent.value(), self.informed.value())

    def _shock(self) -> do.ShockVolatility:
        return do.ShockVolatility(self.symbol, self.points.value(), self.informed.value())

    def _sweep(self) -> do.Sweep:
        return do.Sweep(self.symbol, self.side.value(), self.right.value(), self.qty.value(), self.count.value())

    def _competitor(self) -> do.Competitor:
        return do.Competitor(self.rival.value(), self.symbol, self.rival.value() in self.option_class.dropped_out)
