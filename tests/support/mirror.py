"""A scenario seen in a mirror: buys become sells, and each price is reflected.

The rules are written for a buy, and a sell mirrors them. So a mirrored scenario must meet its mirrored expectations.
Complex orders have a mirror of their own: the same strategy written backwards must do the very same.
"""

from dataclasses import replace

from msgspec import Struct, structs

from emulator.model import commands as do
from emulator.model.events import EVENTS
from emulator.model.units import OPPOSITE, Unit
from emulator.model.wire import field_types, without_none

PIVOT = 300
"""Prices below 3.00 are reflected onto each other, so they keep their increment."""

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
    steps = tuple(structs.replace(step, command=_struct(step.command)) for step in scenario.steps)
    expect = tuple(
        replace(entry, fields=_fields(EVENTS[entry.kind], entry.fields), source=f"the mirror of {entry.source}")
        for entry in expectations.expect
    )
    return structs.replace(scenario, steps=steps), replace(expectations, expect=expect)


def _struct(value):
    return type(value)(**_fields(type(value), structs.asdict(value)))


def _fields(kind, fields):
    return {_TWIN.get(name, name): _value(name, field_types(kind)[name], value) for name, value in fields.items()}


def _value(name, hint, value):
    if value is None:
        return None
    if name == "side":
        return OPPOSITE[value]
    if isinstance(value, tuple):
        return tuple(_struct(item) if isinstance(item, Struct) else item for item in value)
    if Unit.PRICE in getattr(without_none(hint)[0], "__metadata__", ()):
        assert 0 < value < PIVOT, f"a price of {value} cents has no mirror"
        return PIVOT - value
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
