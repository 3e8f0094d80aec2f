"""This module holds and triggers stop and stop-limit orders (Rule 715)."""

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState, OptionClass
from emulator.exchange.core.unseen import Stops
from emulator.exchange.matching import incoming
from emulator.model.events import StopTriggered


def hold(state: ExchangeState, order: Interest, stop: int) -> None:
    book, order.place = order.book, "stop"
    book.stops = book.stops or Stops()
    book.stops.add(order.terms.id, order.side, stop, order.arrival)
    state.touched[book.series] = book


def trigger(state: ExchangeState, option_class: OptionClass, book: SeriesBook) -> None:
    """A buy stop triggers on our bid, or a trade, at or above its stop. In a limit state stops wait."""
    if option_class.limit_state or not (stops := book.stops):
        return
    reached = [state.orders[each] for side in stops.queues for each in stops.reached(side, book.best_price(side))]
    triggered = sorted(reached, key=lambda stop: stop.arrival)
    stops.trades.clear()
    for stop in triggered:
        ledger.lift(state, stop)
    for stop in triggered:
        state.emit(StopTriggered(stop.terms.id, rule="715"))
        incoming.enter(state, stop)
