"""The option chain shows one expiry, and the user types quotes straight into it."""

import datetime
from typing import Any, ClassVar

from PySide6.QtWidgets import QTabBar

from console.desk.desk import Desk
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.panels.quoting.bulk_quotes import BulkQuoteTools
from console.panels.quoting.chain_table import ChainTable
from console.panels.quoting.column_chooser import ColumnChooser
from console.panels.quoting.typed_quote import edited
from console.views.market.guard_status import feed_age
from console.views.market.usual_size import usual_size
from console.views.state.classes import Strike
from console.views.volatility.earnings import earnings_date, earnings_note
from console.widgets.controls import Label, column, named, row
from console.widgets.tables.table import Table
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import date_name, parse_series, series_name
from emulator.model.top import NO_TOP, Top
from emulator.model.units import format_price
from emulator.pricing import calendar


def series_at(strike: Strike, column_id: str) -> str | None:
    if column_id == "strike":
        return strike.call or strike.put
    return strike.put if column_id.startswith("put") else strike.call


class Chain(Panel):
    name, title, keys = "chain", "Option chain", "Ctrl+2"
    commands: ClassVar = {
        "chain_columns": Action("Choose the chain's columns…", form=NoForm.VIEW),
        "auto_quote": Action("Switch the auto-quoter", "F4", "switch {symbol}'s auto-quoter"),
        "next_expiry": Action("Next expiry", "Ctrl+PgDown", NoForm.VIEW),
        "previous_expiry": Action("Previous expiry", "Ctrl+PgUp", NoForm.VIEW),
        "bulk_widen": Action("Widen by an increment a side", "Alt+W", "widen the {bulk_scope} in {symbol}"),
        "bulk_tighten": Action("Tighten by an increment a side", "Alt+T", "tighten the {bulk_scope} in {symbol}"),
        "bulk_up": Action("Shift up an increment", "Alt+U", "shift the {bulk_scope} in {symbol} up"),
        "bulk_down": Action("Shift down an increment", "Alt+D", "shift the {bulk_scope} in {symbol} down"),
        "bulk_resize": Action("Resize these quotes", "Alt+S", "resize the {bulk_scope} in {symbol} to {bulk_size}"),
        "bulk_pull": Action("Pull these quotes", "Alt+P", "pull the {bulk_scope} in {symbol}"),
        "bulk_restore": Action(
            "Restore these quotes, at today's prices", "Alt+R", "restore the {bulk_scope} in {symbol}"
        ),
        "bulk_scope": Action("Act on the selection, the expiry or the class", "Alt+A", NoForm.VIEW),
        "release_quotes": Action(
            "Release quotes to the auto-quoter", "Shift+F4", "release the {bulk_scope} in {symbol}"
        ),
    }
    row_menus: ClassVar = {
        "chain": (
            "bulk_widen", "bulk_tighten", "bulk_up", "bulk_down", "bulk_resize", "bulk_pull", "bulk_restore",
            "release_quotes", "", "complex_buy_leg", "complex_sell_leg", "",
            "show_book", "show_rotation", "show_orders",
        )
    }  # fmt: skip

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._page: tuple[str, datetime.date] | None = None
        self._expiries: list[datetime.date] = []
        self._follow_selection = True
        self.table = ChainTable(desk, self._take)
        self.table.flash_ends.timeout.connect(self._end_flashes)
        self.columns = ColumnChooser(desk.profile, lambda: self.table.fields, self._columns_chosen)
        self.bind("chain_columns", self._choose_columns)
        self.table.clear_cells = lambda cells: self.attempt(lambda: self._withdraw(cells))
        self.table.chosen.connect(self._chosen)
        self.table.clicked_on.connect(self._clicked)
        self.heading = Label(strong=True, name="chain_class")
        self.tabs = named(
            QTabBar(), "expiries", "Expiries", "✕: a series would block the opening. E: the expiry spans earnings."
        )
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(self._go_to_expiry)
        hint = "Quote every series around its theoretical value (F4)."
        self.auto = self.switch("auto_quote", "Auto-quote", hint, self._switch_auto_quote)
        self.bind("next_expiry", lambda: self._turn(1))
        self.bind("previous_expiry", lambda: self._turn(-1))
        self.bulk = BulkQuoteTools(self, self.selected_series, lambda: self.table.source.rows)
        self.tools = row(self.bulk.layout, None, self.auto, margin=1)
        self.tools.addWidget(self.button("release_quotes", "Release", self.bulk.release))
        self.top = row(self.heading, self.tabs, None, self.columns, margin=1)
        self.setLayout(column(self.top, self.table, self.tools, row(self.note, margin=1)))
        self.setFocusProxy(self.table)

    def selection_moved(self) -> None:
        super().selection_moved()
        self._follow_selection = True

    def full_height(self) -> int:
        strikes = max((len(rows) for each in self.view.classes.values() for rows in each.expiries.values()), default=0)
        return self.table.height_for(max(8, strikes)) + self.sizeHint().height() - self.table.sizeHint().height()

    def centre(self) -> None:
        """Scroll to the selected series, which is the one at the money unless another was asked for."""
        if self.desk.selection.series:
            self.table.centre_on(parse_series(self.desk.selection.series).strike)

    def start_over(self) -> None:
        super().start_over()
        self._page = None
        self.bulk.forget()

    def refresh(self) -> None:
        each, series = self.option_class, self.desk.selection.series
        expiry = parse_series(series).expiry if series else None
        strikes = each.expiries[expiry] if expiry else []
        stock, age = each.stock_seen, feed_age(self.view, each)
        heading = f"{each.symbol}  {format_price(stock)}" if stock else each.symbol
        self.heading.say(f"{heading}  STALE {age}" if age else heading, "bad" if age else "")
        self.auto.setChecked(each.auto_quoting)
        self.bulk.refresh()
        self._show_expiries(expiry)
        page = (each.symbol, expiry) if expiry else None
        if self._page is not None and self._page[0] != each.symbol:
            self.table.filter.dismiss()
        turned, self._page = page != self._page, page
        if turned:
            self.table.turn_to(strikes)
        self.table.show_strikes(strikes)
        if series and (turned or self._follow_selection):
            self._follow_selection = False
            self._point_at(series, centre=turned)

    def _show_expiries(self, expiry: datetime.date | None) -> None:
        each, tabs = self.option_class, self.tabs
        blocked = {parse_series(imbalance.series).expiry for imbalance in self.desk.previews.imbalances(each.symbol)}
        self._expiries = list(each.expiries)
        report, note = earnings_date(self.view, each), earnings_note(self.view, each)
        tabs.blockSignals(True)
        while tabs.count() > len(self._expiries):
            tabs.removeTab(tabs.count() - 1)
        for index, day in enumerate(self._expiries):
            spans = report is not None and calendar.settlement_day(day) >= report
            text = f"{date_name(day)}{' E' * spans}{' ✕' if day in blocked else ''}"
            if index == tabs.count():
                tabs.addTab(text)
            elif tabs.tabText(index) != text:
                tabs.setTabText(index, text)
            tabs.setTabToolTip(index, note * spans)
        if expiry is not None:
            tabs.setCurrentIndex(self._expiries.index(expiry))
        tabs.blockSignals(False)

    def _end_flashes(self) -> None:
        """Repaint when the flashes end, since a paused market would leave them lit."""
        if self.isVisible():
            self.refresh()

    def _choose_columns(self) -> None:
        self.wanted.emit(self.name)
        self.columns.drop_down()

    def _columns_chosen(self) -> None:
        self.table.fit()
        self.refresh()

    def _point_at(self, series: str, *, centre: bool) -> None:
        contract, table, index = parse_series(series), self.table, self.table.currentIndex()
        column_id = table.source.columns[index.column()].id if index.isValid() else "call_bid"
        if not index.isValid() or series_at(table.source.rows[index.row()], column_id) != series:
            field = "bid" if column_id == "strike" else column_id.partition("_")[2]
            table.select((contract.strike, contract.root), f"{'call' if contract.right == 'C' else 'put'}_{field}")
        if centre:
            self.centre()

    def _chosen(self, strike: Strike, column_id: str) -> None:
        if series := series_at(strike, column_id):
            self.desk.selection.choose_series(series)

    def _clicked(self, strike: Strike, column_id: str, right_half: bool) -> None:
        """While legs are being picked, a click on an offer buys the series and a click on a bid sells it."""
        series, field = series_at(strike, column_id), column_id.partition("_")[2]
        if self.desk.selection.picking_legs and series and field in ("bid", "ask", "exchange", "away"):
            self.desk.selection.add_leg(series, 1 if field == "ask" or (field != "bid" and right_half) else -1)

    def _turn(self, by: int) -> None:
        self.tabs.setCurrentIndex(self.tabs.currentIndex() + by)

    def _go_to_expiry(self, index: int) -> None:
        each, now = self.option_class, parse_series(self.desk.selection.required_series())
        money = 10 * each.stock_seen if each.stock_seen else now.strike
        nearest = min(each.expiries[self._expiries[index]], key=lambda row: abs(row.strike - money))
        series = (nearest.put if now.right == "P" else nearest.call) or nearest.call or nearest.put
        assert series is not None
        self.desk.selection.choose_series(series)

    def subject(self, table: Table[Any]) -> str:
        scope, symbol = self.bulk.scope.value(), self.option_class.symbol
        if scope != "selection" and self._page is not None:
            return f"All of {symbol}" + f" {date_name(self._page[1])}" * (scope == "expiry")
        try:
            first, *others = self.selected_series()
        except InputError:
            return "No series is listed here"
        return f"{1 + len(others):,} series of {symbol}" if others else series_name(first)

    def selected_series(self) -> list[str]:
        """Return every series with a selected cell. A strike stands for its call and its put."""
        source = self.table.source
        found: dict[str, None] = {}
        for index in self.table.selectedIndexes():
            strike, column_id = source.rows[index.row()], source.columns[index.column()].id
            for series in (strike.call, strike.put) if column_id == "strike" else (series_at(strike, column_id),):
                if series:
                    found[series] = None
        if not found:
            self.desk.selection.required_series()
            raise InputError("Select a series first.")
        return list(found)

    # Quoting

    def _take(self, strike: Strike, column_id: str, text: str) -> bool:
        return self.attempt(lambda: self._quote(series_at(strike, column_id), column_id.partition("_")[2], text))

    def _quote(self, series: str | None, field: str, text: str) -> None:
        if series is None:
            raise InputError("No series is listed here.")
        each, before = self.option_class, self.view.series[series].quotes.get(self.view.user, NO_TOP)
        try:
            quote = edited(before, field, text, usual_size(self.view, each))
        except InputError as error:
            raise InputError(f"{series_name(series, root=False)}: {error}.") from None
        self.send(do.Quote(self.view.user, series, *quote))

    def _withdraw(self, cells: list[tuple[Strike, str]]) -> None:
        """Withdraw, in one mass quote, every side whose price or size is selected."""
        view, quotes = self.view, dict[str, Top]()
        for strike, column_id in cells:
            if series := series_at(strike, column_id):
                before = quotes.get(series) or view.series[series].quotes.get(view.user, NO_TOP)
                if (quote := edited(before, column_id.partition("_")[2], "", 0)) != before:
                    quotes[series] = quote
        if not quotes:
            raise InputError("You have no quote there.")
        entries = tuple(do.QuoteEntry(series, *quote) for series, quote in quotes.items())
        self.send(do.MassQuote(view.user, entries), f"Withdrawn in {len(entries):,} series." * (len(entries) > 1))

    def _switch_auto_quote(self) -> None:
        each = self.option_class
        self.send(do.AutoQuote(self.view.user, each.symbol, not each.auto_quoting))
        if each.auto_quoting and each.risk_meters["simple"].parameters is None:
            self.note.say("It will start once you have set risk parameters.", "warn")
