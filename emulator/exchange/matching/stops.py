"""This module holds and triggers stop and stop-limit orders (Rule 715)."""

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState, OptionClass
from emulator.exchange.matching import incoming
from emulator.model.events import StopTriggered
from emulator.model.units import reaches


def hold(state: ExchangeState, order: Interest) -> None:
    order.place = "stop"
    order.book.stops[order.terms.id] = order
    state.touched[order.book.series] = order.book


def trigger(state: ExchangeState, option_class: OptionClass, book: SeriesBook) -> None:
    """A buy stop triggers on our bid, or a trade, at or above its stop. In a limit state stops wait."""
    if option_class.limit_state:
        return
    triggered = [stop for stop in book.stops.values() if stop.elected or _own_side_reached(stop)]
    for stop in triggered:
        ledger.lift(state, stop)
    for stop in triggered:
        state.emit(StopTriggered(stop.terms.id, rule="715"))
        incoming.enter(state, stop)


def _own_side_reached(stop: Interest) -> bool:
    best, _ = stop.book.sides[stop.side].best()
    return best is not None and stop.terms.stop is not None and reaches(stop.side, best, stop.terms.stop)
