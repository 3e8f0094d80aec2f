"""Each strategy has its own complex order book, found from its legs through an index (Rule 722)."""

from collections.abc import Iterable, Sequence

from emulator.exchange.complex import complex_matching, price_check, resting_orders
from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.exchange.core.state import ExchangeState, OptionClass, Refusal
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import auction_guard, directed_bar, legging
from emulator.model.instruments import strategies
from emulator.model.instruments.strategies import Leg
from emulator.model.units import MAX_PRICE, MAX_SIZE, OPPOSITE, Side, format_price

RULE = "722"


def find(state: ExchangeState, legs: Sequence[Leg]) -> tuple[SeriesBook, int]:
    """Return the strategy's book and a sign: 1 if the legs buy that strategy as written, and -1 if they sell it.

    A new book is not stored until it is given to `keep`.
    """
    if fault := strategies.fault(legs):
        raise Refusal("bad_strategy", fault, "722(a)")
    symbols = {state.book(leg.series).symbol for leg in legs}
    if len(symbols) > 1:
        raise Refusal("bad_strategy", "All the legs must be in one class.", "722(a)")
    symbol, facing = strategies.identify(legs)
    return state.strategies.get(symbol) or SeriesBook(symbol, symbols.pop(), strategies.weights_of(symbol)), facing


def keep(state: ExchangeState, book: SeriesBook) -> None:
    state.strategies[book.series] = state.classes[book.symbol].strategies[book.series] = book
    state.touched[book.series] = book
    for series, _ in book.legs:
        state.books[series].strategies[book.series] = book


def check_terms(book: SeriesBook, price: int | None, units: int) -> None:
    if price is not None and abs(price) > MAX_PRICE:
        raise Refusal("bad_price", f"A net price must be within 99,999.99 of zero, not {format_price(price)}.")
    if units * max(abs(weight) for _, weight in book.legs) > MAX_SIZE:
        raise Refusal("bad_size", f"No leg may come to more than {MAX_SIZE:,} contracts.")


def check_not_barred(
    state: ExchangeState, book: SeriesBook, member: str, side: Side, price: int | None, qty: int, *, legs: bool
) -> None:
    """811(e)(2)(ii): refuse an order that would take a leg from a directed order that its member just released."""
    if legs and directed_bar.is_in_force(state, member):
        trial = Interest(None, member, "firm", book, side, price, qty, state.arrivals + 1, qty)
        if released := complex_matching.plan(state, trial, (), None, price, legs=True).barred_by:
            raise directed_bar.refusal(member, released)


def enter(state: ExchangeState, interest: Interest) -> None:
    """Process a complex order, or one side of a complex quote, as new."""
    book, option_class = interest.book, state.classes[interest.book.symbol]
    if option_class.phase != "open":
        ledger.rest(state, interest)
        return
    interest.entry_size, tif = interest.leaves, interest.order.tif if interest.order else "day"
    limit = price_check.bound(state, book, interest.side) if interest.price is None else interest.price
    settings, levels = option_class.settings, book.sides[OPPOSITE[interest.side]].ladder()
    legs = interest.role == "order" and len(book.legs) <= settings.legging_max_legs
    share = complex_matching.by_class_priority(settings.complex_priority)
    planned = complex_matching.plan(state, interest, levels, share, limit, legs=legs)
    if tif != "fok" or planned.qty == interest.leaves:
        complex_matching.execute(state, interest, planned)
    if interest.leaves and interest.price is None and tif != "fok" and planned.more_beyond and not planned.barred_by:
        ledger.cancel(state, interest, "price_check", price_check.RULE)
    elif interest.leaves and (tif in ("ioc", "fok") or interest.price is None):
        ledger.cancel(state, interest, tif if tif in ("ioc", "fok") else "no_market", RULE)
    elif interest.leaves:
        auction_guard.rest(state, interest)
    if interest.role == "order":  # A quote is checked once both its sides have done what they can.
        quote_removal.check_limits(state)


def admit_waiting(state: ExchangeState, option_class: OptionClass) -> None:
    """Once the class has opened, its waiting complex orders come in again, by arrival. Quotes stay where they are."""
    books = list(option_class.strategies.values())
    waiting = [each for book in books for side in book.sides.values() for each in side if each.role == "order"]
    for interest in waiting:
        ledger.lift(state, interest)
    for interest in sorted(waiting, key=lambda each: each.arrival):
        if interest.leaves:
            enter(state, interest)
    state.touched.update((book.series, book) for book in books)


def follow(state: ExchangeState, books: Iterable[SeriesBook]) -> None:
    """Try the resting orders of strategies whose books or legs have changed, then update the legging orders."""
    legs: dict[str, SeriesBook] = {}
    for book in sorted(books, key=_longest_waiting):
        if state.classes[book.symbol].phase == "open":
            resting_orders.try_again(state, book)
        listed = [state.books[series] for series, _ in book.legs if series in state.books]
        legs.update((leg.series, leg) for leg in listed)
        if not (book.auction or any(side.levels or side.unpriced for side in book.sides.values())):
            state.strategies.pop(book.series, None)
            state.classes[book.symbol].strategies.pop(book.series, None)
            for leg in listed:
                leg.strategies.pop(book.series, None)
    for leg in legs.values():
        if leg.legging or state.classes[leg.symbol].settings.legging_orders:
            legging.refresh(state, leg, may_end_auctions=True)


def _longest_waiting(book: SeriesBook) -> int:
    """When several strategies want the same contracts on a leg, the one whose best order is oldest goes first."""
    best = (each for side in book.sides.values() for each in side.first or ())
    return min((each.arrival for each in best if each.role == "order"), default=0)
