"""A scratch copy of the leg books, on which a complex order's trades are worked out before any is made."""

from collections.abc import Iterator
from dataclasses import dataclass

from emulator.exchange.complex import leg_prices
from emulator.exchange.core.book import BookSide, Interest
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.matching import legging
from emulator.model.events import LegFill
from emulator.model.units import OPPOSITE, SIDES, Side


@dataclass(slots=True)
class _Rung:
    price: int
    size: int
    priority: int


class _Ladder:
    """One side of one leg, best first, copied only as deep as it is needed. All-or-none orders take no part."""

    def __init__(self, side: BookSide, legging_order: Interest | None) -> None:
        self._rungs: list[_Rung] = []
        self._deeper = self._copy(side, legging_order)

    @staticmethod
    def _copy(side: BookSide, legging_order: Interest | None) -> Iterator[_Rung]:
        for level in side.ladder():
            price = level.price
            extra = legging_order.leaves if legging_order is not None and legging_order.price == price else 0
            if size := level.firm_size() + extra:
                yield _Rung(price, size, sum(order.leaves for order in level.priority.values()))

    def rung(self, depth: int = 0) -> _Rung | None:
        if depth == len(self._rungs) and (rung := next(self._deeper, None)):
            self._rungs.append(rung)
        return self._rungs[depth] if depth < len(self._rungs) else None

    def price_of(self, qty: int) -> list[tuple[int, int]] | None:
        """The prices and sizes that `qty` contracts would take."""
        parts: list[tuple[int, int]] = []
        while qty:
            if (rung := self.rung(len(parts))) is None:
                return None
            parts.append((rung.price, min(qty, rung.size)))
            qty -= parts[-1][1]
        return parts

    def take(self, qty: int) -> None:
        best = self._rungs[0]
        best.size, best.priority = best.size - qty, max(0, best.priority - qty)
        if not best.size:
            del self._rungs[0]


class LegMarkets:
    def __init__(self, state: ExchangeState, order: Interest) -> None:
        self._legs, self._side = order.book.legs, order.side
        self._ladders: dict[tuple[str, Side], _Ladder] = {}
        self.in_the_way: list[Interest] = []
        """Legging orders that must go before this order trades."""
        self._taken = {(series, legging.leg_side(order.side, weight)) for series, weight in self._legs}
        self._parents: list[Interest] = []
        for series, weight in self._legs:
            book = state.books[series]
            if book.legging:
                legging.refresh(state, book)
            for side in SIDES:
                shown, faces = book.legging.get(side), side != legging.leg_side(order.side, weight)
                if shown is not None and not self._may_stay(state, order, shown, faces):
                    self.in_the_way.append(shown)
                    shown = None
                self._ladders[series, side] = _Ladder(book.sides[side], shown)

    def _may_stay(self, state: ExchangeState, order: Interest, shown: Interest, faces: bool) -> bool:
        """A legging order may not stand for the order's own book, nor lean on contracts that another may take first."""
        parent = shown.parent
        assert parent is not None
        other, side = legging.other_leg(state, parent, shown.book.series)
        if parent.book is order.book or (other.series, side) in self._taken or parent in self._parents:
            return False
        if faces:
            self._taken.add((other.series, side))
            self._parents.append(parent)
        return True

    def _facing(self, side: Side) -> Iterator[tuple[str, int, _Ladder]]:
        """What one who takes `side` of the strategy would trade with."""
        return (
            (series, weight, self._ladders[series, OPPOSITE[legging.leg_side(side, weight)]])
            for series, weight in self._legs
        )

    def next_units(self, most: int) -> tuple[int, int, tuple[LegFill, ...]] | None:
        """The best net price that the legs give the order, for how many whole units, and its trades."""
        facing = list(self._facing(self._side))
        # Where a best price is too thin for one unit, a single unit reaches into the prices behind it.
        units = max(
            1,
            min(most, *((rung.size // abs(weight) if (rung := ladder.rung()) else 0) for _, weight, ladder in facing)),
        )
        fills, cost = [], 0
        for series, weight, ladder in facing:
            if (parts := ladder.price_of(units * abs(weight))) is None:
                return None
            fills += [LegFill(series, legging.leg_side(self._side, weight), price, qty) for price, qty in parts]
            cost += (1 if weight > 0 else -1) * sum(price * qty for price, qty in parts)
        return cost // units, units, tuple(fills)

    def take(self, fills: tuple[LegFill, ...]) -> None:
        for fill in fills:
            self._ladders[fill.series, OPPOSITE[fill.side]].take(fill.qty)

    def has_priority(self, side: Side) -> bool:
        return any((rung := ladder.rung()) and rung.priority for _, _, ladder in self._facing(side))

    def _implied(self, side: Side) -> int | None:
        rungs = [(weight, ladder.rung()) for _, weight, ladder in self._facing(side)]
        return sum(weight * rung.price for weight, rung in rungs if rung) if all(rung for _, rung in rungs) else None

    def customer_at(self, net: int) -> bool:
        """Whether `net` is the legs' own bid or offer, and a Priority Customer is part of it."""
        return any(self._implied(side) == net and self.has_priority(side) for side in SIDES)

    def prices_for(self, net: int) -> list[int] | None:
        """The legs' prices in a trade on the complex book. It may not step ahead of a Priority Customer on a leg."""
        if self.customer_at(net):
            return None

        def best(series: str, side: Side) -> int | None:
            return rung.price if (rung := self._ladders[series, side].rung()) else None

        return leg_prices.split(
            net, [(weight, best(series, "buy"), best(series, "sell")) for series, weight in self._legs]
        )
