"""The Risk panel edits one class's risk parameters, and shows their meters (804(g), 722.04)."""

from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QGridLayout, QTabBar

from console.desk.desk import Desk
from console.desk.sending.risk_drafts import APPLY_AND_REENTER, BOOKS, TITLES, Entry, Parameter, SetKey, spell
from console.panels.base.forms import Action, NoForm
from console.panels.base.panel import Panel
from console.panels.risk.cells import BASIS_HELP, BOOKS_HELP, CANNOT_FIRE, PERIOD_HELP, cannot_fire
from console.panels.risk.market_limit import MarketLimitEditor
from console.views.state.risk_meters import WARNING_LEVEL, RiskMeter
from console.widgets.controls import Label, button, column, named, row, set_tone
from console.widgets.fields import Choice, Field, number_field, on_enter, seconds_field, settle, whole_field
from console.widgets.tables.painting import Meter
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.events import Limit
from emulator.model.measures.risk_measures import MEASURES
from emulator.model.sentences import figure

_BOOKS_HELP = f"{BOOKS_HELP} ▲ marks a set that is near a limit, or over it, and ● one that is not applied yet."
_LIMITS = ", ".join(f"{name} {{risk_{name}}}" for name in MEASURES) + " in {risk_period} s"


class _BookTabs(QTabBar):
    """Each tab has room for its marks, so that neither moves when they come."""

    def tabSizeHint(self, index: int) -> QSize:
        width = self.fontMetrics().horizontalAdvance(f"{list(BOOKS.values())[index]} ▲●") + 20
        return QSize(width, super().tabSizeHint(index).height())


