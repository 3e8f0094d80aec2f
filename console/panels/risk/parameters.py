"""Risk parameters and their four meters (804(g), 722.04)."""

from typing import Any

from PySide6.QtWidgets import QGridLayout, QTabBar

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.panels.risk.market_limit import MarketLimitEditor
from console.views.state.risk_meters import WARNING_LEVEL, RiskMeter
from console.widgets.controls import Label, column, named, row, set_tone
from console.widgets.fields import AnyField, Choice, Field, number_field, on_enter, seconds_field, settle, whole_field
from console.widgets.painting import Meter
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.events import Limit
from emulator.model.sentences import figure

HELP: dict[Limit, str] = {
    "volume": "Contracts traded within the period.",
    "percent": "The share of your quoted size that traded within the period.",
    "vega": "Contracts bought less contracts sold, within the period. A count, not the model's vega.",
    "delta": "Calls bought and puts sold, less the reverse, within the period. A count, not the model's delta.",
}
_BOOKS: dict[do.Book, str] = {"simple": "Single", "complex": "Complex"}
_BOOKS_HELP = (
    "Single-series quotes (804(g)) and complex quotes (722.04) each have their own limits. In the complex set, "
    "percent counts units and the other three count leg contracts. ▲ marks a set that is near a limit, or over it."
)
_BASIS_HELP = (
    "Class: traded as a share of traded plus all that you now quote in the class. "
    "Series: each series' own share, added up, with bought offsetting sold."
)


