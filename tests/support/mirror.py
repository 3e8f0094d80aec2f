"""A scenario seen in a mirror: buys become sells, and each price is reflected.

The rules are written for a buy, and a sell mirrors them. So a mirrored scenario must meet its mirrored expectations.
Complex orders have a second mirror: the same strategy written backwards must do the very same.
"""

from dataclasses import replace

from msgspec import Struct, structs

from emulator.model import commands as do
from emulator.model.events import EVENTS, ComplexFill, ComplexTrade, Legging
from emulator.model.units import OPPOSITE, SIGN, Unit
from emulator.model.wire import field_types, without_none

PIVOT = 300
"""Prices below 3.00 are reflected onto each other, so they keep their increment."""
FAR_PIVOT = 2_000
"""For a scenario with higher prices or with strategies, whose mirror trades in cents at every price."""

_PAIRS = {
    "bid": "ask",
    "bid_size": "ask_size",
    "low": "high",
    "buyer": "seller",
    "buy_id": "sell_id",
    "buy_basis": "sell_basis",
}
_TWIN = _PAIRS | {right: left for left, right in _PAIRS.items()}


def mirrored(scenario, expectations):
    mirror = _Mirror(scenario)
    steps = tuple(structs.replace(step, command=mirror.struct(step.command)) for step in scenario.steps)
    expect = tuple(
        replace(entry, fields=mirror.fields(EVENTS[entry.kind], entry.fields), source=f"the mirror of {entry.source}")
        for entry in expectations.expect
    )
    classes = tuple(map(mirror.listing, scenario.classes))
    return structs.replace(scenario, steps=steps, classes=classes), replace(expectations, expect=expect)


class _Mirror:
    """A net price is reflected leg by leg. That turns a vertical's sign, so under the price check
    calls and puts change places too."""

    def __init__(self, scenario):
        commands = [step.command for step in scenario.steps]
        self.legs = {getattr(each, "id", None): each.legs for each in commands if getattr(each, "legs", ())}
        prices = [getattr(each, name, None) or 0 for each in commands for name in ("price", "bid", "ask", "stop")]
        self.far = bool(self.legs) or max(prices) >= PIVOT
        self.swaps_rights = any(listing.settings.complex_price_check for listing in scenario.classes)
        self.pivot = FAR_PIVOT if self.far else PIVOT

    def listing(self, listing):
        if not self.far:
            return listing
        settings = structs.replace(listing.settings, ticks="penny_all")
        return structs.replace(listing, series=tuple(map(self.series, listing.series)), settings=settings)

    def series(self, series):
        return f"{series[:-9]}{'P' if series[-9] == 'C' else 'C'}{series[-8:]}" if self.swaps_rights else series

    def struct(self, value):
        return type(value)(**self.fields(type(value), structs.asdict(value)))

    def fields(self, kind, fields):
        order_id = None if kind is Legging else fields.get("to") or fields.get("id")
        legs = fields.get("legs") or (order_id and self.legs.get(order_id))
        if (
            kind in (ComplexTrade, ComplexFill) and not legs
        ):  # It is printed with its first leg bought, as these cases write it.
            legs = next(iter(self.legs.values()))
        weight = sum(SIGN[leg.side] * leg.ratio for leg in legs) if legs else None
        types = field_types(kind)
        return {_TWIN.get(name, name): self.value(name, types[name], each, weight) for name, each in fields.items()}

    def value(self, name, hint, value, weight):
        if value is None:
            return None
        if name == "side":
            return OPPOSITE[value]
        if name == "series":
            return self.series(value)
        if name == "legs":
            return tuple(structs.replace(leg, series=self.series(leg.series)) for leg in value)
        if isinstance(value, tuple):
            return tuple(self.struct(item) if isinstance(item, Struct) else item for item in value)
        if Unit.PRICE in getattr(without_none(hint)[0], "__metadata__", ()):
            assert weight is not None or 0 < value < self.pivot, f"a price of {value} cents has no mirror"
            return self.pivot * (1 if weight is None else weight) - value
        return value


class Reverser:
    """Writes complex commands backwards: the legs in the other order and reversed, the side and the sign flipped."""

    def __init__(self):
        self.complex_ids = set()

    def __call__(self, command):
        match command:
            case do.Order() | do.Auction() if command.legs:
                self.complex_ids.add(command.id)
                flipped = {"side": OPPOSITE[command.side], "price": _negated(command.price)}
                return structs.replace(command, legs=_backwards(command.legs), **flipped)
            case do.Quote() if command.legs:
                bid, ask = _negated(command.ask), _negated(command.bid)
                sizes = {"bid_size": command.ask_size, "ask_size": command.bid_size}
                return structs.replace(command, legs=_backwards(command.legs), bid=bid, ask=ask, **sizes)
            case do.Replace(id=order_id) | do.Respond(to=order_id) if order_id in self.complex_ids:
                return structs.replace(command, price=_negated(command.price))
        return command


def written_backwards(scenario):
    reverse = Reverser()
    return structs.replace(
        scenario, steps=tuple(structs.replace(step, command=reverse(step.command)) for step in scenario.steps)
    )


def _backwards(legs):
    return tuple(structs.replace(leg, side=OPPOSITE[leg.side]) for leg in reversed(legs))


def _negated(price):
    return None if price is None else -price
