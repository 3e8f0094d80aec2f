"""A complex order's trades are worked out on a scratch copy of the leg books before any is made."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from emulator.exchange.complex import leg_prices, price_check
from emulator.exchange.core.book import BookSide, Interest
from emulator.exchange.core.state import ExchangeState
from emulator.exchange.matching import directed_bar, legging, self_trade
from emulator.model.events import LegFill
from emulator.model.units import MAX_PRICE, OPPOSITE, SIDES, SIGN, Side, reaches


@dataclass(slots=True, eq=False)
class _Rung:
    price: int
    size: int
    priority: int
    parties: list[Interest]


class Print(NamedTuple):
    """A print is a net price that can trade on the complex book, with the legs' prices that make it up."""

    net: int
    legs: list[int]


class _Ladder:
    """A ladder copies one side of one leg, best first, only as deep as needed. All-or-none orders take no part."""

    def __init__(self, side: BookSide, legging_order: Interest | None) -> None:
        self.side = side.side
        self._rungs: list[_Rung] = []
        self._deeper = self._copy(side, legging_order)

    @staticmethod
    def _copy(side: BookSide, legging_order: Interest | None) -> Iterator[_Rung]:
        for level in side.ladder():
            price = level.price
            extra = legging_order.leaves if legging_order is not None and legging_order.price == price else 0
            if size := level.firm_size() + extra:
                parties = [*level.priority.values(), *level.others.values()]
                parties += [legging_order] if legging_order is not None and extra else []
                yield _Rung(price, size, sum(order.leaves for order in level.priority.values()), parties)

    def rung(self, depth: int = 0) -> _Rung | None:
        if depth == len(self._rungs) and (rung := next(self._deeper, None)):
            self._rungs.append(rung)
        return self._rungs[depth] if depth < len(self._rungs) else None

    def price_of(self, qty: int) -> list[tuple[int, int]] | None:
        """Return the prices and sizes that `qty` contracts would take, or None if there are too few."""
        parts: list[tuple[int, int]] = []
        while qty:
            if (rung := self.rung(len(parts))) is None:
                return None
            parts.append((rung.price, min(qty, rung.size)))
            qty -= parts[-1][1]
        return parts

    def at(self, price: int) -> _Rung:
        return next(rung for rung in self._rungs if rung.price == price)

    def drop(self, rung: _Rung, party: Interest) -> None:
        rung.parties.remove(party)
        rung.size -= party.leaves
        if not rung.size:
            self._rungs.remove(rung)

    def take(self, qty: int) -> None:
        best = self._rungs[0]
        best.size, best.priority = best.size - qty, max(0, best.priority - qty)
        if not best.size:
            del self._rungs[0]


