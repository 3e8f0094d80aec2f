"""The complex price check stops an order far through its legs' market, or a vertical beyond its possible worth."""

from emulator.exchange.core.book import SeriesBook
from emulator.exchange.core.state import ExchangeState, Refusal
from emulator.exchange.matching.legging import leg_side
from emulator.model.instruments.strategies import vertical_width
from emulator.model.units import OPPOSITE, SIGN, Side, format_price, reaches

RULE = "722"
MARGIN = 100


def _is_on(state: ExchangeState, book: SeriesBook) -> bool:
    return state.classes[book.symbol].settings.complex_price_check


def bound(state: ExchangeState, book: SeriesBook, side: Side) -> int | None:
    """Return the worst net price for an order that arrives now, if the legs' national best prices imply one."""
    if not _is_on(state, book):
        return None
    implied = 0
    for series, weight in book.legs:
        if (best := state.books[series].national_best(OPPOSITE[leg_side(side, weight)])) is None:
            return None
        implied += weight * best
    return implied + SIGN[side] * MARGIN


def width(state: ExchangeState, book: SeriesBook) -> int | None:
    """Return the most at which a vertical may trade, or None for any other strategy or if the check is off."""
    return vertical_width(book.series) if _is_on(state, book) else None


def check_limit(state: ExchangeState, book: SeriesBook, side: Side, price: int | None, facing: int) -> None:
    """Refuse a limit that fails the check. `side` and `price` face the book's way, and the message the order's."""
    if price is None:
        return
    written = format_price(facing * price)
    if (worst := bound(state, book, side)) is not None and not reaches(side, worst, price):
        implied = format_price(facing * (worst - SIGN[side] * MARGIN))
        message = f"{written} is more than 1.00 through the net price of {implied} that the legs' NBBOs imply."
        raise Refusal("price_check", message, RULE)
    if (most := width(state, book)) is not None and not 0 <= price <= most:
        message = f"This vertical is worth from 0.00 to {format_price(facing * most)}, and {written} is outside that."
        raise Refusal("price_check", message, RULE)
