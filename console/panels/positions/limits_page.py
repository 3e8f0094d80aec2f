"""This page measures positions against the position limits (Rules 412, 413), which are never enforced."""

from typing import ClassVar

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.base.throttle import Throttle
from console.views import figures
from console.views.positions import limit_report
from console.views.state.risk_meters import WARNING_LEVEL
from console.widgets.cells import BLANK, CLASS, Cell, Column, count, text_column
from console.widgets.controls import column, row
from console.widgets.tables.table import Table
from emulator.model import commands as do
from emulator.model.events import PositionReport

COLUMNS = (
    CLASS,
    Column("limit", "Limit", "The class's tier: contracts on one side of the market (412).", "000,000"),
    Column("bullish", "Bullish", "Long calls and short puts.", "000,000"),
    Column("bearish", "Bearish", "Short calls and long puts.", "000,000"),
    text_column("exempt", "Exempt", "Contracts that a hedge exemption takes out (413(a)).", "000 covered", 1),
    Column("net_delta", "Net delta", "In shares, with the other classes of its hedge group.", "+00,000,000"),
    Column("counted_bullish", "Counts bullish", "What counts against the limit on this side.", "000,000"),
    Column("counted_bearish", "Counts bearish", "What counts against the limit on this side.", "000,000"),
    text_column("used", "Of the limit", "The fuller side. It warns from 80%.", "▲ OVER 1000%      "),
)
_ELECTION = "Only the contract equivalent of your net delta then counts (413(a)(7))."


class LimitsPage(Page):
    title = "Limits"
    commands: ClassVar = {
        "delta_neutral": Action("Switch the delta-neutral election", "Ctrl+H, N"),
        "limits_report": Action("Save the position report as CSV…", "Ctrl+H, R", NoForm.ANYWHERE),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._throttle = Throttle(self.desk)
        empty = "Each class in which you hold anything is measured against its position limit here."
        self.table = Table("limits", "Position limits", COLUMNS, lambda report: report.symbol, _cells, empty)
        self.table.chosen.connect(lambda report: self.desk.selection.choose_class(report.symbol))
        self.neutral = panel.switch("delta_neutral", "Elect the delta-neutral exemption", _ELECTION, self._elect)
        save = panel.button("limits_report", "Save the report…", self._save)
        remark = "A market maker on the clearing house's model need not file it."
        self.setLayout(column(self.table, row(self.neutral, self.note_place, remark, save, margin=1)))

    def refresh(self) -> None:
        account = self.view.account
        self.neutral.setChecked(account.delta_neutral)
        if self._throttle.due(len(account.positions), account.delta_neutral):
            self.table.show_rows(limit_report.reports(self.view))

    def _elect(self) -> None:
        self.panel.send(do.DeltaNeutral(self.view.user, not self.view.account.delta_neutral))

    def _save(self) -> None:
        self.panel.exported.emit(f"position-report-{self.view.date}", limit_report.report_rows(self.view))


def _cells(report: PositionReport) -> list[Cell]:
    kinds = {
        "in boxes, each side": report.boxes, "in conversions": report.conversions, "in reversals": report.reversals,
        "in collars": report.collars, "covered by stock": report.covered,
    }  # fmt: skip
    exempt = ", ".join(f"{contracts:,} {words}" for words, contracts in kinds.items() if contracts)
    level = limit_report.level(report)
    tone = "bad" if report.over else "warn" if level >= WARNING_LEVEL else ""
    mark = "▲ OVER " if report.over else "▲ " if tone else ""
    return [
        Cell(report.symbol),
        count(report.limit, "dim"),
        count(report.bullish, zero="0"),
        count(report.bearish, zero="0"),
        Cell("all but the net delta", "good") if report.delta_neutral else Cell(exempt, "good") if exempt else BLANK,
        Cell(figures.signed(report.net_delta), value=report.net_delta),
        count(report.counted_bullish, zero="0"),
        count(report.counted_bearish, zero="0"),
        Cell(f"{mark}{int(100 * level)}%", tone, level, shape="meter"),
    ]
