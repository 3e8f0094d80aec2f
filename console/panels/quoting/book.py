"""The Book panel shows the selected series' depth, the user's own size in it, and each away exchange's quote."""

from itertools import zip_longest

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.views import figures
from console.views.state.books import LEGGING, BookView, DepthLevel
from console.widgets.cells import BLANK, Cell, Column, count, text_column
from console.widgets.controls import Line, column, row
from console.widgets.tables.table import Table
from emulator.model.instruments.symbols import series_name

DepthRow = tuple[str, int, DepthLevel | None, DepthLevel | None]
_SIZE_HELP = "The displayed size. Point at it to see whose it is. L marks a price with a legging order (715(k))."
COLUMNS = (
    text_column("where", "At", "This exchange, or an away one.", "AWX0"),
    Column("own_bid", "You", "How much of the size is yours.", "000"),
    Column("bid_size", "Size", _SIZE_HELP, "L 000"),
    Column("bid", "Bid", "MKT is a market order that waits for the rotation.", "000.00"),
    Column("ask", "Ask", "MKT is a market order that waits for the rotation.", "000.00"),
    Column("ask_size", "Size", _SIZE_HELP, "L 000"),
    Column("own_ask", "You", "How much of the size is yours.", "000"),
)


def depth_rows(book: BookView, user: str) -> list[DepthRow]:
    pairs = zip_longest(book.depth("buy", user), book.depth("sell", user))
    return [("", number, bid, ask) for number, (bid, ask) in enumerate(pairs)]


def depth_cells(entry: DepthRow) -> list[Cell]:
    venue, number, bid, ask = entry

    def half(level: DepthLevel | None) -> list[Cell]:
        if level is None:
            return [BLANK] * 3
        whose, tone = "\n".join(level.parties[:20]), "dim" if venue else level.side
        mark = "L " if any(party.startswith(LEGGING) for party in level.parties) else ""
        size = Cell(f"{mark}{level.size:,}", "dim" if venue else "", level.size, whose)
        return [count(level.own, "accent"), size, Cell(figures.price(level.price) or "MKT", tone, level.price, whose)]

    return [Cell(venue or ("" if number else "Here"), "dim"), *half(bid), *half(ask)[::-1]]


def depth_table(name: str, title: str, empty: str) -> Table[DepthRow]:
    return Table(name, title, COLUMNS, lambda entry: entry[:2], depth_cells, empty)


class BookPanel(Panel):
    name, title, keys = "book", "Book", "Ctrl+4"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.heading = Line(strong=True, name="book_heading")
        self.table = depth_table("book", "Book depth", "Bids and offers in the selected series appear here.")
        self.setLayout(column(row(self.heading, margin=2), self.table))
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        series, rows = self.desk.selection.series, []
        self.heading.say(f"Book: {series_name(series)}" if series else "Book")
        if series is not None:
            book = self.view.series[series]
            rows = depth_rows(book, self.view.user)
            for venue, (bid, bid_size, ask, ask_size) in sorted(book.away.items()):
                if bid or ask:
                    buy = DepthLevel("buy", bid, bid_size, 0, []) if bid else None
                    rows.append((venue, 0, buy, DepthLevel("sell", ask, ask_size, 0, []) if ask else None))
        self.table.show_rows(rows)
