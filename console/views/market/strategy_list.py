"""These functions choose the strategies that are worth listing, and find the resting order that is best to take."""

from typing import NamedTuple

from console.views.state.books import BookView
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.top import NO_TOP
from emulator.model.units import SIGN, Side


class Resting(NamedTuple):
    """This is the best of other members' resting orders on one side, with all that they show at its price."""

    side: Side
    price: int
    qty: int
    edge: int | None
    """Taking the other side gains this many cents a unit over the user's theoretical value."""


def listed(view: View, each: ClassView) -> list[str]:
    """List strategies with a resting order, then the user's quote, pin or position, and then only others' quotes."""
    books, held = view.strategies.books.get(each.symbol, {}), view.strategies.positions.get(each.symbol, {})
    # A pulled quote stays listed so that it can be typed again, until the auto-quoter has chosen afresh.
    requoted = each.auto_quote is not None and each.auto_quote.strategies and each.risk_meters["complex"].quoted
    resting = [key for key, book in books.items() if book.resting]
    pinned = filter(each.lists, each.pinned)
    own = [
        key
        for key, book in books.items()
        if view.user in book.quotes or book.typed or (book.pulled != NO_TOP and not requoted)
    ]
    return list(dict.fromkeys([*resting, *own, *pinned, *held, *(key for key, book in books.items() if book.quotes)]))


def best_resting(book: BookView, user: str, theo: int | None) -> Resting | None:
    """Return the others' resting orders at the price with the most edge. A missing value counts as zero."""
    shown: dict[tuple[Side, int], int] = {}
    for order in book.resting.values():
        if order.member != user and order.shown and order.price is not None:
            shown[order.side, order.price] = shown.get((order.side, order.price), 0) + order.shown
    if not shown:
        return None
    side, price = max(shown, key=lambda level: SIGN[level[0]] * (level[1] - (theo or 0)))
    return Resting(side, price, shown[side, price], None if theo is None else SIGN[side] * (price - theo))
