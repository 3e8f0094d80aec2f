"""Commands that run beside the exchange and send it ordinary ones: members' own tools, and stirring the market."""

from emulator.market.simulation import market_control
from emulator.market.tools import auto_quoting, curves, positions, standing_rules

__all__ = ["auto_quoting", "curves", "market_control", "positions", "standing_rules"]
