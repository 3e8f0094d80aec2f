"""An order is exposed at the away price before it is routed or cancelled (803.02, 1901.02)."""

from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import allocate
from emulator.exchange.core.book import Interest, Level, ResponseWindow, SeriesBook
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Timer
from emulator.exchange.makers import quote_removal
from emulator.exchange.matching import continuous, routing, self_trade
from emulator.model.events import ConductWarning, Exposed, ExposureEnded, ExposureEnding
from emulator.model.units import OPPOSITE, SIGN, reaches

RULE = "803.02"
EARLY_ENDS_FOR_WARNING = 3


class ExposureOver(Timer, frozen=True):
    id: str


def expose(state: ExchangeState, order: Interest, price: int) -> None:
    book, order_id = order.book, order.terms.id
    ends = state.now + state.classes[book.symbol].settings.exposure
    order.place = "exposed"
    book.exposures[order_id] = ResponseWindow(order, price, order.leaves, ends, RULE)
    book.away_moved = False
    state.set_timer(ends, ExposureOver(order_id))
    state.emit(Exposed(order_id, book.series, order.side, price, order.leaves, ends, rule=RULE))


@handles(ExposureOver)
def time_up(state: ExchangeState, timer: ExposureOver) -> None:
    order = state.orders.get(timer.id)
    exposure = order.book.exposures.get(timer.id) if order else None
    if exposure is not None and exposure.ends == state.now:
        _end(state, exposure, "timer", _plan(state, exposure))


def end_if_away_moved(state: ExchangeState, book: SeriesBook) -> None:
    """End each exposure whose order can now trade on our book at the NBBO."""
    if not book.away_moved:
        return
    book.away_moved = False
    for exposure in list(book.exposures.values()):
        order = exposure.order
        here = book.best_price(OPPOSITE[order.side])
        at_nbbo = here is not None and reaches(order.side, continuous.worst_price(order), here)
        if at_nbbo and (matches := _plan(state, exposure)):  # An all-or-none order may still be unable to trade.
            _end(state, exposure, "away_moved", matches)
            quote_removal.check_limits(state)


def meet(state: ExchangeState, arrival: Interest) -> None:
    """Let an arriving order or quote end the exposures that it can trade with, as a response to them."""
    book, side = arrival.book, OPPOSITE[arrival.side]
    facing = [exposure for exposure in book.exposures.values() if exposure.order.side == side]
    for exposure in sorted(facing, key=lambda exposure: -SIGN[side] * exposure.price):
        best = book.national_best(side)
        if (
            not arrival.leaves
            or not reaches(arrival.side, arrival.price, exposure.price)
            or not reaches(side, continuous.worst_price(exposure.order), exposure.price)
            or (best is not None and not reaches(side, exposure.price, best))
            or (self_trade.is_prevented(state, arrival) and self_trade.is_own(arrival, exposure.order))
        ):
            continue
        first = _priority_orders_first(arrival, exposure.price)
        left = arrival.leaves - sum(qty for _, _, qty, _ in first)
        if not left:
            continuous.execute(state, arrival, first, "713")
            return
        matches = _plan(state, exposure, (arrival, left))
        share = sum(qty for party, _, qty, _ in matches if party is arrival)
        if not matches or (continuous.must_fill_whole(arrival) and share < left):
            continue
        continuous.execute(state, arrival, first, "713")
        _end(state, exposure, "arrival", matches)
        if arrival.order is not None:
            _count_early_end(state, arrival.member)
            quote_removal.check_limits(state)  # An arriving quote is firm until it has done all that it can.


def _priority_orders_first(arrival: Interest, price: int) -> list[continuous.Match]:
    """An exposed order does not go ahead of the Priority Customers who rest at its price."""
    level = arrival.book.sides[OPPOSITE[arrival.side]].levels.get(price)
    shares = allocate(Level(price, priority=level.priority), arrival.leaves) if level else {}
    return [(order, price, qty, basis) for order, (qty, basis) in shares.items()]


def suspend(state: ExchangeState, order: Interest) -> None:
    """Trading has stopped: the exposure ends without a trade, and the order waits on the book."""
    state.emit(ExposureEnded(order.terms.id, "suspended", rule=RULE))
    ledger.lift(state, order)
    ledger.rest(state, order)


def _plan(
    state: ExchangeState, exposure: ResponseWindow, joining: tuple[Interest, int] | None = None
) -> list[continuous.Match]:
    """Allocate over the responses and the book together, with no entitlement.

    `joining` is an arriving order or quote that counts as a response, with the contracts that it brings.
    """
    order, parties, arrival, joined = exposure.order, list(exposure.responses), None, None
    if joining is not None:
        arrival, size, last = joining[0], min(joining[1], exposure.qty), state.arrivals + 1
        joined = Interest(
            "", "", arrival.capacity, order.book, arrival.side, exposure.price, size, last, size, shown=size
        )
        parties.append(joined)
    levels = continuous.pooled(state, order, parties, continuous.worst_price(order))
    matches = continuous.plan(state, order, levels, allocate)
    return [(arrival if arrival and party is joined else party, price, qty, why) for party, price, qty, why in matches]


def _end(state: ExchangeState, exposure: ResponseWindow, how: ExposureEnding, matches: list[continuous.Match]) -> None:
    order = exposure.order
    state.emit(ExposureEnded(order.terms.id, how, rule=RULE))
    ledger.lift(state, order)
    continuous.execute(state, order, matches, RULE)
    routing.dispose(state, order, may_hand_over=True)


def _count_early_end(state: ExchangeState, member: str) -> None:
    count = state.early_ends[member] = state.early_ends.get(member, 0) + 1
    if count == EARLY_ENDS_FOR_WARNING:
        message = f"{member}'s unrelated orders have ended {count} exposures early today."
        state.emit(ConductWarning(member, message, rule="803.02(f)"))
