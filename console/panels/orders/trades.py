"""The Trades panel lists trades, the latest first, each with the reason for its allocation."""

from typing import ClassVar

from console.desk import table_paging
from console.desk.desk import Desk
from console.panels.base.forms import Action, NoForm
from console.panels.base.pager import Pager, paging_commands
from console.panels.base.panel import Panel
from console.views import figures
from console.views.market.review_status import Status, status_of
from console.widgets.cells import BLANK, RULE, SERIES, TIME, Cell, Column, count, text_column, tone_of
from console.widgets.controls import column, row
from console.widgets.tables.folding_table import FoldingTable
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import series_name
from emulator.model.sentences import BASES, party
from emulator.model.units import format_price, format_time

COLUMNS = (
    TIME,
    text_column("you", "You", "Your side of the trade.", "bought"),
    Column("qty", "Qty", "Contracts.", "00,000"),
    SERIES,
    Column("price", "Price", "The trade's price.", "0000.00"),
    Column("edge", "Edge", "What it made over the market's value at the time, in dollars, before fees.", "+0,000"),
    text_column(
        "review",
        "Review",
        "Until when you can ask for a review as an obvious error (720), or how it went.",
        "adjusted, was 00.00",
    ),
    Column("fee", "Your fee", "In dollars; a rebate is negative. Shown for your latest 500 trades.", "000.00"),
    text_column("buyer", "Buyer", "The member, and its order. No order means a quote.", "WWWW (WWWW#000)", 1),
    text_column("seller", "Seller", "The member, and its order. No order means a quote.", "WWWW (WWWW#000)", 1),
    text_column("basis", "Allocated by", "Why the resting side got these contracts.", "PMM, order of 5 or fewer", 2),
    RULE._replace(sample="811(e)(1)(iii)"),
)
_YOUR_SIDE = {(True, True): Cell("both"), (True, False): Cell("bought", "buy"), (False, True): Cell("sold", "sell")}
"""The key says whether the user bought, and whether the user sold."""


class Trades(Panel):
    name, title, keys = "trades", "Trades", "Alt+5"
    commands: ClassVar = {
        "trades_everyone": Action("Trades: mine or everyone's", "Ctrl+T, E", NoForm.VIEW),
        "trades_review": Action("Ask for a review of the selected trade", "", "ask for a review of the selected trade"),
        "trades_review_all": Action("Ask for a review of all that look like errors", "", NoForm.ANYWHERE),
        **paging_commands("trades", "Ctrl+T"),
    }
    row_menus: ClassVar = {
        "trades": ("trades_review", "trades_review_all", "", "rewind_to", "show_chain", "show_positions")
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        empty = "Your trades appear here. Tick “Everyone's” for the whole market."
        self.table = FoldingTable("trades", "Trades", COLUMNS, lambda trade: trade.seq, self._cells, empty)
        self.table.fold(("rule", "basis", "seller", "buyer", "review", "fee", "time"))
        self.table.chosen.connect(lambda trade: desk.selection.choose_series(trade.series))
        self.everyone = self.flag("trades_everyone", "Everyone's", "Show the trades of all members.", self.start_over)
        self.everyone.switched.connect(self.refresh)
        self.pager = Pager(self, self._latest, self._before, lambda rows: rows[-1].seq)
        self.bind("trades_review", self._review_selected)
        self.bind("trades_review_all", self._review_all)
        self.tools = row(self.everyone, self.note, self.rewind_button(self.table, "trade"), self.pager.layout, margin=1)
        self.setLayout(column(self.table, self.tools))
        self.setFocusProxy(self.table)

    def start_over(self) -> None:
        super().start_over()
        self.pager.reset()

    def _latest(self) -> list[ev.Trade]:
        blotter = self.view.blotter
        return list(reversed(blotter.trades if self.everyone.value() else blotter.own_trades))

    def _before(self, seq: int) -> list[ev.Trade]:
        return table_paging.trades(self.desk, seq, None if self.everyone.value() else self.view.user)

    def refresh(self) -> None:
        self.table.hide_column("fee", not any(self.view.account.fill_fees.values()))
        self.table.hide_column("review", not any(each.settings.obvious_errors for each in self.view.classes.values()))
        self.table.show_rows(self.pager.rows())

    def show_trade(self, seq: int) -> None:
        self.pager.reset()
        self.refresh()
        if seq in self.table.source.keys:
            self.table.select(seq)

    def _review_selected(self) -> None:
        selected = {self.table.source.keys[index.row()] for index in self.table.selectedIndexes()}
        if not (trades := [trade for trade in self.pager.rows() if trade.seq in selected]):
            raise InputError("Select a trade first.")
        self._ask(trades)

    def _review_all(self) -> None:
        if not (doubts := self.view.reviews.open_doubts(self.view.now)):
            raise InputError("No fill that you can still have reviewed looks like an obvious error.")
        self._ask([doubt.trade for doubt in doubts])

    def _ask(self, trades: list[ev.Trade]) -> None:
        self.send_all([do.RequestReview(self.view.user, trade.seq) for trade in trades], "Asked.")

    def _cells(self, trade: ev.Trade) -> list[Cell]:
        bases = dict.fromkeys(BASES[basis] for basis in (trade.buy_basis, trade.sell_basis) if basis != "incoming")
        fee, edge = self.view.account.fill_fees.get(trade.seq), self.view.account.fill_edges.get(trade.seq)
        status, ruling = status_of(self.view, trade), self.view.reviews.rulings.get(trade.seq)
        standing, gone = ruling or trade, isinstance(ruling, ev.TradeBusted) or not trade.qty
        adjusted = isinstance(ruling, ev.TradeAdjusted)
        side = _YOUR_SIDE.get((trade.buyer == self.view.user, trade.seller == self.view.user), BLANK)
        return [
            Cell(format_time(trade.at, 3), "dim", trade.seq),
            side._replace(tone="dim") if gone else side,
            count(standing.qty, "dim" * gone),
            Cell(series_name(trade.series), "dim" * gone),
            Cell("→ " * adjusted + format_price(standing.price), "dim" * gone, standing.price, status.detail),
            Cell("busted", "warn", 0, status.detail) if gone else _edge(edge, status),
            Cell(status.text, status.tone, tip=status.detail),
            BLANK if fee is None else Cell(f"{fee / 100:,.2f}", "dim", fee),
            Cell(party(trade.buyer, trade.buy_id)),
            Cell(party(trade.seller, trade.sell_id)),
            Cell(" / ".join(bases), "dim"),
            Cell(trade.rule or "", "dim"),
        ]


def _edge(edge: int | None, status: Status) -> Cell:
    """A narrow panel has no Review column, so the edge is marked while it may yet be undone."""
    if edge is None:
        return BLANK
    return Cell("▲ " * status.in_doubt + figures.money(edge), tone_of(edge), edge, status.detail)
