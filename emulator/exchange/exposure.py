"""Exposing an order at the away price before it is routed or cancelled (803.02, 1901.02)."""

from emulator.exchange import ledger, matching, protection, routing
from emulator.exchange.book import Exposure, Interest, Level, SeriesBook
from emulator.exchange.checks import check_new_id, check_not_agency, check_price, check_size
from emulator.exchange.dispatch import handles
from emulator.exchange.floor import Floor, Refusal, Timer
from emulator.model.commands import Respond
from emulator.model.events import ConductWarning, Exposed, ExposureEnded, ExposureEnding, Responded
from emulator.model.units import OPPOSITE, SIGN, format_price, reaches

RULE = "803.02"
EARLY_ENDS_FOR_WARNING = 3


class ExposureOver(Timer, frozen=True):
    id: str


def expose(floor: Floor, order: Interest, price: int) -> None:
    book, order_id = order.book, order.terms.id
    ends = floor.now + floor.classes[book.symbol].settings.exposure
    order.place = "exposed"
    book.exposures[order_id] = Exposure(order, price, order.leaves, ends)
    book.away_moved = False
    floor.set_timer(ends, ExposureOver(order_id))
    floor.emit(Exposed(order_id, book.series, order.side, price, order.leaves, ends, rule=RULE))


@handles(Respond)
def respond(floor: Floor, command: Respond) -> None:
    check_new_id(floor, command.id)
    order = floor.open_order(command.to)
    book, exposure = order.book, order.book.exposures.get(command.to)
    if exposure is None:
        raise Refusal("unknown_order", f"Order {command.to} is not being exposed.", RULE)
    option_class = floor.classes[book.symbol]
    check_price(option_class.ticks, command.price)
    if not reaches(order.side, exposure.price, command.price):
        raise Refusal("bad_price", f"Respond at the exposed price, {format_price(exposure.price)}, or better.", RULE)
    check_size(command.qty)
    if command.qty > exposure.qty:
        raise Refusal("bad_size", f"Respond for at most the exposed size, {exposure.qty:,}.", RULE)
    check_not_agency(floor, option_class, command.member, command.capacity, affiliate=False)
    floor.used_ids.add(command.id)
    side, qty = OPPOSITE[order.side], command.qty
    exposure.responses.append(
        Interest(
            command.id, command.member, command.capacity, book, side, command.price, qty, floor.next_arrival(), qty
        )
    )
    floor.emit(Responded(command.id, command.to, command.member, command.price, qty, rule=RULE))


@handles(ExposureOver)
def time_up(floor: Floor, timer: ExposureOver) -> None:
    order = floor.orders.get(timer.id)
    exposure = order.book.exposures.get(timer.id) if order else None
    if exposure is not None and exposure.ends == floor.now:
        _end(floor, exposure, "timer", _plan(exposure))


def end_if_away_moved(floor: Floor, book: SeriesBook) -> None:
    """End each exposure whose order can now trade on our book at the NBBO."""
    if not book.away_moved:
        return
    book.away_moved = False
    for exposure in list(book.exposures.values()):
        order = exposure.order
        here, _ = book.sides[OPPOSITE[order.side]].best()
        at_nbbo = here is not None and reaches(order.side, matching.worst_price(order), here)
        if at_nbbo and (matches := _plan(exposure)):  # An all-or-none order may still be unable to trade.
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
        matches = _plan(exposure, arrival)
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


def _plan(exposure: Exposure, arrival: Interest | None = None) -> list[matching.Match]:
    """Allocate over the responses and the book together, with no entitlement."""
    order = exposure.order
    contra, worst = order.book.sides[OPPOSITE[order.side]], matching.worst_price(order)
    parties = list(exposure.responses)
    for response in parties:
        response.shown = response.leaves
    for price in contra.prices():
        if not reaches(order.side, worst, price):
            break
        parties.extend(contra.levels[price])
    parties.sort(key=lambda party: party.arrival)
    joined = None
    if arrival is not None:
        size = min(arrival.leaves, exposure.qty)
        joined = Interest("", "", arrival.capacity, order.book, arrival.side, exposure.price, size, 0, size, shown=size)
        parties.append(joined)
    levels: dict[int | None, Level] = {}
    for party in parties:
        level = levels.setdefault(party.price, Level(party.price))
        level.queue(party)[party.arrival] = party
    matches = matching.plan(order, sorted(levels.values(), key=lambda at: SIGN[order.side] * (at.price or 0)), None)
    return [(arrival if arrival and party is joined else party, price, qty, why) for party, price, qty, why in matches]


def _end(floor: Floor, exposure: Exposure, how: ExposureEnding, matches: list[matching.Match]) -> None:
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