class RiskPanel(Panel):
    name, title, keys, menu = "risk", "Risk limits", "Ctrl+3", "Risk"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._shown: tuple[str, do.Book] | None = None
        self.note = Label(name="risk_note", wrap=True)
        self.heading = Label(strong=True, name="risk_heading")
        self.remark = Label(name="risk_remark", wrap=True)
        self.period = seconds_field("risk_period", "Period", "How long a fill counts, in seconds: 0.001 to 600.")
        bases: dict[do.PercentBasis, str] = {"class": "class", "series": "series"}
        self.basis = Choice("risk_basis", "Percent basis", _BASIS_HELP, bases)
        self.limits: dict[Limit, Field[Any]] = {
            limit: (number_field if limit == "percent" else whole_field)(f"risk_{limit}", limit.title(), text, 6)
            for limit, text in HELP.items()
        }
        self.meters = {
            limit: named(Meter(), f"meter_{limit}", f"{limit.title()} meter", text) for limit, text in HELP.items()
        }
        self.fields: list[AnyField] = [self.period, self.basis, *self.limits.values()]
        on_enter(self.fields, lambda: self.attempt(self._apply))

        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(1, 1)
        grid.addWidget(Label("Period", "dim"), 0, 0)
        grid.addLayout(row(self.period, "s", None, "% of", self.basis), 0, 1, 1, 2)
        for line, limit in enumerate(HELP, 1):
            for place, widget in enumerate((Label(limit.title(), "dim"), self.meters[limit], self.limits[limit])):
                grid.addWidget(widget, line, place)
        apply = self.button("risk_apply", "Apply", "Apply the risk parameters", "Ctrl+Return", self._apply)
        self.reenter = self.button("reenter", "Re-enter", "Re-enter after a removal", "F9", self._reenter)
        self.books = named(QTabBar(), "risk_book", "Parameter set", _BOOKS_HELP)
        for title in _BOOKS.values():
            self.books.addTab(title)
        self.books.currentChanged.connect(self._turned)
        self.action("risk_book", "Show the single-series or the complex set", "Shift+F9", self._turn)
        self.top, self.buttons = row(self.heading, None, self.books), row(None, apply, self.reenter)
        self.market = MarketLimitEditor(self)
        parts = (self.top, grid, self.buttons, self.note, self.remark, None, self.market.layout)
        self.setLayout(column(*parts, spacing=2, margin=2))
        self.setFocusProxy(self.period)

    @property
    def book(self) -> do.Book:
        return list(_BOOKS)[self.books.currentIndex()]

    def show_book(self, book: do.Book) -> None:
        self.books.setCurrentIndex(list(_BOOKS).index(book))

    def _turn(self) -> None:
        self.books.setCurrentIndex(1 - self.books.currentIndex())

    def _turned(self) -> None:
        self.note.say("")
        self.refresh()

    @property
    def protection(self) -> RiskMeter:
        return self.option_class.risk_meters[self.book]

    def start_over(self) -> None:
        super().start_over()
        self._shown = None
        self.show_book("simple")

    def refresh(self) -> None:
        each, protection = self.option_class, self.protection
        if self._shown != (each.symbol, self.book):
            self._shown = (each.symbol, self.book)
            settle(self.fields)
        parameters = protection.parameters
        self.heading.say(f"Risk: {each.symbol}")
        for index, (book, title) in enumerate(_BOOKS.items()):
            nearest = each.risk_meters[book].nearest()
            text = f"{title} ▲" if nearest is not None and nearest.level >= WARNING_LEVEL else title
            if self.books.tabText(index) != text:
                self.books.setTabText(index, text)
        self.period.follow(parameters.period if parameters else None)
        self.basis.follow(parameters.percent_basis if parameters else "class")
        readings = {reading.limit: reading for reading in protection.readings()}
        for limit, meter in self.meters.items():
            self.limits[limit].follow(parameters and getattr(parameters, limit))
            if (reading := readings.get(limit)) is None:
                meter.show_level(0, "not set", "dim")
            elif protection.removed and protection.removal is not None and limit in protection.removal.limits:
                meter.show_level(1, f"{figure(reading.value)}  ▲ exceeded", "bad")
            else:
                near = reading.level >= WARNING_LEVEL
                text = f"{figure(reading.value)}  ▲ {int(100 * reading.level)}%" if near else figure(reading.value)
                meter.show_level(reading.level, text, "warn" if near else "")
        can_reenter = protection.removed and not self.view.market_limit.out
        self.reenter.setEnabled(can_reenter)
        set_tone(self.reenter, "bad" if can_reenter else "")
        self.market.refresh()
        self.remark.say(*self._remark())
        self.remark.setVisible(bool(self.remark.text()) and not self.note.text())
        self.note.setVisible(bool(self.note.text()))

    def _remark(self) -> tuple[str, str]:
        parameters = self.protection.parameters
        if self.option_class.role(self.view.user) is None:
            return "You are not appointed to this class.", "dim"
        if any(field.edited for field in self.fields):
            return "Not applied yet.", "warn"
        if self.market.edited:
            return "The market-wide limit is not applied yet.", "warn"
        if self.view.market_limit.out:
            return "Out of every class until reinstated.", "bad"
        if parameters is None:
            return f"Set all five before you quote{' strategies' * (self.book == 'complex')}.", "warn"
        if parameters.percent_basis == "class" and parameters.percent >= 100:
            return "Percent of class never passes 100: that limit cannot fire.", "warn"
        return "", ""

    def refuse(self, why: str) -> None:
        super().refuse(why)
        self.refresh()

    def entered(self, symbol: str) -> do.Risk:
        """The parameters in the fields."""
        period, (volume, percent, vega, delta) = self.period.value(), (field.value() for field in self.limits.values())
        return do.Risk(self.view.user, symbol, period, volume, percent, vega, delta, self.basis.value(), self.book)

    def _apply(self) -> None:
        self.send(self.entered(self.option_class.symbol))
        settle(self.fields)
        self.refresh()

    def _reenter(self) -> None:
        removed = [book for book, protection in self.option_class.risk_meters.items() if protection.removed]
        if self.view.market_limit.out:
            raise InputError("The exchange must reinstate you first.")
        if not removed:
            raise InputError("Your quotes in this class have not been removed.")
        self.show_book(self.book if self.book in removed else removed[0])
        self.send(do.Reenter(self.view.user, self.option_class.symbol, self.book))
