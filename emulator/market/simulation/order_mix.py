"""These tables say who the customers are and what they trade. Edition 1 draws from them, so they never change."""

from collections.abc import Collection
from contextlib import suppress

from msgspec.structs import replace

from emulator.model.commands import AuctionKind
from emulator.model.errors import InputError
from emulator.model.instruments import templates
from emulator.model.instruments.strategies import identify, legs_with
from emulator.model.instruments.symbols import Right, parse_series
from emulator.model.units import Capacity

MEMBERS = ("EAM1", "EAM2", "EAM3", "EAM4")
CAPACITIES: tuple[Capacity, ...] = ("priority",) * 7 + ("professional", "firm", "firm")
SIZES = (1, 1, 2, 2, 3, 5, 5, 5, 10, 10, 10, 15, 20, 25)
AUCTIONS: tuple[tuple[AuctionKind, int], ...] = (
    ("pim", 10), ("pim", 20), ("pim", 40), ("facilitation", 60), ("facilitation", 100), ("block", 50),
    ("solicitation", 500),
)  # fmt: skip
USUAL_STRATEGIES: tuple[tuple[str, Right], ...] = (
    ("vertical", "C"), ("vertical", "P"), ("straddle", "C"), ("risk reversal", "C"), ("calendar", "C"),
    ("butterfly", "C"),
)  # fmt: skip


def usual_strategies(at_the_money: str, listed: Collection[str]) -> list[str]:
    """List the usual strategies around one series, as far as their legs are listed."""
    found = []
    for template, right in USUAL_STRATEGIES:
        with suppress(InputError):
            weights = templates.build(template, replace(parse_series(at_the_money), right=right), listed)
            found.append(identify(legs_with(weights.items()))[0])
    return found
