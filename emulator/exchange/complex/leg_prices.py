"""A complex trade's legs print in whole cents, each within its market, and add up exactly (722(b)(2))."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from emulator.model.units import MAX_PRICE

LegMarket = tuple[int, int | None, int | None]
"""A leg's market is its signed ratio, its best bid and its best offer."""


def split(net: int, markets: Sequence[LegMarket]) -> list[int] | None:
    """Split a net price into leg prices near the middle of each market. Return None if no split exists."""
    weights = [weight for weight, _, _ in markets]
    bounds = [(bid or 1, ask or MAX_PRICE) for _, bid, ask in markets]
    prices = [(bid + ask) // 2 if bid and ask else bid or ask or 1 for _, bid, ask in markets]
    gap = net - sum(weight * price for weight, price in zip(weights, prices, strict=True))
    for evenly in (True, False):
        for number, (weight, (low, high)) in enumerate(zip(weights, bounds, strict=True)):
            wanted = int(gap / (weight * (len(weights) - number if evenly else 1)))
            moved = max(low, min(high, prices[number] + wanted)) - prices[number]
            prices[number] += moved
            gap -= moved * weight
    if not gap:
        return prices
    # What is left is less than one ratio. If it can be closed at all, it can be within this distance of here.
    reach = 2 * max(map(abs, weights)) + len(weights) + 1
    rooms = [
        (max(low - price, -reach), min(high - price, reach)) for price, (low, high) in zip(prices, bounds, strict=True)
    ]
    moves = _close_gap(gap, weights, rooms)
    return None if moves is None else [price + move for price, move in zip(prices, moves, strict=True)]


def split_within(net: int, markets: Sequence[LegMarket], national: Mapping[int, LegMarket]) -> list[int] | None:
    """Split a net price, keeping as many as possible of the legs in `national` inside those narrower markets."""
    prices = split(net, markets)
    if prices is None or all(
        (bid or 1) <= prices[number] <= (ask or MAX_PRICE) for number, (_, bid, ask) in national.items()
    ):
        return prices
    for count in range(len(national), 0, -1):
        for held in combinations(national, count):
            if found := split(net, [national[n] if n in held else market for n, market in enumerate(markets)]):
                return found
    return prices


def _close_gap(gap: int, weights: list[int], rooms: list[tuple[int, int]]) -> list[int] | None:
    """Find moves within `rooms` whose weighted sum is `gap`. Bit n of a set says its legs can make `least + n`."""
    sets, bits, least = [], 1, 0
    for weight, (down, up) in zip(weights, rooms, strict=True):
        sets.append((bits.to_bytes(bits.bit_length() // 8 + 1, "little"), least))
        least += min(weight * down, weight * up)
        covered = 1
        while covered <= up - down:
            step = min(covered, up - down + 1 - covered)
            bits |= bits << (abs(weight) * step)
            covered += step

    def has(packed: bytes, number: int) -> bool:
        return 0 <= number < 8 * len(packed) and bool(packed[number // 8] >> number % 8 & 1)

    moves = []
    for weight, (down, up), (packed, least) in reversed(list(zip(weights, rooms, sets, strict=True))):
        move = next(
            (move for move in sorted(range(down, up + 1), key=abs) if has(packed, gap - weight * move - least)), None
        )
        if move is None:
            return None
        moves.append(move)
        gap -= weight * move
    return moves[::-1]
