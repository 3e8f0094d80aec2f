"""The class board: why each class is not open, whether the user is in it, and how near a removal."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QAbstractItemView

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.views import figures
from console.views.market.class_status import Status, class_status, quote_status
from console.views.market.guard_status import feed_age, guard_note, stale_note
from console.views.market.rotation_steps import cure
from console.views.state.classes import ClassView
from console.views.state.risk_meters import WARNING_LEVEL, RiskMeter
from console.views.view import View
from console.widgets.cells import BLANK, CLASS, Cell, Column, text_column
from console.widgets.controls import Label, column, row
from console.widgets.table import Table
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.sentences import imbalance_cause

COLUMNS = (
    CLASS,
    text_column("role", "You", "Your appointment: Primary or Competitive Market Maker.", "CMM"),
    Column("stock", "Stock", "The underlying's last price on your feed.", "0000.00"),
    text_column("state", "State", "Whether the class is trading.", "IMBALANCE"),
    text_column(
        "why", "Why", "What holds the class or your quotes back, or how it opened.", "The stock has yet to open", 1
    ),
    Column("rotate", "Open", "Ask for the opening rotation (701(b)(2)(i)).", " Rotate 9", "centre"),
    Column("auto", "Auto", "Auto-open: rotate as soon as the stock is open and you are quoting.", "", "centre"),
    text_column("quotes", "Quotes", "Your single-series quotes, and the share of series that they cover.", "REMOVED"),
    text_column(
        "risk", "Nearest limit", "The risk limit that you are closest to. It warns from 80%.", "▲ percent 100% "
    ),
    text_column("complex", "Complex", "Your complex quotes, and how near they are to their own limits.", "▲ Live 100%"),
    Column(
        "pull",
        "",
        "Pull your quotes in the class, re-enter after a removal, or resume after a guard.",
        " Re-enter",
        "centre",
    ),
)


def limit_cell(protection: RiskMeter) -> Cell:
    nearest = protection.nearest()
    if nearest is None:
        return BLANK
    tone = "bad" if protection.removed else "warn" if nearest.level >= WARNING_LEVEL else ""
    text = f"{'▲ ' if tone else ''}{nearest.limit} {int(100 * nearest.level)}%" if nearest.level >= 0.01 else "0%"
    return Cell(text, tone, nearest.level, shape="meter")


def _complex_cell(status: Status, protection: RiskMeter) -> Cell:
    if status.word != "Live" or (nearest := protection.nearest()) is None:
        return Cell(status.word, status.tone, tip=status.why)
    near, share = nearest.level >= WARNING_LEVEL, int(100 * nearest.level)
    text, tip = f"{'▲ ' * near}Live{f' {share}%' if share else ''}", f"{status.why} Nearest limit: {nearest.limit}."
    return Cell(text, "warn" if near else "good", nearest.level, tip, shape="meter")


def _why_cell(view: View, each: ClassView, state: Status) -> Cell:
    """A guard's news takes the place of how the class opened. Only a rotation's trouble comes before it."""
    age = feed_age(view, each)
    news = [text for text in (age and f"Price stale for {age}.", guard_note(view, each)) if text]
    if news and state.tone == "good":
        text = " ".join(news)
    else:
        text = " ".join([*news, state.why] if state.word == "Waiting" else [state.why, *news])
    tip = f"{text} {cure(each.imbalances[0])}" if state.word == "IMBALANCE" else text
    return Cell(text, "dim" if state.tone in ("good", "dim") and not news else "", tip=tip)


def pulls(user: str, each: ClassView) -> list[do.PullQuotes]:
    """One for each book in which the user has quotes, or the auto-quoter could send some, now or on resuming."""
    automatic = {
        "simple": each.auto_quoting or each.pricing.stopped is not None,
        "complex": each.auto_quote is not None and each.auto_quote.strategies,
    }
    books = [book for book, protection in each.risk_meters.items() if protection.quoted or automatic[book]]
    return [do.PullQuotes(user, each.symbol, book) for book in books if each.role(user)]


class Board(Panel):
    name, title, keys, menu = "board", "Classes", "Ctrl+1", "Quotes"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._picked: list[str] = []
        """The selected classes, in the order in which they were chosen."""
        self.table = Table("board", "Class board", COLUMNS, lambda each: each.symbol, self._cells, "No classes.")
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.selectionModel().selectionChanged.connect(self._note_order)
        self.table.chosen.connect(self._chosen)
        self.table.pushed.connect(self._pushed)
        rotate = self.button(
            "rotate", "Rotate selected", "Rotate the selected classes, in the order chosen", "F7", self._rotate_picked
        )
        self.action("auto_open", "Switch auto-open", "Shift+F7", lambda: self._switch_auto_open(self.option_class))
        self.action("pull_class", "Pull quotes in this class", "Shift+F12", lambda: self._pull(self.option_class))
        self.setLayout(column(row(Label(self.title, strong=True), self.note, rotate, margin=1), self.table))
        self.setFocusProxy(self.table)

    def sizeHint(self) -> QSize:
        rows = min(6, max(2, len(self.view.classes)))
        return QSize(900, self.table.height_for(rows) + self.fontMetrics().height() + 12)

    def refresh(self) -> None:
        self.table.show_rows(self.view.classes.values())
        if self.desk.selection.symbol not in self._picked and len(self._picked) < 2:
            self.table.select(self.desk.selection.symbol)

    def _cells(self, each: ClassView) -> list[Cell]:
        view = self.view
        state, quotes, role = class_status(view, each), quote_status(view, each), each.role(view.user)
        protection, rotate, pull = each.risk_meters["simple"], BLANK, BLANK
        if role == "PMM" and each.phase == "waiting":
            turn = (
                f" {self._picked.index(each.symbol) + 1}"
                if len(self._picked) > 1 and each.symbol in self._picked
                else ""
            )
            rotate = Cell(f"Rotate{turn}", "accent" if each.underlying_open else "dim", shape="button")
        if role and not view.market_limit.out and any(one.removed for one in each.risk_meters.values()):
            pull = Cell("Re-enter", "bad", shape="button")
        elif role and each.pricing.stopped:
            pull = Cell("Resume", "warn", shape="button")
        elif any(one.quoted for one in each.risk_meters.values()):
            pull = Cell("Pull", shape="button")
        stale = stale_note(view, each)
        return [
            Cell(each.symbol),
            Cell(role or "–", "dim"),
            Cell(figures.price(each.stock_seen), "bad" if stale else "", each.stock_seen, stale),
            Cell(state.word, state.tone),
            _why_cell(view, each, state),
            rotate,
            Cell("on" if each.auto_open else "off", value=each.auto_open, shape="check") if role == "PMM" else BLANK,
            Cell(quotes.word, quotes.tone, tip=quotes.why),
            limit_cell(protection),
            _complex_cell(quote_status(view, each, "complex"), each.risk_meters["complex"]),
            pull,
        ]

    def _note_order(self) -> None:
        source = self.table.source
        selected = [source.rows[index.row()].symbol for index in self.table.selectionModel().selectedRows()]
        kept = [symbol for symbol in self._picked if symbol in selected]
        self._picked = kept + [symbol for symbol in selected if symbol not in kept]

    def _chosen(self, each: ClassView) -> None:
        self.desk.selection.choose_class(
            each.symbol if each.symbol in self._picked or not self._picked else self._picked[-1]
        )
        self.refresh()

    def _pushed(self, each: ClassView, column_id: str) -> None:
        acts = {"rotate": self._rotate, "auto": self._switch_auto_open, "pull": self._pull_or_reenter}
        self.attempt(lambda: acts[column_id](each))

    def _rotate(self, each: ClassView) -> None:
        self.send(do.Rotate(self.view.user, each.symbol), f"{each.symbol} rotated.")
        if each.imbalances:
            first = each.imbalances[0]
            self.desk.selection.choose_series(first.series)
            raise InputError(f"{each.symbol} stays shut: {imbalance_cause(first, root=False)}. {cure(first)}")

    def _rotate_picked(self) -> None:
        """One class's refusal does not hold up the next."""
        symbols, refusals = list(self._picked) or [self.desk.selection.symbol], []
        for symbol in symbols:
            try:
                self._rotate(self.view.classes[symbol])
            except InputError as error:
                refusals.append(str(error))
        if refusals:
            raise InputError(" ".join(refusals))
        self.note.say(f"Rotated {', then '.join(symbols)}.", "dim")

    def _switch_auto_open(self, each: ClassView) -> None:
        self.send(do.AutoOpen(self.view.user, each.symbol, not each.auto_open))

    def _pull(self, each: ClassView) -> None:
        self.send_all(pulls(self.view.user, each), f"Your {each.symbol} quotes are pulled.")

    def _pull_or_reenter(self, each: ClassView) -> None:
        if removed := [book for book, protection in each.risk_meters.items() if protection.removed]:
            self.send_all([do.Reenter(self.view.user, each.symbol, book) for book in removed])
        elif each.pricing.stopped:
            self.send(do.AutoQuote(self.view.user, each.symbol, True))
        else:
            self._pull(each)
