"""From what is typed into one cell of a quote to the whole quote, with a fat-finger check."""

import re

from console.views.state.books import Top
from emulator.files.values import parse_price, parse_whole
from emulator.model.errors import InputError
from emulator.model.units import SIDES, SIGN, Side, format_price

ASK_AGAIN = "Press Enter again to send it."
_TWO_PRICES = re.compile(r"\s*(-?[^\s/-]+)(?:\s*/\s*|\s+|-)(-?[^\s/-]+)\s*")
_DASHED = re.compile(r"(?<=\d)\s+-\s+")
_FAR = 25  # Cents, or a tenth of the value if that is more.


def edited(quote: Top, field: str, text: str, usual_size: int, *, net: bool = False) -> Top:
    """`field` is bid, ask or one's size. A blank withdraws that side, as does zero unless it is a `net` price."""

    def price(typed: str) -> int | None:
        cents = parse_price(typed) if typed.strip() else None
        return cents if net else cents or None

    prices, sizes = {"bid": quote[0], "ask": quote[2]}, {"bid": quote[1], "ask": quote[3]}
    if field.endswith("size"):
        side, size = field.removesuffix("_size"), parse_whole(text) if text.strip() else 0
        if size and prices[side] is None:
            raise InputError(f"type the {'bid' if side == 'bid' else 'offer'}'s price first")
        sizes[side], prices[side] = size, prices[side] if size else None
    elif both := _TWO_PRICES.fullmatch(_DASHED.sub("/", text.replace("$", ""))):
        prices = {"bid": price(both[1]), "ask": price(both[2])}
    else:
        prices[field] = price(text)
    usual = quote[1] or quote[3] or usual_size
    bid_size, ask_size = (0 if prices[side] is None else sizes[side] or usual for side in ("bid", "ask"))
    return prices["bid"], bid_size, prices["ask"], ask_size


class FatFingerCheck:
    """Refuses what looks like a fat-finger error, until the same thing is entered again."""

    def __init__(self) -> None:
        self._asked: object = None

    def ask(self, entry: object, doubt: str) -> None:
        """`doubt` is empty if there is nothing odd about the entry."""
        asked, self._asked = self._asked, None
        if doubt and asked != entry:
            self._asked = entry
            raise InputError(f"{doubt} {ASK_AGAIN}")

    def check(self, instrument: str, before: Top, quote: Top, theo: int | None) -> None:
        changed = (
            (side, quote[place]) for side, place in zip(SIDES, (0, 2), strict=True) if quote[place] != before[place]
        )
        self.ask(
            (instrument, quote), " ".join(filter(None, (far_through(side, price, theo) for side, price in changed)))
        )


def far_through(side: Side, price: int | None, theo: int | None) -> str:
    if price is None or theo is None or SIGN[side] * (price - theo) <= max(_FAR, abs(theo) // 10):
        return ""
    words = "A bid of {} is {} above" if side == "buy" else "An offer at {} is {} below"
    how_far = words.format(format_price(price), format_price(abs(price - theo)))
    return f"{how_far} the theoretical value, {format_price(theo)}."
