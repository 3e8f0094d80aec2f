"""A rotation is worked out on a scratch copy of one series' book before anything changes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from random import Random

from emulator.exchange.core.allocation import in_turn, pro_rata
from emulator.exchange.core.book import Interest, SeriesBook
from emulator.model.events import Basis, Depth
from emulator.model.top import Top
from emulator.model.units import SIDES, SIGN, Side, reaches


@dataclass(slots=True, eq=False)
class Lot:
    interest: Interest
    price: int | None
    left: int

    def shown(self) -> int:
        """Return the size that the lot will display once its fills are applied."""
        still_shown = self.interest.shown - (self.interest.leaves - self.left)
        return still_shown if still_shown > 0 else self.interest.display_size(self.left)


Allotment = tuple[Lot, int, Basis]


class ScratchBook:
    """Reserve orders take part with their full size. Stop and all-or-none orders sit out."""

    def __init__(self, book: SeriesBook) -> None:
        self.sides: dict[Side, list[Lot]] = {
            side: [Lot(each, each.price, each.leaves) for each in book.sides[side] if not each.all_or_none]
            for side in SIDES
        }

    def replace_quote(self, book: SeriesBook, member: str, top: Top) -> None:
        """Replace the member's quote as if it had just been sent, so that it stands last at its prices."""
        for side in SIDES:
            price, size = top.side(side)
            lots = [lot for lot in self.sides[side] if (lot.interest.role, lot.interest.member) != ("quote", member)]
            if size:
                latest = 1 + max((lot.interest.arrival for lot in lots), default=0)
                quote = Interest(None, member, "firm", book, side, price, size, latest, size, shown=size, role="quote")
                lots.append(Lot(quote, price, size))
            self.sides[side] = sorted(lots, key=lambda lot: (lot.price is not None, -SIGN[side] * (lot.price or 0)))

    def quoted(self, side: Side) -> dict[str, int]:
        """Return each market maker's price, the best first."""
        return {
            lot.interest.member: lot.price for lot in self.sides[side] if lot.interest.role == "quote" and lot.price
        }

    def lots(self, side: Side) -> list[Lot]:
        """Return what is left on a side: market orders, then better prices first."""
        return [lot for lot in self.sides[side] if lot.left]

    def orders(self, test: Callable[[Lot], bool]) -> list[Lot]:
        """Return the orders (not quotes) that are left and pass `test`, in arrival order."""
        found = [lot for side in SIDES for lot in self.lots(side) if lot.interest.order is not None and test(lot)]
        return sorted(found, key=lambda lot: lot.interest.arrival)

    def locks_or_crosses(self) -> bool:
        bids, asks = self.lots("buy"), self.lots("sell")
        return bool(bids and asks) and (asks[0].price is None or reaches("buy", bids[0].price, asks[0].price))

    def depth(self, side: Side) -> tuple[Depth, ...]:
        return tuple(Depth(price, sum(lot.left for lot in lots)) for price, lots in self._levels(side))

    def best(self, side: Side) -> tuple[int | None, int]:
        for price, lots in self._levels(side):
            return price, sum(lot.shown() for lot in lots)
        return None, 0

    def allot(self, side: Side, qty: int, draw: Random) -> list[Allotment]:
        """701.01(b)(iii)(A)-(C): fill market orders, then by price; Priority Customers at random, others pro-rata."""
        allotted: list[Allotment] = []
        for price, lots in self._levels(side):
            if not qty:
                break
            customers = [(lot, lot.left) for lot in lots if lot.interest.capacity == "priority"]
            others = [(lot, lot.left) for lot in lots if lot.interest.capacity != "priority"]
            draw.shuffle(customers)
            whole: Basis | None = None
            if qty >= sum(lot.left for lot in lots):
                whole = "market" if price is None else "price"
            for lot, share in in_turn(qty, customers):
                allotted.append((lot, share, whole or "priority"))
                qty -= share
            for lot, share in pro_rata(qty, others):
                allotted.append((lot, share, whole or "pro_rata"))
                qty -= share
        return allotted

    def _levels(self, side: Side) -> Iterator[tuple[int | None, list[Lot]]]:
        return ((price, list(lots)) for price, lots in groupby(self.lots(side), key=lambda lot: lot.price))
