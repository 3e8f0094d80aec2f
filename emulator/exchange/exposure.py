"""Exposing an order at the away price before it is routed or cancelled (803.02, 1901.02)."""

from emulator.exchange import ledger, matching, protection, routing
from emulator.exchange.allocation import allocate
from emulator.exchange.book import Call, Interest, SeriesBook
from emulator.exchange.dispatch import handles
from emulator.exchange.floor import Floor, Timer
from emulator.model.events import ConductWarning, Exposed, ExposureEnded, ExposureEnding
from emulator.model.units import OPPOSITE, SIGN, reaches

RULE = "803.02"
EARLY_ENDS_FOR_WARNING = 3


class ExposureOver(Timer, frozen=True):
    id: str


def expose(floor: Floor, order: Interest, price: int) -> None:
    book, order_id = order.book, order.terms.id
    ends = floor.now + floor.classes[book.symbol].settings.exposure
    order.place = "exposed"
    book.exposures[order_id] = Call(order, price, order.leaves, ends, RULE)
    book.away_moved = False
    floor.set_timer(ends, ExposureOver(order_id))
    floor.emit(Exposed(order_id, book.series, order.side, price, order.leaves, ends, rule=RULE))


@handles(ExposureOver)
def time_up(floor: Floor, timer: ExposureOver) -> None:
    order = floor.orders.get(timer.id)
    exposure = order.book.exposures.get(timer.id) if order else None
    if exposure is not None and exposure.ends == floor.now:
        _end(floor, exposure, "timer", _plan(floor, exposure))


def end_if_away_moved(floor: Floor, book: SeriesBook) -> None:
    """End each exposure whose order can now trade on our book at the NBBO."""
    if not book.away_moved:
        return
    book.away_moved = False
    for exposure in list(book.exposures.values()):
        order = exposure.order
        here, _ = book.sides[OPPOSITE[order.side]].best()
        at_nbbo = here is not None and reaches(order.side, matching.worst_price(order), here)
        if at_nbbo and (matches := _plan(floor, exposure)):  # An all-or-none order may still be unable to trade.
            _end(floor, exposure, "away_moved", matches)
            protection.check_limits(floor)


def meet(floor: Floor, arrival: Interest) -> None:
    """Let an arriving order or quote end the exposures that it can trade with, as a response to them."""
    book, side = arrival.book, OPPOSITE[arrival.side]
    facing = [exposure for exposure in book.exposures.values() if exposure.order.side == side]
    for exposure in sorted(facing, key=lambda exposure: -SIGN[side] * exposure.price):
        best = book.national_best(side)
        if (
            not arrival.leaves
            or not reaches(arrival.side, arrival.price, exposure.price)
            or not reaches(side, matching.worst_price(exposure.order), exposure.price)
            or (best is not None and not reaches(side, exposure.price, best))
        ):
            continue
        matches = _plan(floor, exposure, arrival)
        share = sum(qty for party, _, qty, _ in matches if party is arrival)
        if not matches or (matching.must_fill_whole(arrival) and share < arrival.leaves):
            continue
        _end(floor, exposure, "arrival", matches)
        if arrival.order is not None:
            _count_early_end(floor, arrival.member)
            protection.check_limits(floor)  # An arriving quote is firm until it has done all that it can.


def suspend(floor: Floor, order: Interest) -> None:
    """Trading has stopped: the exposure ends without a trade, and the order waits on the book."""
    floor.emit(ExposureEnded(order.terms.id, "suspended", rule=RULE))
    ledger.lift(floor, order)
    ledger.rest(floor, order)


def _plan(floor: Floor, exposure: Call, arrival: Interest | None = None) -> list[matching.Match]:
    """Allocate over the responses and the book together, with no entitlement."""
    order, parties, joined = exposure.order, list(exposure.responses), None
    if arrival is not None:
        size, last = min(arrival.leaves, exposure.qty), floor.arrivals + 1
        joined = Interest(
            "", "", arrival.capacity, order.book, arrival.side, exposure.price, size, last, size, shown=size
        )
        parties.append(joined)
    levels = matching.pooled(floor, order, parties, matching.worst_price(order))
    matches = matching.plan(order, levels, lambda level, qty: allocate(level, qty, None, 0))
    return [(arrival if arrival and party is joined else party, price, qty, why) for party, price, qty, why in matches]


def _end(floor: Floor, exposure: Call, how: ExposureEnding, matches: list[matching.Match]) -> None:
    order = exposure.order
    floor.emit(ExposureEnded(order.terms.id, how, rule=RULE))
    ledger.lift(floor, order)
    matching.execute(floor, order, matches, RULE)
    routing.dispose(floor, order, may_hand_over=True)


def _count_early_end(floor: Floor, member: str) -> None:
    count = floor.early_ends[member] = floor.early_ends.get(member, 0) + 1
    if count == EARLY_ENDS_FOR_WARNING:
        message = f"{member}'s unrelated orders have ended {count} exposures early today."
        floor.emit(ConductWarning(member, message, rule="803.02(f)"))
