"""When a class rotates, every series opens at once, or nothing changes."""

from emulator.exchange.complex import complex_book
from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState, OptionClass
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import incoming, routing
from emulator.exchange.opening import imbalance, rotation
from emulator.model.events import (
    Cancelled,
    ClassOpened,
    Converted,
    Event,
    HandedToPmm,
    Imbalance,
    RotationStarted,
    SeriesOpened,
    Starter,
    Trade,
    Withheld,
)

_RULES: dict[Starter, str] = {
    "request": "701(b)(2)(i)",
    "auto_open": "701(b)(2)(i)",
    "rapid": "701(b)(2)(ii)",
    "exchange": "701(a)(1)",
}


def imbalances(state: ExchangeState, option_class: OptionClass) -> list[Imbalance]:
    return _imbalances(_possible_imbalances(state, option_class))


def _possible_imbalances(state: ExchangeState, option_class: OptionClass) -> dict[str, list[Event]]:
    """Work out the rotations of the series that could keep the class shut."""
    books = filter(imbalance.is_possible, option_class.books.values())
    return {book.series: rotation.work_out(state, book) for book in books}


def _imbalances(rotations: dict[str, list[Event]]) -> list[Imbalance]:
    return [events[-1] for events in rotations.values() if isinstance(events[-1], Imbalance)]


def rotate(state: ExchangeState, option_class: OptionClass, by: Starter) -> None:
    """Run the rotation. A rotation after the close trades, but does not open the class."""
    state.emit(RotationStarted(option_class.symbol, by, rule=_RULES[by]))
    worked_out = _possible_imbalances(state, option_class)
    option_class.imbalanced = [state.emit(each).series for each in _imbalances(worked_out)]
    if option_class.imbalanced:
        return
    with_orders = {order.book.series for order in state.orders_in(option_class)}
    for series, book in option_class.books.items():
        if series in worked_out:
            _apply(state, book, worked_out[series])
        elif series in with_orders:
            _apply(state, book, rotation.work_out(state, book))
        else:
            _apply(state, book, rotation.quotes_alone(book))
        if option_class.backups or series in with_orders:
            state.touched[series] = book
    option_class.openings += 1
    option_class.rapid_due = None
    if option_class.phase != "closed":
        option_class.phase = "open"
        state.emit(ClassOpened(option_class.symbol, rule="701.01(f)"))
    quote_removal.check_limits(state)

    # An all-or-none market order sat out, and has no price to rest at in an open book.
    waiting = [order for order in state.orders_in(option_class) if order.place == "withheld" or _is_unpriced(order)]
    for order in waiting:
        ledger.lift(state, order)
    for order in sorted(waiting, key=lambda order: order.arrival):
        incoming.enter(state, order)
    if option_class.phase == "open":
        complex_book.admit_waiting(state, option_class)


def _is_unpriced(order: Interest) -> bool:
    return order.place == "book" and order.price is None and not order.book.legs


def _apply(state: ExchangeState, book: SeriesBook, events: list[Event]) -> None:
    for event in events:
        match event:
            case SeriesOpened():
                ledger.refill_reserves(state)
                state.emit(event)
                book.published = (event.bid, event.bid_size, event.ask, event.ask_size)
            case Trade():
                buy = state.orders[event.buy_id] if event.buy_id else book.quotes[event.buyer]["buy"]
                sell = state.orders[event.sell_id] if event.sell_id else book.quotes[event.seller]["sell"]
                ledger.record_trade(state, event, buy, sell)
            case HandedToPmm():
                routing.record_handing(state, state.orders[event.id], event)
            case Cancelled():
                ledger.cancel(state, state.orders[event.id], event.reason, event.rule)
            case Withheld():
                order = state.orders[state.emit(event).id]
                ledger.lift(state, order)
                order.place = "withheld"
            case Converted():
                book.asks.reprice(state.orders[state.emit(event).id], event.price)
            case _:
                state.emit(event)
