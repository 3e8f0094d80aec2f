"""The Removal panel lists the fills behind the latest quote removal, with the running counts."""

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.views.state.risk_meters import CountedFill, PastRemoval, RiskMeter, counted_fills
from console.widgets.cells import BLANK, SERIES, TIME, Cell, Column, count, text_column
from console.widgets.controls import Line, column, row
from console.widgets.tables.table import Table
from emulator.model import events as ev
from emulator.model.commands import Book
from emulator.model.instruments.strategies import instrument_name
from emulator.model.measures.risk_measures import COUNTS, MEASURES
from emulator.model.sentences import figure, quotes_of, removal_cause
from emulator.model.units import format_price, format_time

COLUMNS = (
    TIME,
    text_column("side", "You", "What your quote did.", "bought"),
    Column("qty", "Qty", "The quoted size that traded.", "000,000"),
    SERIES._replace(help="The series or the strategy.", stretch=2),
    Column("price", "Price", "The trade's price.", "0000.00"),
    text_column(
        "other", "With, or legs", "The other side and its order; for a strategy, its legs.", "WWWW (WWWW#0000)", 3
    ),
    *(Column(limit, f"{MEASURES[limit].title} so far", MEASURES[limit].help, "▲ 000,000") for limit in COUNTS),
    Column("percent", "Percent", f"{MEASURES['percent'].help} It is given for the last fill.", "▲ 000.00"),
)


class Removal(Panel):
    name, title, keys = "removal", "Removal", "Alt+3"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.asked_about: Book = "simple"
        self.picked: PastRemoval | None = None
        """A removal picked from the list of today's is shown in place of the class's latest."""
        self.summary = Line(name="removal_summary")
        empty = "When a risk limit removes your quotes in this class, the fills that caused it appear here."
        self.table = Table(
            "removal", "Fills that caused the removal", COLUMNS, lambda each: each.number, self._cells, empty
        )
        bar = self.table.verticalScrollBar()
        bar.rangeChanged.connect(lambda _, last: bar.setValue(last))  # The last fill is the one that passed the limit.
        self.setLayout(column(row(self.summary, margin=3), self.table))
        self.setFocusProxy(self.table)

    def full_height(self) -> int:
        return self.height() - self.table.height() + self.table.height_for(len(self._latest.removal_fills))

    def ask_about(self, book: Book) -> None:
        self.asked_about, self.picked = book, None

    def show_removal(self, removal: PastRemoval) -> None:
        self.picked = removal
        self.refresh()

    def selection_moved(self) -> None:
        super().selection_moved()
        self.picked = None

    @property
    def _latest(self) -> RiskMeter:
        """Return the removal picked, or else one that stands (in the book asked about first), or else the last."""
        if self.picked is not None and isinstance(self.picked.event, ev.QuotesRemoved):
            return RiskMeter(removal=self.picked.event, removal_fills=self.picked.fills)
        protections = self.option_class.risk_meters
        if protections[self.asked_about].removed:
            return protections[self.asked_about]
        return max(protections.values(), key=lambda each: (each.removed, each.removal.seq if each.removal else 0))

    def refresh(self) -> None:
        if (removal := self._latest.removal) is None:
            self.summary.say(f"No removal in {self.option_class.symbol}.", "dim")
        else:
            when = f"{removal.symbol} {quotes_of(removal.book)} removed at {format_time(removal.at, 3)}"
            self.summary.say(
                f"{when}: {removal_cause(removal)} [{removal.rule}]. Quotes are firm, so the last fill was not undone.",
                "",
            )
        self.table.show_rows(counted_fills(self._latest.removal_fills))

    def _cells(self, counted: CountedFill) -> list[Cell]:
        _, fill, trade, totals = counted
        removal, bought = self._latest.removal, fill.sign > 0
        allowed = dict(zip(removal.limits, removal.allowed, strict=True)) if removal else {}
        return [
            Cell(format_time(fill.at, 3), "dim", fill.at),
            Cell("bought", "buy") if bought else Cell("sold", "sell"),
            count(fill.units),
            Cell(instrument_name(trade.series)),
            Cell(format_price(trade.price), value=trade.price),
            Cell(counted.other),
            *(
                Cell(f"▲ {total:,}", "bad", total) if total > allowed.get(limit, total) else count(total, zero="0")
                for limit, total in zip(totals, map(abs, totals.values()), strict=True)
            ),
            _percent(removal) if removal and fill == self._latest.removal_fills[-1][0] else BLANK,
        ]


def _percent(removal: ev.QuotesRemoved) -> Cell:
    over = "percent" in removal.limits
    return Cell(f"{'▲ ' * over}{figure(removal.percent)}", "bad" if over else "", removal.percent)
