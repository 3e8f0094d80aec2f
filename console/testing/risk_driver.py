"""This part of the desk driver sets the user's risk limits and guards, and comes back after they have fired."""

from console.desk.sending.risk_drafts import BOOKS, TITLES
from console.testing.arguments import explaining_arguments
from console.testing.control_driver import Row
from console.testing.nearest import hint
from console.testing.selection_driver import SelectionDriver
from emulator.model.commands import Book, PercentBasis


def _title(book: Book) -> str:
    titles = [title for key, title in BOOKS.items() if book in (key, title)]
    assert titles, f"there is no book {book!r}. {hint(book, BOOKS)}"
    return titles[0]


@explaining_arguments
class RiskDriver(SelectionDriver):
    def _show_risk(self, symbol: str, book: Book) -> None:
        self.select_class(symbol)
        self.choose("risk_book", _title(book))

    def set_risk(
        self, symbol: str, *, period: float | None = None, volume: int | None = None, percent: float | None = None,
        vega: int | None = None, delta: int | None = None, percent_basis: PercentBasis | None = None,
        book: Book = "simple",
    ) -> str:  # fmt: skip
        """Apply limits. What is not given stays, except that all five together start from the basis `"class"`."""
        self._show_risk(symbol, book)
        values = {"period": period, "volume": volume, "percent": percent, "vega": vega, "delta": delta}
        self._fill_in("risk", values)
        if percent_basis or None not in values.values():
            self.choose("risk_basis", percent_basis or "class")
        self.click("risk_apply")
        return self.refusal("risk")

    def draft_risk(self, symbol: str, book: Book = "simple", **parameters: object) -> None:
        """Type into the Risk sheet, and apply nothing."""
        for name, value in parameters.items():
            assert name in TITLES, f"there is no risk parameter {name!r}. {hint(name, TITLES)}"
            self.click_cell("risk_sheet", name, symbol=symbol, book=_title(book))
            if name != "percent_basis":
                self.press("F2")
                self.write(str(value))
                self.press("Return")
                continue
            assert value in ("class", "series"), f"percent_basis is 'class' or 'series', not {value!r}"
            for _ in range(2):  # The cell is a switch, and may be blank at first.
                if not self.risk_state(symbol, book)[name].endswith(str(value)):
                    self.press("F2")

    def paste_risk(self, text: str) -> str:
        """Paste into the Risk sheet, at its selection."""
        self.set_clipboard(text)
        self.click("risk_sheet_paste")
        return self.refusal("risk_sheet")

    def apply_risk_drafts(self) -> str:
        self.click("risk_sheet_apply_all")
        return self.refusal("risk_sheet")

    def risk_state(self, symbol: str, book: Book = "simple") -> Row:
        """Return a row of the Risk sheet."""
        return self.row("risk_sheet", symbol=symbol, book=_title(book))

    def set_market_risk(self, *, period: float | None = None, removals: int | None = None) -> str:
        """Set the market-wide limit. What is not given stays."""
        self._fill_in("market_risk", {"removals": removals, "period": period})
        self.click("market_risk_apply")
        return self.refusal("risk")

    def switch_off_market_risk(self) -> None:
        self.click("market_risk_off")

    def reenter(self, symbol: str, book: Book = "simple") -> None:
        self._show_risk(symbol, book)
        self.click("reenter")

    def request_reinstatement(self) -> None:
        """Click the alert's Ask to be reinstated."""
        self.click("banner_market_wide_ask")

    def set_guards(
        self, symbol: str | None = None, *, no_cross: bool | None = None, most_crossed: int | None = None,
        jump: float | None = None, stale: float | None = None, resume_after: float | None = None, keep: bool = False,
    ) -> str:  # fmt: skip
        """Set the guards of one class or all. 0 is off, as is what is not given unless you `keep` a class's others."""
        assert symbol or not keep, "keep needs a symbol, since each class has guards of its own"
        if symbol:
            self.select_class(symbol)
        if no_cross is not None or not keep:
            self.tick("guard_no_cross", bool(no_cross))
        values = {"most_crossed": most_crossed, "jump": jump, "stale": stale, "resume_after": resume_after}
        self._fill_in("guard", {name: value or "" for name, value in values.items() if value is not None or not keep})
        self.click("guards_set" if symbol else "guards_set_all")
        return self.refusal("quoter")

    def resume_quoting(self, symbol: str) -> str:
        """Resume after a guard's stop."""
        self.select_class(symbol)
        self.click("guards_resume")
        return self.refusal("quoter")
