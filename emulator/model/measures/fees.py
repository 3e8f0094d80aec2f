"""A class's settings decide what trading costs. The figures that edition 2 starts with are only illustrative."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil, exp

from emulator.model import events as ev
from emulator.model.folds.reviewable import Reviewable
from emulator.model.settings import Settings
from emulator.model.units import MINUTE, SHARES_PER_CONTRACT, SIGN, Capacity, Side

_UNNOTICED, _MILLION = 100_000_00, 1_000_000_00  # In cents.
_IMPACT_FADES_IN = MINUTE


def per_contract(settings: Settings, capacity: Capacity, *, market_maker: bool, takes: bool) -> int:
    """A market maker pays by its role in the trade; anyone else, and a customer's order, by capacity."""
    if market_maker and capacity == "firm":
        return settings.fee_taker if takes else settings.fee_maker
    return {"firm": settings.fee_firm, "professional": settings.fee_professional, "priority": settings.fee_priority}[
        capacity
    ]


@dataclass(slots=True, eq=False)
class OptionFees:
    """This works out one member's fees from the events. The market and the desk each keep one, and so agree."""

    member: str
    capacities: dict[str, Capacity] = field(default_factory=dict)
    """This holds the capacity of each order that the member entered for a customer, by id."""
    paid: Reviewable[int] = field(default_factory=Reviewable)
    """This holds the fee of each trade that may yet be busted."""

    def note(self, order: ev.Accepted) -> None:
        if order.member == self.member and order.capacity != "firm":
            self.capacities[order.id] = order.capacity

    def charges(
        self, event: ev.Trade | ev.Routed | ev.ComplexFill, settings: Settings, *, market_maker: bool
    ) -> list[tuple[str, int]]:
        """Return each series in which the event filled the member, with the fee. Ask only once for each event."""
        if isinstance(event, ev.Routed):
            return [(event.series, event.qty * settings.fee_routing)] if event.member == self.member else []
        charges = []
        for series, qty, order_id, takes in self._fills(event):
            capacity = self.capacities.get(order_id or "", "firm")
            charges.append((series, qty * per_contract(settings, capacity, market_maker=market_maker, takes=takes)))
        if settings.obvious_errors:
            self._keep(event, [fee for _, fee in charges])
        return charges

    def _keep(self, event: ev.Trade | ev.ComplexFill, fees: list[int]) -> None:
        if isinstance(event, ev.ComplexFill):  # Its legs are the member's latest trades.
            for place, fee in enumerate(fees, -len(fees)):
                self.paid.notes[place] += fee
        elif self.member in (event.buyer, event.seller):
            self.paid.add(event, sum(fees))

    def refund(self, event: ev.Review) -> int:
        """Follow a review, and return the fee that the member gets back by it."""
        self.paid.follow(event)
        return (self.paid.get(event.trade) or 0) if isinstance(event, ev.TradeBusted) else 0

    def _fills(self, event: ev.Trade | ev.ComplexFill) -> Iterator[tuple[str, int, str | None, bool]]:
        """The incoming side takes, and so does a leg that trades with a series' own book. An opening has neither.
        Where two strategies trade, only their complex fills say which came in, so those carry the fee."""
        if isinstance(event, ev.ComplexFill):
            if event.member == self.member and event.on_the_complex_book:
                yield from ((leg.series, leg.qty, event.id, event.basis == "incoming") for leg in event.legs)
        elif not event.buy_basis == event.sell_basis == "complex":
            sides = ((event.buyer, event.buy_id, event.buy_basis), (event.seller, event.sell_id, event.sell_basis))
            for member, order_id, basis in sides:
                if member == self.member:
                    yield event.series, event.qty, order_id, basis in ("incoming", "complex")


@dataclass(slots=True, eq=False)
class StockPressure:
    """A member's recent trades in a stock push its price, by an amount that fades with time."""

    at: int = 0
    bought: float = 0.0
    """The member had bought this many cents' worth as of `at`, or sold it if the number is negative."""

    def _left(self, now: int) -> float:
        return self.bought * exp((self.at - now) / _IMPACT_FADES_IN)

    def slippage(self, settings: Settings, now: int, side: Side, shares: int, price: int) -> int:
        return min(stock_slippage(settings, price, shares, max(0.0, SIGN[side] * self._left(now))), price - 1)

    def add(self, now: int, side: Side, shares: int, price: int) -> None:
        self.at, self.bought = now, self._left(now) + SIGN[side] * shares * price


def stock_fee(settings: Settings, shares: int) -> int:
    return ceil(settings.stock_fee * shares / SHARES_PER_CONTRACT)


def stock_slippage(settings: Settings, price: int, shares: int, recent: float) -> int:
    """Return the slippage in cents a share: half the spread, and the mean of how far this trade pushes the price on
    from where the member's `recent` trades in the same direction, in cents, have left it. The first $100,000 moves
    nothing, and then the push grows with the square root of the amount."""
    start, end = (max(0.0, traded - _UNNOTICED) / _MILLION for traded in (recent, recent + shares * price))
    pushed = (end**1.5 - start**1.5) / 1.5 * _MILLION / (shares * price) * settings.stock_impact / 10_000
    return ceil(settings.stock_spread / 2 + price * min(pushed, 0.5))
