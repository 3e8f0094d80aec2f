"""The Strategies page shows each strategy's market and the user's quote, and one's book, payoff and ticket."""

from typing import ClassVar

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.base.theo_cell import theo_cell
from console.panels.base.throttle import Throttle
from console.panels.complex.builder import StrategyBuilder
from console.panels.orders.ticket import StrategyTicket
from console.panels.quoting.book import depth_rows, depth_table
from console.panels.quoting.chain_cells import TYPED, pair_cell
from console.panels.quoting.chain_columns import quote_columns
from console.panels.quoting.typed_quote import edited
from console.views import figures
from console.views.market.strategies import implied, payoff
from console.views.market.usual_size import usual_size
from console.views.positions import valuation
from console.widgets.cells import BLANK, Cell, Column, text_column
from console.widgets.controls import column, row, split
from console.widgets.plot import Plot
from console.widgets.tables.sheet import Sheet
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import instrument_name, legs_of, weights_of
from emulator.model.instruments.symbols import series_name
from emulator.model.top import NO_TOP

_NET = " A net price is positive when the buyer pays."
COLUMNS = (
    text_column("strategy", "Strategy", "Point at it to see its legs.", "Mar 19 '27 100/105 call vertical", 1),
    Column("theo", "Theo", f"The legs' theoretical values, added up.{_NET}", "00.00"),
    Column("implied", "Legs imply", "The bid and offer that the legs' own books here add up to.", "00.00 00.00"),
    Column("book", "Book", "The best bid and offer on the complex book, yours included.", "00.00 00.00", ruled=True),
    *quote_columns("00.00", _NET),
    text_column("note", "Note", "“typed” overrides the auto-quoter; “new” has no order or quote yet.", "typed"),
)


