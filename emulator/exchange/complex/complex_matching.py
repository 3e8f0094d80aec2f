"""Complex interest trades with the complex book or with the legs, whichever is better (722(b)(3))."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

from emulator.exchange.complex.leg_markets import LegMarkets, Print
from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import Shares, Sharing, in_turn, pair_off, pro_rata
from emulator.exchange.core.book import Interest, Level
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.matching import legging, self_trade
from emulator.model.events import Basis, ComplexTrade, LegFill
from emulator.model.instruments.strategies import legs_of
from emulator.model.units import OPPOSITE, SIGN, Side, reaches

BOOK_RULE, LEGS_RULE = "722(b)(3)(i)", "722(b)(3)(ii)"


@dataclass(slots=True)
class _Step:
    units: int
    fills: tuple[LegFill, ...]
    resting: Interest | None = None
    """The resting party is None for a trade with the legs. A step of no units removes it, to prevent a self-trade."""
    basis: Basis = "complex"


@dataclass(slots=True)
class Plan:
    steps: list[_Step] = field(default_factory=list)
    in_the_way: list[Interest] = field(default_factory=list)
    barred_by: Interest | None = None
    """This released directed order kept the incoming order from trading a leg."""
    more_beyond: bool = False
    """This is true if more was offered at a price that the incoming order could not take."""

    @property
    def qty(self) -> int:
        return sum(step.units for step in self.steps)


def by_class_priority(method: str) -> Sharing:
    """722(b)(3)(i): share by (A) time, (B) Priority Customers, then pro-rata with no entitlement, or (C) pro-rata."""

    def share(level: Level, qty: int) -> Shares:
        parties = [(party, party.leaves) for party in sorted(level, key=lambda party: party.arrival)]
        if method == "time":
            return {party: (units, "time") for party, units in in_turn(qty, parties)}
        first = [entry for entry in parties if method == "customer" and entry[0].capacity == "priority"]
        shares: Shares = {party: (units, "priority") for party, units in in_turn(qty, first)}
        left = qty - sum(units for units, _ in shares.values())
        others = (entry for entry in parties if entry[0] not in shares)
        return shares | {party: (units, "pro_rata") for party, units in pro_rata(left, others)}

    return share


def plan(
    state: ExchangeState, incoming: Interest, levels: Iterable[Level], share: Sharing | None, limit: int | None, *,
    legs: bool,
) -> Plan:  # fmt: skip
    """Work out what `incoming` would get from `levels`, which come best first, and from the leg books if `legs`.

    With no `share`, the plan stops where the complex book's turn would come.
    """
    markets, side, left = LegMarkets(state, incoming), incoming.side, incoming.leaves
    result, waiting = Plan(in_the_way=markets.in_the_way), iter(levels)
    prevented = self_trade.is_prevented(state, incoming)
    level = next(waiting, None)
    while left:
        # Each trade with the legs moves them, so a level that could not trade is asked again. If the best cannot,
        # no other can.
        found = markets.nearest(level.price, limit) if level is not None else None
        offered = markets.next_units(left) if legs else None
        if offered and reaches(side, limit, offered[0]) and _legs_go_first(markets, side, offered[0], found):
            net, units, fills = offered
            if prevented and markets.allows(net) and (own := markets.drop_own(fills)):
                result.steps += [_Step(0, (), party) for party in own]
                continue
            result.barred_by = markets.barred_by(fills)
            if markets.allows(net) and result.barred_by is None:
                markets.take(fills)
                result.steps.append(_Step(units, fills))
                left -= units
                continue
        if level is None or found is None or share is None:
            result.more_beyond = offered is not None or (
                level is not None and markets.nearest(level.price, None) is not None
            )
            break
        if prevented and (own := [party for party in level if self_trade.is_own(incoming, party)]):
            result.steps += [_Step(0, (), party) for party in own]
            level = Level.of(level.price, (party for party in level if party not in own))
        for party, (units, basis) in share(level, left).items():
            result.steps.append(_book_step(incoming, party, units, found, basis))
            left -= units
        level = next(waiting, None)
    return result


def _legs_go_first(markets: LegMarkets, side: Side, net: int, on_the_book: Print | None) -> bool:
    """The better net price goes first. On a tie the complex book does, unless a Priority Customer is on a leg."""
    if on_the_book is None:
        return True
    return SIGN[side] * (on_the_book.net - net) > 0 or (on_the_book.net == net and markets.has_priority(side))


def _book_step(incoming: Interest, resting: Interest, units: int, prices: Print, basis: Basis) -> _Step:
    fills = tuple(
        LegFill(series, legging.leg_side(incoming.side, weight), price, units * abs(weight))
        for (series, weight), price in zip(incoming.book.legs, prices.legs, strict=True)
    )
    return _Step(units, fills, resting, basis)


def uncross(state: ExchangeState, bids: Level, asks: Level, method: str) -> bool:
    """Trade one round between a resting best bid and offer that cross. Return False if no price can trade.

    Each side is served in its own priority, at the price nearest to that of the one that arrived first.
    """
    firsts = [legging.in_line(state, next(iter(level)).book, level)[0] for level in (bids, asks)]
    earlier, later = sorted(firsts, key=_arrival)
    if method == "time":  # Only those two have their turn. Otherwise all at the two prices share in one allocation.
        bids, asks = (Level.of(level.price, [first]) for level, first in zip((bids, asks), firsts, strict=True))
    markets = LegMarkets(state, later)
    if (found := markets.nearest(earlier.price or 0, later.price)) is None:
        return False
    pairs = [sorted(pair, key=_arrival) for pair in product(bids, asks)]
    if own := [old for old, new in pairs if self_trade.is_prevented(state, new) and self_trade.is_own(new, old)]:
        for party in sorted(own, key=_arrival):
            legging.remove_own(state, party)
        return True
    for shown in markets.in_the_way:
        legging.withdraw(state, shown.book, shown.side)
    units, share = min(sum(party.leaves for party in level) for level in (bids, asks)), by_class_priority(method)
    buys, sells = ([(party, *each) for party, each in share(level, units).items()] for level in (bids, asks))
    for buy, sell, size in pair_off(buys, sells):
        (old, _, basis), (new, _, _) = sorted((buy, sell), key=lambda each: each[0].arrival)
        _on_the_book(state, new, old, _book_step(new, old, size, found, basis), BOOK_RULE)
    return True


def _arrival(party: Interest) -> int:
    return party.arrival


def execute(state: ExchangeState, incoming: Interest, planned: Plan, rule: str | None = None) -> None:
    for shown in planned.in_the_way if planned.qty else ():
        legging.withdraw(state, shown.book, shown.side)
    for step in planned.steps:
        if step.resting is None:
            _with_the_legs(state, incoming, step, rule or LEGS_RULE)
        elif not step.units:
            legging.remove_own(state, step.resting)
        else:
            _on_the_book(state, incoming, step.resting, step, rule or BOOK_RULE)


def _with_the_legs(state: ExchangeState, order: Interest, step: _Step, rule: str) -> None:
    ratios = {series: abs(weight) for series, weight in order.book.legs}
    for fill in step.fills:
        legging.take(state, order, fill, order.entry_size * ratios[fill.series], rule)
    ledger.fill_complex(state, order, ledger.complex_fill(order, step.units, step.fills, "legs", rule))


def _on_the_book(state: ExchangeState, incoming: Interest, resting: Interest, step: _Step, rule: str) -> None:
    strategy = incoming.book.series
    mirrored = tuple(LegFill(fill.series, OPPOSITE[fill.side], fill.price, fill.qty) for fill in step.fills)
    taken = ledger.complex_fill(incoming, step.units, step.fills, "incoming", rule)
    given = ledger.complex_fill(resting, step.units, mirrored, step.basis, rule)
    # In public the first leg is always a buy, whichever way the strategy's own symbol faces.
    facing = 1 if incoming.book.legs[0][1] > 0 else -1
    buy, sell = (incoming, resting) if SIGN[incoming.side] == facing else (resting, incoming)
    net = facing * taken.price
    state.emit(
        ComplexTrade(legs_of(strategy, facing), net, step.units, buy.member, sell.member, buy.id, sell.id, rule=rule)
    )
    for fill in step.fills:
        book = state.books[fill.series]
        legs = incoming.as_leg(book, fill.side, fill.qty), resting.as_leg(book, OPPOSITE[fill.side], fill.qty)
        ledger.trade(state, *legs, fill.price, fill.qty, "complex", rule)
    ledger.fill_complex(state, incoming, taken)
    ledger.fill_complex(state, resting, given)
