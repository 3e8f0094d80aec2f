"""From what is typed into one cell of a quote to the whole quote, with a fat-finger check."""

import re

from console.views.market.self_trades import self_trade_warning
from console.views.positions import valuation
from console.views.state.books import Top, side_of
from console.views.view import View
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

    def ask(self, entry: object, *doubts: str) -> None:
        """The `doubts` are empty if there is nothing odd about the entry."""
        asked, self._asked, doubt = self._asked, None, " ".join(filter(None, doubts))
        if doubt and asked != entry:
            self._asked = entry
            raise InputError(f"{doubt} {ASK_AGAIN}")

    def check(self, view: View, instrument: str, before: Top, quote: Top) -> None:
        doubts = []
        for side in SIDES:
            price, size = side_of(quote, side)
            if price is not None and price != side_of(before, side)[0]:
                doubts.append(far_through(side, price, valuation.theo(view, instrument)))
                doubts.append(self_trade_warning(view, instrument, side, price, size, is_quote=True))
        self.ask((instrument, quote), *doubts)


def far_through(side: Side, price: int | None, theo: int | None) -> str:
    if price is None or theo is None or SIGN[side] * (price - theo) <= max(_FAR, abs(theo) // 10):
        return ""
    words = "A bid of {} is {} above" if side == "buy" else "An offer at {} is {} below"
    how_far = words.format(format_price(price), format_price(abs(price - theo)))
    return f"{how_far} the theoretical value, {format_price(theo)}."
