"""The option chain's columns, and the user's choice among them."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction, QFont
from PySide6.QtWidgets import QMenu, QPushButton

from console.desk.user.profile import Profile
from console.widgets.cells import Column
from console.widgets.controls import named
from console.widgets.tables.column_widths import PADDING, widths_in

OPTIONAL = {
    "exchange": "Exchange bid and ask", "theo": "Theoretical value", "position": "Position", "delta": "Delta",
    "iv": "Implied volatility", "away": "Away bid and ask", "sizes": "Exchange sizes", "last": "Last trade",
    "volume": "Volume",
}  # fmt: skip
"""The fields that can be left out, the most wanted first."""
_EXTRAS = ("sizes", "last", "volume")
_EDITING = " Type to change it, Enter to send, Delete to withdraw that side."
_BOTH = " Typing 1.05/1.15 sets both prices."
_MARKS = " ▲ improves the away market, = locks it, ✕ crosses it."


def field_of(column_id: str) -> str:
    """`bid` for `call_bid`; empty for the strike."""
    return column_id.partition("_")[2]


def quote_columns(longest_price: str, more_help: str) -> list[Column]:
    return [
        Column("bid_size", "Size", f"The size of your bid.{_EDITING}", "000", editable=True),
        Column("bid", "Bid", f"Your bid.{_EDITING}{_BOTH}{more_help}", longest_price, editable=True),
        Column("ask", "Ask", f"Your offer.{_EDITING}{_BOTH}{more_help}", longest_price, editable=True),
        Column("ask_size", "Size", f"The size of your offer.{_EDITING}", "000", editable=True),
    ]


def columns(longest_price: str, longest_strike: str) -> list[Column]:
    price, pair = longest_price, f"{longest_price} {longest_price}"
    market = [
        Column("position", "Pos", "Your position in contracts.", "+000"),
        Column("volume", "Volume", "The contracts traded on this exchange today.", "0,000"),
        Column("last", "Last", "The price of today's last trade on this exchange.", price),
        Column("iv", "IV", "The volatility that the middle of the NBBO implies, in percent.", "00.0"),
        Column("delta", "Delta", "By your curve: the shares that one contract stands for.", "-100"),
        Column("theo", "Theo", "The value by your volatility curve. Without a curve, the middle of the NBBO.", price),
        Column("away", "Away", "The best bid and offer on other exchanges.", pair),
        Column("sizes", "Sizes", "The contracts at the best bid and at the best offer here.", "000 000"),
        Column("exchange", "Exchange", "The best bid and offer here, yours included. Blue is yours.", pair),
        Column("note", "Note", "Before the open: the contracts and the price at which the series would open now. After "
               "it: your fills, your typed and adjusted quotes, and who stands in for the PMM.", f"000 @ {price}+",
               "centre"),
    ]  # fmt: skip
    quote = quote_columns(f"▲ {price}", _MARKS)

    def of(right: str, group: str, some: list[Column]) -> list[Column]:
        ruled = {"away", "sizes", "exchange", "note", "bid_size" if right == "call" else "theo"}
        return [column._replace(id=f"{right}_{column.id}", group=group, ruled=column.id in ruled) for column in some]

    return [
        *of("call", "Calls", market),
        *of("call", "Your call quote", quote),
        Column("strike", "Strike", "The strike. ▸ marks the one nearest the stock.", f"▸ {longest_strike}", "centre"),
        *of("put", "Your put quote", quote),
        *of("put", "Puts", market[::-1]),
    ]


def fields_that_fit(all_columns: Sequence[Column], font: QFont, room: int, *, away_first: bool) -> frozenset[str]:
    """A table makes its type up to two pixels smaller to fit. The extras are worth only one of them."""
    shown: set[str] = set()
    for field in sorted(OPTIONAL, key=lambda name: not (away_first and name == "away")):
        smaller = QFont(font)
        smaller.setPixelSize(max(1, font.pixelSize() - (1 if field in _EXTRAS else 2)))
        widths, hidden = widths_in(smaller), OPTIONAL.keys() - shown - {field}
        kept = (each for each in all_columns if field_of(each.id) not in hidden)
        if shown and sum(max(widths[each.sample], widths[each.title]) + 2 * PADDING for each in kept) > room:
            break
        shown.add(field)
    return frozenset(shown)


class ColumnChooser(QPushButton):
    """The choice is kept with the user's preferences."""

    def __init__(self, profile: Profile, shown: Callable[[], frozenset[str]], changed: Callable[[], object]) -> None:
        super().__init__("Columns")
        named(self, "chain_choose_columns", "Columns", "Choose the chain's columns.")
        self._profile, self._shown, self._changed = profile, shown, changed
        self.entries = named(QMenu(self), "chain_columns_menu", "The chain's columns")
        self._automatic = self._entry("automatic", "As many as fit", self._switch_automatic)
        self.entries.addSeparator()
        self._fields = {name: self._entry(name, text, partial(self._switch, name)) for name, text in OPTIONAL.items()}
        self.entries.aboutToShow.connect(self._tick)
        self.clicked.connect(self.drop_down)

    def drop_down(self) -> None:
        self.entries.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _entry(self, name: str, text: str, act: Callable[[], object]) -> QAction:
        entry = self.entries.addAction(text)
        entry.setObjectName(f"chain_column_{name}")
        entry.setCheckable(True)
        entry.triggered.connect(lambda: act())
        return entry

    def _tick(self) -> None:
        self._automatic.setChecked(self._profile.preferences.chain_columns is None)
        for name, entry in self._fields.items():
            entry.setChecked(name in self._shown())

    def _switch_automatic(self) -> None:
        self._keep(sorted(self._shown()) if self._profile.preferences.chain_columns is None else None)

    def _switch(self, field: str) -> None:
        self._keep(sorted(self._shown() ^ {field}))

    def _keep(self, fields: list[str] | None) -> None:
        self._profile.preferences.chain_columns = fields
        self._profile.save()
        self._changed()
