"""The complex order book: one for each strategy, found from its legs through an index (Rule 722)."""

from collections.abc import Iterable, Sequence

from emulator.exchange.complex import complex_matching
from emulator.exchange.core import ledger
from emulator.exchange.core.book import BookSide, Interest, Level, SeriesBook
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import legging
from emulator.model.instruments import strategies
from emulator.model.instruments.strategies import Leg
from emulator.model.units import MAX_PRICE, MAX_SIZE, OPPOSITE, SIDES, Side, format_price, reaches

RULE = "722"


def find(state: ExchangeState, legs: Sequence[Leg]) -> tuple[SeriesBook, int]:
    """The strategy's book, and -1 if the legs are written the other way round. A new book is not kept until `keep`."""
    if fault := strategies.fault(legs):
        raise Refusal("bad_strategy", fault, "722(a)")
    symbols = {state.book(leg.series).symbol for leg in legs}
    if len(symbols) > 1:
        raise Refusal("bad_strategy", "All the legs must be in one class.", "722(a)")
    symbol, facing = strategies.identify(legs)
    return state.strategies.get(symbol) or SeriesBook(symbol, symbols.pop(), strategies.weights_of(symbol)), facing


def keep(state: ExchangeState, book: SeriesBook) -> None:
    state.strategies[book.series] = state.touched[book.series] = book
    for series, _ in book.legs:
        state.books[series].strategies[book.series] = book


def check_terms(book: SeriesBook, price: int | None, units: int) -> None:
    if price is not None and abs(price) > MAX_PRICE:
        raise Refusal("bad_price", f"A net price must be within 99,999.99 of zero, not {format_price(price)}.")
    if units * max(abs(weight) for _, weight in book.legs) > MAX_SIZE:
        raise Refusal("bad_size", f"No leg may come to more than {MAX_SIZE:,} contracts.")


def enter(state: ExchangeState, interest: Interest) -> None:
    """Process a complex order, or one side of a complex quote, as new."""
    if state.classes[interest.book.symbol].phase != "open":
        ledger.rest(state, interest)
        return
    interest.entry_size, tif = interest.leaves, interest.order.tif if interest.order else "day"
    planned = _plan(state, interest)
    if tif != "fok" or planned.qty == interest.leaves:
        complex_matching.execute(state, interest, planned)
    if interest.leaves and (tif in ("ioc", "fok") or interest.price is None):
        ledger.cancel(state, interest, tif if tif in ("ioc", "fok") else "no_market", RULE)
    elif interest.leaves:
        ledger.rest(state, interest)
    if interest.role == "order":  # A quote is checked once both its sides have done what they can.
        quote_removal.check_limits(state)


def _plan(state: ExchangeState, interest: Interest) -> complex_matching.Plan:
    book, settings = interest.book, state.classes[interest.book.symbol].settings
    contra, share = book.sides[OPPOSITE[interest.side]], complex_matching.by_class_priority(settings.complex_priority)
    legs = interest.role == "order" and len(book.legs) <= settings.legging_max_legs
    levels = contra.ladder()
    if interest.place == "book":  # Of two that both rest, the earlier sets the price, as it did when the later came.
        levels = (
            Level.of(level.price, (each for each in level if each.arrival < interest.arrival)) for level in levels
        )
    return complex_matching.plan(state, interest, levels, share, interest.price, legs=legs)


def admit_waiting(state: ExchangeState, option_class: OptionClass) -> None:
    """Once the class has opened, what waited on its complex books comes in again, in the order of arrival."""
    books = [book for book in state.strategies.values() if book.symbol == option_class.symbol]
    waiting = [each for book in books for side in book.sides.values() for each in side]
    for interest in waiting:
        ledger.lift(state, interest)
    for interest in sorted(waiting, key=lambda each: each.arrival):
        if interest.leaves:
            enter(state, interest)
            quote_removal.check_limits(state)


def follow(state: ExchangeState, books: Iterable[SeriesBook]) -> None:
    """These strategies, or their legs, have changed: try what rests again, then mend the legging orders."""
    legs: dict[str, SeriesBook] = {}
    for book in sorted(books, key=_longest_waiting):
        if state.classes[book.symbol].phase == "open":
            # Where the book has crossed, the later side goes first, so that the two meet before the legs are tried.
            for side in sorted(SIDES, key=lambda side: -_latest_at_best(book.sides[side])):
                _try_again(state, book, side)
        listed = [state.books[series] for series, _ in book.legs if series in state.books]
        legs.update((leg.series, leg) for leg in listed)
        if not (book.auction or any(side.levels or side.unpriced for side in book.sides.values())):
            state.strategies.pop(book.series, None)
            for leg in listed:
                leg.strategies.pop(book.series, None)
    for leg in legs.values():
        if leg.legging or state.classes[leg.symbol].settings.legging_orders:
            legging.refresh(state, leg)


def _latest_at_best(side: BookSide) -> int:
    return max((each.arrival for each in side.first or ()), default=0)


def _longest_waiting(book: SeriesBook) -> int:
    """When several strategies want the same contracts on a leg, the one whose best order is oldest goes first."""
    best = (each for side in book.sides.values() for each in side.first or ())
    return min((each.arrival for each in best if each.role == "order"), default=0)


def _try_again(state: ExchangeState, book: SeriesBook, side: Side) -> None:
    resting = book.sides[side]
    for price in [level.price for level in resting.ladder()]:
        if not _within_reach(state, book, side, price):
            return
        for interest in legging.in_line(state, book, resting.levels.get(price, ())):
            if interest.place == "book":
                complex_matching.execute(state, interest, _plan(state, interest))
                quote_removal.check_limits(state)


def _within_reach(state: ExchangeState, book: SeriesBook, side: Side, price: int) -> bool:
    """A quick test that clears most books: does the price meet the other side, or the legs' best prices?"""
    facing, _ = book.sides[OPPOSITE[side]].best()
    if facing is not None and reaches(side, price, facing):
        return True
    implied = 0
    for series, weight in book.legs:
        best, _ = state.books[series].sides[OPPOSITE[legging.leg_side(side, weight)]].best()
        if best is None:
            return False
        implied += weight * best
    return reaches(side, price, implied)
