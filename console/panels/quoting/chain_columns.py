"""Each of the option chain's columns is declared here, once. To add one, add a record to `_MARKET`."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from PySide6.QtGui import QFont

from console.panels.base.theo_cell import value_cell
from console.panels.quoting import chain_cells as cells
from console.panels.quoting.chain_cells import SeriesNow
from console.views import figures
from console.views.market.guard_status import stale_note
from console.widgets.cells import BLANK, Cell, Column, count
from console.widgets.tables.column_widths import shrunk

T = TypeVar("T")


class ChainField(NamedTuple):
    """A field is a column that the chain shows twice, for calls and for puts.

    `draw` is given what `read` returns and nothing else, and a cell is drawn again whenever that changes. So a cell
    cannot go stale, as long as `read` returns plain values and not live objects.
    """

    column: Column
    """In its sample, `{price}` stands for the longest price of the expiry."""
    read: Callable[[SeriesNow], tuple[Any, ...]]
    draw: Callable[..., Cell]
    optional: tuple[int, str] | None = None
    """A field that can be left out has a rank, with 1 the last to go, and a name in the Columns menu."""
    extra: bool = False
    """An extra is blank while it is left out, and the type is made only one pixel smaller to fit it in."""
    flashes: bool = False
    """The cell lights up for a moment when its price changes."""


_EDITING = " Type to change it, Enter to send, Delete to withdraw that side."
_BOTH = " Typing 1.05/1.15 sets both prices."
_MARKS = " ▲ improves the away market, = locks it, ✕ crosses it."


def field_of(column_id: str) -> str:
    """Return the field in a column's id, such as `bid` for `call_bid`. The strike has none."""
    return column_id.partition("_")[2]


def quote_columns(longest_price: str, more_help: str) -> list[Column]:
    return [
        Column("bid_size", "Size", f"The size of your bid.{_EDITING}", "000", editable=True),
        Column("bid", "Bid", f"Your bid.{_EDITING}{_BOTH}{more_help}", longest_price, editable=True),
        Column("ask", "Ask", f"Your offer.{_EDITING}{_BOTH}{more_help}", longest_price, editable=True),
        Column("ask_size", "Size", f"The size of your offer.{_EDITING}", "000", editable=True),
    ]


