"""These tables say who the customers are and what they trade. Edition 1 draws from them, so they never change."""

from emulator.model.commands import AuctionKind
from emulator.model.units import Capacity

MEMBERS = ("EAM1", "EAM2", "EAM3", "EAM4")
CAPACITIES: tuple[Capacity, ...] = ("priority",) * 7 + ("professional", "firm", "firm")
SIZES = (1, 1, 2, 2, 3, 5, 5, 5, 10, 10, 10, 15, 20, 25)
AUCTIONS: tuple[tuple[AuctionKind, int], ...] = (
    ("pim", 10), ("pim", 20), ("pim", 40), ("facilitation", 60), ("facilitation", 100), ("block", 50),
    ("solicitation", 500),
)  # fmt: skip
USUAL_STRATEGIES = (
    ("vertical", "C"), ("vertical", "P"), ("straddle", "C"), ("risk reversal", "C"), ("calendar", "C"),
    ("butterfly", "C"),
)  # fmt: skip
