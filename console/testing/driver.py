"""The desk driver works the real window in the trade's language."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from console.desk.desk import Desk
from console.desk.storage import session_loading
from console.desk.user.profile import Profile
from console.panels.broadcasts import Broadcasts
from console.testing.arguments import explaining_arguments
from console.testing.control_driver import Row
from console.testing.errors import ErrorLog
from console.testing.exchange import Source, path_of
from console.testing.others_driver import Money, OthersDriver
from console.testing.risk_driver import RiskDriver
from console.window.authoring.outcome import holdings
from console.window.main_window import MainWindow
from console.window.strips.counts import COUNTED
from emulator.files.cells.values import parse_duration, parse_time
from emulator.files.scenarios.reader import read_scenario
from emulator.model.editions import USUAL_IN_TESTS
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import start_of_day

_FIGURES = ("volume", "last", "iv", "delta", "sizes")


class ClassState(NamedTuple):
    """This is a row of the class board, as it is displayed."""

    state: str
    why: str
    auto_open: bool
    quotes: str
    risk: str
    complex_quotes: str


@explaining_arguments
class DeskDriver(RiskDriver, OthersDriver):
    """The market's clock moves only when the test moves it. An act that the desk may refuse returns the refusal
    that it displays, or an empty string."""

    def __init__(self, folder: Path) -> None:
        """`folder` stands in for the user's data folder."""
        self.folder = folder
        self._window: MainWindow | None = None
        self._session_file: Path | None = None
        self._errors = ErrorLog()

    # Starting and ending

    def open(
        self, source: Source = None, size: tuple[int, int] = (1366, 768), edition: int | None = None
    ) -> "DeskDriver":
        """Start the console on a file, a scenario's text, or else the demo of release 0.1.0."""
        self.quit()
        profile = Profile(self.folder, USUAL_IN_TESTS)
        unfinished = session_loading.unfinished_session(profile) if source is None else None
        if isinstance(source, str) and "\n" in source:
            opened = session_loading.start(read_scenario(source, edition)[0], profile)
        else:
            opened = session_loading.open_file(path_of(source, edition), profile, edition=edition)
        profile.edition = max(profile.edition, opened.scenario.edition)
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

    def attach_bot(self, command: str | Path, latency: float = 1) -> str:
        """Start a program that acts as the user. `latency` is in milliseconds."""
        self.type("bot_command", str(command))
        self.type("bot_latency", f"{latency:g}")
        self.click("bot_attach")
        return self.refusal("bot")

    def detach_bot(self) -> None:
        self.click("bot_detach")

    def cure(self, symbol: str) -> str:
        """Click the class's Cure, then Send."""
        self._list_classes(symbol)
        self.click_cell("board", "cure", symbol=symbol)
        if self.row("board", symbol=symbol)["cure"] == "Send":
            self.click_cell("board", "cure", symbol=symbol)
        return self.refusal("board")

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

    def quote_strategy(
        self, name: str, *, bid: Money, ask: Money, size: int | None = None, member: str | None = None
    ) -> str:
        """Quote a strategy, as the user or else as the market maker `member`."""
        if member is not None:
            return self._quote_strategy_as(member, name, bid, ask, size)
        listed = self._list_strategy(name)
        for field, value in {"bid": f"{bid}/{ask}", "bid_size": size, "ask_size": size}.items():
            if value is not None:
                self.click_cell("strategies", field, strategy=listed)
                if refusal := self._enter(value, "complex"):
                    return refusal
        return ""

    def pin_strategy(self, name: str, on: bool = True) -> str:
        """Have the auto-quoter keep quoting a strategy, or unpin it."""
        self.select_strategy(name)
        if (self.text("complex_pin") == "Unpin") == on:
            return ""
        self.trigger("complex_pin")
        return self.refusal("complex")

    def auto_quote_strategies(self, symbol: str, on: bool = True, *, most: int | None = None) -> str:
        """Switch the auto-quoter for strategies, and set the `most` with interest that it quotes."""
        self.select_class(symbol)
        self.tick("complex_auto", on)
        if most is not None:
            self.type("complex_most", most)
            self.press("Return")
        return self.refusal("complex")

    def set_auto_open(self, symbol: str, on: bool = True) -> str:
        if self.class_state(symbol).auto_open != on:
            self.click_cell("board", "auto", symbol=symbol)
        return self.refusal("board")

    def follow_curves(self, symbol: str, every: float = 1) -> str:
        """Have a class's curves follow the market every 0.5, 1, 2, 5, 15 or 60 seconds, or hold them with 0."""
        self.select_class(symbol)
        self.choose("curve_every", f"Follow every {every:g} s" if every else "Hold")
        return self.refusal("volatility")

    def rotate(self, *symbols: str) -> str:
        """Rotate these classes in order."""
        self.select_classes(*symbols)
        self.click("rotate")
        return self.refusal("board")

    def request_review(self, **where: str) -> str:
        """Ask for a review of the latest trade whose cells match, or else of all that look like obvious errors."""
        if where:
            self.right_click("trades", "series", **where)
            self.pick_command("Ask for a review")
        else:
            self.show_panel("trades")
            self.trigger("trades_review_all")
        return self.refusal("trades")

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