_PAIR = "{price} {price}"
_MARKET = (
    ChainField(
        Column("position", "Pos", "Your position in contracts.", "+000"),
        lambda now: (now.position,),
        lambda held: Cell(f"{held:+,}", "buy" if held > 0 else "sell", held) if held else BLANK,
        optional=(3, "Position"),
    ),
    ChainField(
        Column("volume", "Volume", "The contracts traded on this exchange today.", "0,000"),
        lambda now: (now.book.volume, "dim"), count, optional=(9, "Volume"), extra=True,
    ),
    ChainField(
        Column("last", "Last", "The price of today's last trade on this exchange.", "{price}"),
        lambda now: (now.book.last, now.book.volume),
        lambda last, volume: Cell(figures.price(last), "", last) if volume else BLANK,
        optional=(8, "Last trade"), extra=True, flashes=True,
    ),
    ChainField(
        Column("iv", "IV", "The volatility that the middle of the NBBO implies, in percent.", "00.0"),
        lambda now: (now.volatility,),
        lambda volatility: BLANK if volatility is None else Cell(f"{100 * volatility:.1f}", "dim", volatility),
        optional=(5, "Implied volatility"),
    ),
    ChainField(
        Column("delta", "Delta", "By your curve: the shares that one contract stands for.", "-100"),
        lambda now: (now.delta,),
        lambda delta: BLANK if delta is None else Cell(str(round(100 * delta)), "dim", delta),
        optional=(4, "Delta"),
    ),
    ChainField(
        Column("theo", "Theo", "The value by your volatility curve. Without a curve, the middle of the NBBO.",
               "{price}"),
        lambda now: (now.theo, stale_note(now.view, now.option_class)), value_cell,
        optional=(2, "Theoretical value"),
    ),
    ChainField(
        Column("away", "Away", "The best bid and offer on other exchanges.", _PAIR, ruled=True),
        lambda now: (now.away, "dim"), cells.pair_cell, optional=(6, "Away bid and ask"), flashes=True,
    ),
    ChainField(
        Column("sizes", "Sizes", "The contracts at the best bid and at the best offer here.", "000 000", ruled=True),
        lambda now: (now.top,), cells.sizes_cell, optional=(7, "Exchange sizes"), extra=True,
    ),
    ChainField(
        Column("exchange", "Exchange", "The best bid and offer here, yours included. Blue is yours.", _PAIR,
               ruled=True),
        lambda now: (now.top, now.own), cells.exchange_cell, optional=(1, "Exchange bid and ask"), flashes=True,
    ),
    ChainField(
        Column("note", "Note", "Before the open: the contracts and the price at which the series would open now. After "
               "it: your fills, your typed and adjusted quotes, and who stands in for the PMM.", "000 @ {price}+",
               "centre", ruled=True),
        lambda now: (now.leg_weight, now.rotation, now.marks), cells.note_cell,
    ),
)  # fmt: skip
_BID_SIZE, _BID, _ASK, _ASK_SIZE = quote_columns("▲ {price}", _MARKS)
FIELDS = (
    *_MARKET,
    ChainField(_BID_SIZE, lambda now: (now.own.bid_size, now.marks), cells.own_size_cell),
    ChainField(_BID, lambda now: (now.own.bid, "buy", now.away, now.marks), cells.own_price_cell, flashes=True),
    ChainField(_ASK, lambda now: (now.own.ask, "sell", now.away, now.marks), cells.own_price_cell, flashes=True),
    ChainField(_ASK_SIZE, lambda now: (now.own.ask_size, now.marks), cells.own_size_cell),
)
OPTIONAL = {
    name: text for (_, text), name in sorted((each.optional, each.column.id) for each in FIELDS if each.optional)
}
"""This names the fields that can be left out, the most wanted first."""
EXTRAS = frozenset(each.column.id for each in FIELDS if each.extra)


def across(call: Sequence[T], strike: T, put: Sequence[T]) -> list[T]:
    """Lay out a row from two halves in the order of `FIELDS`. The puts' market mirrors the calls'."""
    return [*call, strike, *put[len(_MARKET) :], *put[len(_MARKET) - 1 :: -1]]


def columns(longest_price: str, longest_strike: str) -> list[Column]:
    def half(right: str, also_ruled: str) -> list[Column]:
        return [
            column._replace(
                id=f"{right}_{column.id}",
                sample=column.sample.format(price=longest_price),
                group=f"Your {right} quote" if column.editable else f"{right.title()}s",
                ruled=column.ruled or column.id == also_ruled,
            )
            for column, *_ in FIELDS
        ]

    help_text = "The strike. ▸ marks the one nearest the stock."
    strike = Column("strike", "Strike", help_text, f"▸ {longest_strike}", "centre")
    return across(half("call", "bid_size"), strike, half("put", "theo"))


def fields_that_fit(all_columns: Sequence[Column], font: QFont, room: int, *, away_first: bool) -> frozenset[str]:
    """Return the optional fields that there is room for, in type that is up to two pixels smaller than the font."""
    needs = {1: Counter[str](), 2: Counter[str]()}  # By how many pixels smaller the type is, and then by field.
    for pixels, need in needs.items():
        widths = shrunk(font, pixels)
        for each in all_columns:
            need[field_of(each.id)] += widths.needed_by(each)
    shown: set[str] = set()
    for field in sorted(OPTIONAL, key=lambda name: not (away_first and name == "away")):
        need, hidden = needs[1 if field in EXTRAS else 2], OPTIONAL.keys() - shown - {field}
        if shown and need.total() - sum(need[name] for name in hidden) > room:
            break
        shown.add(field)
    return frozenset(shown)
