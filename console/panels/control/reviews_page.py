"""This page lists the requests for a review that await a ruling, and rules on them as the exchange."""

from typing import ClassVar

from console.panels.base.forms import Action
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.views.market.review_status import ruling_due
from console.widgets.cells import SERIES, Cell, Column, count, text_column
from console.widgets.controls import column, row
from console.widgets.fields import price_field
from console.widgets.tables.table import Table
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import series_name
from emulator.model.sentences import cited
from emulator.model.units import format_price, format_time

COLUMNS = (
    text_column("asked", "Asked", "When the review was asked for.", "00:00:00"),
    text_column("member", "By", "The member that asked, and its side of the trade.", "WWWWW, the seller"),
    Column("qty", "Qty", "Contracts.", "00,000"),
    SERIES,
    Column("price", "Price", "The trade's price.", "0000.00"),
    text_column(
        "due", "Ruling", "A simulated market rules by itself at this time, unless you do first.", "waits for you", 1
    ),
)


class ReviewsPage(Page):
    title = "Reviews"
    commands: ClassVar = {
        "control_rule": Action(
            "Rule on a request for a review", "", "rule on the selected request, at a theoretical {control_theoretical}"
        )
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        empty = "Requests to review a trade as an obvious error wait here for a ruling."
        self.table = Table(
            "control_reviews", "Requests for a review", COLUMNS, lambda each: each.seq, self._cells, empty
        )
        hint = "What a fair market would have shown: its offer if the buyer asked, and its bid if the seller did (720)."
        self.theoretical = price_field("control_theoretical", "Theoretical price", hint)
        rule = panel.button("control_rule", "Rule", self._rule)
        self.setLayout(column(self.table, row("Theoretical price", self.theoretical, rule, self.note_place, margin=2)))

    def refresh(self) -> None:
        self.table.show_rows(list(self.view.reviews.marks.requests.values()))

    def _cells(self, request: ev.ReviewRequested) -> list[Cell]:
        due = ruling_due(self.view, request)
        return [
            Cell(format_time(request.at, 0), "dim", request.seq),
            Cell(f"{request.member}, the {request.side}er"),
            count(request.qty),
            Cell(series_name(request.series)),
            Cell(format_price(request.price), value=request.price),
            Cell("waits for you", "warn") if due is None else Cell(format_time(due, 0)),
        ]

    def _rule(self) -> None:
        waiting = list(self.view.reviews.marks.requests.values())
        if not waiting:
            raise InputError("No request for a review awaits a ruling.")
        if (request := self.table.current() or (waiting[0] if len(waiting) == 1 else None)) is None:
            raise InputError("Select a request first.")
        self.panel.send(do.RuleOnTrade(self.theoretical.value(), request.trade, side=request.side))
        self.theoretical.start_over()
        self.panel.note.say(cited(self.view.reviews.rulings[request.trade]), "dim")
