"""What trading costs, by a class's settings. The figures that edition 2 starts with are only illustrative."""

from math import ceil

from emulator.model.settings import Settings
from emulator.model.units import SHARES_PER_CONTRACT, Capacity

IMPACT_UNIT = 100_000_00
"""$100,000, in cents."""


def per_contract(settings: Settings, capacity: Capacity, *, market_maker: bool, takes: bool) -> int:
    """A market maker pays by its role in the trade; anyone else, and a customer's order, by capacity."""
    if market_maker and capacity == "firm":
        return settings.fee_taker if takes else settings.fee_maker
    return {"firm": settings.fee_firm, "professional": settings.fee_professional, "priority": settings.fee_priority}[
        capacity
    ]


def stock_fee(settings: Settings, shares: int) -> int:
    return ceil(settings.stock_fee * shares / SHARES_PER_CONTRACT)


def stock_slippage(settings: Settings, price: int, shares: int, recent: float) -> int:
    """Cents a share: half the spread, and the mean of how far this trade pushes the price on from where the member's
    `recent` ones in the same direction, in cents, have left it. The first $100,000 moves nothing."""
    start, end = (max(0.0, traded - IMPACT_UNIT) for traded in (recent, recent + shares * price))
    pushed = (end * end - start * start) / 2 / (shares * price) / IMPACT_UNIT * settings.stock_impact / 10_000
    return ceil(settings.stock_spread / 2 + price * min(pushed, 0.5))
