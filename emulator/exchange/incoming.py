"""The path of an incoming order: what it can do here, then what becomes of the rest (Rule 714)."""

from emulator.exchange import exposure, ledger, matching, protection, routing
from emulator.exchange.book import Interest
from emulator.exchange.floor import Floor
from emulator.model.events import Converted


def enter(floor: Floor, order: Interest, *, released: bool = False) -> None:
    """Process an order as new. One that the PMM has `released` is not exposed or handed over again."""
    if floor.classes[order.book.symbol].phase != "open":
        ledger.rest(floor, order)
        return
    order.entry_size = order.leaves
    carry_on(floor, order, released=released)


def carry_on(floor: Floor, order: Interest, *, released: bool = False) -> None:
    """The same for an order that is under way. It is judged by its size on entry."""
    book, terms = order.book, order.terms
    if book.exposures:
        exposure.meet(floor, order)
    if order.price is None and order.side == "sell" and order.leaves == order.entry_size and _no_bid(order):
        order.price = floor.classes[book.symbol].ticks.lowest
        floor.emit(Converted(terms.id, book.series, order.price, rule="714(a)"))
    matching.trade_here(floor, order)
    if order.leaves:
        away = matching.marketable_away(order)
        if terms.tif in ("ioc", "fok"):
            ledger.cancel(floor, order, terms.tif, "715")
        elif away is None or released:
            routing.dispose(floor, order, may_hand_over=not released)
        elif not order.is_customer and not terms.expose:
            ledger.cancel(floor, order, "trade_through", "714(a)")
        else:
            exposure.expose(floor, order, away)
    protection.check_limits(floor)


def wait(floor: Floor, order: Interest) -> None:
    """Trading has stopped while the order was off the book."""
    if order.terms.tif in ("ioc", "fok"):
        ledger.cancel(floor, order, order.terms.tif, "715")
    else:
        ledger.rest(floor, order)


def _no_bid(order: Interest) -> bool:
    return order.book.national_best("buy") is None
