"""Trading incoming interest with the book, never through a better away price (Rules 713, 714)."""

from collections.abc import Callable, Iterable
from itertools import takewhile

from emulator.exchange.core import ledger
from emulator.exchange.core.allocation import Sharing, allocate
from emulator.exchange.core.book import Interest, Level
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.makers import backup_pmm
from emulator.exchange.matching import legging
from emulator.model.events import Basis
from emulator.model.units import OPPOSITE, reaches

Match = tuple[Interest, int, int, Basis]
"""The resting party, the price, the contracts and the ground."""


def away_price(incoming: Interest) -> int | None:
    """The away price that protects against this interest. An ISO's sender has dealt with it already."""
    if incoming.order is not None and incoming.order.iso:
        return None
    return incoming.book.away_best[OPPOSITE[incoming.side]]


def marketable_away(incoming: Interest) -> int | None:
    """The away price, if this interest locks or crosses it."""
    away = incoming.book.away_best[OPPOSITE[incoming.side]]
    return away_price(incoming) if away is not None and reaches(incoming.side, incoming.price, away) else None


def worst_price(incoming: Interest) -> int | None:
    """How far it may trade here: to its limit, or to the away price if that comes first."""
    return marketable_away(incoming) or incoming.price


def must_fill_whole(incoming: Interest) -> bool:
    return incoming.order is not None and (incoming.order.aon or incoming.order.tif == "fok")


def by_713(state: ExchangeState, incoming: Interest) -> Sharing:
    book = incoming.book
    entitled = book.quote_side(backup_pmm.acting_pmm(state.classes[book.symbol], book), OPPOSITE[incoming.side])
    return lambda level, qty: allocate(level, qty, entitled, incoming.entry_size)


def pooled(state: ExchangeState, order: Interest, extras: Iterable[Interest], worst: int | None) -> list[Level]:
    """The book and `extras`, such as responses, together: best first, as far as `worst`."""
    if order.book.legging:
        legging.refresh(state, order.book)
    contra = order.book.sides[OPPOSITE[order.side]]
    within = takewhile(lambda level: reaches(order.side, worst, level.price), contra.ladder())
    by_price = {level.price: list(level) for level in within}
    for party in extras:
        if party.price is not None and reaches(order.side, worst, party.price):
            by_price.setdefault(party.price, []).append(party)
    return [Level.of(price, by_price[price]) for price in sorted(by_price, reverse=order.side == "sell")]


def plan(incoming: Interest, levels: Iterable[Level], share: Sharing) -> list[Match]:
    """What `incoming` would get from `levels`, which come best first."""
    matches: list[Match] = []
    left, worst = incoming.leaves, worst_price(incoming)
    for level in levels:
        if not left or not reaches(incoming.side, worst, level.price):
            break
        for party, (qty, basis) in share(level, left).items():
            matches.append((party, level.price, qty, basis))
            left -= qty
    return [] if left and must_fill_whole(incoming) else matches


def execute(state: ExchangeState, incoming: Interest, matches: list[Match], rule: str | Callable[[Match], str]) -> None:
    for match in matches:
        party, price, qty, basis = match
        trade = legging.trade if party.role == "legging" else ledger.trade
        trade(state, incoming, party, price, qty, basis, rule if isinstance(rule, str) else rule(match))
    if state.spent_reserves:
        ledger.refill_reserves(state)


def trade_here(state: ExchangeState, incoming: Interest) -> None:
    book = incoming.book
    if book.legging:
        legging.refresh(state, book)
    contra = book.sides[OPPOSITE[incoming.side]]
    if contra.first is not None and reaches(incoming.side, incoming.price, contra.first.price):
        execute(state, incoming, plan(incoming, contra.ladder(), by_713(state, incoming)), "713")