class StrategiesPage(Page):
    title = "Strategies"
    commands: ClassVar = {
        "complex_pick": Action("Pick legs in the chain, or stop", "Ctrl+Y, P", NoForm.VIEW),
        "complex_buy_leg": Action("Buy the selected series as a leg", "Alt+B", NoForm.VIEW),
        "complex_sell_leg": Action("Sell the selected series as a leg", "Alt+Shift+B", NoForm.VIEW),
        "complex_build": Action("Build the template around the selected series", "Ctrl+Y, B", NoForm.VIEW),
        "complex_clear": Action("Clear the legs", "Ctrl+Y, C", NoForm.VIEW),
        "complex_order_send": Action(
            "Send the complex order",
            "Ctrl+Y, K",
            "{complex_order_side} {complex_order_qty} {strategy} at {complex_order_price}",
        ),
        "complex_auto": Action(
            "Switch the auto-quoter for strategies", "Ctrl+F4", "switch the auto-quoter for {symbol}'s strategies"
        ),
        "complex_release": Action("Release the typed quote to the auto-quoter", "Ctrl+Y, R", "release {strategy}"),
        "complex_pull": Action("Pull your complex quotes in this class", "Ctrl+F12", NoForm.CHOSEN_CLASS),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._throttle = Throttle(self.desk)
        self._draft: dict[str, int] = {}
        self.builder = StrategyBuilder(panel)
        empty = "Strategies with orders or quotes appear here. To make one, pick its legs or build a template."
        self.table = Sheet("strategies", "Strategies", COLUMNS, str, self._cells, empty, self._take)
        self.table.chosen.connect(lambda strategy: self.desk.selection.choose_series(strategy))
        self.book = depth_table("complex_book", "Complex book", "Select a strategy to see its book.")
        self.book.setColumnHidden(0, True)
        self.plot = Plot("payoff", "Payoff", "Select a strategy to see its payoff at expiry.")
        self.ticket = StrategyTicket(panel, "complex_order", for_others=False)
        self.ticket.side.activated.connect(self.refresh)
        self.ticket.price.textEdited.connect(self.refresh)
        hint = "The auto-quoter also quotes the strategies that customers trade."
        self.auto = panel.switch("complex_auto", "Auto-quote", hint, self._switch_auto)
        release = self.sender_of("complex_release", "Release", self._release)
        pull = self.sender_of("complex_pull", "Pull", lambda: do.PullQuotes(self.view.user, self.symbol, "complex"))
        middle = split((self.table, 14), (self.book, 5), (self.plot, 6), spacing=8)
        top = row(self.builder.layout, self.auto, release, pull, margin=1)
        self.setLayout(column(top, middle, row(self.ticket, self.note_place, margin=1)))

    def refresh(self) -> None:
        view, selection, each = self.view, self.desk.selection, self.option_class
        books, chosen = view.strategies.books.get(each.symbol, {}), selection.strategy
        mine = {key for key, book in books.items() if book.typed or book.pulled != NO_TOP} | {chosen}
        live = [key for key, book in books.items() if book.quotes or book.resting or key in mine]
        drafted = [selection.drafted[0]] if selection.drafted else []
        self.table.show_rows(dict.fromkeys([*(key for key in drafted if key not in live), *live]))
        if chosen is not None and self.table.current() != chosen:
            self.table.select(chosen, "bid")
        if selection.draft != self._draft:
            self._draft = selection.draft
            self.ticket.side.choose(self.builder.side)
        self.builder.refresh()
        self.ticket.refresh()
        self.auto.setChecked(self._auto_quoting)
        self.book.show_rows(depth_rows(view.book(chosen), view.user) if chosen else [])
        side, typed = self.ticket.side.value(), self.ticket.typed_price()
        if self._throttle.due(1000, chosen, side, typed):
            price = valuation.theo(view, chosen) if chosen and typed is None else typed
            self.plot.draw(payoff(view, chosen, side, price or 0) if chosen else None)

    @property
    def _auto_quoting(self) -> bool:
        state = self.option_class.auto_quote
        return state is not None and state.on and state.strategies

    def _cells(self, strategy: str) -> list[Cell]:
        book, theo = self.view.book(strategy), valuation.theo(self.view, strategy)
        bid, bid_size, ask, ask_size = book.quotes.get(self.view.user, NO_TOP)
        legs = "\n".join(f"{weight:+d} {series_name(series)}" for series, weight in weights_of(strategy))
        is_new = not (book.quotes or book.resting or book.typed) and book.pulled == NO_TOP
        return [
            Cell(instrument_name(strategy, root=False), tip=legs),
            theo_cell(self.view, strategy, theo),
            pair_cell(implied(self.view, strategy), "dim"),
            pair_cell(book.top(), ""),
            Cell(f"{bid_size:,}" if bid_size else "", "dim", bid_size, fill="own"),
            Cell(figures.price(bid), value=bid, fill="own"),
            Cell(figures.price(ask), value=ask, fill="own"),
            Cell(f"{ask_size:,}" if ask_size else "", "dim", ask_size, fill="own"),
            TYPED if book.typed and self._auto_quoting else Cell("new", "accent") if is_new else BLANK,
        ]

    def _take(self, strategy: str, field: str, text: str) -> bool:
        return self.panel.attempt(lambda: self._quote(strategy, field, text))

    def _quote(self, strategy: str, field: str, text: str) -> None:
        before = self.view.book(strategy).quotes.get(self.view.user, NO_TOP)
        try:
            quote = edited(before, field, text, usual_size(self.view, self.option_class), net=True)
        except InputError as error:
            raise InputError(f"{instrument_name(strategy, root=False)}: {error}.") from None
        self.panel.send(do.Quote(self.view.user, None, *quote, legs=legs_of(strategy)))

    def _release(self) -> do.ReleaseQuote:
        return do.ReleaseQuote(self.view.user, self.desk.selection.required_strategy())

    def _switch_auto(self) -> None:
        each, on = self.option_class, not self._auto_quoting
        self.panel.send(do.AutoQuote(self.view.user, each.symbol, on or each.auto_quoting, strategies=on))
        if on and each.risk_meters["complex"].parameters is None:
            self.panel.note.say("It will start once you have set complex risk parameters.", "warn")
