"""Incoming interest trades with the book, never through a better away price (Rules 713, 714)."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, takewhile

from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import Sharing, allocate
from emulator.exchange.core.book import Interest, Level
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.core.unseen import Entry
from emulator.exchange.makers import backup_pmm
from emulator.exchange.matching import legging, self_trade
from emulator.model.events import Basis
from emulator.model.units import MAX_PRICE, OPPOSITE, SIGN, reaches

Match = tuple[Interest, int, int, Basis]
"""A match is a resting party, price, size and basis. A size of zero removes the party, to prevent a self-trade."""


def away_price(incoming: Interest) -> int | None:
    """Return the away price that this interest may not trade through. An ISO has none: its sender has taken it."""
    if incoming.order is not None and incoming.order.iso:
        return None
    return incoming.book.away_best[OPPOSITE[incoming.side]]


def marketable_away(incoming: Interest) -> int | None:
    """Return the away price, if this interest locks or crosses it."""
    away = incoming.book.away_best[OPPOSITE[incoming.side]]
    return away_price(incoming) if away is not None and reaches(incoming.side, incoming.price, away) else None


def worst_price(incoming: Interest) -> int | None:
    """Return the worst price at which the interest may trade here: its limit, or the away price if that is first."""
    return marketable_away(incoming) or incoming.price


def must_fill_whole(incoming: Interest) -> bool:
    return incoming.order is not None and (incoming.order.aon or incoming.order.tif == "fok")


def by_713(state: ExchangeState, incoming: Interest) -> Sharing:
    book = incoming.book
    entitled = book.quote_side(backup_pmm.acting_pmm(state.classes[book.symbol], book), OPPOSITE[incoming.side])
    return lambda level, qty: allocate(level, qty, entitled, incoming.entry_size)


def pooled(state: ExchangeState, order: Interest, extras: Iterable[Interest], worst: int | None) -> list[Level]:
    """Pool the book with `extras`, such as responses, into levels that run from the best price to `worst`."""
    if order.book.legging:
        legging.refresh(state, order.book)
    contra = order.book.sides[OPPOSITE[order.side]]
    within = takewhile(lambda level: reaches(order.side, worst, level.price), contra.ladder())
    by_price: dict[int, list[Interest]] = {}
    shown = list(chain(*within, extras, [order.parent] if order.parent and order.parent.leaves else ()))
    hidden = _all_or_none_within(state, order, worst, shown)
    for party in chain(shown, hidden):
        price = _all_or_none_price(state, party) if party.all_or_none else party.price
        if price is not None and reaches(order.side, worst, price):
            by_price.setdefault(price, []).append(party)
    levels = [Level.of(price, by_price[price]) for price in sorted(by_price, reverse=order.side == "sell")]
    for level in levels if hidden else ():  # At one price, the better limit is first.
        level.behind = dict(sorted(level.behind.items(), key=lambda each: SIGN[order.side] * (each[1].price or 0)))
    return levels


def _all_or_none_within(
    state: ExchangeState, order: Interest, worst: int | None, shown: list[Interest]
) -> list[Interest]:
    """Find the all-or-none orders as far as `worst` that the order could fill, or would remove as its member's own.

    Those of one size are filled in turn, so only the first few of each can be. All are needed where a price is
    shared out again by arrival: for a directed order, in an auction, and once a self-trade has been prevented.
    """
    waiting = order.book.all_or_none.get(OPPOSITE[order.side])
    if waiting is None or not waiting.reach(worst):
        return []

    def orders(queue: list[Entry]) -> Iterator[Interest]:
        return (state.orders[order_id] for *_, order_id in waiting.reaching(queue, worst))

    prevented = self_trade.is_prevented(state, order)
    mine = waiting.by_member.get(order.member, []) if prevented else []
    own = dict.fromkeys(each for each in orders(mine) if self_trade.is_own(order, each))
    meets_own = prevented and any(self_trade.is_own(order, each) for each in chain(own, shown))
    found, in_turn = list(own), not (meets_own or order.place == "auction" or (order.order and order.order.directed_to))
    for size, queue in waiting.sized(0, order.leaves, worst):
        found += islice((each for each in orders(queue) if each not in own), order.leaves // size if in_turn else None)
    return found


def _all_or_none_price(state: ExchangeState, order: Interest) -> int | None:
    """Return the nearest valid price inside the market for an all-or-none order, which can rest hidden outside it."""
    book, side, price = order.book, order.side, order.price
    facing, away = book.national_best(OPPOSITE[side]), book.away_best[side]
    if price is not None and facing is not None and reaches(side, price, facing):
        ticks = state.classes[book.symbol].ticks
        price = ticks.floor(facing) if side == "buy" else ticks.ceil(facing)
    return price if price and price <= MAX_PRICE and (away is None or reaches(side, price, away)) else None


def plan(state: ExchangeState, incoming: Interest, levels: Iterable[Level], share: Sharing) -> list[Match]:
    """Work out what `incoming` would get from `levels`, which come best first."""
    matches: list[Match] = []
    left, worst, prevented = incoming.leaves, worst_price(incoming), self_trade.is_prevented(state, incoming)
    for level in levels:
        if not left or not reaches(incoming.side, worst, level.price):
            break
        if prevented and (own := [party for party in level if self_trade.is_own(incoming, party)]):
            matches += [(party, level.price, 0, "incoming") for party in own]
            level = Level.of(level.price, (party for party in level if party not in own))
        for party, (qty, basis) in share(level, left).items():
            matches.append((party, level.price, qty, "guarantee" if party.role == "guarantee" else basis))
            left -= qty
    return [] if left and must_fill_whole(incoming) else matches


def execute(state: ExchangeState, incoming: Interest, matches: list[Match], rule: str | Callable[[Match], str]) -> None:
    for match in matches:
        party, price, qty, basis = match
        if not qty:
            legging.remove_own(state, party)
            continue
        trade = legging.trade if party.role == "legging" else ledger.trade
        trade(state, incoming, party, price, qty, basis, rule if isinstance(rule, str) else rule(match))
    if state.spent_reserves:
        ledger.refill_reserves(state)


def trade_here(state: ExchangeState, incoming: Interest) -> None:
    book = incoming.book
    if book.legging:
        legging.refresh(state, book)
    contra = book.sides[OPPOSITE[incoming.side]]
    if incoming.parent or (book.all_or_none and book.hides_at(contra.side, incoming.price)):
        levels = pooled(state, incoming, [], worst_price(incoming))
        execute(state, incoming, plan(state, incoming, levels, by_713(state, incoming)), "713")
    elif contra.first is not None and reaches(incoming.side, incoming.price, contra.first.price):
        execute(state, incoming, plan(state, incoming, contra.ladder(), by_713(state, incoming)), "713")
