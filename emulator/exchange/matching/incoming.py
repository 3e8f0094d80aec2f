"""An incoming order trades here as far as it can. Its balance rests, is exposed, routed or cancelled (Rule 714)."""

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import auction_guard, continuous, exposure, routing
from emulator.model.events import Converted


def enter(state: ExchangeState, order: Interest, *, released: bool = False, under_way: bool = False) -> None:
    """Process an order as new.

    An order that the PMM has `released` is not exposed or handed over again. One that is `under_way`, back from being
    directed, is judged by its size on entry.
    """
    book, terms = order.book, order.order
    assert terms is not None
    if state.classes[book.symbol].phase != "open":
        ledger.rest(state, order)
        return
    if not under_way:
        order.entry_size = order.leaves
    plain = terms.tif == "day" and not (order.parent or state.filled_makers)
    if plain and order.price and book.would_only_rest(order.side, order.price):
        ledger.rest(state, order)
        return
    if book.exposures:
        exposure.meet(state, order)
    is_market_sell = order.price is None and order.side == "sell"
    if is_market_sell and order.leaves == order.entry_size and book.national_best("buy") is None:
        order.price = state.classes[book.symbol].ticks.lowest
        state.emit(Converted(terms.id, book.series, order.price, rule="714(a)"))
    continuous.trade_here(state, order)
    if order.leaves:
        away = continuous.marketable_away(order)
        if terms.tif in ("ioc", "fok"):
            ledger.cancel(state, order, terms.tif, "715")
        elif away is None and order.price is not None:
            auction_guard.rest(state, order)
        elif away is None or released:
            routing.dispose(state, order, may_hand_over=not released)
        elif not order.is_customer and not terms.expose:
            ledger.cancel(state, order, "trade_through", "714(a)")
        else:
            exposure.expose(state, order, away)
    if state.filled_makers:
        quote_removal.check_limits(state)


def wait(state: ExchangeState, order: Interest) -> None:
    """Rest an order that was off the book when trading stopped, or cancel it if it is IOC or FOK."""
    if order.terms.tif in ("ioc", "fok"):
        ledger.cancel(state, order, order.terms.tif, "715")
    else:
        ledger.rest(state, order)
