"""This part of the desk driver selects classes, series and strategies, and reads what a panel answers."""

from PySide6.QtTest import QTest

from console.desk.sending.risk_drafts import BOOKS
from console.panels.base.queries import ASK_AGAIN
from console.panels.quoting.chain_columns import OPTIONAL, field_of
from console.testing.arguments import explaining_arguments
from console.testing.control_driver import LEFT, PLAIN, Row
from console.testing.nearest import hint
from console.testing.strategies import Legs, Strategy, ratios_of
from console.testing.table_driver import TableDriver
from emulator.model.instruments.strategies import instrument_name
from emulator.model.instruments.symbols import date_name, parse_series


@explaining_arguments
class SelectionDriver(TableDriver):
    def refusal(self, panel: str) -> str:
        """Return the refusal that a panel displays."""
        note = self.text(f"{panel}_note")
        return note.removeprefix("✕ ") if note.startswith("✕") else ""

    def query(self, panel: str) -> str:
        """Return what a panel is asking before it sends."""
        refusal = self.refusal(panel)
        return refusal.removesuffix(ASK_AGAIN).strip() if refusal.endswith(ASK_AGAIN) else ""

    def confirm(self, panel: str) -> str:
        """Answer a panel's query, if it has one."""
        if self.query(panel):
            self.click(f"{panel}_confirm")
        return self.refusal(panel)

    def select_class(self, symbol: str) -> None:
        self._list_classes(symbol)
        self.click_cell("board", "symbol", symbol=symbol)

    def _list_classes(self, *symbols: str) -> None:
        """Clear the board's filters if they hide any of these."""
        if not set(symbols) <= set(self.widget("board").source.keys):
            self.filter_classes()

    def filter_classes(self, show: str = "All classes", symbols: str = "") -> list[str]:
        """Filter by a state such as `"Removed"`, and return the classes listed."""
        self.choose("board_show", show)
        self.type("board_symbol", symbols)
        return [row["symbol"] for row in self.rows("board")]

    def select_classes(self, *symbols: str) -> None:
        self._list_classes(*symbols)
        for number, symbol in enumerate(symbols):
            self.click_cell("board", "symbol", holding="Ctrl" if number else "", symbol=symbol)

    def _class_of(self, series: str) -> str:
        key, listed = parse_series(series).symbol, self.window.desk.view.series
        assert key in listed, f"there is no series {series!r}. {hint(key, listed)}"
        return listed[key].symbol

    def _turn_to(self, symbol: str) -> None:
        if self.text("chain_class").split(" ")[0] != symbol:
            self.select_class(symbol)

    def select_series(self, series: str, field: str = "bid", *, holding: str = "") -> None:
        """Click one of a series' cells in the chain."""
        contract, symbol = parse_series(series), self._class_of(series)
        self._turn_to(symbol)
        self.choose("expiries", date_name(contract.expiry))
        strike = contract.strike_text if contract.root == symbol else f"{contract.strike_text} {contract.root}"
        self.click_cell(
            "chain", f"{'call' if contract.right == 'C' else 'put'}_{field}", holding=holding, strike=strike
        )

    def show_chain_column(self, field: str, on: bool = True) -> None:
        """Show `exchange`, `theo`, `position`, `delta`, `iv`, `away`, `sizes`, `last` or `volume`."""
        assert field in OPTIONAL, f"the chain has no optional column {field!r}. {hint(field, OPTIONAL)}"
        if (field in self.widget("chain").fields) != on:
            self.click("chain_choose_columns")
            menu = self.widget("chain_columns_menu")
            entry = next(each for each in menu.actions() if each.text() == OPTIONAL[field])
            QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entry).center())
            self.settle()

    def _offer_cell(self, table: str, column: str, where: Row) -> None:
        symbol = where.get("symbol")
        if table == "chain" and field_of(column) in OPTIONAL:
            self.show_chain_column(field_of(column))
        elif table == "board" and symbol in self.window.desk.view.classes:
            self._list_classes(symbol)
        elif table == "risk_sheet" and symbol in self.window.desk.view.classes:
            listed = self.widget(table).source.keys
            if not any(each == symbol and where.get("book") in (None, BOOKS[book]) for each, book in listed):
                self.choose("risk_sheet_show", "Both books")

    def build_strategy(self, legs: Legs) -> Strategy:
        """Pick legs, given as a scenario lists them or as `{series: ratio}`, where a negative ratio sells."""
        ratios, selection = ratios_of(legs), self.window.desk.selection
        classes = sorted({self._class_of(series) for series in ratios})
        assert len(classes) < 2, f"a strategy's legs are in one class, not in {' and '.join(classes)}"
        self.click("complex_clear")
        for series, ratio in ratios.items():
            self.tick("complex_pick", False)
            self.select_series(series, "note")
            self.tick("complex_pick")
            for _ in range(abs(ratio)):
                self.select_series(series, "ask" if ratio > 0 else "bid")
        self.tick("complex_pick", False)
        built = Strategy(self.text("complex_draft"))
        built.name, built.legs = instrument_name(selection.drafted[0], root=False) if selection.drafted else "", ratios
        return built

    def _list_strategy(self, strategy: str) -> str:
        """Have the Complex panel list a strategy, and return its name there."""
        if not isinstance(strategy, str):
            raise TypeError("give a strategy by its name, or as build_strategy returns it")
        view = self.window.desk.view
        if not isinstance(strategy, Strategy):
            for key in (key for books in view.strategies.books.values() for key in books):
                if instrument_name(key) == strategy:
                    self._turn_to(view.class_of(key).symbol)
                    return instrument_name(key, root=False)
            return strategy.removeprefix(f"{self.window.desk.selection.symbol} ")
        assert strategy.name, f"these legs make no strategy: {strategy}"
        self._turn_to(self._class_of(next(iter(strategy.legs))))
        if all(row["strategy"] != strategy.name for row in self.rows("strategies")):
            self.build_strategy(strategy.legs)  # With no order or quote, it was listed only until the next was built.
        return strategy.name

    def select_strategy(self, name: str) -> None:
        """Click a strategy in the Complex panel."""
        self.click_cell("strategies", "strategy", strategy=self._list_strategy(name))
