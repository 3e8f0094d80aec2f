"""The desk driver works the real window in the trade's language."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

from PySide6.QtCore import QEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from console.desk.desk import Desk
from console.desk.sending.risk_drafts import BOOKS
from console.desk.storage import session_loading
from console.desk.user.profile import Profile
from console.panels.base.queries import ASK_AGAIN
from console.panels.broadcasts import Broadcasts
from console.panels.quoting.chain_columns import OPTIONAL, field_of
from console.testing.control_driver import LEFT, PLAIN, ControlDriver, Row
from console.testing.errors import ErrorLog
from console.testing.exchange import Source
from console.testing.nearest import hint
from console.window.authoring.outcome import holdings
from console.window.main_window import MainWindow
from console.window.strips.counts import COUNTED
from emulator.files.cells.values import parse_duration, parse_time
from emulator.files.loading import FIRST_DEMO
from emulator.files.scenarios.reader import read_scenario
from emulator.model.instruments.symbols import date_name, parse_series
from emulator.model.units import start_of_day

Money = float | str
_FIGURES = ("volume", "last", "iv", "delta", "sizes")


class ClassState(NamedTuple):
    """This is a row of the class board, as it is displayed."""

    state: str
    why: str
    auto_open: bool
    quotes: str
    risk: str
    complex_quotes: str


class DeskDriver(ControlDriver):
    """The market's clock moves only when the test moves it. An act that the desk may refuse returns the refusal
    that it displays, or an empty string."""

    def __init__(self, folder: Path) -> None:
        """`folder` stands in for the user's data folder."""
        self.folder = folder
        self._window: MainWindow | None = None
        self._session_file: Path | None = None
        self._errors = ErrorLog()

    # Starting and ending

    def open(self, source: Source = None, size: tuple[int, int] = (1366, 768)) -> "DeskDriver":
        """Start the console on a file, a scenario's text, or else the demo of release 0.1.0."""
        self.quit()
        profile = Profile(self.folder)
        unfinished = session_loading.unfinished_session(profile) if source is None else None
        if isinstance(source, str) and "\n" in source:
            opened = session_loading.start(read_scenario(source)[0], profile)
        else:
            opened = session_loading.open_file(Path(FIRST_DEMO if source is None else source), profile)
        self._window = window = MainWindow(Desk(profile, opened))
        window.sessions.unfinished = unfinished
        window.resize(*size)
        window.show()
        QTest.qWaitForWindowExposed(window)
        self._activate(window)
        window.refresh()
        self.settle()
        return self

    @property
    def is_open(self) -> bool:
        return self._window is not None

    @property
    def window(self) -> MainWindow:
        """Return the main window, opening the demo if need be."""
        return self._window or self.open().window

    @property
    def session_file(self) -> Path | None:
        """Return the path of the latest session."""
        journal = self._window.desk.journal if self._window else None
        return journal.path if journal else self._session_file

    def quit(self) -> None:
        if self._window is not None:
            self._session_file, window, self._window = self.session_file, self._window, None
            window.close()
            window.deleteLater()
            window.desk.deleteLater()  # Its connections would keep the window and the whole market in memory.
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def reopen(self) -> "DeskDriver":
        """Quit, and start again on the same session."""
        self.quit()
        return self.open(self._session_file)

    @contextmanager
    def expecting_errors(self) -> Iterator[list[BaseException]]:
        """Collect the window's exceptions in a list during a `with` block, instead of failing."""
        earlier, self._errors.errors = self._errors.errors, []
        try:
            yield self._errors.errors
        finally:
            self._errors.errors = earlier

    def _deliver_events(self) -> None:
        """Deliver the events that a test has left waiting, such as a timer that is due, as part of that test."""
        QApplication.processEvents()

    # Time

    def advance(self, seconds: float) -> None:
        """Run the market for this long, or until it pauses itself."""
        if seconds < 0:
            raise ValueError("the clock cannot go back")
        self.window.desk.runner.advance(parse_duration(round(seconds, 6)))
        self.settle()

    def advance_to(self, time: str) -> None:
        """Run to a time such as `"09:30:05"`."""
        now = self.window.desk.view.now
        self.advance((start_of_day(now) + parse_time(time) - now) / 1e6)

    def set_paused(self, on: bool = True) -> None:
        """Pause, which brings costly figures up to date. `advance` moves the clock either way."""
        if self.window.desk.clock.paused != on:
            self.trigger("pause")

    def clock(self) -> str:
        return self.text("clock")

    # Acting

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

    def attach_bot(self, command: str | Path, latency: float = 1) -> str:
        """Start a program that acts as the user. `latency` is in milliseconds."""
        self.type("bot_command", str(command))
        self.type("bot_latency", f"{latency:g}")
        self.click("bot_attach")
        return self.refusal("bot")

    def detach_bot(self) -> None:
        self.click("bot_detach")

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

    def cure(self, symbol: str) -> str:
        """Click the class's Cure, then Send."""
        self._list_classes(symbol)
        self.click_cell("board", "cure", symbol=symbol)
        if self.row("board", symbol=symbol)["cure"] == "Send":
            self.click_cell("board", "cure", symbol=symbol)
        return self.refusal("board")

    def select_series(self, series: str, field: str = "bid", *, holding: str = "") -> None:
        """Click one of a series' cells in the chain."""
        contract = parse_series(series)
        listed = self.window.desk.view.series
        assert contract.symbol in listed, f"there is no series {series!r}. {hint(contract.symbol, listed)}"
        symbol = listed[contract.symbol].symbol
        if self.text("chain_class").split(" ")[0] != symbol:
            self.select_class(symbol)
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

    def click_cell(self, table: str, column: str, *, holding: str = "", double: bool = False, **where: str) -> None:
        """Click a cell of the first row that matches, with `"Ctrl"` or `"Shift"` held if asked."""
        if table == "chain" and field_of(column) in OPTIONAL:
            self.show_chain_column(field_of(column))
        super().click_cell(table, column, holding=holding, double=double, **where)

    def click_ask(self, table: str, column: str, **where: str) -> None:
        """Click the ask in a cell that holds a bid and an ask."""
        if table == "chain" and field_of(column) in OPTIONAL:
            self.show_chain_column(field_of(column))
        super().click_ask(table, column, **where)

    def _show_risk(self, symbol: str, book: Literal["simple", "complex"]) -> None:
        self.select_class(symbol)
        self.choose("risk_book", "Single" if book == "simple" else "Complex")

    def set_risk(
        self, symbol: str, *, period: float, volume: int, percent: float, vega: int, delta: int,
        percent_basis: Literal["class", "series"] = "class", book: Literal["simple", "complex"] = "simple",
    ) -> str:  # fmt: skip
        self._show_risk(symbol, book)
        values = {"period": period, "volume": volume, "percent": percent, "vega": vega, "delta": delta}
        for name, value in values.items():
            self.type(f"risk_{name}", value)
        self.choose("risk_basis", percent_basis)
        self.click("risk_apply")
        return self.refusal("risk")

    def draft_risk(self, symbol: str, book: Literal["simple", "complex"] = "simple", **parameters: object) -> None:
        """Type into the Risk sheet, and apply nothing."""
        for name, value in parameters.items():
            self.click_cell("risk_sheet", name, symbol=symbol, book=BOOKS[book])
            self.press("F2")
            self.write(str(value))
            self.press("Return")

    def paste_risk(self, text: str) -> str:
        """Paste into the Risk sheet, at its selection."""
        self.set_clipboard(text)
        self.click("risk_sheet_paste")
        return self.refusal("risk_sheet")

    def apply_risk_drafts(self) -> str:
        self.click("risk_sheet_apply_all")
        return self.refusal("risk_sheet")

    def risk_state(self, symbol: str, book: Literal["simple", "complex"] = "simple") -> Row:
        """Return a row of the Risk sheet."""
        return self.row("risk_sheet", symbol=symbol, book=BOOKS[book])

    def set_market_risk(self, *, period: float, removals: int) -> str:
        """Set the market-wide limit."""
        self.type("market_risk_removals", removals)
        self.type("market_risk_period", period)
        self.click("market_risk_apply")
        return self.refusal("risk")

    def switch_off_market_risk(self) -> None:
        self.click("market_risk_off")

    def quote(
        self, series: str, *, bid: Money | None = None, ask: Money | None = None, bid_size: int | None = None,
        ask_size: int | None = None,
    ) -> str:  # fmt: skip
        """Type into the chain, and confirm any query. What is not given stays."""
        prices = {"bid": f"{bid}/{ask}"} if bid is not None and ask is not None else {"bid": bid, "ask": ask}
        for field, value in {**prices, "bid_size": bid_size, "ask_size": ask_size}.items():
            if value is not None:
                self.select_series(series, field)
                if refusal := self._enter(value, "chain"):
                    return refusal
        return ""

    def _enter(self, value: object, panel: str) -> str:
        self.write(str(value))
        self.press("Return")
        return self.confirm(panel)

    def build_strategy(self, legs: Mapping[str, int]) -> str:
        """Pick legs, given as series and their ratios. A negative ratio sells."""
        self.click("complex_clear")
        for series, weight in legs.items():
            self.tick("complex_pick", False)
            self.select_series(series, "note")
            self.tick("complex_pick")
            for _ in range(abs(weight)):
                self.select_series(series, "ask" if weight > 0 else "bid")
        self.tick("complex_pick", False)
        return self.text("complex_draft")

    def quote_strategy(self, name: str, *, bid: Money, ask: Money, size: int | None = None) -> str:
        """Type into the Complex panel's row of this name."""
        for field, value in {"bid": f"{bid}/{ask}", "bid_size": size, "ask_size": size}.items():
            if value is not None:
                self.click_cell("strategies", field, strategy=name)
                if refusal := self._enter(value, "complex"):
                    return refusal
        return ""

    def set_auto_open(self, symbol: str, on: bool = True) -> str:
        if self.class_state(symbol).auto_open != on:
            self.click_cell("board", "auto", symbol=symbol)
        return self.refusal("board")

    def rotate(self, *symbols: str) -> str:
        """Rotate these classes in order."""
        self.select_classes(*symbols)
        self.click("rotate")
        return self.refusal("board")

    def reenter(self, symbol: str, book: Literal["simple", "complex"] = "simple") -> None:
        self._show_risk(symbol, book)
        self.click("reenter")

    def request_reinstatement(self) -> None:
        """Click the alert's Ask to be reinstated."""
        self.click("banner_market_wide_ask")

    def reinstate(self, member: str) -> str:
        """Reinstate a member, as the exchange."""
        self.type("control_maker", member)
        self.click("control_reinstate")
        return self.refusal("control")

    def pull_all_quotes(self) -> None:
        self.click("pull_all")

    def resume_all(self) -> str:
        """Resume, and return what the desk says."""
        self.click("resume_all")
        return self._alert("Resumed")

    def undo(self) -> str:
        """Undo, and return what the desk says."""
        return self._reverse("undo")

    def redo(self) -> str:
        return self._reverse("redo")

    def _reverse(self, action: str) -> str:
        if (focused := QApplication.focusWidget()) is not None:
            focused.clearFocus()  # A text field would take the keys for its own text.
        self.trigger(action)
        return self._alert("Undone", "Redone", "Cannot ", "There is nothing to ", "This is the past", "Nothing can")

    def _alert(self, *starts: str) -> str:
        return next((text for text in self.banners() if text.startswith(starts)), "")

    def set_guards(
        self, symbol: str | None = None, *, no_cross: bool = False, most_crossed: int = 0, jump: float = 0,
        stale: float = 0, resume_after: float = 0,
    ) -> str:  # fmt: skip
        """Set the guards of one class or all. What is not given is off."""
        if symbol:
            self.select_class(symbol)
        self.tick("guard_no_cross", no_cross)
        values = {"most_crossed": most_crossed, "jump": jump, "stale": stale, "resume_after": resume_after}
        for name, value in values.items():
            self.type(f"guard_{name}", value or "")
        self.click("guards_set" if symbol else "guards_set_all")
        return self.refusal("quoter")

    def resume_quoting(self, symbol: str) -> str:
        """Resume after a guard's stop."""
        self.select_class(symbol)
        self.click("guards_resume")
        return self.refusal("quoter")

    def shock_market(self, percent: float, points: float = 0) -> str:
        self.type("control_market_percent", percent)
        self.type("control_market_points", points)
        self.click("control_shock_market")
        return self.refusal("control")

    def freeze_feed(self, symbol: str | None = None, on: bool = True) -> str:
        """Freeze the user's price of one stock or all."""
        if symbol:
            self.select_class(symbol)
        name = "control_freeze" if symbol else "control_freeze_all"
        frozen = self.text(name).startswith("Unfreeze")
        if frozen and on and not symbol:  # While any is frozen, the button only unfreezes.
            self.click(name)
            frozen = False
        if frozen != on:
            self.click(name)
        return self.refusal("control")

    def sweep(
        self, symbol: str, side: Literal["buy", "sell"] = "buy", right: Literal["call", "put", "straddle"] = "call",
        qty: int = 75, count: int = 8,
    ) -> str:  # fmt: skip
        self.select_class(symbol)
        self.choose("control_sweep_side", side.title())
        self.choose("control_sweep_right", right)
        self.type("control_sweep_qty", qty)
        self.type("control_sweep_count", count)
        self.click("control_sweep")
        return self.refusal("control")

    def open_underlying(self, symbol: str) -> str:
        self.select_class(symbol)
        self.click("control_open_stock")
        return self.refusal("control")

    def send_order(
        self, series: str, side: Literal["buy", "sell"], qty: int, price: Money | None = None, *, member: str = "EAM1",
        capacity: Literal["priority", "professional", "firm"] = "priority", directed_to: str = "",
    ) -> str:  # fmt: skip
        """Send another member's order, at market if it has no price."""
        self.select_series(series)
        typed = {"member": member, "qty": qty, "price": "" if price is None else price, "directed_to": directed_to}
        for name, value in typed.items():
            self.type(f"control_order_{name}", value)
        self.choose("control_order_side", side.title())
        self.choose("control_order_capacity", capacity.title())
        self.click("control_order_send")
        return self.confirm("control")

    def pause_on(self, *triggers: str) -> None:
        """Switch entries of the Pause on menu, such as `"exposure"`."""
        for trigger in triggers:
            self.trigger(f"pause_on_{trigger}")

    # Reading

    def class_state(self, symbol: str) -> ClassState:
        """Return the board's `state`, `why`, `auto_open`, `quotes`, `risk` and `complex_quotes`."""
        self._list_classes(symbol)
        row = self.row("board", symbol=symbol)
        return ClassState(row["state"], row["why"], row["auto"] == "on", row["quotes"], row["risk"], row["complex"])

    def series_state(self, series: str) -> Row:
        """Return a series' prices, sizes, position and note from the chain."""
        return {name: text for name, text in self._series_cells(series).items() if name not in _FIGURES}

    def series_figures(self, series: str) -> Row:
        """Return a series' volume, last, iv, delta and sizes."""
        for field in _FIGURES:
            self.show_chain_column(field)
        return {name: text for name, text in self._series_cells(series).items() if name in _FIGURES}

    def _series_cells(self, series: str) -> Row:
        self.select_series(series, "note")
        chain, prefix = self.widget("chain"), "call_" if parse_series(series).right == "C" else "put_"
        row = self.rows("chain")[chain.currentIndex().row()]
        return {name.removeprefix(prefix): text for name, text in row.items() if name.startswith(prefix)}

    def counts(self) -> dict[str, int]:
        """Return the counts under the clock, by title."""
        texts = (self.text(f"count_{group}").rpartition(" ") for group in COUNTED)
        return {title: int(number.replace(",", "")) for title, _, number in texts}

    def positions(self) -> dict[str, int]:
        """Return the user's contracts by series, and shares by class."""
        return holdings(self.window.desk.view)

    def event_count(self) -> int:
        """Count the events, which changes if almost anything does."""
        return self.window.desk.view.seq

    def broadcasts(self) -> list[str]:
        """Return every broadcast, the latest first."""
        self.widget("broadcasts")
        return self.window.panel(Broadcasts).sentences()

    def banners(self) -> list[str]:
        """Return the alerts' texts."""
        return self.window.banners.texts()

    def screenshot(self, path: str | Path) -> Path:
        self.settle()
        if not self.window.grab().save(str(path)):
            raise OSError(f"cannot write the picture {path}")
        return Path(path)
