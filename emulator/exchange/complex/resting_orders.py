"""When a complex book or a leg changes, resting orders are tried against each other and then against the legs."""

from emulator.exchange.complex import complex_matching
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import legging
from emulator.model.units import OPPOSITE, SIDES, Side, reaches


def try_again(state: ExchangeState, book: SeriesBook) -> None:
    _uncross(state, book)
    quote_removal.check_limits(state)
    if len(book.legs) > state.classes[book.symbol].settings.legging_max_legs:
        return
    for side in SIDES:
        resting = book.sides[side]
        for price in [level.price for level in resting.ladder()]:
            if not _reaches_the_legs(state, book, side, price):
                break
            for order in legging.in_line(state, book, resting.levels.get(price, ())):
                if order.role == "order":
                    _take_the_legs(state, order)


def _uncross(state: ExchangeState, book: SeriesBook) -> None:
    method = state.classes[book.symbol].settings.complex_priority
    while (bids := book.bids.first) and (asks := book.asks.first) and bids.price >= asks.price:
        if not complex_matching.uncross(state, bids, asks, method):
            return


def _take_the_legs(state: ExchangeState, order: Interest) -> None:
    """Trade a resting order with the legs. If that moves them so that the book can uncross, uncrossing comes first."""
    while order.place == "book":
        levels = order.book.sides[OPPOSITE[order.side]].ladder()
        planned = complex_matching.plan(state, order, levels, None, order.price, legs=True)
        if not planned.steps:
            break
        complex_matching.execute(state, order, planned)
        _uncross(state, order.book)
    quote_removal.check_limits(state)


def _reaches_the_legs(state: ExchangeState, book: SeriesBook, side: Side, price: int) -> bool:
    """Return whether the price reaches the legs' net price. This quick test rules out most books."""
    implied = 0
    for series, weight in book.legs:
        best, _ = state.books[series].sides[OPPOSITE[legging.leg_side(side, weight)]].best()
        if best is None:
            return False
        implied += weight * best
    return reaches(side, price, implied)
