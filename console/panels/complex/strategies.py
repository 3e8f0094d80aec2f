"""The Strategies page shows each strategy's market and the user's quote, and one's book, payoff and ticket."""

from typing import ClassVar

from PySide6.QtWidgets import QTabWidget

from console.panels.base.forms import Action, NoForm
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.base.theo_cell import theo_cell
from console.panels.base.throttle import Throttle
from console.panels.complex.builder import StrategyBuilder
from console.panels.complex.strategy_table import StrategyTable
from console.panels.orders.ticket import StrategyTicket, send_and_report
from console.panels.quoting.book import depth_rows, depth_table
from console.panels.quoting.chain_cells import TYPED, pair_cell
from console.panels.quoting.chain_columns import quote_columns
from console.panels.quoting.typed_quote import edited
from console.views import figures
from console.views.market.strategies import implied, payoff
from console.views.market.strategy_list import Resting, best_resting, listed
from console.views.market.usual_size import usual_size
from console.views.positions import valuation
from console.widgets.cells import BLANK, Cell, Column, text_column, tone_of
from console.widgets.controls import column, holder, named, row, split
from console.widgets.fields import on_enter, whole_field
from console.widgets.plot import Plot
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import instrument_name, legs_of, series_in, weights_of
from emulator.model.instruments.symbols import series_name
from emulator.model.top import NO_TOP
from emulator.model.units import OPPOSITE, SHARES_PER_CONTRACT, format_price
from emulator.pricing.european import Greeks

_NET = " A net price is positive when the buyer pays."
COLUMNS = (
    text_column(
        "strategy", "Strategy", "Point at it to see its legs.", "Mar 19 '27/Jun 18 '27 100/105 call diagonal", 1
    ),
    Column("position", "Pos", "The units that you have bought as this strategy, less those sold.", "+00"),
    Column("delta", "Delta", "By your curve: the shares that one unit stands for.", "-100"),
    Column("vega", "Vega", "By your curve: one unit's dollars for a point of volatility.", "-00.0"),
    Column("theo", "Theo", f"The legs' theoretical values, added up.{_NET}", "00.00"),
    Column("implied", "Legs imply", "The bid and offer that the legs' own books here add up to.", "00.00 00.00"),
    Column("book", "Book", "The best bid and offer on the complex book, yours included.", "00.00 00.00", ruled=True),
    text_column("order", "Resting", "The resting order of another member that is best to take.", "Buy 000 at -0.00"),
    Column("edge", "Edge", "What taking that order gains over your theoretical value, before fees.", "+0.00"),
    *quote_columns("00.00", _NET),
    text_column(
        "note",
        "Note",
        "“typed” overrides the auto-quoter; “pinned” stays with it; “new” has no price yet.",
        "pinned",
    ),
)


