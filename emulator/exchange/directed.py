"""Directed orders: Rule 811(b) to (e)."""

from typing import Literal

from emulator.exchange import exposure, incoming, ledger, matching, protection
from emulator.exchange.allocation import Shares, Sharing, last_in_line
from emulator.exchange.book import Call, Direction, Interest, Level, SeriesBook, Top
from emulator.exchange.dispatch import handles
from emulator.exchange.floor import Floor, Refusal, Timer
from emulator.model.commands import AcceptDirected
from emulator.model.events import (
    ConductWarning,
    Directed,
    DirectedBroadcast,
    DirectedBroadcastEnded,
    DirectedElection,
    DirectedReleased,
    ReleaseCase,
)
from emulator.model.units import OPPOSITE, SECOND, SIGN, Side, reaches

_PARAGRAPHS: dict[ReleaseCase, str] = {
    "marketable": "811(e)(1)",
    "maker_at_best": "811(e)(1)",
    "guaranteed": "811(e)(2)(i)",
    "not_marketable": "811(e)(2)(ii)",
    "away_better_pmm": "811(e)(3)",
    "away_better": "811(e)",
    "suspended": "811(e)",
}


class DirectedSecondOver(Timer, frozen=True):
    id: str


@handles(AcceptDirected)
def elect(floor: Floor, command: AcceptDirected) -> None:
    """(b): a market maker elects, day by day, to take directed orders from everyone."""
    if command.member not in floor.market_makers:
        raise Refusal("not_appointed", f"{command.member} is not a market maker.", "811(b)")
    (floor.electors.add if command.on else floor.electors.discard)(command.member)
    floor.emit(DirectedElection(command.member, command.on, rule="811(b)"))


def end_elections(floor: Floor) -> None:
    for member in sorted(floor.electors):
        floor.emit(DirectedElection(member, False, rule="811(b)"))
    floor.electors.clear()


def receive(floor: Floor, order: Interest) -> None:
    """Hand an order to its market maker, with the guarantee of (d). If that one takes none, it is an ordinary order."""
    book, maker, option_class = order.book, order.terms.directed_to, floor.classes[order.book.symbol]
    if maker not in floor.electors or maker not in option_class.makers or option_class.phase != "open":
        incoming.enter(floor, order)
        return
    direction = floor.directed[order.terms.id] = Direction(order, maker, floor.now + SECOND)
    order.place, quote = "directed", _quote_at_best(book, maker, OPPOSITE[order.side])
    if quote is not None and reaches(order.side, order.price, quote.price or 0):
        direction.guarantee = Interest(
            None, maker, "firm", book, quote.side, quote.price, quote.leaves, 0, 0, role="guarantee"
        )
    promise = (direction.guarantee.price, direction.guarantee.leaves) if direction.guarantee else (None, 0)
    floor.set_timer(direction.ends, DirectedSecondOver(order.terms.id))
    terms = (book.series, order.side, order.price, order.leaves)
    floor.emit(
        Directed(
            order.terms.id,
            maker,
            order.member,
            *terms,
            *promise,
            direction.ends,
            rule="811(d)" if promise[1] else "811(b)",
        )
    )


def _quote_at_best(book: SeriesBook, maker: str, side: Side) -> Interest | None:
    quote = book.quote_side(maker, side)
    return quote if quote is not None and quote.price == book.national_best(side) else None


def watch_quote(floor: Floor, maker: str, book: SeriesBook, new: Top) -> None:
    """(c)(3)(i): while it holds an order, the market maker may not by hand worsen the side that faces it."""
    for order_id, direction in floor.directed.items():
        side = OPPOSITE[direction.order.side]
        holds = direction.maker == maker and direction.order.book is book and direction.call is None
        if holds and (quote := book.quote_side(maker, side)):
            price, size = new[:2] if side == "buy" else new[2:]
            if price is None or not reaches(side, price, quote.price or 0) or size < quote.leaves:
                message = f"{maker} worsened its quote by hand while it held directed order {order_id}."
                floor.emit(ConductWarning(maker, message, rule="811(c)(3)(i)"))


@handles(DirectedSecondOver)
def time_up(floor: Floor, timer: DirectedSecondOver) -> None:
    direction = floor.directed.get(timer.id)
    if direction is None or direction.ends != floor.now:
        return
    if direction.call is None:
        release(floor, direction, "timer")  # (c)(3)(ii)
    else:
        floor.emit(DirectedBroadcastEnded(timer.id, "timer", rule=direction.call.rule))
        _finish(floor, direction, direction.call.rule)


