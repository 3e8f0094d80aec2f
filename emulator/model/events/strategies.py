"""These events record complex orders and quotes."""

from msgspec import Struct

from emulator.model.events.base import Event
from emulator.model.events.trading import Basis
from emulator.model.instruments.strategies import Leg
from emulator.model.units import SIGN, Instrument, Price, Series, Side


class ComplexQuoted(Event, frozen=True):
    member: str
    series: Instrument
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int
    automated: bool = True


class ComplexTrade(Event, frozen=True):
    legs: tuple[Leg, ...]
    price: Price
    qty: int
    buyer: str
    seller: str
    buy_id: str | None
    sell_id: str | None


class LegFill(Struct, frozen=True, gc=False):
    series: Series
    side: Side
    price: Price
    qty: int


class ComplexFill(Event, frozen=True):
    """A complex fill is one party's, in whole units. It comes after the trades of its legs."""

    series: Instrument
    id: str | None
    member: str
    side: Side
    price: Price
    qty: int
    legs: tuple[LegFill, ...]
    basis: Basis

    @property
    def on_the_complex_book(self) -> bool:
        """Say whether the fill was against another complex order or quote, and not against the books of its legs."""
        return self.basis not in ("legs", "legging")

    @classmethod
    def of(
        cls, strategy: str, order_id: str | None, member: str, side: Side, units: int, legs: tuple[LegFill, ...],
        basis: Basis, rule: str,
    ) -> "ComplexFill":  # fmt: skip
        paid = sum(SIGN[leg.side] * leg.price * leg.qty for leg in legs)
        return cls(strategy, order_id, member, side, SIGN[side] * paid // units, units, legs, basis, rule=rule)


class Legging(Event, frozen=True):
    """A legging order now stands on one side of a series or, if it has no price, has gone."""

    series: Series
    side: Side
    id: str
    member: str
    price: Price | None
    qty: int
