"""This page lists positions with the model's Greeks and the P&L, and hedges them with the stock."""

from typing import ClassVar

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.base.theo_cell import theo_cell
from console.panels.base.throttle import Throttle
from console.views import figures
from console.views.positions import greeks, stock_costs, valuation
from console.views.positions.greeks import Grouping, PositionRow
from console.widgets.cells import BLANK, SERIES, Cell, Column, count, not_valued, tone_of
from console.widgets.controls import STRETCH, Label, column, row
from console.widgets.fields import Choice, on_enter, whole_field
from console.widgets.tables.table import Table
from emulator.files.cells.values import parse_whole
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.units import MAX_SIZE, SHARES_PER_CONTRACT, Side

_NOT_THE_LIMIT = " From your pricing model: not the risk limit of this name, which counts contracts."
_THETA = "Theta: dollars gained by this time on the next trading day; in edition 1, as a calendar day passes."
COLUMNS = (
    SERIES._replace(title="Holding", help="A series, the stock, an expiry or a class.", stretch=1),
    Column("qty", "Position", "Contracts held, net; for the stock, shares.", "+000,000"),
    Column(
        "delivers", "Becomes shares", "Shares that tonight's expiry delivers, at the stock's price now.", "+000,000"
    ),
    Column("bought", "Bought", "Contracts bought; for the stock, shares.", "000,000"),
    Column("sold", "Sold", "Contracts sold; for the stock, shares.", "000,000"),
    Column("theo", "Theo", "The value by your volatility curve.", "0000.00"),
    Column("delta", "Model Δ, shares", f"Delta, in shares.{_NOT_THE_LIMIT}", "+000,000", ruled=True),
    Column("gamma", "Γ per $1", "Gamma: the shares of delta gained if the stock rises a dollar.", "+000,000"),
    Column("vega", "Vega, $ a point", f"Dollars gained if volatility rises a point.{_NOT_THE_LIMIT}", "+000,000"),
    Column("theta", "Θ, $ a day", _THETA, "+000,000"),
    Column("edge", "Edge", "What each trade earned over the market's value at that moment.", "+000,000.00", ruled=True),
    Column("fees", "Fees", "Paid on its trades, in dollars. A rebate is positive.", "+00,000.00"),
    Column("move", "Market move", "The rest of the P&L: what the market has done since, and slippage.", "+000,000.00"),
    Column("profit", "P&L", "Cash, plus the position at the market's value, less fees, in dollars.", "+0,000,000.00"),
)
_USUAL_BAND = 1000
_GROUPINGS: dict[Grouping, str] = {"series": "By series", "expiry": "By expiry", "class": "By class"}