class RiskPanel(Panel):
    name, title, keys = "risk", "Risk limits", "Ctrl+3"
    commands: ClassVar = {
        "risk_apply": Action("Apply the risk parameters", "Ctrl+Return", f"apply to {{symbol}}: {_LIMITS}"),
        "reenter": Action("Re-enter after a removal", "F9", f"apply {_LIMITS}, and re-enter {{symbol}}"),
        "risk_book": Action("Show the single-series or the complex set", "Shift+F9", NoForm.VIEW),
        "market_risk_apply": Action(
            "Set the market-wide limit",
            "Ctrl+F9",
            "allow {market_risk_removals} removals within {market_risk_period} s",
        ),
        "market_risk_off": Action(
            "Switch the market-wide limit off", "Ctrl+Shift+F9", "switch the market-wide limit off"
        ),
        "request_reinstatement": Action("Ask the exchange to reinstate you", "Ctrl+M, Shift+I", NoForm.ANYWHERE),
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.drafts = desk.risk_drafts
        self._shown: SetKey | None = None
        self._following = False
        """This is true while the panel, and not the user, is changing the fields."""
        self.note = Label(name="risk_note", wrap=True)
        self.heading = Label(strong=True, name="risk_heading")
        self.remark = Label(name="risk_remark", wrap=True)
        self.period = seconds_field("risk_period", "Period", PERIOD_HELP)
        bases: dict[do.PercentBasis, str] = {"class": "class", "series": "series"}
        self.basis = Choice("risk_basis", "Percent basis", BASIS_HELP, bases)
        self.fields: dict[Parameter, Field[Any]] = {"period": self.period}
        self.meters: dict[Limit, Meter] = {}
        for limit, each in MEASURES.items():
            make_field = whole_field if each.kind is int else number_field
            self.fields[limit] = make_field(f"risk_{limit}", each.title, each.help, 6)
            self.meters[limit] = named(Meter(), f"meter_{limit}", f"{each.title} meter", each.help)
        on_enter(self.fields.values(), lambda: self.attempt(self._apply))
        for parameter, field in self.fields.items():
            field.textChanged.connect(partial(self._typed, parameter))
        self.basis.activated.connect(lambda: self._typed("percent_basis", self.basis.value()))

        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(1, 1)
        grid.addWidget(Label("Period", "dim"), 0, 0)
        grid.addLayout(row(self.period, "s", None, "% of", self.basis), 0, 1, 1, 2)
        for line, (limit, each) in enumerate(MEASURES.items(), 1):
            for place, widget in enumerate((Label(each.title, "dim"), self.meters[limit], self.fields[limit])):
                grid.addWidget(widget, line, place)
        apply = self.button("risk_apply", "Apply", self._apply)
        self.reenter = self.button("reenter", "Re-enter", self._reenter)
        self.reenter.setMinimumWidth(self.fontMetrics().horizontalAdvance(APPLY_AND_REENTER) * 6 // 5 + 18)
        self.discard = button("risk_discard", "Discard", self._discard, "Go back to the parameters in force")
        self.books = named(_BookTabs(), "risk_book", "Parameter set", _BOOKS_HELP)
        for title in BOOKS.values():
            self.books.addTab(title)
        self.books.currentChanged.connect(self._turned)
        self.bind("risk_book", self._turn)
        self.top, self.buttons = row(self.heading, None, self.books), row(None, self.discard, apply, self.reenter)
        self.market = MarketLimitEditor(self)
        parts = (self.top, grid, self.buttons, self.note, self.remark, None, self.market.layout)
        self.setLayout(column(*parts, spacing=2, margin=2))
        self.setFocusProxy(self.period)
        self.drafts.edited.connect(self._turned)  # Also out of sight, so that its fields are never stale.

    def form_of(self, name: str) -> str | NoForm:
        """Re-entering takes nothing from the form, unless there is a draft to apply with it."""
        if name == "reenter" and not any((self.option_class.symbol, book) in self.drafts.pending for book in BOOKS):
            return NoForm.CHOSEN_CLASS
        return super().form_of(name)

    @property
    def book(self) -> do.Book:
        return list(BOOKS)[self.books.currentIndex()]

    def show_book(self, book: do.Book) -> None:
        self.books.setCurrentIndex(list(BOOKS).index(book))

    def _turn(self) -> None:
        self.books.setCurrentIndex(1 - self.books.currentIndex())

    def _turned(self) -> None:
        self.note.say("")
        self.refresh()

    @property
    def protection(self) -> RiskMeter:
        return self.option_class.risk_meters[self.book]

    @property
    def _key(self) -> SetKey:
        return self.option_class.symbol, self.book

    def _typed(self, parameter: Parameter, text: str) -> None:
        if not self._following and self._shown is not None:
            self.drafts.edit([(self._shown, parameter, text)])

    def _show_parameters(self, key: SetKey) -> None:
        """Each field shows its draft, or else the value in force."""
        same_set, self._shown, self._following = key == self._shown, key, True
        refused = key in self.drafts.pending and self.drafts.pending[key].refusal
        for parameter, field in self.fields.items():
            entry, in_force = self.drafts.entry(key, parameter), self.drafts.in_force(key, parameter)
            # On the way to 5.5, "5." is no draft if 5 is in force, but it must stay as it is.
            typing = same_set and field.edited and field.hasFocus()
            field.edited = bool(entry) or (typing and Entry.of(parameter, field.text()).value == in_force)
            field.follow(in_force)
            if entry and field.text() != entry.text:
                field.setText(entry.text)
            at_fault = refused and self.drafts.value(key, parameter) is None
            set_tone(field, "bad" if at_fault else "warn" if entry else "")
        self.basis.settle()
        self.basis.follow(self.drafts.value(key, "percent_basis"))
        self._following = False

    def full_height(self) -> int:
        """Return the panel's height with room for a remark of three lines."""
        shown = sum(each.minimumSizeHint().height() for each in (self.note, self.remark) if not each.isHidden())
        return self.minimumSizeHint().height() - shown + 3 * self.fontMetrics().height() + 4

    def reenter_in(self, symbol: str, book: do.Book) -> None:
        """Re-enter for a button elsewhere. If that is refused, this panel comes forward with the reason."""
        try:
            self.drafts.reenter([(symbol, book)])
        except InputError as error:
            self.desk.selection.choose_class(symbol)
            self.show_book(book)
            self.refuse(str(error))

    def start_over(self) -> None:
        self._shown = None
        super().start_over()
        self.show_book("simple")

    def refresh(self) -> None:
        each, protection = self.option_class, self.protection
        self._show_parameters(self._key)
        self.heading.say(f"Risk: {each.symbol}")
        for index, (book, title) in enumerate(BOOKS.items()):
            nearest = each.risk_meters[book].nearest()
            near = nearest is not None and nearest.level >= WARNING_LEVEL
            text = f"{title} {'▲' * near}{'●' * ((each.symbol, book) in self.drafts.pending)}".rstrip()
            if self.books.tabText(index) != text:
                self.books.setTabText(index, text)
        readings = {reading.limit: reading for reading in protection.readings()}
        for limit, meter in self.meters.items():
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
        self.reenter.setText(self.drafts.reentry_label([self._key] * can_reenter))
        self.discard.setEnabled(self._key in self.drafts.pending)
        set_tone(self.reenter, "bad" if can_reenter else "")
        self.market.refresh()
        self.remark.say(*self._remark())
        self.remark.setVisible(bool(self.remark.text()) and not self.note.text())
        self.note.setVisible(bool(self.note.text()))

    def _remark(self) -> tuple[str, str]:
        parameters = self.protection.parameters
        if self.option_class.role(self.view.user) is None:
            return "You are not appointed to this class.", "dim"
        if draft := self.drafts.pending.get(self._key):
            if draft.refusal:
                return f"✕ Not applied. {draft.refusal}", "bad"
            in_force = partial(self.drafts.in_force, self._key)
            old = (f"{TITLES[name].lower()} {spell(name, in_force(name))}" for name in draft.entries)
            return "● Not applied yet." + (f" In force: {', '.join(old)}." if parameters else ""), "warn"
        if self.market.edited:
            return "The market-wide limit is not applied yet.", "warn"
        if self.view.market_limit.out:
            return "Out of every class until reinstated.", "bad"
        if parameters is None:
            return (
                f"Set the period and all four limits before you quote{' strategies' * (self.book == 'complex')}.",
                "warn",
            )
        if cannot_fire(self.protection):
            return CANNOT_FIRE, "warn"
        return "", ""

    def refuse(self, why: str) -> None:
        super().refuse(why)
        self.refresh()

    def _apply(self) -> None:
        key = self._key
        if refused := self.drafts.apply([key]):
            at_fault = (field for name, field in self.fields.items() if self.drafts.value(key, name) is None)
            if field := next(at_fault, None):
                field.setFocus()
            raise InputError(refused[key])
        settle(self.fields.values())
        self.refresh()

    def _discard(self) -> None:
        settle(self.fields.values())
        self.drafts.discard([self._key])

    def _reenter(self) -> None:
        removed = [book for book, protection in self.option_class.risk_meters.items() if protection.removed]
        if not removed and not self.view.market_limit.out:
            raise InputError("Your quotes in this class have not been removed.")
        if removed and self.book not in removed:
            self.show_book(removed[0])
        self.drafts.reenter([self._key])
