"""Rule 720's amounts say when a price is an obvious error, and what it is adjusted to. The desk warns by them too."""

from emulator.model.units import SIGN, Side

RULE = "720"
_LEAST_ERRORS = ((199, 25), (500, 40), (1000, 50), (2000, 80))
"""Up to and including each theoretical price, an error is at least so many cents. Above the last it is a dollar."""


def least_error(theoretical: int) -> int:
    return next((least for up_to, least in _LEAST_ERRORS if theoretical <= up_to), 100)


def is_error(side: Side, price: int, theoretical: int) -> bool:
    """Say whether a price was an error for this side, against a fair offer for a buyer, or a fair bid for a seller."""
    return SIGN[side] * (price - theoretical) >= least_error(theoretical)


def adjusted_price(side: Side, price: int, theoretical: int) -> int:
    """Return the theoretical price with a penalty for the side that asked, but never worse for it than it traded."""
    penalised = max(1, theoretical + SIGN[side] * (15 if theoretical < 300 else 30))
    return min(penalised, price) if side == "buy" else max(penalised, price)