class PositionsPage(Page):
    title = "Holdings"
    commands: ClassVar = {
        "positions_by": Action("Positions: group by series, expiry or class", "Ctrl+H, G", NoForm.VIEW),
        "positions_one_class": Action("Positions: this class or all", "Ctrl+H, C", NoForm.VIEW),
        "hedge": Action("Hedge this class's delta with the stock", "Ctrl+H, H", "hedge {class_delta} with the stock"),
        "auto_hedge": Action(
            "Switch automatic hedging", "Ctrl+H, A", "switch {symbol}'s hedging beyond {hedge_band} shares"
        ),
        "stock_buy": Action("Buy the stock", "Ctrl+H, B", "buy {stock_qty} shares of {symbol}"),
        "stock_sell": Action("Sell the stock", "Ctrl+H, S", "sell {stock_qty} shares of {symbol}"),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._throttle = Throttle(self.desk)
        self.table = Table(
            "positions", "Positions", COLUMNS, lambda line: line.name, self._cells, "What you trade appears here."
        )
        self.table.chosen.connect(self._go_to)
        self.grouping = Choice("positions_by", "Grouping", "How the positions are added up.", _GROUPINGS)
        self.one_class = panel.flag("positions_one_class", "This class only", "Hide the other classes.", self.refresh)
        self.grouping.currentIndexChanged.connect(self.refresh)
        panel.bind("positions_by", self.grouping.choose_next)
        self.delta = Label(strong=True, name="class_delta")
        hedge = panel.button("hedge", "Hedge now", self._hedge)
        hint = "Trade stock to bring your delta back to zero whenever it is beyond the band."
        self.auto = panel.flag("auto_hedge", "Hedge for me beyond", hint, lambda: panel.attempt(self._set_auto))
        self.band = whole_field("hedge_band", "Band", "In shares of delta, either way.", 6).starting(_USUAL_BAND)
        on_enter([self.band], lambda: panel.attempt(self._set_auto))
        self.shares = whole_field("stock_qty", "Shares", "How many Buy or Sell trades.", 7).starting(100)
        panel.for_the_class(self.shares, self.band)
        self.costs, self._delta = Label(tone="dim", name="stock_costs"), 0
        self.shares.textChanged.connect(self._show_costs)
        buy = panel.button("stock_buy", "Buy", lambda: self._trade("buy", self.shares.value()))
        sell = panel.button("stock_sell", "Sell", lambda: self._trade("sell", self.shares.value()))
        hedging = row(self.delta, hedge, self.auto, self.band, buy, sell, self.shares, "shares")
        tools = row(self.grouping, self.one_class, STRETCH, hedging, margin=1)
        self.setLayout(column(self.table, tools, row(self.note_place, self.costs, margin=1)))

    def refresh(self) -> None:
        view, account, hedge = self.view, self.view.account, self.option_class.pricing.hedge
        self.auto.setChecked(hedge is not None and hedge.on)
        self.band.follow(hedge.band if hedge else _USUAL_BAND)
        grouping, only = self.grouping.value(), self.symbol if self.one_class.value() else None
        shares = [held.qty for held in account.shares.values()]
        if self._throttle.due(len(account.positions), self.symbol, view.date, grouping, only, shares):
            lines = greeks.table(view, grouping, only)
            if grouping != "class":
                lines[1:] = sorted(lines[1:], key=lambda line: line.symbol != self.symbol)
            self.table.hide_column("delivers", not lines or lines[0].delivers is None)
            self.table.hide_column("fees", not any(line.fees for line in lines))
            self.table.show_rows(lines)
            self._delta = greeks.class_delta(view, self.symbol)
            self.delta.say(f"{self.symbol} Δ {figures.signed(self._delta)}")
        self._show_costs()

    def _show_costs(self) -> None:
        try:
            qty = min(parse_whole(self.shares.text()), MAX_SIZE * SHARES_PER_CONTRACT)
        except InputError:  # It is still being typed.
            qty = 0
        tickets: list[tuple[str, Side, int]] = [
            ("hedge now", "sell" if self._delta > 0 else "buy", abs(self._delta)),
            (f"buy {qty:,}", "buy", qty),
            (f"sell {qty:,}", "sell", qty),
        ]
        costs = [
            f"{name} {stock_costs.cost(trade)}"
            for name, side, size in tickets
            if (trade := stock_costs.expected(self.view, self.symbol, side, size)) and (trade.slippage or trade.fee)
        ]
        self.costs.say(f"Slippage and fee: {', '.join(costs)}" if costs else "")

    def _cells(self, line: PositionRow) -> list[Cell]:
        theo = valuation.theo(self.view, line.series) if line.series and line.qty else None
        tip = f"{line.unpriced:,} series cannot be priced, and are left out." if line.unpriced else ""
        exposures = [Cell(figures.signed(value), "warn" if tip else "", value, tip) for value in line.exposure or ()]
        each = self.view.classes.get(line.symbol)
        unvalued = each and line.series and each.cannot_value(line.series) and not_valued(each.settings)
        shares = line.delivers if line.symbol else None
        if not line.symbol:  # Shares of different stocks do not add.
            exposures[:2] = [BLANK] * len(exposures[:2])
        return [
            Cell(line.name, "accent" if line.name.startswith("All ") else "", line.series),
            BLANK if line.is_carry else Cell(figures.signed(line.qty), value=line.qty),
            BLANK if shares is None else Cell(figures.signed(shares), "warn" if shares else "dim", shares),
            count(line.bought, "dim"),
            count(line.sold, "dim"),
            unvalued or theo_cell(self.view, line.series, theo),
            *(exposures or [Cell(tip=tip)] * 4),
            *(
                Cell(figures.signed(cents / 100, 2), tone_of(cents), cents)
                for cents in (line.edge, -line.fees, line.profit - line.edge + line.fees, line.profit)
            ),
        ]

    def _go_to(self, line: PositionRow) -> None:
        if line.series:
            self.desk.selection.choose_series(line.series)
        elif line.symbol:
            self.desk.selection.choose_class(line.symbol)

    def _trade(self, side: Side, qty: int) -> None:
        self.panel.send(do.TradeStock(self.view.user, self.symbol, side, qty))
        if (shares := self.view.account.shares.get(self.symbol)) and shares.last_trade:
            self.panel.note.say(stock_costs.receipt(shares.last_trade), "dim")

    def _hedge(self) -> None:
        delta = greeks.class_delta(self.view, self.symbol)
        if not delta:
            raise InputError(f"{self.symbol} has no delta to hedge.")
        self._trade("sell" if delta > 0 else "buy", abs(delta))

    def _set_auto(self) -> None:
        self.panel.send(do.AutoHedge(self.view.user, self.symbol, self.auto.value(), self.band.value()))
        self.band.settle()
