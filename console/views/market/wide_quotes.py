"""A quote meets the obligation only if it is two-sided and narrow enough. This module judges that, and says why not."""

from console.views.state.books import SeriesView
from console.views.view import View
from emulator.model.instruments.symbols import parse_series
from emulator.model.measures.quote_widths import RULE, allowed_width, is_over_the_limit
from emulator.model.top import NO_TOP, Top
from emulator.model.units import format_price


def others_width(view: View, book: SeriesView) -> int:
    """Return the width of the others' best market, or zero if it lacks a side."""
    bid, _, ask, _ = book.others_top(view.user)
    return ask - bid if bid and ask else 0


def is_in_the_money(view: View, book: SeriesView) -> bool:
    stock = view.classes[book.symbol].stock
    return stock is not None and parse_series(book.series).intrinsic(stock) > 0


def width_fault(view: View, series: str, quote: Top | None = None, *, opening: bool | None = None) -> str:
    """Say how a quote is too wide, or nothing if it is not. By default it is the user's, under the limit in force."""
    book = view.series[series]
    bid, _, ask, _ = quote or book.quotes.get(view.user, NO_TOP)
    opening = view.classes[book.symbol].phase != "open" if opening is None else opening
    if not (bid and ask and is_over_the_limit(bid, ask, opening)):
        return ""
    allowed, when = allowed_width(bid, opening), " at the opening" * opening
    if is_in_the_money(view, book) and (others := others_width(view, book)) > allowed:
        allowed, when = others, ", as the others quote"
    if ask - bid <= allowed:
        return ""
    return f"{format_price(ask - bid)} wide; {format_price(allowed)} allowed{when} [{RULE}]"
