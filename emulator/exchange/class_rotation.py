"""Rotating a whole class: every series opens at once, or nothing changes."""

from emulator.exchange import complex_book, incoming, ledger, protection, rotation, routing
from emulator.exchange.book import Interest, SeriesBook
from emulator.exchange.floor import Floor, OptionClass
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


def imbalances(floor: Floor, option_class: OptionClass) -> list[Imbalance]:
    return _imbalances(_doubtful(floor, option_class))


def _doubtful(floor: Floor, option_class: OptionClass) -> dict[str, list[Event]]:
    """The rotations of the series that could keep the class shut."""
    books = filter(rotation.could_block, option_class.books.values())
    return {book.series: rotation.work_out(floor, book) for book in books}


def _imbalances(rotations: dict[str, list[Event]]) -> list[Imbalance]:
    return [events[-1] for events in rotations.values() if isinstance(events[-1], Imbalance)]


def rotate(floor: Floor, option_class: OptionClass, by: Starter) -> None:
    """Run the rotation. After the close it trades, but the class does not open."""
    floor.emit(RotationStarted(option_class.symbol, by, rule=_RULES[by]))
    worked_out = _doubtful(floor, option_class)
    option_class.imbalanced = [floor.emit(imbalance).series for imbalance in _imbalances(worked_out)]
    if option_class.imbalanced:
        return
    with_orders = {order.book.series for order in floor.orders_in(option_class)}
    for series, book in option_class.books.items():
        if series in worked_out:
            _apply(floor, book, worked_out[series])
        else:
            _apply(
                floor, book, rotation.work_out(floor, book) if series in with_orders else rotation.quotes_alone(book)
            )
        if option_class.backups or series in with_orders:
            floor.touched[series] = book
    option_class.openings += 1
    option_class.rapid_due = None
    if option_class.phase != "closed":
        option_class.phase = "open"
        floor.emit(ClassOpened(option_class.symbol, rule="701.01(f)"))
    protection.check_limits(floor)

    # An all-or-none market order sat out, and has no price to rest at in an open book.
    waiting = [order for order in floor.orders_in(option_class) if order.place == "withheld" or _is_unpriced(order)]
    for order in waiting:
        ledger.lift(floor, order)
    for order in sorted(waiting, key=lambda order: order.arrival):
        incoming.enter(floor, order)
    if option_class.phase == "open":
        complex_book.admit_waiting(floor, option_class)


def _is_unpriced(order: Interest) -> bool:
    return order.place == "book" and order.price is None and not order.book.legs


def _apply(floor: Floor, book: SeriesBook, events: list[Event]) -> None:
    for event in events:
        match event:
            case SeriesOpened():
                ledger.refill_reserves(floor)
                floor.emit(event)
                book.published = (event.bid, event.bid_size, event.ask, event.ask_size)
            case Trade():
                buy = floor.orders[event.buy_id] if event.buy_id else book.quotes[event.buyer]["buy"]
                sell = floor.orders[event.sell_id] if event.sell_id else book.quotes[event.seller]["sell"]
                ledger.record_trade(floor, event, buy, sell)
            case HandedToPmm():
                routing.record_handing(floor, floor.orders[event.id], event)
            case Cancelled():
                ledger.cancel(floor, floor.orders[event.id], event.reason, event.rule)
            case Withheld():
                order = floor.orders[floor.emit(event).id]
                ledger.lift(floor, order)
                order.place = "withheld"
            case Converted():
                book.asks.reprice(floor.orders[floor.emit(event).id], event.price)
            case _:
                floor.emit(event)
