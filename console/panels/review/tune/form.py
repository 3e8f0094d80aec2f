"""Tune's form asks what to tune, and which values to try."""

from functools import partial
from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from console.desk.desk import Desk
from console.review.tune import study
from console.review.tune.study import MARKET_WIDE, NO_LIMIT, PARAMETERS, USUAL_SEEDS, Grid
from console.review.tune.trial_days import Limits
from console.widgets.controls import Label, column, holder, row
from console.widgets.fields import Choice, Field, Flag, on_enter, whole_field
from emulator.model import commands as do
from emulator.model.measures.risk_measures import as_command
from emulator.model.units import MINUTE, format_seconds

_ALL = ""
_Set = do.Book | Literal["market"]
_SETS: dict[_Set, str] = {"simple": "Single series", "complex": "Complex", "market": "Market-wide"}


def _values_field(name: str) -> Field[list[float]]:
    def spell(values: list[float]) -> str:
        return " ".join(format_seconds(int(each)) if name == "period" else f"{each:.10g}" for each in values)

    hint = (
        "Values to try: 100 200 400, or a range with its step, 100..400/100. With every field blank, Tune proposes "
        "values from your fills. Otherwise a blank stays as it was played."
    )
    return Field(f"tune_{name}", name.title(), hint, partial(study.parse_values, name), spell, 15)


class Form(QWidget):
    entered = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.symbol = Choice[str]("tune_class", "Class", "The class whose parameters are changed and measured.", {})
        self.book = Choice("tune_book", "Quotes", "Which set of parameters.", _SETS)
        hint = "How many markets to try each on: the session's own, and others from the next seeds."
        self.seeds = whole_field("tune_seeds", "Seeds", hint, 3)
        hint = "Seconds, or “never”: when to re-enter after a removal that the session did not have."
        self.reentry = Field("tune_reentry", "Re-enter after", hint, study.parse_reentry, str, 10)
        self.reentry.blank_means("as you did")
        self.bot = Flag("tune_bot", "With the bot", "Run the attached bot again in every run.", True)
        self.values = {name: _values_field(name) for name in (*PARAMETERS, "removals")}
        self.now = {name: Label(tone="dim", name=f"tune_{name}_now") for name in self.values}
        self._boxes = {
            name: holder(column(row(Label(name.title()), self.now[name], None), field, spacing=2))
            for name, field in self.values.items()
        }
        boxes = QGridLayout()
        for place, box in enumerate(self._boxes.values()):
            boxes.addWidget(box, 0, place)
        boxes.setColumnStretch(len(self._boxes), 1)
        which = ("Class", self.symbol, "Quotes", self.book, "Seeds", self.seeds, "Re-enter after", self.reentry)
        self.setLayout(column(row(*which, self.bot, None), boxes, spacing=4))

        on_enter([self.seeds, self.reentry, *self.values.values()], self.entered.emit)
        for choice in (self.symbol, self.book):
            choice.activated.connect(self.refresh)
        for field in self.values.values():
            field.textChanged.connect(self.refresh)
        self.bot.toggled.connect(self.refresh)
        loaded = self._desk.loaded
        mine = [name for name, each in loaded.view.classes.items() if each.role(loaded.view.user)]
        self.symbol.offer({_ALL: "Every class", **{name: name for name in mine}})
        self.symbol.choose(self._desk.selection.symbol)
        self.seeds.blank_means(str(USUAL_SEEDS if self.is_simulated else 1))
        self.refresh()

    @property
    def is_simulated(self) -> bool:
        return bool(self._desk.loaded.scenario.simulations)

    @property
    def _book(self) -> do.Book | None:
        return None if (chosen := self.book.value()) == "market" else chosen

    @property
    def _names(self) -> tuple[str, ...]:
        return PARAMETERS if self._book else MARKET_WIDE

    def refresh(self) -> None:
        book, names = self._book, self._names
        limits = self.in_force(self.symbol.value() or None, book)
        self.bot.setVisible(self._desk.bot.program is not None)
        self.reentry.setEnabled(self._desk.bot.program is None or not self.bot.value())
        self.symbol.setEnabled(book is not None)
        typed = any(self.values[name].text().strip() for name in names)
        for name, field in self.values.items():
            self._boxes[name].setVisible(name in names)
            field.blank_means("as played" if typed or name == "period" else "proposed")
            present = {getattr(each, name) for each in limits if name in names}
            self.now[name].say(f"now {study.spell(name, *present)}" if len(present) == 1 else "")

    def in_force(self, symbol: str | None, book: do.Book | None) -> list[Limits]:
        """Return the limits in force in one class or in all, or, with no book, the market-wide limit."""
        view = self._desk.loaded.view
        if book is None:
            wide = view.market_limit.parameters
            return [do.MarketRisk(view.user, *((wide.period, wide.removals) if wide else (MINUTE, NO_LIMIT)))]
        chosen = (each for each in view.classes.values() if symbol in (None, each.symbol) and each.role(view.user))
        return [as_command(found) for each in chosen if (found := each.risk_meters[book].parameters)]

    def grid(self) -> Grid:
        """Return what the form asks for, or raise an InputError that names the field at fault."""
        values, book = {name: self.values[name].optional() or [] for name in self._names}, self._book
        symbol = self.symbol.value() if book else _ALL
        bot = self._desk.bot.program if self.bot.value() else None
        return Grid(
            values, symbol or None, book or "simple", self.seeds.optional(), self.reentry.optional(), not book, bot
        )
