"""Allocation decides who gets how many contracts at one price (Rule 713). Nothing here changes the book."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from emulator.exchange.core.book import Interest, Level
from emulator.model.events import Basis

T = TypeVar("T")
Shares = dict[Interest, tuple[int, Basis]]
"""Each resting party has its contracts and the basis of its first share, in the order in which it was served."""

Sharing = Callable[[Level, int], Shares]

SMALL_ORDER = 5
_ENTITLEMENT_PERCENT = (100, 60, 40, 30)  # By the number of others at the price.


def pro_rata(qty: int, sizes: Iterable[tuple[T, int]]) -> Iterator[tuple[T, int]]:
    """Share `qty` by size, largest first and rounding up. `sizes` come in arrival order, which breaks ties."""
    ranked = sorted(sizes, key=lambda entry: -entry[1])
    unserved = sum(size for _, size in ranked)
    for party, size in ranked:
        if not qty or not size:
            return
        share = min(size, _ceil_div(qty * size, unserved))
        yield party, share
        qty -= share
        unserved -= size


def in_turn(qty: int, sizes: Iterable[tuple[T, int]]) -> Iterator[tuple[T, int]]:
    """Fill each party in full, in the order given, while `qty` lasts."""
    for party, size in sizes:
        if not qty:
            return
        if share := min(qty, size):
            yield party, share
            qty -= share


def pair_off(
    buys: list[tuple[T, int, Basis]], sells: list[tuple[T, int, Basis]]
) -> Iterator[tuple[tuple[T, int, Basis], tuple[T, int, Basis], int]]:
    """Match buyers with sellers in the order in which each side was served."""
    sellers = iter(sells)
    sell, unsold = None, 0
    for buy in buys:
        wanted = buy[1]
        while wanted:
            if sell is None or not unsold:
                sell = next(sellers)
                unsold = sell[1]
            qty = min(wanted, unsold)
            yield buy, sell, qty
            wanted -= qty
            unsold -= qty


def allocate(
    level: Level, qty: int, entitled: Interest | None = None, entry_size: int = 0, *, all_or_none: bool = True
) -> Shares:
    """Share `qty` incoming contracts at a level. `entitled` is the quote that has the PMM's entitlement, if any."""
    shares: Shares = {}
    for order in level.priority.values():
        if not qty:
            break
        share = qty if qty < order.shown else order.shown
        shares[order] = (share, "priority")
        qty -= share
    if qty and level.others:
        others = [(party, party.shown) for party in level.others.values() if party is not entitled]
        if entitled is not None and len(others) < len(level.others):
            share, basis = _entitlement(qty, entitled.shown, [size for _, size in others], entry_size)
            qty -= _grant(shares, [(entitled, share)], basis)
        qty -= _grant(shares, pro_rata(qty, others), "pro_rata")
    if qty and (hidden := _hidden(level.priority)):
        qty -= _grant(shares, in_turn(qty, hidden), "reserve")
    if qty and level.others:
        qty -= _grant(shares, pro_rata(qty, _hidden(level.others)), "reserve")
    if qty and level.behind:
        for order in level.behind.values():
            if all_or_none and order.role != "legging" and order.leaves <= qty:
                qty -= _grant(shares, [(order, order.leaves)], "all_or_none")
        legging = ((order, order.leaves) for order in level.behind.values() if order.role == "legging")
        _grant(shares, in_turn(qty, legging), "legging")
    return shares


def last_in_line(member: str, share: Sharing) -> Sharing:
    """811(e)(1): a directed order's market maker gets only what everyone else at the price leaves."""

    def with_member_last(level: Level, qty: int) -> Shares:
        shares = share(Level.of(level.price, (party for party in level if party.member != member)), qty)
        left = qty - sum(size for size, _ in shares.values())
        own = allocate(Level.of(level.price, (party for party in level if party.member == member)), left)
        return shares | {party: (size, basis if basis == "legging" else "last") for party, (size, basis) in own.items()}

    return with_member_last


def _entitlement(qty: int, size: int, others: list[int], entry_size: int) -> tuple[int, Basis]:
    if entry_size <= SMALL_ORDER:
        return min(qty, size), "small_order"
    by_size = _ceil_div(qty * size, size + sum(others))
    by_right = _ceil_div(qty * _ENTITLEMENT_PERCENT[min(len(others), 3)], 100)
    return min(size, max(by_size, by_right)), "entitlement" if by_right > by_size else "pro_rata"


def _hidden(queue: dict[int, Interest]) -> list[tuple[Interest, int]]:
    return [(order, order.leaves - order.shown) for order in queue.values() if order.leaves > order.shown]


def _grant(shares: Shares, granted: Iterable[tuple[Interest, int]], basis: Basis) -> int:
    total = 0
    for party, qty in granted:
        earlier, first_basis = shares.get(party, (0, basis))
        shares[party] = (earlier + qty, first_basis)
        total += qty
    return total


def _ceil_div(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)