def release(floor: Floor, direction: Direction, by: Literal["maker", "timer"]) -> None:
    order = direction.order
    case, price = _case(floor, direction)
    rule = _PARAGRAPHS[case]
    floor.emit(DirectedReleased(order.terms.id, direction.maker, by, case, rule=rule))
    if case in ("not_marketable", "away_better"):
        ledger.lift(floor, order)
        if case == "not_marketable":
            order.barred = (direction.maker, floor.now + SECOND)
        incoming.enter(floor, order)
        return
    if order.book.exposures:
        exposure.meet(floor, order)  # It arrives now, as any other order would.
    if not order.leaves:
        return
    if case == "marketable" or order.terms.tif == "ioc" or matching.must_fill_whole(order):
        _finish(floor, direction, rule)  # An order that must trade at once, or whole, cannot wait out a broadcast.
    else:
        assert price is not None
        if case == "maker_at_best":
            others = _maker_last(floor, direction, takes_part=False)
            matching.execute(floor, order, matching.plan(order, matching.pooled(floor, order, [], price), others), rule)
        if order.leaves:
            _broadcast(floor, direction, price, "811(e)(1)(i)" if case == "maker_at_best" else rule)
        protection.check_limits(floor)


def _case(floor: Floor, direction: Direction) -> tuple[ReleaseCase, int | None]:
    """Which paragraph of (e) applies, and at what price. A guarantee counts as our price while none is better."""
    order, guarantee, side = direction.order, direction.guarantee, OPPOSITE[direction.order.side]
    here, away = order.book.sides[side].best()[0], matching.away_price(order)
    offered = [price for price in (here, away) if price is not None and reaches(order.side, order.price, price)]
    if not offered:
        return ("guaranteed", guarantee.price) if guarantee else ("not_marketable", None)
    ours = [here, guarantee.price if guarantee else None]
    best = min(
        (price for price in (*offered, ours[1]) if price is not None), key=lambda price: SIGN[order.side] * price
    )
    if best not in ours:
        return "away_better_pmm" if direction.maker == floor.classes[order.book.symbol].pmm else "away_better", best
    quote = order.book.quote_side(direction.maker, side)
    return "maker_at_best" if guarantee or (quote is not None and quote.price == best) else "marketable", best


def _broadcast(floor: Floor, direction: Direction, price: int, rule: str) -> None:
    order, direction.ends = direction.order, floor.now + SECOND
    direction.call = Call(order, price, order.leaves, direction.ends, rule)
    floor.set_timer(direction.ends, DirectedSecondOver(order.terms.id))
    floor.emit(
        DirectedBroadcast(order.terms.id, order.book.series, order.side, price, order.leaves, direction.ends, rule=rule)
    )


def _finish(floor: Floor, direction: Direction, rule: str) -> None:
    """Price by price with the market maker last, never through the NBBO. What is left is an ordinary order."""
    order, call = direction.order, direction.call
    extras = [*(call.responses if call else ()), *filter(None, [direction.guarantee])]
    ledger.lift(floor, order)
    levels = matching.pooled(floor, order, extras, matching.worst_price(order))
    matches = matching.plan(order, levels, _maker_last(floor, direction, takes_part=True))
    first_price = call.price if call else matches[0][1] if matches else 0

    def paragraph(match: matching.Match) -> str:
        if not rule.startswith("811(e)(1)"):
            return rule
        if not reaches(order.side, first_price, match[1]):
            return "811(e)(1)(iii)"
        return "811(e)(1)(ii)" if match[0].member == direction.maker else rule

    matching.execute(floor, order, matches, paragraph)
    if order.leaves:
        incoming.carry_on(floor, order)
    protection.check_limits(floor)


def _maker_last(floor: Floor, direction: Direction, *, takes_part: bool) -> Sharing:
    by_713, guarantee = last_in_line(direction.maker, matching.by_713(floor, direction.order)), direction.guarantee

    def share(level: Level, qty: int) -> Shares:
        shares = by_713(Level.of(level.price, (party for party in level if party is not guarantee)), qty)
        own = {party: size for party, (size, _) in shares.items() if party.member == direction.maker}
        if not takes_part:
            return {party: entry for party, entry in shares.items() if party not in own}
        if guarantee is not None and guarantee.price == level.price:
            short = min(qty - sum(size for size, _ in shares.values()), guarantee.leaves - sum(own.values()))
            if short > 0:  # What is left of the quote and the guarantee behind it make one trade.
                guarantee.parent = next((party for party in own if party.role == "quote"), None)
                shares[guarantee] = (short + (shares.pop(guarantee.parent)[0] if guarantee.parent else 0), "guarantee")
        return shares

    return share


def check_not_barred(floor: Floor, book: SeriesBook, member: str, side: Side, price: int | None) -> None:
    """(e)(2)(ii): for a second, the market maker may not send its own order against one that it released."""
    for level in book.sides[OPPOSITE[side]].ladder():
        if not reaches(side, price, level.price):
            return
        for order in level:
            if order.barred is not None and order.barred[0] == member and floor.now < order.barred[1]:
                message = f"{member} must wait a second before trading with {order.id}, which was directed to it."
                raise Refusal("directed_order", message, "811(e)(2)(ii)")


def suspend(floor: Floor, direction: Direction) -> None:
    """Trading has stopped, so the order waits on the book."""
    order_id = direction.order.terms.id
    if direction.call is None:
        floor.emit(DirectedReleased(order_id, direction.maker, "exchange", "suspended", rule="811(e)"))
    else:
        floor.emit(DirectedBroadcastEnded(order_id, "suspended", rule=direction.call.rule))
    ledger.lift(floor, direction.order)
    incoming.wait(floor, direction.order)
