"""Trading complex interest with the complex book and with the legs, whichever is better (722(b)(3))."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from emulator.exchange.complex.leg_markets import LegMarkets
from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import Shares, Sharing, in_turn, pro_rata
from emulator.exchange.core.book import Interest, Level
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.matching import legging
from emulator.model.events import Basis, ComplexFill, ComplexTrade, LegFill
from emulator.model.instruments.strategies import legs_of
from emulator.model.units import OPPOSITE, SIGN, reaches

BOOK_RULE, LEGS_RULE = "722(b)(3)(i)", "722(b)(3)(ii)"


@dataclass(slots=True)
class _Step:
    units: int
    fills: tuple[LegFill, ...]
    resting: Interest | None = None
    """None for a trade with the leg books."""
    basis: Basis = "complex"


@dataclass(slots=True)
class Plan:
    steps: list[_Step] = field(default_factory=list)
    in_the_way: list[Interest] = field(default_factory=list)

    @property
    def qty(self) -> int:
        return sum(step.units for step in self.steps)


def by_class_priority(method: str) -> Sharing:
    """(b)(3)(i): (A) time; (B) Priority Customers, then pro-rata, with no entitlement; (C) pro-rata for all."""

    def share(level: Level, qty: int) -> Shares:
        parties = [(party, party.leaves) for party in sorted(level, key=lambda party: party.arrival)]
        if method == "time":
            return {party: (units, "time") for party, units in in_turn(qty, parties)}
        first = [entry for entry in parties if method == "customer" and entry[0].capacity == "priority"]
        shares: Shares = {party: (units, "priority") for party, units in in_turn(qty, first)}
        left, others = (
            qty - sum(units for units, _ in shares.values()),
            (entry for entry in parties if entry[0] not in shares),
        )
        return shares | {party: (units, "pro_rata") for party, units in pro_rata(left, others)}

    return share


def plan(
    state: ExchangeState, incoming: Interest, levels: Iterable[Level], share: Sharing, limit: int | None, *, legs: bool
) -> Plan:
    """What `incoming` would get from `levels`, which come best first, and from the leg books if `legs`."""
    markets, side, left = LegMarkets(state, incoming), incoming.side, incoming.leaves
    result, waiting = Plan(in_the_way=markets.in_the_way), iter(levels)
    level = next(waiting, None)
    while left:
        price = level.price if level is not None and reaches(side, limit, level.price) else None
        offered = markets.next_units(left) if legs else None
        if offered is not None and reaches(side, limit, offered[0]):
            net, units, fills = offered
            if price is None or SIGN[side] * (price - net) > 0 or (price == net and markets.has_priority(side)):
                markets.take(fills)
                result.steps.append(_Step(units, fills))
                left -= units
                continue
        if level is None or price is None:
            break
        if prices := markets.prices_for(price):
            for party, (units, basis) in share(level, left).items():
                fills = tuple(
                    LegFill(series, legging.leg_side(side, weight), each, units * abs(weight))
                    for (series, weight), each in zip(incoming.book.legs, prices, strict=True)
                )
                result.steps.append(_Step(units, fills, party, basis))
                left -= units
        level = next(waiting, None)
    return result


def execute(state: ExchangeState, incoming: Interest, planned: Plan, rule: str | None = None) -> None:
    for shown in planned.in_the_way if planned.steps else ():
        legging.withdraw(state, shown.book, shown.side)
    for step in planned.steps:
        if step.resting is None:
            _with_the_legs(state, incoming, step, rule or LEGS_RULE)
        else:
            _on_the_book(state, incoming, step.resting, step, rule or BOOK_RULE)


def _with_the_legs(state: ExchangeState, order: Interest, step: _Step, rule: str) -> None:
    ratios = {series: abs(weight) for series, weight in order.book.legs}
    for fill in step.fills:
        legging.take(state, order, fill, order.entry_size * ratios[fill.series], rule)
    ledger.fill_complex(
        state,
        order,
        ComplexFill.of(order.book.series, order.id, order.member, order.side, step.units, step.fills, "legs", rule),
    )


def _on_the_book(state: ExchangeState, incoming: Interest, resting: Interest, step: _Step, rule: str) -> None:
    strategy = incoming.book.series
    mirrored = tuple(LegFill(fill.series, OPPOSITE[fill.side], fill.price, fill.qty) for fill in step.fills)
    sides: list[tuple[Interest, tuple[LegFill, ...], Basis]] = [
        (incoming, step.fills, "incoming"),
        (resting, mirrored, step.basis),
    ]
    reports = [
        (party, ComplexFill.of(strategy, party.id, party.member, party.side, step.units, fills, basis, rule))
        for party, fills, basis in sides
    ]
    # In public the first leg is always a buy, whichever way the strategy's own symbol faces.
    facing = 1 if incoming.book.legs[0][1] > 0 else -1
    buy, sell = (incoming, resting) if SIGN[incoming.side] == facing else (resting, incoming)
    net = facing * reports[0][1].price
    state.emit(
        ComplexTrade(legs_of(strategy, facing), net, step.units, buy.member, sell.member, buy.id, sell.id, rule=rule)
    )
    for fill in step.fills:
        book = state.books[fill.series]
        legs = incoming.as_leg(book, fill.side, fill.qty), resting.as_leg(book, OPPOSITE[fill.side], fill.qty)
        ledger.trade(state, *legs, fill.price, fill.qty, "complex", rule)
    for party, report in reports:
        ledger.fill_complex(state, party, report)