class LegMarkets:
    def __init__(self, state: ExchangeState, order: Interest) -> None:
        self._state, self._order, self._legs, self._side = state, order, order.book.legs, order.side
        self._width = price_check.width(state, order.book)
        self._ladders: dict[tuple[str, Side], _Ladder] = {}
        self.in_the_way: list[Interest] = []
        """These legging orders must be withdrawn before the order trades."""
        self._taken = {(series, legging.leg_side(order.side, weight)) for series, weight in self._legs}
        self._parents: list[Interest] = []
        self._still_shown: dict[tuple[str, Side], int | None] = {}
        """Other strategies' legging orders in the way still bound a leg's print, until the legs are traded."""
        for series, weight in self._legs:
            book = state.books[series]
            if book.legging:
                legging.refresh(state, book)
            for side in SIDES:
                shown, faces = book.legging.get(side), side != legging.leg_side(order.side, weight)
                if shown is not None and not self._may_stay(state, order, shown, faces):
                    self.in_the_way.append(shown)
                    if shown.parent is not None and shown.parent.book is not order.book:
                        self._still_shown[series, side] = shown.price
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
        """Yield each leg with the ladder that an order on `side` of the strategy would trade with."""
        return (
            (series, weight, self._ladders[series, OPPOSITE[legging.leg_side(side, weight)]])
            for series, weight in self._legs
        )

    def next_units(self, most: int) -> tuple[int, int, tuple[LegFill, ...]] | None:
        """Return the best net price that the legs give the order, the whole units there, and the legs' fills."""
        facing = list(self._facing(self._side))
        # Where a best price is too thin for one unit, a single unit reaches into the prices behind it.
        at_best = (rung.size // abs(weight) if (rung := ladder.rung()) else 0 for _, weight, ladder in facing)
        units = max(1, min(most, *at_best))
        fills, cost = [], 0
        for series, weight, ladder in facing:
            if (parts := ladder.price_of(units * abs(weight))) is None:
                return None
            fills += [LegFill(series, legging.leg_side(self._side, weight), price, qty) for price, qty in parts]
            cost += (1 if weight > 0 else -1) * sum(price * qty for price, qty in parts)
        return cost // units, units, tuple(fills)

    def take(self, fills: tuple[LegFill, ...]) -> None:
        self._still_shown.clear()
        for fill in fills:
            self._ladders[fill.series, OPPOSITE[fill.side]].take(fill.qty)

    def _met(self, fills: tuple[LegFill, ...]) -> list[tuple[_Ladder, _Rung, Interest]]:
        ladders = ((self._ladders[fill.series, OPPOSITE[fill.side]], fill.price) for fill in fills)
        return [(ladder, ladder.at(price), party) for ladder, price in ladders for party in ladder.at(price).parties]

    def barred_by(self, fills: tuple[LegFill, ...]) -> Interest | None:
        """Find a released directed order at one of these prices that the order may not yet trade with."""
        return next(
            (party for *_, party in self._met(fills) if directed_bar.bars(self._state, party, self._order)), None
        )

    def drop_own(self, fills: tuple[LegFill, ...]) -> list[Interest]:
        """Take out, and return, what the order's own member has resting at these prices."""
        own = [each for each in self._met(fills) if self_trade.is_own(self._order, each[2])]
        for ladder, rung, party in own:
            ladder.drop(rung, party)
        return [party for *_, party in own]

    def allows(self, net: int) -> bool:
        return self._width is None or 0 <= net <= self._width

    def has_priority(self, side: Side) -> bool:
        return any((rung := ladder.rung()) and rung.priority for _, _, ladder in self._facing(side))

    def customer_at(self, net: int) -> bool:
        """Return whether `net` is the legs' own bid or offer, and a Priority Customer is part of it."""
        for side in SIDES:
            tops = [
                (weight, self._best(series, ladder.side), ladder.rung())
                for series, weight, ladder in self._facing(side)
            ]
            customer = any(rung and rung.priority and rung.price == best for _, best, rung in tops)
            priced = all(best for _, best, _ in tops)
            if customer and priced and sum(weight * (best or 0) for weight, best, _ in tops) == net:
                return True
        return False

    def nearest(self, resting: int, limit: int | None) -> Print | None:
        """Find the price nearest to `resting`, and within the order's limit, that can trade on the complex book.

        A price can trade if its legs can print and it does not step ahead of a Priority Customer on a leg.
        """
        side, sign = self._side, SIGN[self._side]
        if not reaches(side, limit, resting):
            return None
        markets = [(weight, self._best(series, "buy"), self._best(series, "sell")) for series, weight in self._legs]
        ends = [(weight * (bid or 1), weight * (ask or MAX_PRICE)) for weight, bid, ask in markets]
        low, high = sum(map(min, ends)), sum(map(max, ends))
        if self._width is not None:
            low, high = max(low, 0), min(high, self._width)
        first, last = (max(resting, low), high) if side == "buy" else (min(resting, high), low)
        last = last if limit is None or reaches(side, limit, last) else limit
        # Moving one leg by a cent moves the net price by its ratio, so no gap in the search is longer than that.
        for net in range(first, last + sign, sign):
            if not self.customer_at(net) and (prices := leg_prices.split_within(net, markets, self._national(markets))):
                return Print(net, prices)
        return None

    def _best(self, series: str, side: Side) -> int | None:
        rung = self._ladders[series, side].rung()
        return self._still_shown.get((series, side)) or (rung.price if rung else None)

    def _national(self, markets: list[leg_prices.LegMarket]) -> dict[int, leg_prices.LegMarket]:
        """Return the national best prices of the legs that lack a bid or an offer here, unless those are crossed."""
        found = {}
        for number, ((series, _), (weight, bid, ask)) in enumerate(zip(self._legs, markets, strict=True)):
            if bid is None or ask is None:
                away = self._state.books[series].away_best
                bid = max(filter(None, (bid, away["buy"])), default=None)
                ask = min(filter(None, (ask, away["sell"])), default=None)
                if (bid or 1) <= (ask or MAX_PRICE):
                    found[number] = (weight, bid, ask)
        return found