def _resting_cells(order: Resting | None) -> list[Cell]:
    if order is None:
        return [BLANK, BLANK]
    side, price, qty, edge = order
    return [
        Cell(f"{side.title()} {qty:,} at {format_price(price)}", side, qty),
        BLANK if edge is None else Cell(figures.signed(edge / 100, 2), tone_of(edge), edge),
    ]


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
        "complex_take": Action("Take the resting order", "Ctrl+Y, T", "take the resting order in {strategy}"),
        "complex_meet": Action("Quote into the resting order", "Ctrl+Y, Q", NoForm.VIEW),
        "complex_auto": Action(
            "Switch the auto-quoter for strategies", "Ctrl+F4", "switch the auto-quoter for {symbol}'s strategies"
        ),
        "complex_pin": Action("Pin or unpin the strategy for the auto-quoter", "Ctrl+Y, N", "pin or unpin {strategy}"),
        "complex_release": Action("Release the typed quote to the auto-quoter", "Ctrl+Y, R", "release {strategy}"),
        "complex_pull": Action("Pull your complex quotes in this class", "Ctrl+F12", NoForm.CHOSEN_CLASS),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._throttle, self._greeks_throttle = Throttle(self.desk), Throttle(self.desk)
        self._greeks: dict[str, Greeks | None] = {}
        self._listed_for = ""
        self._draft: dict[str, int] = {}
        self.builder = StrategyBuilder(panel)
        empty = (
            "Strategies with orders, quotes or a position appear here. To make one, pick its legs or build a template."
        )
        self.table = StrategyTable("strategies", "Strategies", COLUMNS, str, self._cells, empty, self._typed)
        self.table.pointer_left.connect(self.refresh)
        self.table.chosen.connect(lambda strategy: self.desk.selection.choose_series(strategy))
        self.book = depth_table("complex_book", "Complex book", "Select a strategy to see its book.")
        self.book.setColumnHidden(0, True)
        self.plot = Plot("payoff", "Payoff", "Select a strategy to see its payoff at expiry.")
        self.ticket = StrategyTicket(panel, "complex_order", for_others=False)
        self.ticket.side.activated.connect(self.refresh)
        self.ticket.price.textEdited.connect(self.refresh)
        hint = "The auto-quoter also quotes strategies that customers trade, and any that you pin."
        self.auto = panel.switch("complex_auto", "Auto-quote", hint, self._switch_auto)
        hint = "The most strategies with a resting or recent order that it quotes, besides those pinned. Press Enter."
        self.most = whole_field("complex_most", "Most strategies", hint, 3).about(lambda: self.symbol)
        on_enter([self.most], lambda: panel.attempt(self._set_most))
        self.pin = panel.button("complex_pin", "Pin", self._pin)
        self._choosing = holder(row("up to", self.most, self.pin, margin=0))
        release = self.sender_of("complex_release", "Release", self._release)
        pull = self.sender_of("complex_pull", "Pull", lambda: do.PullQuotes(self.view.user, self.symbol, "complex"))
        take = panel.button("complex_take", "Take", self._take)
        meet = panel.button("complex_meet", "Quote into", self._meet)
        detail = named(QTabWidget(documentMode=True), "complex_detail", "The selected strategy")
        named(detail.tabBar(), "complex_detail_tabs", "Book or payoff").setUsesScrollButtons(False)
        detail.addTab(self.book, "Book")
        detail.addTab(self.plot, "Payoff")
        middle = split((self.table, 10), (detail, 3), spacing=8)
        top = row(self.builder.layout, take, meet, self.auto, self._choosing, release, pull, margin=1)
        self.setLayout(column(top, middle, row(self.ticket, self.note_place, margin=1)))

    def refresh(self) -> None:
        view, selection, each = self.view, self.desk.selection, self.option_class
        chosen, live = selection.strategy, listed(view, each)
        rows = list(dict.fromkeys([*(key for key in (self._drafted, chosen) if key and key not in live), *live]))
        if self._greeks_throttle.due(1000, each.symbol):
            self._greeks = {}
        if self._listed_for != each.symbol:
            self._listed_for = each.symbol
            self.table.show_rows([])
        self.table.show_rows_steadily(rows, each.lists)
        if chosen is not None and self.table.current() != chosen:
            self.table.select(chosen, "bid")
        if selection.draft != self._draft:
            self._draft = selection.draft
            self.ticket.side.choose(self.builder.side)
        self.builder.refresh()
        self.ticket.refresh()
        self.auto.setChecked(each.auto_quoting_strategies)
        self._choosing.setVisible(each.most_strategies is not None)
        self.most.follow(each.most_strategies)
        self.pin.setText("Unpin" if chosen in each.pinned else "Pin")
        self.book.show_rows(depth_rows(view.book(chosen), view.user) if chosen else [])
        side, typed = self.ticket.side.value(), self.ticket.typed_price()
        if self._throttle.due(1000, chosen, side, typed):
            price = valuation.theo(view, chosen) if chosen and typed is None else typed
            self.plot.draw(payoff(view, chosen, side, price or 0) if chosen else None)

    @property
    def _drafted(self) -> str | None:
        return drafted[0] if (drafted := self.desk.selection.drafted) else None

    def _cells(self, strategy: str) -> list[Cell]:
        book, theo = self.view.book(strategy), valuation.theo(self.view, strategy)
        bid, bid_size, ask, ask_size = book.quotes.get(self.view.user, NO_TOP)
        legs = "\n".join(f"{weight:+d} {series_name(series)}" for series, weight in weights_of(strategy))
        is_new = self._drafted == strategy and not (book.quotes or book.resting or book.typed) and book.pulled == NO_TOP
        held = self.view.strategies.positions.get(self.view.class_of(strategy).symbol, {}).get(strategy, 0)
        name = instrument_name(strategy, root=False)
        return [
            Cell(name, tip=f"{name}\n{legs}"),
            Cell(f"{held:+,}", "buy" if held > 0 else "sell", held) if held else BLANK,
            *self._greek_cells(strategy, held),
            theo_cell(self.view, strategy, theo),
            pair_cell(implied(self.view, strategy), "dim"),
            pair_cell(book.top(), ""),
            *_resting_cells(best_resting(book, self.view.user, theo)),
            Cell(f"{bid_size:,}" if bid_size else "", "dim", bid_size, fill="own"),
            Cell(figures.price(bid), value=bid, fill="own"),
            Cell(figures.price(ask), value=ask, fill="own"),
            Cell(f"{ask_size:,}" if ask_size else "", "dim", ask_size, fill="own"),
            self._note_cell(strategy, is_new and not held),
        ]

    def _note_cell(self, strategy: str, is_new: bool) -> Cell:
        each, book = self.view.class_of(strategy), self.view.book(strategy)
        if book.typed and each.auto_quoting_strategies:
            return TYPED
        if strategy not in each.pinned:
            return Cell("new", "accent") if is_new else BLANK
        if each.auto_quoting_strategies and self.view.user in book.quotes:
            return Cell("pinned", "good", tip="The auto-quoter quotes it, with or without interest.")
        return Cell("pinned", "warn", tip=f"The auto-quoter is not quoting it. {self._awaited(strategy)}")

    def _awaited(self, strategy: str) -> str:
        """Say what the auto-quoter needs before it quotes a pinned strategy."""
        each = self.view.class_of(strategy)
        if not each.auto_quoting_strategies:
            return "Tick Auto-quote to have it quoted."
        if (meter := each.risk_meters["complex"]).parameters is None:
            return "Set complex risk parameters to have it quoted."
        if meter.removed:
            return "Re-enter to have it quoted."
        return "Release your typed quote to have it follow." if self.view.book(strategy).typed else ""

    def _greek_cells(self, strategy: str, held: int) -> list[Cell]:
        """The legs of all the rows in sight are priced together, which costs little more than one row's."""
        if any(series not in self._greeks for series in series_in(strategy)):
            seen = self.table.visible_rows()
            rows = [strategy, *self.table.source.rows[seen.start : seen.stop]]
            wanted = sorted({series for row in rows for series in series_in(row)} - self._greeks.keys())
            self._greeks |= dict.fromkeys(wanted) | valuation.greeks(self.view, self._listed_for, wanted)
        legs = [(weight, found) for series, weight in weights_of(strategy) if (found := self._greeks.get(series))]
        if len(legs) < len(weights_of(strategy)):
            return [BLANK, BLANK]
        delta = SHARES_PER_CONTRACT * sum(weight * found.delta for weight, found in legs)
        vega = SHARES_PER_CONTRACT * sum(weight * found.vega for weight, found in legs) / 100
        return [
            Cell(figures.signed(one, places), "dim", one, f"Your position: {figures.signed(held * one)}" * bool(held))
            for one, places in ((delta, 0), (vega, 1))
        ]

    def _resting(self) -> tuple[str, Resting]:
        strategy = self.desk.selection.required_strategy()
        order = best_resting(self.view.book(strategy), self.view.user, valuation.theo(self.view, strategy))
        if order is None:
            raise InputError(f"No other member's order rests in the {instrument_name(strategy, root=False)}.")
        return strategy, order

    def _take(self) -> None:
        """The order is immediate or cancel, so that nothing of the user's is left on the book."""
        strategy, (side, price, qty, edge) = self._resting()
        order = do.Order(
            self.desk.gateway.new_id(), self.view.user, "firm", None, OPPOSITE[side], qty, price, "ioc",
            legs=legs_of(strategy),
        )  # fmt: skip
        doubt = f"Taking it gives up {format_price(-edge)} a unit." if edge is not None and edge < 0 else ""
        send_and_report(self.panel, order, doubt)

    def _meet(self) -> None:
        strategy, order = self._resting()
        self.table.offer_text(strategy, "ask" if order.side == "buy" else "bid", format_price(order.price))

    def _typed(self, strategy: str, field: str, text: str) -> bool:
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

    def _pin(self) -> None:
        each, strategy = self.option_class, self.desk.selection.required_strategy()
        on = strategy not in each.pinned
        self.panel.send(do.PinStrategy(self.view.user, each.symbol, legs_of(strategy), on))
        awaited = self._awaited(strategy) if on else ""
        self.panel.note.say(f"{'Pinned' if on else 'Unpinned'}. {awaited}".strip(), "warn" if awaited else "dim")

    def _set_most(self) -> None:
        most = self.most.value()
        done = f"The auto-quoter takes up to {most:,} with interest, besides those pinned."
        self.panel.send(do.AutoQuote(self.view.user, self.symbol, most_strategies=most), done)
        self.most.settle()

    def _switch_auto(self) -> None:
        each, on = self.option_class, not self.option_class.auto_quoting_strategies
        self.panel.send(do.AutoQuote(self.view.user, each.symbol, on or each.auto_quoting, strategies=on))
        if on and each.risk_meters["complex"].parameters is None:
            self.panel.note.say("It will start once you have set complex risk parameters.", "warn")
