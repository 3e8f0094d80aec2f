"""When an old quote is sent again, it moves with the instrument's value, or is not sent."""

import datetime
from collections.abc import Callable, Mapping
from typing import Literal

from msgspec import Struct

from emulator.model.instruments.strategies import weights_in
from emulator.model.instruments.ticks import Ticks
from emulator.model.top import Top

Best = tuple[int | None, int | None]
"""These are the best bid and the best ask of everyone else."""
Obstacle = Literal["no_value", "marketable"]


class Mark(Struct, frozen=True, gc=False):
    """A mark records where the market in a series or a strategy stood."""

    value: float | None
    modelled: bool
    """The value is by the member's curves, not the middle of others' prices."""
    best: Best
    stock: int | None
    date: datetime.date


def mark_of(
    instrument: str, values: Mapping[str, float | None], best: Callable[[str], Best], stock: int | None,
    date: datetime.date,
) -> Mark:  # fmt: skip
    """Note where an instrument's value and best prices stand. A strategy's are implied by its legs."""
    legs = weights_in(instrument)
    weights, markets = [weight for _, weight in legs], [best(series) for series, _ in legs]

    def net(prices: list[float | None]) -> float | None:
        known = [weight * price for weight, price in zip(weights, prices, strict=True) if price is not None]
        return sum(known) if len(known) == len(legs) else None

    bid = net([market[weight < 0] for weight, market in zip(weights, markets, strict=True)])
    ask = net([market[weight > 0] for weight, market in zip(weights, markets, strict=True)])
    modelled = net([values.get(series) for series, _ in legs])
    middle = None if bid is None or ask is None else (bid + ask) / 2
    prices = (None if bid is None else round(bid), None if ask is None else round(ask))
    return Mark(middle if modelled is None else modelled, modelled is not None, prices, stock, date)


def change_in_value(then: float | None, now: float | None, *, market_stood: bool) -> int | None:
    """Return the change in cents, or None if the market has moved and nothing tells what that did to the value."""
    if then is not None and now is not None:
        return round(now - then)
    return 0 if market_stood else None


def repriced(quote: Top, then: Mark, now: Mark, ticks: Ticks | None) -> Top | Obstacle:
    """Return the quote as it should be now, or why it cannot be sent. A strategy has no `ticks`. A quote that would
    trade on arrival is never sent: either it or the curves had already been left behind."""
    comparable = then.value if then.modelled == now.modelled else None
    move = change_in_value(comparable, now.value, market_stood=(then.stock, then.date) == (now.stock, now.date))
    if move is None:
        return "no_value"
    bid, ask = (None if price is None else _nearest(price + move, ticks) for price in quote.prices)
    if ticks is not None:
        ask = None if ask is None else max(ask, ticks.lowest)
        if bid is not None and ask is not None and bid >= ask:
            bid = ticks.floor(ask - 1)
        bid = bid if bid is not None and bid > 0 else None
    best_bid, best_ask = now.best
    value = now.value if now.modelled else None
    if bid is not None and (bid >= best_ask if best_ask is not None else value is not None and bid > value + 0.5):
        return "marketable"
    if ask is not None and (ask <= best_bid if best_bid is not None else value is not None and ask < value - 0.5):
        return "marketable"
    return _at_prices(quote, bid, ask)


def kept_short(quote: Top, move: int, best: Best, ticks: Ticks) -> Top:
    """Move a series' quote that must be sent, round it outwards, and keep it short of the others' prices."""
    (bid, _, ask, _), (best_bid, best_ask) = quote, best
    if bid is not None:
        bid = max(0, ticks.floor(min(bid + move, best_ask - 1) if best_ask else bid + move)) or None
    if ask is not None:
        ask = ticks.ceil(max(ask + move, (best_bid or 0) + 1))
    return _at_prices(quote, bid, ask)


def _at_prices(quote: Top, bid: int | None, ask: int | None) -> Top:
    return Top(bid, 0 if bid is None else quote.bid_size, ask, quote.ask_size)


def _nearest(price: int, ticks: Ticks | None) -> int:
    if ticks is None or price <= 0:
        return price
    return min(ticks.floor(price), ticks.ceil(price), key=lambda valid: abs(valid - price))
