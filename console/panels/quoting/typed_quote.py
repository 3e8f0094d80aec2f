"""What is typed into one cell of a quote becomes a whole new quote."""

import re

from emulator.files.cells.values import parse_price, parse_whole
from emulator.model.errors import InputError
from emulator.model.top import Top

_TWO_PRICES = re.compile(r"\s*(-?[^\s/-]+)(?:\s*/\s*|\s+|-)(-?[^\s/-]+)\s*")
_DASHED = re.compile(r"(?<=\d)\s+-\s+")


def edited(quote: Top, field: str, text: str, usual_size: int, *, net: bool = False) -> Top:
    """Return the quote with one price or size retyped. A blank withdraws that side, as does zero unless `net`."""

    def price(typed: str) -> int | None:
        cents = parse_price(typed) if typed.strip() else None
        return cents if net else cents or None

    prices, sizes = {"bid": quote.bid, "ask": quote.ask}, {"bid": quote.bid_size, "ask": quote.ask_size}
    if field.endswith("size"):
        side, size = field.removesuffix("_size"), parse_whole(text) if text.strip() else 0
        if size and prices[side] is None:
            raise InputError(f"type the {'bid' if side == 'bid' else 'offer'}'s price first")
        sizes[side], prices[side] = size, prices[side] if size else None
    elif both := _TWO_PRICES.fullmatch(_DASHED.sub("/", text.replace("$", ""))):
        prices = {"bid": price(both[1]), "ask": price(both[2])}
    else:
        prices[field] = price(text)
    usual = quote.bid_size or quote.ask_size or usual_size
    bid_size, ask_size = (0 if prices[side] is None else sizes[side] or usual for side in ("bid", "ask"))
    return Top(prices["bid"], bid_size, prices["ask"], ask_size)
