"""A solution's move becomes commands here, with prices and sizes worked out from the desk at that moment."""

from typing import Any

from msgspec.structs import replace

from console.drills.measures import market_value, others_market
from console.views.positions import valuation
from console.views.positions.greeks import class_delta
from console.views.view import View
from emulator.model.commands import Command, Quote, Respond
from emulator.model.drill import PRICE_FORMULA, SIZE_FORMULA, Move
from emulator.model.errors import InputError
from emulator.model.events import Event
from emulator.model.instruments.strategies import identify, is_strategy


def commands(view: View, move: Move, event: Event | None, new_id: str) -> list[Command]:
    """Turn a move into commands. Raise an InputError if a formula has nothing to go by."""
    command, formulas = move.command, dict(move.formulas)
    assert command is not None
    if not formulas.get("series", "").startswith("all"):
        found = [_worked_out(view, command, formulas, event, new_id)]
    else:
        symbol = formulas.pop("series")[4:]
        listed = [one for each in view.classes.values() if symbol in ("", each.symbol) for one in each.series]
        found = [
            _worked_out(view, replace(command, series=one), formulas, event, f"{new_id}-{number}")
            for number, one in enumerate(listed, 1)
        ]
    return [each for each in found if each is not None]


def _worked_out(view: View, command: Any, formulas: dict[str, str], event: Any, new_id: str) -> Command | None:
    """Fill in a command's formulas. Return None if its size comes to nothing."""
    for key, text in formulas.items():
        if key not in ("bid", "ask", "price", "qty"):
            command = replace(command, **{key: new_id if text == "new.id" else getattr(event, text[6:])})
    if size := SIZE_FORMULA.fullmatch(formulas.get("qty", "")):
        qty = round(_size(view, command, size[1], event) * float(size[2] or 1))
        if not qty:
            return None
        side = {"side": "buy" if qty > 0 else "sell"} if size[1] != "event.qty" and hasattr(command, "side") else {}
        command = replace(command, qty=abs(qty), **side)
    for key in ("bid", "ask", "price"):
        if price := PRICE_FORMULA.fullmatch(formulas.get(key, "")):
            offset = round(100 * float(price[2] + price[3])) if price[2] else 0
            command = _priced(view, command, key, price[1], offset, event)
    worked_out: Command = command
    return worked_out


def _size(view: View, command: Any, base: str, event: Any) -> int:
    """Return the event's size, or what must be bought to be flat."""
    if base == "event.qty":
        return int(event.qty)
    symbol, series = getattr(command, "symbol", None), getattr(command, "series", None)
    if base == "hedge" and symbol in view.classes:
        return -class_delta(view, symbol)
    if base == "position" and (series or symbol):
        held = view.account.positions.get(series) if series else view.account.shares.get(str(symbol))
        return -held.qty if held else 0
    raise InputError(f"there is no {base} to go by")


def _priced(view: View, command: Any, key: str, base: str, offset: int, event: Any) -> Any:
    """Set a command's price on an increment: a bid is rounded down, and an offer up."""
    legs = getattr(command, "legs", ())
    instrument, facing = identify(legs) if legs else (getattr(command, "series", getattr(event, "series", "")), 1)
    if instrument not in view.series and not is_strategy(instrument):
        raise InputError(f"there is no series to take the {base} of")
    bid, ask = others_market(view, instrument)[::facing]
    prices = {"bid": bid or 0 if ask is not None else bid, "ask": ask, "value": market_value(view, instrument)}
    prices["mid"] = None if ask is None else ((bid or 0) + ask) // 2
    found = valuation.theo(view, instrument) if base == "theo" else prices.get(base, getattr(event, "price", None))
    if found is None:
        raise InputError(f"{instrument} has no {base}")
    price = (found if base == "event.price" else facing * found) + offset
    if not is_strategy(instrument) and not (base == "event.price" and not offset):
        answers_a_seller = isinstance(command, Respond) and getattr(event, "side", "") == "sell"
        buys = key == "bid" or getattr(command, "side", "") == "buy" or answers_a_seller
        ticks = view.class_of(instrument).ticks
        price = ticks.floor(max(0, price)) if buys else ticks.ceil(max(1, price))
        if not price and isinstance(command, Quote):
            return replace(command, bid=None, bid_size=0)
    return replace(command, **{key: price})
