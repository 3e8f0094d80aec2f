"""This module finds the user's quotes that do not follow the market, and those that the market has left behind."""

from typing import NamedTuple

from console.views.state.books import SeriesView
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.units import SECOND, format_price

_FEW = 20  # Quotes. More are judged again only when the stock, the quotes or the clock's second changes.
_FAR = 4  # Increments, or a tenth of the value if that is more.


class Standing(NamedTuple):
    fixed: list[str]
    """In these series the user's quote stays where it is, whatever the market does."""
    left_behind: list[str]
    """In these series the market has moved through the fixed quote, or away from it."""


def is_following(each: ClassView) -> bool:
    """Say whether the auto-quoter's quotes follow the market."""
    return each.auto_quoting and each.pricing.frozen is None


def standing(view: View, each: ClassView) -> Standing:
    """Find the class's fixed quotes. This costs nothing in a class that is wholly auto-quoted, or not quoted."""
    following, quoted = is_following(each), each.risk_meters["simple"].quoted
    candidates = each.typed if following else each.series
    if not quoted or not candidates:
        return Standing([], [])
    key = (view.now // SECOND, each.stock, quoted, following) if each.simulated else view.seq
    if len(candidates) <= _FEW or key not in each.judged:
        fixed = sorted(series for series in candidates if view.user in view.series[series].quotes)
        each.judged = {key: (fixed, [series for series in fixed if _has_moved_off(view, each, view.series[series])])}
    return Standing(*each.judged[key])


def is_fixed(view: View, book: SeriesView) -> bool:
    return view.user in book.quotes and (book.typed or not is_following(view.classes[book.symbol]))


def why_left_behind(view: View, book: SeriesView) -> str:
    """Say how the market has left the user's quote in the series behind, or nothing if it has not."""
    if not (is_fixed(view, book) and _has_moved_off(view, view.classes[book.symbol], book)):
        return ""
    worth, then = book.worth(view.user) or 0, book.priced_at or 0
    if worth == then:
        return f"Your quote does not follow the market, whose value is {format_price(worth)}."
    return f"The market's value has moved from {format_price(then)} to {format_price(worth)}, and your quote has not."


def _has_moved_off(view: View, each: ClassView, book: SeriesView) -> bool:
    """Say whether the value has gone through the bid or the ask, or far from a one-sided quote. A price that was typed
    through the value was meant, until the value moves further against it."""
    worth, then, (bid, _, ask, _) = book.worth(view.user), book.priced_at, book.quotes[view.user]
    if worth is None or then is None:
        return False
    if bid is not None and worth < bid:
        return worth < then or not book.typed
    if ask is not None and worth > ask:
        return worth > then or not book.typed
    away = worth - then if ask is None else then - worth if bid is None else 0
    return away > max(_FAR * each.ticks.increment(worth), then // 10)
